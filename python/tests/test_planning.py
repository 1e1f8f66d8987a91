"""Node rules, matrices, and input that must not be dropped or misread."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import flowfront
from flowfront import InputWarning, Network, NetworkError, NodeRule

LANES = pd.DataFrame({"from": [1, 2, 1], "to": [2, 3, 3], "cost": [1, 1, 5]})
MATRIX = pd.DataFrame({"North": [4, np.nan], "South": [6, 3]}, ["Mill", "Yard"])


def value(network):
    return flowfront.solve(network).values.round(6).tolist()


def test_rules_from_a_table_equal_rules_from_code():
    nodes = pd.DataFrame({"capacity": [9, 4, None], "demand": [None, None, 10], "penalty": [None, None, 7]}, [1, 2, 3])
    read = Network.from_pandas(LANES, nodes)
    rules = {1: NodeRule(supply=(0, 9)), 2: NodeRule(capacity=4), 3: NodeRule(shortage_penalty={"cost": 7})}
    assert read.rules == rules
    assert Network.from_pandas(LANES, supply={3: -10}).replace(rules=rules) == read == pickle.loads(pickle.dumps(read))
    solution = flowfront.solve(read)
    assert solution.nodes[["throughput", "shortage", "shadow_price"]].values.tolist() == [
        [9, 0, 2],
        [4, 0, 3],
        [9, 1, 0],
    ]
    limits = solution.node_limits[["on", "amount", "most", "shadow_price"]]
    assert list(limits.itertuples(name=None)) == [(1, "shipment", 9, 9, 2), (2, "throughput", 4, 4, 3)]
    assert flowfront.solve(Network.from_pandas(LANES, supply={1: 1, 3: -1})).node_limits.empty
    assert read.node_flows(solution.flows)["shipment"].tolist() == [9, 0, 0]
    assert flowfront.verify(read, [5, 5, 0]).over_capacity.to_dict() == {2: 1}


def test_a_least_throughput_forces_flow_through_a_node():
    network = Network.from_pandas(LANES.assign(cost=[4, 4, 5]), supply={1: 10, 3: -10})
    forced = network.replace(rules={2: NodeRule(min_throughput=3)}).replace(rules={2: NodeRule(capacity=5)})
    assert (value(network), value(forced)) == ([50], [59])
    assert pickle.loads(pickle.dumps(forced)).rules == {2: NodeRule(capacity=5, min_throughput=3)}


def test_a_cut_names_the_full_node_as_it_was_given():
    network = Network.from_arrays([0, 1], [1, 2], [1, 1], [5, 0, -5], rules={1: NodeRule(capacity=3)})
    assert flowfront.solve(network).cut.full_nodes == [1]
    for rules in [{7: NodeRule()}, {1: NodeRule(capacity=np.nan)}, {1: NodeRule(costs={"co2": 1})}, {1: 3}]:
        with pytest.raises(NetworkError):
            network.replace(rules=rules)


def test_dataframes_are_screened_as_files_are():
    with pytest.raises(NetworkError, match=r"row 1.*gain"):
        Network.from_pandas(LANES.assign(gain=[1, 0.9, 1]))
    late = pd.DataFrame({"from": [*range(1500), 0], "to": 2000, "cost": 1, "week": [1] * 1500 + [2]})
    with pytest.raises(NetworkError, match=r"row 1500.*period"):
        Network.from_pandas(late)
    with pytest.warns(InputWarning, match="shelf life"):
        network = Network.from_pandas(LANES, pd.DataFrame({"node": [1, 3], "supply": [2, -2], "shelf life": [3, 9]}))
    assert value(network) == [4]
    assert "shelf life" in str(flowfront.solve(pickle.loads(pickle.dumps(network))))
    roads = Network.from_pandas(LANES.assign(reverse_cost=[2, -1, 9], capacity=-1), supply={2: 1, 1: -1})
    assert (roads.arc_count, value(roads), roads.nodes.index.tolist()) == (5, [2], [1, 2, 3])


def test_matrices():
    amounts = {"supply": {"Yard": 10, "Mill": 30}, "demand": [20, 20]}
    both = Network.from_matrix({"cost": MATRIX, "co2": (2 * MATRIX).iloc[::-1, ::-1]}, **amounts)
    assert value(both) == [170, 340]
    framed = MATRIX.assign(Supply=[30, 10])
    framed.loc["Demand"] = [20, 20, np.nan]
    assert Network.from_matrix(framed) == both.replace(objectives="cost")
    assert value(Network.from_matrix(MATRIX.to_numpy(), [30, 10], [20, 20])) == [170]
    with pytest.warns(InputWarning, match="assigned"):
        assert value(Network.from_matrix(pd.DataFrame([[4, 2, 1], [7, 3, 1]]))) == [3]
    with pytest.raises(NetworkError, match="has no value in cost"):
        Network.from_matrix({"cost": MATRIX, "co2": MATRIX.fillna(1)}, **amounts)


def test_a_series_goes_by_its_index():
    lanes = LANES.assign(capacity=[7, 8, 9]).set_axis([30, 10, 20])
    network = Network.from_pandas(lanes, supply={1: 5, 3: -5})
    by_ends = lanes.set_index(["from", "to"])["capacity"]
    for series in [lanes["capacity"], network.arcs["capacity"], by_ends]:
        assert network.replace(capacity=2 * series.iloc[::-1]).capacity.tolist() == [14, 16, 18]
    assert network.replace(capacity=pd.Series({(1, 3): 0})).capacity.tolist() == [7, 8, 0]
    assert flowfront.verify(network, flowfront.solve(network).arcs["flow"].sort_values()).status == "nondominated"
    with pytest.raises(NetworkError, match="to_numpy"):
        network.replace(capacity=pd.Series([1, 2, 3], ["x", "y", "z"]))
    built = Network.from_arrays(
        lanes["from"] - 1, lanes["to"] - 1, lanes["cost"].sort_index(), [5, 0, -5], capacity=lanes["capacity"][::-1]
    )
    assert (built.capacity.tolist(), built.costs[:, 0].tolist()) == ([7, 8, 9], [1, 1, 5])


def test_unused_attributes_of_a_graph_are_warned_of():
    graph = nx.DiGraph()
    graph.add_node("a", supply=3, colour="red")
    graph.add_edge("a", "b", weight=1, lower_bound=2, osmid=77)
    with pytest.warns(InputWarning) as caught:
        network = Network.from_networkx(graph)
    assert [str(warning.message) for warning in caught] == network.warnings
    assert ["['lower_bound']" in network.warnings[0], "['supply']" in network.warnings[1]] == [True, True]
