"""The page of a network whose lanes are made by rule."""

import csv
from pathlib import Path

from parts import Report, pick, picture
from playwright.sync_api import expect


def test_the_map_has_the_places_and_the_lanes_in_use_by_mode(report: Report, tmp_path: Path) -> None:
    page = report("solve", "--config", "examples/dairy/study.toml", "--flows", tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8") as file:
        plan = {(f"{row['from']} → {row['to']}", row["label"]) for row in csv.DictReader(file)}
    drawn = page.evaluate("allArcs.filter(arc => state.plan.flow[arc]).map(arc => [arcName(arc), arcs.label[arc]])")
    assert set(map(tuple, drawn)) == plan
    assert page.evaluate("nodes.position.filter(Boolean).length") == 36
    assert page.evaluate("allArcs.every(arc => points.some(point => point.changed.includes(arc)))")
    expect(page.locator("#map-legend")).to_contain_text("rail")
    expect(page.locator("body")).to_contain_text(f"{len(plan)} in use")
    chosen = picture(page)
    pick(page, 0)
    assert picture(page) != chosen
