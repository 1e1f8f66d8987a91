"""The command that a page offers is run, and must give the plan shown."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from parts import BOTTLER, FREIGHT, GROCER, Flowfront, Report, exact_values, pick
from playwright.sync_api import Page, expect


def offered(page: Page) -> list[str]:
    program, *arguments = shlex.split(page.locator("#command code").text_content())
    assert program == "flowfront"
    return arguments


def check_command(page: Page, flowfront: Flowfront, folder: Path) -> None:
    command, file = offered(page), folder / "flows.csv"
    if command[0] == "front":
        assert command[-2] == "--flows"
        flowfront(*command[:-1], file)
    else:
        solved = json.loads(flowfront(*command, "--flows", file, "--json"))
        assert solved["values"] == pytest.approx(exact_values(page), rel=1e-6)
    flows = [float(row["flow"]) for row in csv.DictReader(file.read_text().splitlines())]
    assert flows == pytest.approx(page.evaluate("[...state.plan.flow]"), abs=1e-4 * max(flows))


@pytest.mark.parametrize(
    "run",
    [
        ["solve", *BOTTLER],
        ["solve", *BOTTLER, "--order", "cost", "--limit", "co2=68000"],
        ["solve", *BOTTLER, "--method", "weighted-sum", "--weights", "1,2,3", "--supply", "Paris=-500"],
        ["solve", *BOTTLER, "--weights", "5,1,1", "--weights", "1,1,5", "--rho", "0.1", "--reference", "co2=6e4"],
        ["front", *BOTTLER, "--objectives", "cost,co2", "--order", "co2", "--limit", "cost=165000"],
        ["front", *FREIGHT, "--tolerance", "0", "--limit", "time=30000", "--normalize", "none"],
        ["solve", *GROCER, "--product-costs", "examples/grocer/rates.csv", "--order", "co2"],
        ["solve", *BOTTLER, "--objectives", "cost,co2", "--whole", "--points", "9", "--gap", "0"],
    ],
    ids=" ".join,
)
def test_the_command_gives_the_plan_shown(report: Report, flowfront: Flowfront, tmp_path: Path, run: list[str]) -> None:
    page = report(*run)
    check_command(page, flowfront, tmp_path)
    page.get_by_label("Weight of CO2").fill("70")
    check_command(page, flowfront, tmp_path)
    pick(page, 2)
    check_command(page, flowfront, tmp_path)


def test_the_command_needs_no_settings_file_and_quotes_its_names(
    report: Report, flowfront: Flowfront, tmp_path: Path
) -> None:
    (tmp_path / "Bob's $lanes.csv").write_text('Start,End,"cost, net (EUR)",CO2\n-a b,"c""d",1,3\n-a b,"c""d",3,1\n')
    (tmp_path / "study.toml").write_text("""
        [input]
        network = "Bob's $lanes.csv"
        column = { from = "Start", to = "End" }
        supply = { "-a b" = 10, 'c"d' = -10 }
        [preferences]
        order = ["cost, net"]
        limits = { co2 = 25 }
        [output]
        flows = "plan.csv"
    """)
    page = report("solve", "--config", tmp_path / "study.toml")
    (tmp_path / "study.toml").unlink()
    (tmp_path / "plan.csv").unlink()
    check_command(page, flowfront, tmp_path)
    page.get_by_label("Weight of CO2").fill("20")
    check_command(page, flowfront, tmp_path)
    pick(page, 1)
    check_command(page, flowfront, tmp_path)
    assert not (tmp_path / "plan.csv").exists()


def test_the_command_still_names_a_column_that_is_an_objective_only_by_name(
    report: Report, flowfront: Flowfront, tmp_path: Path
) -> None:
    (tmp_path / "arcs.csv").write_text("from,to,loss,CO2\na,b,0.1,3\na,b,0.3,1\n")
    inputs = [tmp_path / "arcs.csv", "--supply", "a=10", "--supply", "b=-10"]
    flowfront("solve", *inputs, code=2)
    page = report("solve", *inputs, "--limit", "loss=1.5")
    page.get_by_label("Weight of CO2").fill("70")
    check_command(page, flowfront, tmp_path)
    pick(page, 1)
    check_command(page, flowfront, tmp_path)


def test_a_blend_on_a_sampled_front_gets_a_plan_that_is_no_worse(report: Report, flowfront: Flowfront) -> None:
    page = report("solve", *FREIGHT, "--points", "8", "--limit", "co2=400000")
    page.get_by_label("Weight of time").fill("60")
    expect(page.locator("#command")).to_contain_text("no worse")
    solved = json.loads(flowfront(*offered(page), "--json"))["values"]
    assert all(own <= shown * (1 + 1e-8) for own, shown in zip(solved, exact_values(page), strict=True))


@pytest.mark.parametrize(
    ("command", "flags", "is_numbered"),
    [
        ("solve", [], False),
        ("solve", ["--objectives", "cost,co2", "--limit", "cost=165000"], False),
        ("solve", ["--objectives", "cost,co2"], True),
        ("solve", ["--points", "20"], True),
        ("front", ["--limit", "cost=165000"], True),
    ],
)
def test_a_point_has_a_number_only_if_front_gives_it_the_same(
    report: Report, flowfront: Flowfront, command: str, flags: list[str], is_numbered: bool
) -> None:
    page = report(command, *BOTTLER, *flags)
    pick(page, 4)
    expect(page.locator("#selection")).to_contain_text("Point 5 of" if is_numbered else "A point of")
    if is_numbered:
        assert json.loads(flowfront("front", *BOTTLER, *flags, "--json"))["points"][4] == exact_values(page)


def test_the_sliders_start_at_a_plan_that_was_chosen_by_order(report: Report) -> None:
    page = report("solve", *BOTTLER, "--objectives", "cost,co2", "--order", "cost", "--limit", "co2=62000")
    chosen, slider = exact_values(page), page.get_by_label("Weight of CO2")
    slider.dispatch_event("input")
    expect(page.locator("#selection")).to_contain_text("your weights")
    assert exact_values(page) == pytest.approx(chosen, rel=2e-3)


def test_limits_are_drawn_where_they_cut_the_front(report: Report) -> None:
    page = report("solve", *BOTTLER, "--order", "cost", "--limit", "co2=68000", "--limit", "time=24000")
    expect(page.locator("#scatter .limit-name")).to_have_text(["limit 68,000 kg"])
    level = float(page.locator("#scatter .limit-line").get_attribute("points").split(",")[-1])
    assert level == pytest.approx(float(page.locator("#scatter .chosen").get_attribute("cy")), abs=0.01)
    expect(page.locator("#parallel .limit-line")).to_have_count(2)
    past = page.evaluate("points.filter(({ values }) => values[1] > 24000.1 || values[2] > 68000.1).length")
    expect(page.locator("#scatter .point.past")).to_have_count(past)
    page.select_option("#x-axis", "time")
    expect(page.locator("#scatter .limit-name")).to_have_text(["limit 24,000 h", "limit 68,000 kg"])
    expect(page.locator("#objectives")).not_to_contain_text("past the limit")
    page.get_by_label("Weight of time").fill("95")
    expect(page.locator("#objectives")).to_contain_text("past the limit of 68,000")
