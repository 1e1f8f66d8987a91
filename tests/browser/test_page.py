"""The report page, driven as a planner would drive it."""

import json

import pytest
from parts import FREIGHT, picture, rows, values
from playwright.sync_api import expect

# Ten units from a port to a city. The front runs through (10, 90), (22, 54) and (42, 34).
MODES = """from,to,mode,capacity,cost (EUR),CO2 (t)
port,city,road,,1,9
port,city,barge,6,3,3
port,city,rail,4,6,4
"""


@pytest.fixture
def modes(tmp_path):
    arcs = tmp_path / "arcs.csv"
    arcs.write_text(MODES)
    return [arcs, "--supply", "port=10", "--supply", "city=-10"]


def test_picking_a_point_shows_its_values_rates_and_changes(report, modes):
    page = report("solve", *modes, "--order", "cost")
    assert values(page) == [10, 90]
    expect(page.locator("#rates")).to_contain_text("cost is at its best")
    before = picture(page)

    page.locator("#scatter .point").nth(1).click()
    assert values(page) == [22, 54]
    assert page.locator("#rates li").all_inner_texts() == [
        "1 t less CO2 adds 1 EUR to cost.",
        "1 EUR less cost adds 3 t to CO2.",
    ]
    assert rows(page, "#changes") == ["port → city road 10 4 −6", "port → city barge 0 6 +6"]
    assert rows(page, "#binding")[0].startswith("port → city barge 6")
    assert picture(page) != before

    page.click("#pin")
    page.click("#next")
    assert rows(page, "#changes") == ["port → city road 4 0 −4", "port → city rail 0 4 +4"]
    page.click("#reset")
    assert (values(page), picture(page)) == ([10, 90], before)


@pytest.mark.parametrize(
    "flags", [[], ["--objectives", "cost,co2"], ["--maximize", "time"], ["--reference", "7e5,2e4,2e5"]]
)
def test_a_slider_finds_what_solve_finds_for_those_weights(report, flowfront, flags):
    page = report("front", *FREIGHT, *flags, "--tolerance", "0")
    expect(page.locator("#facts")).to_contain_text("exact front")
    chosen = values(page)
    page.get_by_label("Weight of CO2").fill("70")
    weights = ["--weights", page.locator("#command code").inner_text().split("--weights ")[1]]
    solved = json.loads(flowfront("solve", *FREIGHT, *flags, *weights, "--json"))
    assert values(page) == pytest.approx(solved["values"], rel=2e-4)
    assert values(page)[-1] < chosen[-1]


def test_three_objectives_get_every_view(report):
    page = report("solve", *FREIGHT)
    for part in ["#scatter .ideal", "#scatter .reference", "#scatter .chosen", "#parallel", "#map", "#convergence"]:
        expect(page.locator(part)).to_be_visible()
    page.select_option("#y-axis", "time")
    expect(page.locator("#scatter")).to_contain_text("time (h)")
    prices = [float(row.split()[-2].replace(",", "")) for row in rows(page, "#binding") if row.endswith("EUR")]
    assert prices and prices == sorted(prices, reverse=True)


def test_users_text_stays_text(report, tmp_path):
    node, objective = "</script><img src=x onerror=alert(1)>", "<b>cost</b><!--/*DATA*/"
    arcs = tmp_path / "a&amp;b.csv"
    arcs.write_text(f"from,to,{objective},time\n{node},city,1,2\n{node},city,2,1\n")
    page = report("solve", arcs, "--supply", f"{node}=4", "--supply", "city=-4")
    assert page.inner_text("h1") == f"{tmp_path.name}/{arcs.name}"
    assert page.locator("#objectives h3").first.inner_text() == objective
    assert rows(page, "#largest")[0].startswith(node)
    assert page.locator("img").count() == 0


def test_an_infeasible_network_shows_its_evidence(report):
    page = report("solve", *FREIGHT, "--supply", "Basel=110", "--supply", "Rotterdam=300", code=3)
    expect(page.locator("#notice")).to_contain_text("Basel")
    expect(page.locator("#map")).to_be_visible()
    expect(page.locator("#front")).to_be_hidden()


def test_one_objective_has_no_front(report):
    page = report("solve", *FREIGHT, "--objectives", "cost")
    expect(page.locator("#front")).to_be_hidden()
    assert rows(page, "#binding")


def test_a_large_network_says_what_is_left_out(report, flowfront, tmp_path):
    network = tmp_path / "large.min"
    flowfront("generate", "transport", "50000", "-o", network)
    page = report("solve", network)
    expect(page.locator("#omissions")).to_contain_text("arcs are here")
    page.click("#next")
    assert rows(page, "#changes")


def test_a_phone_needs_no_sideways_scrolling(report):
    page = report("solve", *FREIGHT, width=360)
    page.click("#next")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("nodes", [2, 5000])
def test_a_network_without_trade_offs_says_so(report, tmp_path, nodes):
    network = tmp_path / "idle.min"
    arcs = 10 * nodes
    network.write_text(f"p min {nodes} {arcs}\n" + "a 1 2 0 5 1 2\n" * arcs)
    page = report("solve", network)
    assert values(page) == [0, 0]
    expect(page.locator("#rates")).to_contain_text("one plan is best in every objective")


def test_a_page_loaded_in_a_hidden_frame_draws_once_shown(report, tmp_path):
    host = tmp_path / "host.html"
    host.write_text('<iframe src="report.html" width="900" height="600" style="display: none"></iframe>')
    page, faults = report("solve", *FREIGHT).context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(host.as_uri())
    page.evaluate("document.querySelector('iframe').style.display = 'block'")
    expect(page.frame_locator("iframe").locator(".value").first).not_to_be_empty()
    assert faults == []


def test_whole_plans_are_separate_points_that_the_sliders_pick_among(report, tmp_path):
    arcs = tmp_path / "arcs.csv"
    arcs.write_text("from,to,cost,CO2\na,b,10,50\na,b,32,32\na,b,50,10\n")
    page = report("solve", arcs, "--supply", "a=1", "--supply", "b=-1", "--whole")
    assert values(page) == [32, 32]
    expect(page.locator("#divisibility")).to_contain_text("Flows are whole")
    slider, seen = page.locator("input[type=range]").first, set()
    low, high = (float(slider.get_attribute(end)) for end in ("min", "max"))
    for step in range(11):
        slider.evaluate(
            "(input, value) => { input.value = value; input.dispatchEvent(new Event('input', { bubbles: true })) }",
            low + (high - low) * step / 10,
        )
        seen.add(tuple(values(page)))
    assert seen == {(10, 50), (32, 32), (50, 10)}


def test_the_map_shows_one_product_and_how_full_the_arcs_are(report):
    page = report("solve", "examples/grocer/lanes.csv", "--nodes", "examples/grocer/sites.csv")
    together, largest = picture(page), rows(page, "#largest")
    page.locator("#show-load").click()
    assert picture(page) != together
    page.locator("#show-flow").click()
    page.locator("#product").select_option(index=1)
    assert picture(page) != together
    assert rows(page, "#largest") != largest
