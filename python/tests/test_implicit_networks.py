"""Networks from points and over matrices have the arcs that their input says, and hold none of them."""

import gc
import tracemalloc
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import flowfront
from flowfront import InputWarning, Network, NetworkError, SettingError


def matrix_of(network, objective=0):
    """One objective's costs as sources × sinks, with NaN for no arc."""
    written, sources = network.written_out(), int((network.supply > 0).sum())
    matrix = np.full((sources, network.node_count - sources), np.nan)
    matrix[written.tail, written.head - sources] = written.costs[:, objective]
    return matrix


def ones(rows, columns):
    return np.full(rows, columns), np.full(columns, rows)


@pytest.mark.parametrize("dimension", [1, 2, 7])
@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cityblock", "manhattan"])
def test_points_cost_their_distance(metric, dimension):
    random = np.random.default_rng(dimension)
    sources, sinks = random.normal(size=(14, dimension)), random.normal(size=(40, dimension))
    costs = cdist(sources, sinks, metric.replace("manhattan", "cityblock"))
    network = Network.from_points(sources, sinks, *ones(14, 40), metric=metric)
    assert (network.arc_count, network.implicit_arc_count) == (0, 14 * 40)
    assert matrix_of(network) == pytest.approx(costs)
    solution = flowfront.solve(network).check()
    held = flowfront.solve(Network.from_matrix(costs, *ones(14, 40)))
    assert solution.values["cost"] == pytest.approx(held.values["cost"])
    assert (solution.plan.toarray() * costs).sum() == pytest.approx(solution.values["cost"])


def test_each_objective_has_its_metric_and_each_mode_its_rates():
    random = np.random.default_rng(0)
    sources, sinks = random.random((3, 3)), random.random((2800, 3))
    metric = {"far": "euclidean", "spread": "sqeuclidean", "walk": "cityblock"}
    network = Network.from_points(sources, sinks, *ones(3, 2800), metric=metric)
    for objective, name in enumerate(metric.values()):
        assert np.allclose(matrix_of(network, objective), cdist(sources, sinks, name))

    rates = {"road": {"cost": 1, "co2": 5}, "rail": {"co2": 2, "cost": 3}}
    for metric, second in [("euclidean", 5), ({"cost": "euclidean", "co2": "manhattan"}, 7)]:
        network = Network.from_points([[0, 0]], [[3, 4]], [2], [2], metric=metric, rates=rates, capacity=1.5)
        rows = network.written_out().arcs[["label", "capacity", "cost", "co2"]].to_numpy().tolist()
        assert rows == [["road", 1.5, 5, 5 * second], ["rail", 1.5, 15, 2 * second]]
        assert flowfront.solve(network, order=["co2"]).flow_dict()["source 0"] == {"sink 0": {"road": 0.5, "rail": 1.5}}


def test_frames_name_the_points_and_their_coordinates():
    plants = pd.DataFrame({"Lat (deg)": [0, 60], "Lon (deg)": [0, 0]}, ["equator", "north"])
    shops = pd.DataFrame({"Lon (deg)": [90, 180], "Lat (deg)": [0, 60]}, ["east", "north"])
    network = Network.from_points(plants, shops, {"north": 1, "equator": 2}, pd.Series({"north": 2, "east": 1}))
    assert network.nodes["supply"].to_dict() == {"equator": 2, "north (from)": 1, "east": -1, "north (to)": -2}
    assert matrix_of(network) == pytest.approx(6371.0088 * np.radians([[90, 120], [90, 60]]))
    same = Network.from_points([[0, 0], [0, 60]], [[90, 0], [180, 60]], [2, 1], [1, 2], metric="great_circle")
    assert matrix_of(same) == pytest.approx(matrix_of(network))


@pytest.mark.parametrize("shape", [(6, 6), (4, 9), (9, 4)])
def test_without_amounts_it_is_an_assignment(shape):
    costs = np.random.default_rng(1).random(shape)
    with pytest.warns(InputWarning, match="assigned"):
        plan = flowfront.solve(Network.from_matrix_view(costs)).plan
    assert np.array_equal([plan.rows, plan.columns], linear_sum_assignment(costs))


