"""A result lists only the implicit arcs in use, and otherwise says what it would for the network written out."""

import pickle

import numpy as np
import pandas as pd
import pytest

import flowfront
from flowfront import InputWarning, Network, NetworkError, NodeRule, Plan, SettingError

SUPPLY, DEMAND = np.arange(1, 8) * 3.0, np.full(12, 7.0)


@pytest.fixture(scope="module", params=["lanes", "metrics", "matrices"])
def network(request):
    random = np.random.default_rng(5)
    if request.param == "matrices":
        costs = {"cost": np.asfortranarray(random.random((14, 12)))[::2], "co2": random.random((7, 12))}
        return Network.from_matrix_view(costs, SUPPLY, DEMAND, capacity=3)
    metric = {"cost": "euclidean", "co2": "sqeuclidean" if request.param == "metrics" else "euclidean"}
    rates = {"road": {"cost": 1, "co2": 4}, "rail": {"cost": 2, "co2": 1}}
    points = random.random((7, 2)), random.random((12, 2))
    return Network.from_points(*points, SUPPLY, DEMAND, metric=metric, rates=rates, capacity=3)


@pytest.fixture(scope="module")
def solution(network):
    return flowfront.solve(network).check()


def same(first, second):
    return np.asarray(first) == pytest.approx(np.asarray(second), rel=1e-6, abs=1e-7)


def test_a_solution_has_the_arcs_in_use(network, solution):
    assert same(solution.values, flowfront.solve(network.written_out()).values)
    arcs, held = solution.arcs, solution.network
    assert (arcs["flow"] > 0).all()
    assert held.arc_count + held.implicit_arc_count == network.implicit_arc_count
    assert same(solution.flows @ held.costs, solution.values)
    assert same(held.node_flows(solution.flows)["receipt"][7:], DEMAND)
    assert same(arcs.query("flow < 2.999")["reduced_cost"].abs().max(), 0)
    assert (arcs["reduced_cost"] < 1e-7).all()
    full = solution.bottlenecks
    assert len(full) > 0
    assert full[["from", "to"]].equals(arcs.loc[full.index, ["from", "to"]])
    assert same(full["shadow_price"], -arcs["reduced_cost"][full.index])
    routes = solution.routes
    assert routes["origin"].tolist() == [arcs["from"][own[0]] for own in routes["arcs"]]
    assert same(routes["flow"].sum(), SUPPLY.sum())


def test_a_plan_is_sources_by_sinks(solution):
    plan = solution.plan
    assert same(plan.toarray().sum(axis=1), SUPPLY) and same(plan.toarray().sum(axis=0), DEMAND)
    assert np.array_equal(plan.tocoo().toarray(), plan.toarray())
    assert len(plan.amounts) == np.count_nonzero(plan.toarray())


def test_ordinary_networks_have_plans(two_routes):
    matrix = Network.from_matrix([[4, 6, 1], [5, 3, 9]], [30, 10], [20, 15, 5])
    assert flowfront.solve(matrix).plan.toarray().tolist() == [[20, 5, 5], [0, 10, 0]]
    assert two_routes.plan([4, 6]).toarray().tolist() == [[0, 10], [0, 0]]


def test_it_shows_and_reports(network, solution):
    assert f"0 arcs and {network.implicit_arc_count} implicit" in repr(network) and "sink 11" in network._repr_html_()
    used = solution.arcs.sort_values("flow").iloc[-1]
    assert "optimal" in str(solution).lower() and "flow" in solution._repr_html_()
    assert used["to"] in solution.report().html
    assert "sifting" in solution.stages["engine"].tolist()
    with pytest.warns(InputWarning, match="written_out"):
        assert network.arcs.empty


def test_a_front_and_a_batch(network):
    front, written = flowfront.front(network, tolerance=0).check(), network.written_out()
    assert same(front.points, flowfront.front(written).points)
    assert same([front.flow(point) @ front.network.costs for point in (0, -1)], front.points.iloc[[0, -1]])
    changes = front.changes(0, -1)
    assert same(changes["change"] @ front.network.costs[changes.index], front.points.iloc[-1] - front.points.iloc[0])
    assert same(flowfront.payoff_table(network).rows, flowfront.payoff_table(written).rows)
    for own in flowfront.solve_batch(network, weight_list=[[1, 9], [9, 1]]):
        assert same(own.flows @ own.network.costs, own.values)


