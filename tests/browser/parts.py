"""The examples, and the parts of a page that several tests read."""

from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page

ROOT = Path(__file__).resolve().parents[2]
FREIGHT = ["examples/freight/arcs.csv", "--nodes", "examples/freight/nodes.csv"]
BOTTLER = ["--config", "examples/bottler/study.toml"]
GROCER = ["examples/grocer/lanes.csv", "--nodes", "examples/grocer/sites.csv"]

# The fixtures of these names.
Report = Callable[..., Page]
Flowfront = Callable[..., str]


def figure(text: str) -> float:
    return float(text.replace(",", "").replace("−", "-"))


def values(page: Page) -> list[float]:
    return [figure(text) for text in page.locator(".value").all_inner_texts()]


def exact_values(page: Page) -> list[float]:
    """With all their digits."""
    return page.evaluate("state.plan.values")


def rows(page: Page, card: str) -> list[str]:
    return [" ".join(text.split()) for text in page.locator(f"{card} tbody tr").all_inner_texts()]


def picture(page: Page) -> str:
    return page.locator("#map").evaluate("canvas => canvas.toDataURL()")


def pick(page: Page, point: int) -> None:
    """Selects the point at this position, which on the plot may lie under another."""
    page.evaluate("point => pick(point)", point)