def test_narrow_amounts_balance():
    supply, demand = np.full(3, 1 / 3, np.float32), np.full(7, 1 / 7, np.float32)
    solution = flowfront.solve(Network.from_points(np.zeros(3), np.full(7, 2), supply, demand))
    assert solution.values["cost"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"sinks": [[0, 0, 0]]}, NetworkError, "2 coordinates, and the sinks 3"),
        ({"sources": [[0, np.nan]]}, NetworkError, "sources: the point at index 0"),
        ({"sources": np.empty((0, 2)), "supply": []}, NetworkError, "at least one"),
        ({"sources": pd.DataFrame({"x": [0], "supply": [1]})}, NetworkError, "'supply' is no coordinate"),
        (
            {"sources": pd.DataFrame({"x": [0], "y": 0}), "sinks": pd.DataFrame({"x": [0], "z": 0})},
            NetworkError,
            "alike",
        ),
        ({"demand": None}, NetworkError, "both"),
        ({"demand": [1, 2]}, NetworkError, "demand has the shape"),
        ({"capacity": -1}, NetworkError, "0 or more"),
        ({"metric": "cosine"}, SettingError, "from_matrix_view"),
        ({"metric": "great-circle", "sinks": [[0, 91]]}, NetworkError, "latitude"),
        ({"metric": {"a": "great-circle", "b": "euclidean"}}, SettingError, "no other"),
        ({"rates": {"road": {"cost": 1}, "rail": {"co2": 1}}}, SettingError, "'rail'"),
        ({"rates": "rates.csv"}, SettingError, "rate card"),
    ],
)
def test_bad_points_are_refused(changes, error, words):
    with pytest.raises(error, match=words):
        Network.from_points(**{"sources": [[0, 0]], "sinks": [[1, 1]], "supply": [1], "demand": [1]} | changes)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int32, np.uint8])
def test_a_mapped_matrix_is_read_where_it_lies(tmp_path, dtype, order):
    costs = np.random.default_rng(2).integers(1, 200, (9, 13))
    written = np.lib.format.open_memmap(tmp_path / "costs.npy", "w+", dtype, costs.shape, order == "F")
    written[:] = costs
    network = Network.from_matrix_view(np.load(tmp_path / "costs.npy", mmap_mode="r"), *ones(9, 13))
    assert flowfront.solve(network).values.equals(flowfront.solve(Network.from_matrix(costs, *ones(9, 13))).values)
    written[2, 5] = costs[2, 5] = 250
    assert np.array_equal(matrix_of(network), costs)


def test_a_view_takes_no_memory_and_keeps_its_array():
    costs = np.full((700, 700), np.nan)
    costs[3, 4], array = 5, weakref.ref(costs)
    tracemalloc.start()
    network = Network.from_matrix_view(costs, *ones(700, 700))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < costs.nbytes / 8
    del costs
    gc.collect()
    assert network.written_out().arcs[["from", "to", "cost"]].to_numpy().tolist() == [["source 3", "sink 4", 5]]
    del network
    gc.collect()
    assert array() is None


@pytest.mark.parametrize("view", [np.s_[:, :], np.s_[::-2, 5::3]])
def test_matrices_may_lie_in_any_order(view):
    first, second = np.random.default_rng(3).random((2, 101, 97))
    costs = {"cost": np.asfortranarray(first)[view], "co2": second.astype(np.float32)[view]}
    network = Network.from_matrix_view(costs, *ones(*costs["cost"].shape))
    assert all(np.array_equal(matrix_of(network, at), own) for at, own in enumerate(costs.values()))


def test_cells_mean_what_they_do_in_a_copied_matrix():
    costs = {"cost": [[1, np.nan, 4], [np.inf, 2, -7]], "co2": [[3, np.inf, 1], [np.nan, 0, 9]]}
    given = [costs, [2, 2], [1, 1, 2]]
    options = {"capacity": [[np.nan, 1, 2], [1, -1, 1]], "no_arc": -7}
    assert Network.from_matrix_view(*given, **options).written_out() == Network.from_matrix(*given, **options)
    marked = np.array([[1e30, 2]], np.float32)
    named = Network.from_matrix_view(marked, {"mill": 1}, {"b": 1}, no_arc=1e30, sources=["mill"], sinks=["a", "b"])
    assert named.written_out().arcs[["from", "to"]].to_numpy().tolist() == [["mill", "b"]]


@pytest.mark.parametrize(
    ("costs", "options", "words"),
    [
        ([[1, -np.inf]], {}, "row 0 and column 1: the cost is -inf"),
        ({"a": [[1, 2]], "b": [[1, np.nan]]}, {}, 'value in "a", and none in "b"'),
        ({"a": [[1, 2]], "b": [[1]]}, {}, "'b' has the shape"),
        ({"a": [[1, 2]], "lower": [[1, 0]]}, {}, "lower bounds"),
        ([1, 2], {}, "sources × sinks"),
        ([[1, 2]], {"capacity": [[1, -2]]}, "column 1: the capacity -2"),
        ([[1, 2]], {"sinks": ["a"]}, "1 sinks are named"),
        (np.ones((1, 2), np.dtype(float).newbyteorder()), {}, "byte order"),
        (np.ones((1, 2), np.float16), {}, "from_matrix copies"),
        (np.ma.masked_equal([[1, 2]], 2), {}, "masked"),
        (pd.DataFrame([[1, 2]]), {}, "to_numpy"),
        ("costs.npy", {}, "mmap_mode"),
        ([[1, 2], [3]], {}, "real numbers"),
    ],
)
def test_bad_matrices_are_refused(costs, options, words):
    with pytest.raises(NetworkError, match=words):
        Network.from_matrix_view(costs, [2], [1, 1], **options)
