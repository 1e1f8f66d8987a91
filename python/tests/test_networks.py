"""Every way of making a network, and what each says about bad input."""

import gzip
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import flowfront
from flowfront import Network, NetworkError

ARRAYS = {"tail": [0, 1], "head": [1, 2], "costs": [[1, 2], [3, 4]], "supply": [5, 0, -5]}
ARCS = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "cost": [1, 3], "capacity": [None, 7]}, index=[10, 11])
NODES = pd.DataFrame({"node": ["c", "a"], "supply": [-5, 5]})


@pytest.mark.parametrize(
    "costs",
    [
        np.array([[1, 2], [3, 4]], np.int8),
        np.asfortranarray([[1.0, 2], [3, 4]]),
        np.array([[1, 0, 2], [3, 0, 4]], ">f8")[:, ::2],
        {"cost1": [1, 3], "cost2": pd.Series([2, 4], dtype="Int64")},
        pd.DataFrame({"cost1": [1, 3], "cost2": [2, 4]}),
    ],
)
def test_any_layout_of_costs_gives_the_same_network(costs):
    network = Network.from_arrays(**ARRAYS | {"costs": costs})
    assert network == Network.from_arrays(**ARRAYS)
    assert network.costs.tolist() == [[1, 2], [3, 4]]
    assert (network.tail.tolist(), network.head.tolist()) == ([0, 1], [1, 2])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tail": [0, -1]}, "arc at index 1: there is no node index -1"),
        ({"tail": [0, 2**32]}, "no node index 4294967296"),
        ({"head": [1.5, 2]}, "no node index 1.5"),
        ({"head": ["b", "c"]}, "from_pandas takes names"),
        ({"head": [1]}, "head has 1 entries"),
        ({"costs": [1, np.nan]}, "arc at index 1: the cost is NaN"),
        ({"costs": np.ma.array([1, 2], mask=[True, False])}, "arc at index 0: the cost is NaN"),
        ({"costs": [[1, 2, 3, 4]]}, "a row for each of 2 arcs"),
        ({"costs": [1j, 2]}, "real numbers"),
        ({"costs": {}}, "at least one objective"),
        ({"objectives": ["one"]}, "1 objectives are named for 2 columns"),
        ({"capacity": [1, 2, 3]}, "2 entries are needed"),
        ({"capacity": 1, "lower": 2}, "below the lower bound"),
        ({"nodes": [1, "1", 2]}, "comes twice"),
        ({"positions": [1, 2, 3]}, "positions has the shape"),
    ],
)
def test_bad_arrays_are_named(change, message):
    with pytest.raises(NetworkError, match=message):
        Network.from_arrays(**ARRAYS | change)


def test_a_network_without_arcs_solves():
    solution = flowfront.solve(Network.from_arrays([], [], [], [0, 0]))
    assert (solution.status, solution.flows.tolist(), len(solution.arcs)) == ("optimal", [], 0)


