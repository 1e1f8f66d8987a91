"""The map, the table of nodes, and the page of a network without a plan."""

import csv
from pathlib import Path

import pytest
from parts import BOTTLER, FREIGHT, GROCER, ROOT, Flowfront, Report, figure, pick, picture, rows, values
from playwright.sync_api import Page, expect

# The cheapest plan fills the near depot, and the cleanest does without it.
DEPOTS = {
    "lanes.csv": "from,to,cost,CO2\nMill,Near,1,5\nNear,Shop,0,0\nMill,Far,4,1\nFar,Shop,0,0\n",
    "sites.csv": "node,supply,capacity\nMill,10,\nNear,,6\nFar,,20\nShop,-10,\n",
}


def written(folder: Path, files: dict[str, str]) -> list[Path | str]:
    for name, text in files.items():
        (folder / name).write_text(text)
    return [folder / "lanes.csv", "--nodes", folder / "sites.csv"]


def pixels(page: Page, colour: str) -> int:
    """How much of the map has exactly the colour of this name."""
    return page.evaluate(
        """name => {
            const [{ width, height }, wanted] = [$("#map"), parseInt(colour(name).trim().slice(1), 16)];
            const copy = new OffscreenCanvas(width, height).getContext("2d");
            copy.drawImage($("#map"), 0, 0);
            const { data } = copy.getImageData(0, 0, width, height);
            const rgb = (at) => data[at] << 16 | data[at + 1] << 8 | data[at + 2];
            return data.filter((_, at) => at % 4 === 0 && rgb(at) === wanted).length;
        }""",
        colour,
    )


def test_depots_follow_the_selected_plan_and_full_ones_are_marked(report: Report, tmp_path: Path) -> None:
    page = report("solve", *written(tmp_path, DEPOTS))
    assert (rows(page, "#nodes"), pixels(page, "worse")) == (["Far handles 7 20", "Near handles 3 6"], 0)
    pick(page, 0)
    full, other = rows(page, "#nodes")
    assert full.startswith("Near handles full 6 6 ") and other == "Far handles 4 20 –"
    assert pixels(page, "worse") > 0
    pick(page, 1)
    assert (rows(page, "#nodes"), pixels(page, "worse")) == (["Far handles 10 20", "Near handles 0 6"], 0)


def test_the_nodes_at_a_point_are_those_that_front_writes(report: Report, flowfront: Flowfront, tmp_path: Path) -> None:
    page = report("front", *BOTTLER)
    pick(page, 6)
    flowfront("front", *BOTTLER, "--at", "7", "--node-flows", tmp_path / "sites.csv")
    sites = {row["node"]: float(row["throughput"]) for row in csv.DictReader((tmp_path / "sites.csv").open())}
    shown = {words[0]: figure(words[2]) for words in (row.replace(" full", "").split() for row in rows(page, "#nodes"))}
    assert len(shown) == 7 and shown == pytest.approx({node: sites[node] for node in shown}, rel=1e-4)


def test_a_products_limit_has_its_own_row_and_price(report: Report, tmp_path: Path) -> None:
    files = {name: (ROOT / "examples/grocer" / name).read_text() for name in ["lanes.csv", "sites.csv"]}
    files["lanes.csv"] = files["lanes.csv"].replace("milk,30,41,49", "milk,50,80,90")
    page = report("solve", *written(tmp_path, files))
    assert rows(page, "#nodes")[:2] == ["Hub handles milk full 75 75 45 EUR", "Hub handles 195 210 –"]
    page.click("#next")
    assert rows(page, "#nodes")[0].startswith("Hub handles milk full 75 75")


def test_choosing_a_product_keeps_the_weights_and_the_plan(report: Report) -> None:
    page = report("solve", *GROCER)
    page.get_by_label("Weight of CO2").fill("80")
    plan, totals, shares = values(page), page.evaluate("[...state.plan.flow]"), []
    for product in ["flour", "milk", "fruit"]:
        page.select_option("#product", product)
        expect(page.locator("#largest p")).to_contain_text(f"({product})")
        shares.append(page.evaluate("[...state.shown.flow]"))
    assert (values(page), page.get_by_label("Weight of CO2").input_value()) == (plan, "80")
    assert [sum(own) for own in zip(*shares, strict=True)] == pytest.approx(totals, abs=1e-3)
    for point in range(page.locator("#scatter .point").count()):
        pick(page, point)
        expect(page.locator("#largest p")).to_contain_text("(fruit)")


