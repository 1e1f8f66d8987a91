"""A program that uses the Python package."""

import pickle
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from pytest import approx

import flowfront
from flowfront import Network

SAMPLES = Path(__file__).parent / "v1"


def read():
    return flowfront.read(SAMPLES / "arcs.csv", nodes=SAMPLES / "nodes.csv")


def test_solving():
    network = Network.from_pandas(pd.read_csv(SAMPLES / "arcs.csv"), pd.read_csv(SAMPLES / "nodes.csv"))
    solution = flowfront.solve(network, weights={"cost": 2, "co2": 1}, threads=1).check()
    assert solution.values.to_dict() == approx({"cost": 26, "co2": 78})
    assert solution.arcs["flow"].tolist() == approx([8, 2, 2, 0], abs=1e-5)
    assert "Ports" in solution.report(title="Ports").html
    front = flowfront.front(network)
    assert (front.points["co2"].tolist(), front.flow(1).tolist()) == ([90, 54], [4, 6, 6, 0])
    assert flowfront.payoff_table(network).ideal["co2"] == 54
    assert flowfront.solve_batch(network, weight_list=[[1, 1], [1, 2]]).values["cost"].tolist() == approx([29, 32])
    assert flowfront.verify(network, [0, 0, 0, 10]).status == "dominated"
    with pytest.raises(flowfront.SettingError):
        flowfront.solve(network, gap=-1)


def test_other_sources():
    graph = nx.DiGraph([(0, 1, {"weight": 2, "capacity": 3})])
    nx.set_node_attributes(graph, {0: -3, 1: 3}, "demand")
    assert flowfront.solve(Network.from_networkx(graph)).flow_dict() == {0: {1: 3}, 1: {}}
    assert flowfront.solve(Network.from_arrays([0], [1], [2], [4, -4], capacity=[3])).cut.shortfall == 1
    settings = flowfront.Settings.from_file(SAMPLES / "settings.toml")
    assert flowfront.verify(read(), SAMPLES / "flows.csv", settings).status == "nondominated"


def test_stored_pickles_load():
    stored = pickle.loads((SAMPLES / "objects.pickle").read_bytes())
    assert stored["network"] == read()
    assert stored["graph"].flow_dict([3]) == {(0, 0): {1: {"rail": 3}}, 1: {}}
    assert stored["settings"].to_dict()["preferences"]["weights"] == {"cost": 2, "co2": 1}
    assert stored["solution"].flows.tolist() == approx([8, 2, 2, 0], abs=1e-5)
    assert stored["batch"].values["cost"].tolist() == approx([29, 32])
    assert stored["front"].flow(1).tolist() == [4, 6, 6, 0]
    assert stored["payoff"].nadir.tolist() == [38, 90]
    assert stored["verification"].status == "dominated"
    assert isinstance(stored["error"], flowfront.InfeasibleError) and stored["error"].evidence.shortfall == 1
