"""Seeded problems have the answers of networkx and of scipy."""

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import flowfront


def random_graph(seed):
    random = np.random.default_rng(seed)
    graph = nx.MultiDiGraph() if seed % 2 else nx.DiGraph()
    nodes = [("site", at) if seed % 3 else at for at in range(8)]
    demands = random.integers(-4, 5, len(nodes))
    demands[0] -= demands.sum()
    graph.add_nodes_from((node, {"demand": int(demand)}) for node, demand in zip(nodes, demands, strict=True))
    for _ in range(32):
        tail, head = random.choice(len(nodes), 2, replace=False)
        data = {"weight": int(random.integers(-3, 12)), "capacity": int(random.integers(0, 9))}
        graph.add_edge(nodes[tail], nodes[head], **{name: data[name] for name in data if random.random() < 0.75})
    return graph


def test_one_objective_agrees_with_network_simplex():
    seen = set()
    for seed in range(120):
        graph = random_graph(seed)
        network = flowfront.Network.from_networkx(graph)
        solution = flowfront.solve(network)
        seen.add(solution.status)
        try:
            cost, flows = nx.network_simplex(graph)
        except nx.NetworkXUnfeasible:
            assert solution.status == "infeasible", seed
            inside = set(solution.cut.nodes)
            ships = solution.cut.side == "ship"
            crossing = [
                capacity
                for tail, head, capacity in graph.edges(data="capacity", default=np.inf)
                if (tail in inside, head in inside) == (ships, not ships)
            ]
            demand = sum(graph.nodes[node]["demand"] for node in inside)
            assert (-demand if ships else demand) - sum(crossing) == solution.cut.shortfall > 0, seed
        except nx.NetworkXUnbounded:
            # networkx may say this of a network that has no flow at all.
            assert solution.status in ("unbounded", "infeasible"), seed
            if solution.status == "unbounded":
                assert network.costs[solution.evidence.arcs].sum() == solution.evidence.cost < 0, seed
        else:
            assert solution.check().values["weight"] == cost, seed
            ours = solution.flow_dict()
            assert {node: set(heads) for node, heads in ours.items()} == {node: set(flows[node]) for node in flows}
            assert flowfront.verify(network, ours).values["weight"] == cost, seed
            assert flowfront.verify(network, flows).status == "nondominated", seed
    assert seen == {"optimal", "infeasible", "unbounded"}


def minimum(network, costs, rows=None, limits=None):
    """The least `costs @ (flows, further free variables)`, subject to `rows @ them <= limits`."""
    incidence = np.zeros((network.node_count, len(costs)))
    np.add.at(incidence, (network.tail, np.arange(network.arc_count)), 1)
    np.add.at(incidence, (network.head, np.arange(network.arc_count)), -1)
    bounds = [*zip(network.lower, network.capacity, strict=True), (None, None)][: len(costs)]
    answer = linprog(costs, rows, limits, incidence, network.supply, bounds)
    assert answer.success
    return answer.fun


@pytest.mark.parametrize("newton", ["pcg", "direct"])
@pytest.mark.parametrize("seed", range(15))
def test_tchebycheff_agrees_with_linprog(random_network, seed, newton):
    count, rho = 2 + seed % 3, 0.01
    network, random = random_network(seed, objectives=count), np.random.default_rng(seed)
    weights = random.dirichlet(np.ones(count))
    ideal = np.array([minimum(network, costs) for costs in network.costs.T])
    given = ideal + random.uniform(-200, 400, count) if seed % 2 else None
    reference = ideal if given is None else given
    solution = flowfront.solve(network, weights=weights, reference=given, rho=rho, normalize="none", newton=newton)

    rows = np.column_stack([weights[:, None] * network.costs.T, -np.ones(count)])
    expected = minimum(network, np.append(rho * network.costs.sum(axis=1), 1), rows, weights * reference)
    values = solution.check().flows @ network.costs
    assert max(weights * (values - reference)) + rho * values.sum() == pytest.approx(expected, rel=1e-6)
    assert solution.values.to_numpy() == pytest.approx(values)
    assert solution.reference.to_numpy() == pytest.approx(reference)


@pytest.mark.parametrize("seed", range(4))
def test_each_point_of_a_front_is_the_least_for_its_weights(random_network, seed):
    network = random_network(seed)
    front = flowfront.front(network).check()
    assert front.exact and len(front.points) > 2
    for point, (values, weights) in enumerate(zip(front.points.to_numpy(), front.weights.to_numpy(), strict=True)):
        assert values @ weights == pytest.approx(minimum(network, network.costs @ weights))
        assert front.flow(point) @ network.costs == pytest.approx(values)