def test_the_map_is_never_empty_for_lack_of_a_change(report: Report) -> None:
    page = report("solve", *FREIGHT)
    chosen = picture(page)
    page.click("#next")
    page.click("#show-change")
    assert pixels(page, "kind0") == 0 < pixels(page, "better")
    page.click("#pin")
    expect(page.locator("#map-note")).to_contain_text("No flow differs")
    assert pixels(page, "kind0") > 0
    page.click("#reset")
    expect(page.locator("#show-flow")).to_have_attribute("aria-pressed", "true")
    assert picture(page) == chosen


def test_an_arc_without_a_limit_is_called_unlimited(report: Report) -> None:
    page = report("solve", *BOTTLER)
    page.click("#show-load")
    expect(page.locator("#map-legend")).to_contain_text("unlimited")
    assert rows(page, "#largest")[0] == "Orleans → Paris road unlimited – 510"
    assert "no capacity" not in page.inner_text("body").lower()


@pytest.mark.parametrize("inputs", [BOTTLER, GROCER])
def test_every_table_fits_a_phone_with_its_names_whole(report: Report, inputs: list[str]) -> None:
    page = report("solve", *inputs, width=390)
    page.click("#next")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate("[...document.querySelectorAll('.card')].every(card => card.scrollWidth <= card.clientWidth)")
    lines = page.locator("#nodes tbody tr > :first-child").evaluate_all(
        """cells => cells.map(cell => {
            const name = new Range();
            name.selectNodeContents(cell.firstChild);
            return name.getClientRects().length;
        })"""
    )
    assert set(lines) == {1}


def test_a_swipe_moves_a_zoomed_map_and_otherwise_the_page(report: Report) -> None:
    page = report("solve", *BOTTLER, width=390)
    if page.context.browser.browser_type.name != "chromium":
        # Only Chromium can be sent a swipe, so the others show what they would do with one.
        expect(page.locator("#map")).to_have_css("touch-action", "pan-y")
        page.click("#zoom-in")
        expect(page.locator("#map")).to_have_css("touch-action", "none")
        return
    session = page.context.new_cdp_session(page)
    session.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def swipe() -> tuple[bool, bool]:
        """Whether the page scrolls, and whether the map moves."""
        page.locator("#map").evaluate("map => map.scrollIntoView({ block: 'center' })")
        before = page.evaluate("scrollY"), picture(page)
        for kind, y in [("touchStart", 500), *(("touchMove", y) for y in range(480, 380, -20)), ("touchCancel", None)]:
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": 195, "y": y}] if y else []})
            page.evaluate("new Promise(drawn => requestAnimationFrame(() => requestAnimationFrame(drawn)))")
        return page.evaluate("scrollY") != before[0], picture(page) != before[1]

    assert swipe() == (True, False)
    page.click("#zoom-in")
    assert swipe() == (False, True)


def test_a_plain_shortfall_marks_nothing_and_has_its_remedy(report: Report) -> None:
    page = report("solve", *FREIGHT, "--supply", "Basel=-500", code=3)
    expect(page.locator("#notice")).to_contain_text("demand exceeds supply by 390")
    expect(page.locator("#advice")).to_contain_text("--imbalance ship-most")
    assert pixels(page, "pick") == 0
    expect(page.locator("#map-legend")).not_to_contain_text("the cause")


def test_a_cut_lists_and_marks_its_arcs(report: Report, tmp_path: Path) -> None:
    lanes = "from,to,mode,capacity,cost\nMill,Shop,road,2,1\nMill,Shop,rail,5,1\n"
    page = report(
        "solve", *written(tmp_path, {"lanes.csv": lanes, "sites.csv": "node,supply\nMill,9\nShop,-9\n"}), code=3
    )
    expect(page.locator("#notice")).to_contain_text("2 too little")
    assert rows(page, "#cause") == ["Mill → Shop road 2", "Mill → Shop rail 5"]
    assert pixels(page, "pick") > 0
