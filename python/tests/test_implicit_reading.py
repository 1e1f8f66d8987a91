"""Rate cards and spooled files."""

import pickle

import numpy as np
import pandas as pd
import pytest

import flowfront
from flowfront import Network, NetworkError, SettingError

KILNS = pd.DataFrame({"node": [7, 8], "x": [0, 10], "y": 0, "supply": [3, 1]})
YARDS = pd.DataFrame({"node": ["007", "b"], "x": [3, 10], "y": [4, 1], "demand": [2, 2]})
CARD = pd.DataFrame({"from": ["kilns"], "to": "yards", "cost per km": 2, "cost": 1})


def test_rates_come_from_frames_and_files(tmp_path):
    network = Network.from_pandas(nodes={"kilns": KILNS, "yards": YARDS}, rates=CARD)
    solution = flowfront.solve(network)
    assert solution.values["cost"] == pytest.approx(4 + 2 * (2 * 5 + 101**0.5 + 1))
    assert solution.flow_dict()[7] == {"007": 2, "b": 1}
    for name, table in {"kilns": KILNS, "yards": YARDS, "rates": CARD}.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    files = {"nodes": [tmp_path / "kilns.csv", tmp_path / "yards.csv"], "rates": tmp_path / "rates.csv"}
    assert flowfront.read(**files) == network
    assert flowfront.solve(flowfront.read(**files, distance="manhattan")).values["cost"] == 4 + 2 * (2 * 7 + 11 + 1)


def test_rates_add_lanes_to_a_table_of_arcs():
    arcs = pd.DataFrame({"from": [7], "to": "b", "cost": 0})
    solution = flowfront.solve(Network.from_pandas(arcs, {"kilns": KILNS, "yards": YARDS}, rates=CARD))
    assert (solution.values["cost"], solution.flows[0]) == (2 * 11 + 3, 1)


def test_faults_name_the_frame_or_the_option():
    nodes = {"kilns": KILNS, "yards": YARDS}
    with pytest.raises(NetworkError, match=r"rates, row 0: .*yarsd"):
        flowfront.read(nodes=nodes, rates=CARD.assign(to="yarsd"))
    with pytest.raises(SettingError, match="distance"):
        flowfront.read(nodes=nodes, rates=CARD, distance="far")
    with pytest.raises(TypeError, match="a file or a frame is needed"):
        flowfront.read(nodes=nodes)


def test_many_lanes_stay_implicit():
    line = np.arange(230.0)
    places = pd.DataFrame({"x": np.r_[line, line], "y": np.repeat([0, 2], 230), "supply": np.repeat([1, -1], 230)})
    network = flowfront.read(nodes=places, rates=pd.DataFrame({"from": [None], "to": None, "cost per distance": 3}))
    assert network.implicit_arc_count == 230**2
    solution = pickle.loads(pickle.dumps(flowfront.solve(network)))
    assert solution.values["cost"] == pytest.approx(230 * 6)
    assert (solution.plan.columns - solution.plan.rows).tolist() == [230] * 230
    assert pickle.loads(pickle.dumps(solution.network)) == solution.network


def test_a_spooled_file_gives_the_same_answer(example, freight, tmp_path):
    files = {"file": example / "arcs.csv", "nodes": example / "nodes.csv"}
    network = flowfront.read(**files, spool=True, spool_folder=tmp_path)
    assert network.arc_count + network.implicit_arc_count == freight.arc_count > network.arc_count
    solution = flowfront.solve(network)
    assert solution.values.tolist() == pytest.approx(flowfront.solve(freight).values.tolist())
    assert flowfront.verify(freight, solution.arcs.set_index(["from", "to", "label"])["flow"]).status == "nondominated"
    assert flowfront.read(**files, spool="auto") == freight
    with pytest.raises(NetworkError, match="write the arcs out"):
        pickle.dumps(solution)
    with pytest.raises(SettingError, match="spool"):
        flowfront.read(**files, spool="yes")


def test_a_file_that_does_not_fit_is_told_to_spool(tmp_path):
    tail, head = np.divmod(np.arange(140_000), 560)
    pd.DataFrame({"from": tail, "to": head + 250, "cost": tail / 7}).to_csv(tmp_path / "arcs.csv", index=False)
    options = {"supply": {0: 1, 250: -1}, "memory_limit": "3MiB"}
    with pytest.raises(flowfront.MemoryLimitError, match="spool=True"):
        flowfront.read(tmp_path / "arcs.csv", **options)
    assert flowfront.read(tmp_path / "arcs.csv", **options, spool=True).implicit_arc_count == 140_000
