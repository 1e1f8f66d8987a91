"""The page's trade-off rates, against solves with limits."""

import json
import re
from pathlib import Path

import pytest
from parts import BOTTLER, FREIGHT, GROCER, Flowfront, Report, exact_values, figure, pick
from playwright.sync_api import Page

GAIN = re.compile(r"1 \w+ (less|more) (\w+) (.*)\.")
CLAUSE = re.compile(
    r"(?:adds|takes) (?P<hedge>at least |at most |about |between (?P<low>\S+) and |)(?P<rate>\S+) \w+ (?:to|from) "
    r"(?P<payer>\w+)(?: with (?P<held>\w+) held)?(?: if (?P<free>\w+) may get worse)?"
)


def check_rates(page: Page, flowfront: Flowfront, inputs: list[str]) -> set[str]:
    """Solves for every rate on the page. Gives the kinds of clause that it met."""
    objectives = page.evaluate("objectives.map(({ label, sign }, k) => [label, sign, spans[k][1] - spans[k][0]])")
    names, signs, ranges = zip(*objectives, strict=True)
    values, kinds = exact_values(page), set()

    def best(payer: str, limits: dict[str, float]) -> float:
        flags = [f"--limit={name}={limit!r}" for name, limit in limits.items()]
        return json.loads(flowfront("solve", *inputs, "--order", payer, *flags, "--json"))["values"][names.index(payer)]

    sentences = page.locator("#rates li").all_inner_texts()
    assert len(sentences) == len(names)
    for sentence in sentences:
        if (name := sentence.removesuffix(" is at its best.")) in names:
            k = names.index(name)
            assert best(name, {}) == pytest.approx(values[k], abs=1e-4 * ranges[k])
            kinds.add("best")
            continue
        _, gained, clauses = GAIN.fullmatch(sentence).groups()
        k = names.index(gained)
        step = 1e-4 * ranges[k]
        for text in clauses.split(", or "):
            said = CLAUSE.fullmatch(text)
            assert {gained, said["payer"], said["held"], said["free"]} - {None} == set(names), sentence
            held = {name: values[names.index(name)] for name in [said["held"]] if name}
            payer, rate, hedge = names.index(said["payer"]), figure(said["rate"]), said["hedge"].strip()
            paid = best(said["payer"], {gained: values[k] - signs[k] * step} | held) - values[payer]
            low = figure(said["low"]) if said["low"] else -float("inf") if hedge == "at most" else rate
            high = float("inf") if hedge == "at least" else rate
            assert 0.985 * low <= signs[payer] * paid / step <= 1.015 * high, sentence
            kinds.add("free" if said["free"] else "between" if said["low"] else hedge)
    return kinds


def test_the_bottler_opens_with_what_a_kilogram_costs(report: Report) -> None:
    page = report("solve", *BOTTLER)
    assert re.fullmatch(
        r"1 kg less CO2 adds 0\.6[56]\d* h to time with cost held\.", page.locator("#rates li").nth(1).inner_text()
    )


@pytest.mark.parametrize("inputs", [BOTTLER, FREIGHT, GROCER, [*FREIGHT, "--maximize", "time"]])
def test_the_rates_of_a_whole_front_are_those_of_solves(
    report: Report, flowfront: Flowfront, inputs: list[str]
) -> None:
    page = report("solve", *inputs)
    kinds = check_rates(page, flowfront, inputs)
    page.get_by_label("Weight of CO2").fill("60")
    kinds |= check_rates(page, flowfront, inputs)
    count = page.locator("#scatter .point").count()
    for point in range(0, count, 1 + count // 12):
        pick(page, point)
        kinds |= check_rates(page, flowfront, inputs)
    assert {"", "best"} <= kinds <= {"", "best", "free"}


def test_a_gain_that_needs_both_others_says_which_is_free(report: Report, flowfront: Flowfront, tmp_path: Path) -> None:
    (tmp_path / "arcs.csv").write_text("from,to,cost (EUR),time (h),CO2 (kg)\na,b,1,1,5\na,b,3,4,1\n")
    inputs = [str(tmp_path / "arcs.csv"), "--supply", "a=10", "--supply", "b=-10"]
    page = report("solve", *inputs)
    assert page.locator("#rates li").nth(1).inner_text() == "1 kg less CO2 adds 0.5 EUR to cost if time may get worse."
    assert "free" in check_rates(page, flowfront, inputs)


def test_a_sampled_front_gives_bounds_on_the_rates(report: Report, flowfront: Flowfront) -> None:
    page = report("solve", *FREIGHT, "--points", "12")
    kinds = check_rates(page, flowfront, FREIGHT)
    page.get_by_label("Weight of CO2").fill("60")
    kinds |= check_rates(page, flowfront, FREIGHT)
    for point in range(12):
        pick(page, point)
        kinds |= check_rates(page, flowfront, FREIGHT)
    assert {"between", "at most"} <= kinds and "" not in kinds