def test_a_network_does_not_change():
    supply = np.array([5.0, 0, -5])
    network = Network.from_arrays(**ARRAYS | {"supply": supply})
    supply[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        network.supply[0] = 1
    other = network.replace(supply={0: 4, 1: 1}, capacity=9, objectives="cost2")
    assert (network.supply.tolist(), network.capacity.tolist()) == ([5, 0, -5], [np.inf] * 2)
    assert (other.supply.tolist(), other.capacity.tolist(), other.costs.tolist()) == ([4, 1, -5], [9, 9], [[2], [4]])


def test_dataframes_give_the_network_that_their_files_give(example, freight):
    network = Network.from_pandas(pd.read_csv(example / "arcs.csv"), pd.read_csv(example / "nodes.csv"))
    assert network == freight
    assert Network.from_pandas(freight.arcs, freight.nodes) == freight


def test_columns_are_recognized_as_in_files():
    arcs = pd.DataFrame({"Zip code": [4, 9], "Source": [7, 8], "Target": [8, 9], "Capacity (t)": [3, 4], "km": [1, 2]})
    network = Network.from_pandas(arcs, pd.DataFrame({"Demand": [-2, 2]}, index=[7, 9]))
    assert (network.objectives, network.capacity.tolist()) == (["km"], [3, 4])
    assert network.nodes["supply"].to_dict() == {7: 2, 8: 0, 9: -2}
    assert 'Ignored: "Zip code"' in network.notes[0]


def test_named_columns_and_index_levels_count():
    arcs = ARCS.rename(columns={"from": "p", "to": "q"}).set_index(["p", "q"])
    network = Network.from_pandas(arcs, supply={"a": 5, "c": -5}, columns={"from": "p", "to": "q"})
    assert network == Network.from_pandas(ARCS, NODES) == Network.from_pandas(ARCS, NODES.set_index("node"))


@pytest.mark.parametrize(("arcs", "two_way"), [(ARCS, True), (ARCS.assign(bidirectional=[False, True]), False)])
def test_two_way_rows_are_followed_by_their_reverse(arcs, two_way):
    from_file = flowfront.read(io.StringIO(arcs.to_csv(index=False)), two_way=two_way)
    assert from_file.arc_count == 3 + two_way
    assert Network.from_pandas(arcs, two_way=two_way) == from_file


@pytest.mark.parametrize(
    ("arcs", "nodes", "message"),
    [
        (ARCS.assign(cost=[1, None]), NODES, 'arcs, row 11: column "cost": the cost is empty'),
        (ARCS.assign(cost=["1", "2 or 5"]), NODES, 'row 11: column "cost": "2 or 5" is not a number'),
        (ARCS.assign(to=["b", None]), NODES, 'row 11: column "to" is empty'),
        (ARCS.drop(columns="to"), NODES, "arcs: .* from and to"),
        (ARCS.drop(columns="cost"), NODES, "no cost column"),
        (ARCS.iloc[:0], NODES, "no rows"),
        (ARCS, NODES.assign(node=["a", "a"]), 'nodes, row 1: node "a" is repeated from row 0'),
        (ARCS, NODES.assign(node=["a", "z"]), 'row 1: a supply or demand at an unknown node.*"z"'),
        (ARCS, NODES.drop(columns="node").assign(what=["red", "tan"]), "no node column"),
        (ARCS, NODES.drop(columns="supply"), "nodes: .*supply"),
    ],
)
def test_bad_tables_are_named(arcs, nodes, message):
    with pytest.raises(NetworkError, match=message):
        Network.from_pandas(arcs, nodes)


def test_a_supply_at_an_unknown_node_is_named():
    with pytest.raises(NetworkError, match='no node "A"; is it "a"'):
        Network.from_pandas(ARCS, supply={"A": 5})


def test_a_graph_keeps_its_nodes_and_keys():
    graph = nx.MultiDiGraph()
    graph.add_node((0, 0), need=-3, pos=(1, 2))
    graph.add_node(7, need=3)
    graph.add_edge((0, 0), 7, key="rail", cost=5, co2=1, least=1)
    graph.add_edge((0, 0), 7, key="road", cost=2)
    network = Network.from_networkx(graph, ["cost", "co2"], demand="need", lower="least", position="pos")
    assert flowfront.solve(network, order=["cost"]).flow_dict() == {(0, 0): {7: {"rail": 1, "road": 2}}, 7: {}}
    assert network.nodes["y"].iloc[0] == 2
    assert network.notes == ["1 of 2 edges have no 'co2', which counts as 0."]


def test_bad_graphs_are_named():
    with pytest.raises(NetworkError, match="must be directed"):
        Network.from_networkx(nx.Graph([(1, 2)]))
    with pytest.raises(NetworkError, match="no edge has the attribute 'cots'"):
        Network.from_networkx(nx.DiGraph([(1, 2, {"cost": 1})]), ["cots"])
    with pytest.raises(NetworkError, match="'weight' of the edge from 1 to 2 is None"):
        Network.from_networkx(nx.DiGraph([(1, 2, {"weight": None})]))


def test_files_are_read_from_paths_and_open_files(tmp_path):
    path = tmp_path / "small.min.gz"
    path.write_bytes(gzip.compress(b"p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 9 3 5\n"))
    network = flowfront.read(path, objectives="cost2", supply={1: np.int64(2), 2: -2})
    assert flowfront.solve(network).values.to_dict() == {"cost2": 10}
    with path.open("rb") as file:
        assert flowfront.read(file) == flowfront.read(str(path))


def test_bad_files_and_options_raise_typed_errors(tmp_path):
    path = tmp_path / "bad.min"
    with pytest.raises(FileNotFoundError, match=r"bad\.min"):
        flowfront.read(path)
    path.write_text("p min 2 1\na 1 2 0 9 x\n")
    with pytest.raises(flowfront.InputError) as caught:
        flowfront.read(path)
    assert (caught.value.file, caught.value.line) == (str(path), 2)
    for key, value in [("node", "x"), ("format", "pdf"), ("supply", [1]), ("supply", {"a": np.nan}), ("nodes", 7)]:
        with pytest.raises(flowfront.SettingError) as caught:
            flowfront.read(path, **{key: value})
        assert caught.value.key == key


def test_a_cost_may_stand_for_no_arc():
    table = io.StringIO("from,to,cost\na,b,-1\na,b,3\n")
    assert flowfront.solve(flowfront.read(table, no_arc=-1, supply={"a": 2, "b": -2})).values["cost"] == 6