def test_verify_takes_flows_by_their_ends(network, solution, tmp_path):
    solution.write_flows(tmp_path / "flows.csv")
    arcs = solution.arcs
    by_ends = arcs.set_index([name for name in ("from", "to", "label") if name in arcs])["flow"]
    for flows in [
        arcs.drop(columns=["capacity", "reduced_cost"]),
        by_ends,
        solution.flow_dict(),
        tmp_path / "flows.csv",
    ]:
        for given in (network, solution.network):
            checked = flowfront.verify(given, flows)
            assert checked.status == "nondominated" and same(checked.values, solution.values)
    assert flowfront.verify(solution.network, solution.flows).status == "nondominated"
    assert same(flowfront.read_flows(tmp_path / "flows.csv", solution.network), solution.flows)
    for flows in (solution.flows, arcs["flow"]):
        with pytest.raises(NetworkError, match="implicit arcs"):
            flowfront.verify(network, flows)
    with pytest.raises(NetworkError, match="implicit arcs"):
        flowfront.read_flows(tmp_path / "flows.csv", network)


def test_verify_takes_a_plan_and_finds_a_better_one():
    network = Network.from_matrix_view([[1, 5, np.nan], [4, 2, 3]], [2, 3], [2, 2, 1])
    crossed = Plan(np.array([0, 1, 1]), np.array([1, 0, 2]), np.array([2.0, 2, 1]), (2, 3))
    for flows in (crossed, crossed.toarray(), crossed.tocoo().tocsr()):
        checked = pickle.loads(pickle.dumps(flowfront.verify(network, flows)))
        assert (checked.values["cost"], checked.gains["cost"]) == (21, 12)
        assert checked.network.plan(checked.better_flows).toarray().tolist() == [[2, 0, 0], [0, 2, 1]]
    with pytest.raises(SettingError, match="row 0 and column 2 the network has no arc"):
        flowfront.verify(network, np.ones((2, 3)))
    with pytest.raises(SettingError, match="shape"):
        flowfront.verify(network, np.ones((3, 2)))
    modes = Network.from_points([0], [1], [1], [1], rates={"road": {"cost": 1}, "rail": {"cost": 2}})
    with pytest.raises(SettingError, match="several arcs"):
        flowfront.verify(modes, np.ones((1, 1)))


def test_evidence_numbers_the_arcs_of_its_network():
    short = flowfront.solve(Network.from_matrix_view([[1, 2], [3, 4]], [5, 1], [3, 3], capacity=[[1, 2], [9, 9]]))
    assert (short.status, short.cut.shortfall) == ("infeasible", 2)
    assert short.network.arcs.loc[short.cut.arcs, "capacity"].sum() == short.cut.capacity > 0


def test_scenarios(network, solution):
    rules = {"sink 0": NodeRule(capacity=3, shortage_penalty={"cost": 9, "co2": 9})}
    busiest = solution.arcs.sort_values("flow").iloc[-1]
    closed = {tuple(busiest[name] for name in ("from", "to", "label") if name in busiest): 0}
    for changes in [{"supply": network.supply / 2}, {"rules": rules}, {"objectives": "co2"}, {"capacity": closed}]:
        scenario = network.replace(**changes)
        values = flowfront.solve(scenario).values
        assert same(values, flowfront.solve(network.written_out().replace(**changes)).values)
        assert len(values) == 1 or not same(values, solution.values)
        again = pickle.loads(pickle.dumps(scenario))
        assert again == scenario != network and same(flowfront.solve(again).values, values)
    with pytest.raises(NetworkError, match=r"written_out\(\)"):
        network.replace(capacity=3)
    with pytest.raises(NetworkError, match="write the arcs out"):
        network.replace(supply=0 * network.supply).with_trips({("source 0", "sink 0"): 1})


def test_results_pickle(network, solution):
    again = pickle.loads(pickle.dumps(solution))
    pd.testing.assert_frame_equal(again.arcs, solution.arcs)
    held = pickle.loads(pickle.dumps(solution.network.replace(objectives="co2")))
    assert held.implicit_arc_count == solution.network.implicit_arc_count
    arcs = [own.written_out().arcs.sort_values("co2")["co2"].tolist() for own in (held, network)]
    assert arcs[0] == arcs[1]


def test_sifting_an_ordinary_network_keeps_a_flow_for_each_arc(random_network):
    network = random_network(1)
    sifted = flowfront.solve(network, sifting=True, arcs_per_node=0)
    assert sifted.network is network and len(sifted.flows) == network.arc_count
    assert "sifting" in sifted.stages["engine"].tolist()
    assert same(sifted.values, flowfront.solve(network, sifting=False).values)
