"""What each kind of result holds, and how it shows."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import flowfront
from flowfront import Network


def test_a_limit_has_its_price(two_routes):
    solution = flowfront.solve(two_routes, order=["cost"], limits={"co2": 72})
    assert solution.values.to_dict() == approx({"cost": 29, "co2": 72})
    assert solution.arcs.set_index("label")["flow"].to_dict() == approx({"road": 7, "rail": 3})
    assert solution.limits.loc["co2", "shadow_price"] == approx(0.5)
    assert solution.trade_offs.loc["cost", "co2"] == approx(0.5)
    assert solution.reference is None


def test_a_full_arc_has_its_price(two_routes):
    solution = flowfront.solve(two_routes.replace(objectives=["co2"]))
    assert solution.bottlenecks.loc[1].tolist() == ["port", "plant", 6, approx(6)]
    assert solution.arcs["reduced_cost"].tolist() == approx([0, -6])
    assert solution.nodes.loc["port", "potential"] - solution.nodes.loc["plant", "potential"] == approx(9)
    assert solution.to_dict(full=True)["flows"] == [4, 6] and "flows" not in solution.to_dict()


def test_an_infeasible_result_carries_its_cut():
    network = Network.from_arrays([0, 1], [1, 2], [1, 1], [10, 0, -10], capacity=[20, 7])
    solution = flowfront.solve(network)
    assert (solution.status, solution.has_answer) == ("infeasible", False)
    assert (solution.cut.side, solution.cut.nodes) in [("ship", [0, 1]), ("receive", [2])]
    assert (solution.cut.required, solution.cut.capacity, solution.cut.arcs) == (10, 7, [1])
    assert ", ".join(map(str, solution.cut.nodes)) + " must" in solution.message
    for ask in [
        solution.check,
        lambda: solution.flows,
        lambda: solution.arcs,
        lambda: flowfront.front(network).flow(0),
    ]:
        with pytest.raises(flowfront.InfeasibleError) as caught:
            ask()
        assert caught.value.evidence == solution.cut
    most = flowfront.solve(network, imbalance="ship-most")
    assert (most.unshipped.to_dict(), most.unmet.to_dict()) == ({0: 3}, {2: 3})


def test_other_evidence(two_routes):
    unmet = flowfront.solve(two_routes, limits={"co2": 50})
    assert (unmet.evidence, unmet.cut) == (flowfront.UnmetLimit(objective="co2", limit=50, best=54), None)
    with pytest.raises(flowfront.UnboundedError) as caught:
        flowfront.solve(Network.from_arrays([0, 1], [1, 0], [1, -3], [0, 0])).check()
    assert (sorted(caught.value.evidence.nodes), caught.value.evidence.cost) == ([0, 1], -2)


def test_a_stopped_result_says_why(random_network):
    solution = flowfront.solve(random_network(1), max_iterations=1, normalize="none", reference=[0, 0])
    assert (solution.status, solution.reason, len(solution.flows)) == ("stopped", "iterations", 50)
    with pytest.raises(flowfront.StoppedError) as caught:
        flowfront.solve(random_network(1), time_limit=0).values.sum()
    assert caught.value.reason == "time"


def test_a_front_gives_points_and_flows(two_routes, tmp_path):
    front = flowfront.front(two_routes)
    assert front.points.to_dict("list") == {"cost": [20, 38], "co2": [90, 54]}
    assert (front.rates.tolist(), front.error_bound, front.ideal.tolist()) == ([0.5], 0, [20, 54])
    assert front.weight_intervals.ravel() == approx([2 / 3, 1, 0, 2 / 3])
    assert (front.flow(-1).tolist(), front.flow_between(0, 1, 0.5).tolist()) == ([4, 6], [7, 3])
    assert front.changes(0, 1)["change"].to_dict() == {0: -6, 1: 6}
    front.write_csv(tmp_path / "front.csv")
    assert pd.read_csv(tmp_path / "front.csv")["co2"].tolist() == [90, 54]
    with pytest.raises(IndexError):
        front.flow(2)
    with pytest.raises(flowfront.SettingError, match="share"):
        front.flow_between(0, 1, 2)


def test_the_payoff_table(two_routes):
    table = flowfront.payoff_table(two_routes)
    assert table.rows.loc["co2"].tolist() == [38, 54]
    assert (table.ideal.tolist(), table.nadir.tolist(), table.ranges.tolist()) == ([20, 54], [38, 90], [18, 36])


def test_a_batch_equals_its_solves(freight):
    weights = [[1, 1, 1], [5, 1, 1], [1, 1, 5]]
    batch = flowfront.solve_batch(freight, weight_list=weights)
    alone = [flowfront.solve(freight, weights=each).values for each in weights]
    assert batch.values.to_numpy() == approx(np.array(alone))
    assert batch[1:][0] is batch[1]


def test_verify_takes_flows_in_every_form(example, freight, tmp_path):
    today = flowfront.verify(freight, example / "today.csv")
    assert today.status == "dominated" and (today.gains > 0).any()
    assert today.better_flows @ freight.costs == approx((today.values - today.gains).to_numpy())
    assert flowfront.verify(freight, pd.read_csv(example / "today.csv")).values.equals(today.values)

    solution = flowfront.solve(freight)
    solution.write_flows(tmp_path / "flows.csv")
    used = solution.arcs.query("flow > 0").drop(columns="label").iloc[::-1]
    for flows in [solution.flows, used, solution.flow_dict(), tmp_path / "flows.csv"]:
        checked = flowfront.verify(freight, flows)
        assert (checked.status, checked.better_flows) == ("nondominated", None)
        assert checked.values.tolist() == approx(solution.values.tolist())


def test_verify_names_what_is_wrong(two_routes):
    checked = flowfront.verify(two_routes, [1, 7])
    assert (checked.feasible, checked.unbalanced.to_dict()) == (False, {"port": -2, "plant": 2})
    assert checked.out_of_bounds.loc[1].tolist() == ["port", "plant", 7, 6]
    for flows in [[1], {"port": {"mine": 1}}]:
        with pytest.raises(flowfront.SettingError, match="flows"):
            flowfront.verify(two_routes, flows)


def test_reports_are_saved_and_framed(two_routes, tmp_path):
    for result in [flowfront.solve(two_routes), flowfront.front(two_routes)]:
        report = result.report(tmp_path / "page.html", title="Two routes")
        assert (tmp_path / "page.html").read_text(encoding="utf-8") == report.html
        assert "Two routes" in report.html and "rail" in report.html
        assert "<script" not in report._repr_html_()
    assert [path.name for path in tmp_path.iterdir()] == ["page.html"]
    with pytest.raises(FileNotFoundError, match=r"page\.html"):
        report.save(tmp_path / "nowhere/page.html")


@pytest.mark.parametrize("options", [{}, {"limits": {"<b>": -1}}, {"time_limit": 0}])
def test_every_result_shows_with_its_text_escaped(options):
    costs = {"<b>": [2, 5], "a & b": [9, 3]}
    network = Network.from_arrays([0, 0], [1, 1], costs, [1, -1], nodes=["<i>", "x"])
    runs = [flowfront.solve, flowfront.front, flowfront.payoff_table]
    results = [run(network, **options) for run in runs] + [flowfront.verify(network, [2, 0], **options)]
    for result in results:
        assert result.status in repr(result) and "2 nodes" in str(result)
    for shown in [network, flowfront.solve_batch(network, **options), *results]:
        page = ElementTree.fromstring(f"<body>{shown._repr_html_()}</body>")
        assert len(page.findall(".//b")) == 1 and page.find(".//i") is None


def test_stages_say_what_ran(two_routes):
    solution = flowfront.solve(two_routes)
    main = solution.stages.set_index(["name", "engine"]).loc[("minimize", "interior-point")]
    assert (main["iterations"], main["retries"]) == (solution.iterations, [])
    assert "parametric-simplex" in flowfront.front(two_routes).stages["engine"].tolist()
    assert flowfront.solve(two_routes, limits={"co2": 0}).stages.empty


def test_cycles_that_offset_a_limit_are_in_the_evidence():
    loops = flowfront.Network.from_arrays([0, 1], [0, 1], {"cost": [-1, 0], "co2": [1, -2]}, [0, 0])
    evidence = flowfront.solve(loops, order=["cost"], limits={"co2": 10}).evidence
    assert (evidence.nodes, evidence.offset_by) == ([0], ({"nodes": [1], "arcs": [1], "amount": pytest.approx(0.5)},))
