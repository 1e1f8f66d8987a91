"""Frames of pandas, polars and Arrow say what their files say."""

import io
import subprocess
import sys
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import flowfront
from flowfront import InputWarning, Network, NetworkError, Product, SettingError

pytestmark = pytest.mark.filterwarnings("error::flowfront.InputWarning")


class Streamed:
    """A table of some other library, which only speaks Arrow."""

    def __init__(self, columns):
        self.__arrow_c_stream__ = pa.table(columns).__arrow_c_stream__


MAKERS = {
    "pandas": pd.DataFrame,
    "nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "categorical": lambda columns: pd.DataFrame(columns).astype("category"),
    "arrow-backed": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
    "arrow": pa.table,
    "batch": pa.record_batch,
    "stream": Streamed,
}
LANES = {"from": ["a", "b", "a"], "to": ["b", "c", "c"], "cost": [1.125, 2.0, 9.0]}
SITES = {"node": ["c", "a"], "supply": [-5, 5]}


@pytest.fixture(params=MAKERS)
def frame(request):
    return MAKERS[request.param]


def saved(columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join("" if cell is None else f'"{cell}"' for cell in row) + "\n" for row in rows)


def outcome(read):
    """The network and how many warnings it came with, or that it was refused."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return read(), len(caught)
        except flowfront.Error:
            return "refused"


@pytest.mark.parametrize(
    ("lanes", "sites", "expected"),
    [
        ({}, {}, 15.625),
        ({"capacity": [None, 3, -1], "mode": ["rail", None, "road"]}, {}, 27.375),
        ({"capacity": ["unlimited", "4", ""]}, {}, 21.5),
        ({"cost": ["1.125", "$2", "9"]}, {}, 15.625),
        ({"cost": [Decimal("1.125"), Decimal("2.000"), Decimal("9.000")]}, {"supply": [Decimal(-4), Decimal(4)]}, 12.5),
        ({"directed": [True, False, True]}, {"node": ["b", "c"]}, 10),
        ({"from": ["a", " b", "a "]}, {}, 15.625),
        ({"from": [1, 2, 1], "to": [2.0, 3.0, 3.0]}, {"node": ["3", "1"]}, 15.625),
        ({"from": [2**60 + 1, 2**60, 2**60 + 1], "to": [2**60, 7, 7]}, {"node": [7, 2**60 + 1]}, 15.625),
        ({"from": ["a", "b", "Total"], "to": ["b", "c", None]}, {}, 15.625),
        ({"status": ["open", "closed", "open"]}, {}, 15.625),
        ({}, {"supply": [-5, None], "capacity": [None, 9]}, 15.625),
        ({"from": ["a", "#N/A", "a"]}, {}, None),
        ({"cost": [1.0, None, 9.0]}, {}, None),
        ({"directed": [True, False, True]}, {"node": ["a", "a"]}, None),
    ],
)
def test_a_frame_is_read_as_its_file_is(frame, lanes, sites, expected, tmp_path):
    lanes, sites = LANES | lanes, SITES | sites
    (tmp_path / "sites.csv").write_text(saved(sites))
    if expected is not None and "to" in lanes and isinstance(lanes["to"][0], float):
        text = saved(lanes | {"to": [int(node) for node in lanes["to"]]})
    else:
        text = saved(lanes)
    from_frames = outcome(lambda: Network.from_pandas(frame(lanes), frame(sites)))
    assert from_frames == outcome(lambda: flowfront.read(io.StringIO(text), nodes=tmp_path / "sites.csv"))
    assert (None if from_frames == "refused" else round(flowfront.solve(from_frames[0]).values.iloc[0], 6)) == expected


def test_frames_and_files_mix(frame, root):
    def table(path):
        return frame(pl.read_csv(root / "examples" / path).to_dict(as_series=False))

    sites = [f"bottler/{name}.csv" for name in ("plants", "depots", "markets")]
    paths = [root / "examples" / name for name in sites]
    lanes = root / "examples/bottler/lanes.csv"
    from_files = flowfront.read(lanes, nodes=paths)
    assert Network.from_pandas(table(lanes), map(table, sites)) == from_files
    assert flowfront.read(lanes, nodes=[table(sites[0]), *paths[1:]]) == from_files
    lanes, nodes, rates = (root / f"examples/grocer/{name}.csv" for name in ("lanes", "sites", "rates"))
    from_files = flowfront.read(lanes, nodes=nodes, product_costs=rates, demand_scale=0.5)
    assert Network.from_pandas(table(lanes), table(nodes), product_costs=table(rates), demand_scale=0.5) == from_files


def test_nodes_are_the_frames_own_values(frame):
    numbered = frame({"from": [7, 8], "to": [8, 9], "name": ["8", "7"], "cost": [1, 2]})
    assert Network.from_pandas(numbered, supply={7.0: 1, 9: -1}).nodes["supply"].to_dict() == {7: 1, 8: 0, 9: -1}
    spelled = frame({"from": ["07", "8"], "to": ["8", "9"], "cost": [8, 9]})
    assert Network.from_pandas(spelled).nodes.index.tolist() == ["07", "8", "9"]


def test_columns_may_be_numbered():
    network = Network.from_pandas(pd.DataFrame([[5, 0, 1], [0, 1, 2]]), columns={"from": 0, "to": 1}, objectives=[2])
    assert network.arcs[["from", "to", "2"]].values.tolist() == [[5, 0, 1], [0, 1, 2]]


def test_a_table_without_headers_is_no_matrix():
    with pytest.raises(NetworkError, match="from and to"):
        Network.from_pandas(pd.DataFrame([[0, 1, 5], [1, 2, 6]]), supply={0: 1, 2: -1})


def test_nodes_may_be_tuples_and_other_columns_may_hold_anything():
    arcs = pd.DataFrame({"from": [(0, 0)], "to": [(0, 1)], "cost": 2, "notes": [["x"]], "date": pd.Timestamp(0)})
    network = Network.from_pandas(arcs, supply={(0, 0): 3, (0, 1): -3})
    assert flowfront.solve(network).flow_dict() == {(0, 0): {(0, 1): 3}, (0, 1): {}}


def test_whole_numbers_beside_a_gap_have_no_point(frame):
    lanes = frame(LANES | {"sku": [None, None, 101], "id": [7, None, 9]})
    sites = frame({"node": ["a", "c"] * 2, "sku": [101, 101, 102, 102], "supply": [1, -1, 2, -2]})
    network = Network.from_pandas(lanes, sites)
    assert (network.products, network.arcs["label"].dropna().tolist()) == (["101", "102"], ["7", "9"])


def test_whole_numbers_as_names_in_code_have_no_point():
    network = Network.from_arrays([0, 0], [1, 1], [1, 2], [0, 0], labels=pd.Series([7, None]))
    assert network.arcs["label"].dropna().tolist() == ["7"]
    assert network.with_products({101.0: Product(), Decimal("102.0"): Product()}).products == ["101", "102"]


def test_a_node_tables_index_names_the_nodes_only_if_no_column_does():
    lanes = pd.DataFrame({"from": [0, 1], "to": [1, 2], "cost": 1})
    for sites in [{"what": [2, 1, 0], "supply": [-4, 0, 4]}, {"supply": [4, 0, -4]}]:
        assert Network.from_pandas(lanes, pd.DataFrame(sites)).supply.tolist() == [4, 0, -4]
    with pytest.raises(NetworkError, match="no node column"):
        Network.from_pandas(lanes, pd.DataFrame({"town": ["Ayr", "Ely", "Rye"], "supply": [-4, 0, 4]}))


def test_messages_name_a_frames_rows():
    lanes = pd.DataFrame(LANES | {"cost": ["1", "-", "3"]}, ["x", "y", "z"])
    with pytest.warns(InputWarning, match="the first is on row 'y'") as caught:
        Network.from_pandas(lanes)
    assert caught[0].filename == __file__


def test_a_frame_of_costs_goes_by_its_headers(frame):
    costs = frame({"co2": [Decimal("9.5"), Decimal("3.0")], "cost": [2, 5]})
    network = Network.from_arrays(pl.Series([0, 0]), pa.array([1, 1]), costs, [1, -1], objectives=["cost", "co2"])
    assert network.costs.tolist() == [[2, 9.5], [5, 3]]
    assert Network.from_arrays([0, 0], [1, 1], costs, pl.Series([1, -1])).objectives == ["co2", "cost"]


def test_columns_of_one_name_are_refused():
    with pytest.raises(NetworkError, match="'cost' is repeated"):
        Network.from_arrays([0], [1], pa.table([[1], [2]], ["cost", "cost"]), [1, -1])


def test_a_frame_of_weights_has_a_row_for_each_solve(frame, two_routes):
    batch = flowfront.solve_batch(two_routes, weight_list=frame({"co2": [1, 9], "cost": [9, 1]}), method="weighted-sum")
    assert batch.values["cost"].round(6).tolist() == [20, 38]


def test_a_frame_of_flows_is_matched_by_its_ends(frame):
    network = Network.from_pandas(frame(LANES), frame(SITES))
    flows = frame({"flow": [Decimal(5)], "to": ["c"], "from": ["a"]})
    assert flowfront.read_flows(flows, network).tolist() == [0, 0, 5]
    assert flowfront.verify(network, flows).gains.round(6).tolist() == [29.375]


def test_amounts_by_node_may_be_a_frame(frame):
    lanes, amounts = Network.from_pandas(frame(LANES)), frame({"amount": [-5, 5], "site": ["c", "a"]})
    assert lanes.replace(supply=amounts).supply.tolist() == [5, 0, -5]
    assert Network.from_pandas(frame(LANES), supply=amounts).supply.tolist() == [5, 0, -5]
    assert lanes.with_products({"oil": Product(supply=amounts)}).supply.tolist() == [5, 0, -5]
    with pytest.raises(NetworkError, match="says the opposite"):
        lanes.replace(supply=frame({"site": ["c", "a"], "demand": [5, -5]}))


def test_a_matrix_may_have_its_sources_in_its_first_column(frame):
    matrix = frame({"plant": ["Mill", "Yard"], "North": [4, None], "South": [6, 3]})
    demand = frame({"market": ["South", "North"], "demand": [25, 15]})
    network = Network.from_matrix(matrix, {"Mill": 30, "Yard": 10}, demand)
    assert flowfront.solve(network).values.round(6).tolist() == [180]


def test_a_matrix_with_its_sinks_down_the_side_is_turned():
    lanes = pd.DataFrame({"origin": ["a", "b"], "destination": ["b", "a"], "cost": [1, 7]})
    matrix = lanes.pivot(index="destination", columns="origin", values="cost")
    assert flowfront.solve(Network.from_matrix(matrix, {"a": 1}, {"b": 1})).values.round(6).tolist() == [1]


def test_a_matrix_is_read_as_its_file_is():
    text = ",North,South,Available\nMill,4,6,30\nYard,-1,3,10\nRequired,20,20,\n"
    matrix = pd.read_csv(io.StringIO(text), index_col=0)
    for read in [Network.from_matrix, Network.from_pandas, lambda own, **more: Network.from_matrix(own.T, **more)]:
        with pytest.warns(InputWarning, match="-1 is read as a cost"):
            read(matrix)
        network = read(matrix, no_arc=-1)
        assert network == flowfront.read(io.StringIO(text), no_arc=-1)
        assert flowfront.solve(network).values.round(6).tolist() == [170]


def test_a_matrix_keeps_its_names_bounds_and_diagonal():
    names = ["Stock", "Price Creek"]
    costs = pd.DataFrame([[0, 2], [3, 0]], names, names)
    network = Network.from_matrix(
        {"EUR/t": costs}, {"Stock": 4}, {"Price Creek": 4}, capacity=costs.replace(0, np.nan) + 2
    )
    assert (network.objectives, network.nodes.index.tolist()) == (["EUR/t"], names)
    assert network.capacity.reshape(2, 2).tolist() == [[np.inf, 4], [5, np.inf]]
    wide = Network.from_matrix(np.ones((1, 20_000)), [20_000], 1, capacity=7)
    assert (wide.arc_count, set(wide.capacity)) == (20_000, {7})


def test_lists_of_frames_and_paths_are_tiers(frame, tmp_path):
    inbound = {"from": ["Mill", "Mill"], "to": ["Hub", "Dock"], "cost": [1, 2]}
    outbound = {"from": ["Hub", "Dock"], "to": ["Shop", "Shop"], "cost": [5, 3]}
    sites = [frame({"node": ["Mill"], "supply": [10]}), frame({"node": ["Shop"], "demand": [10]})]
    sites.append(frame({"node": ["Hub"], "min throughput": [4]}))
    paths = [tmp_path / "inbound.csv", tmp_path / "outbound.csv"]
    for path, table in zip(paths, [inbound, outbound], strict=True):
        path.write_text(saved(table))
    network = Network.from_pandas([frame(inbound), frame(outbound)], sites)
    assert network == flowfront.read(paths, nodes=sites) == flowfront.read([frame(inbound), paths[1]], nodes=sites)
    assert flowfront.solve(network).values.round(6).tolist() == [54]


def test_a_mapping_names_frames_as_their_files_would_be():
    inbound = pd.DataFrame({"Hub": [1], "Dock": [4]}, ["Mill"])
    outbound = pd.DataFrame({"Shop": [10, 30], "Inn": [20, 40]}, ["Hub", "Dock"])
    tiers = {
        "inbound cost": inbound,
        "inbound co2": 2 * inbound,
        "outbound cost": outbound,
        "outbound co2": 2 * outbound,
    }
    network = Network.from_pandas(tiers, supply={"Mill": 1, "Shop": -1})
    assert flowfront.solve(network).values.round(6).to_dict() == {"cost": 11, "co2": 22}


@pytest.mark.parametrize(
    "last", [{}, {"cost": np.nan}, {"capacity": -1}, {"to": None}, {"mode": "#REF!"}, {"lower": -1}]
)
def test_a_long_frame_is_read_as_its_file_is_to_the_last_row(last):
    rows = np.arange(13_000)
    lanes = pd.DataFrame({"from": rows % 90, "to": [f"n{row % 70}" for row in rows], "lower": 0})
    lanes = lanes.assign(
        mode=[f"lane {row}" for row in rows], capacity=np.where(rows % 3, rows / 8, np.nan), cost=rows / 7
    )
    lanes.loc[12_999, list(last)] = list(last.values())
    from_file = outcome(lambda: flowfront.read(io.StringIO(lanes.to_csv(index=False))))
    assert outcome(lambda: Network.from_pandas(lanes)) == from_file
    assert (from_file == "refused") == bool(last.keys() & {"cost", "to", "mode"})


def test_a_long_frame_is_never_held_as_text():
    rows = np.arange(200_000)
    lanes = pd.DataFrame({"from": rows % 90, "to": rows % 70, "cost": rows / 7})
    assert Network.from_pandas(lanes, memory_limit="6MiB").costs[-1, 0] == 199_999 / 7
    with pytest.raises(flowfront.MemoryLimitError):
        Network.from_pandas(lanes.assign(lower=-1), memory_limit="6MiB")


def shares(count, seed):
    amounts = np.random.default_rng(seed).random(count, np.float32)
    return amounts / amounts.sum()


@pytest.mark.parametrize("way", ["arrays", "frames", "polars", "option", "replace", "matrix", "products"])
def test_float32_amounts_balance_to_their_own_precision(way):
    supply, costs = np.concatenate([shares(30, 1), -shares(40, 2)]), np.arange(1200.0) % 7
    assert abs(supply.astype(float).sum()) > 1e-9
    tail, head = np.repeat(np.arange(30), 40), np.tile(np.arange(30, 70), 30)
    lanes, by_node = pd.DataFrame({"from": tail, "to": head, "cost": costs}), pd.Series(supply)
    network = {
        "arrays": lambda: Network.from_arrays(tail, head, costs, supply),
        "frames": lambda: Network.from_pandas(lanes, by_node.astype("Float32").to_frame("supply")),
        "polars": lambda: Network.from_pandas(lanes, pl.DataFrame({"node": range(70), "supply": supply})),
        "option": lambda: Network.from_pandas(lanes, supply=dict(enumerate(supply))),
        "replace": lambda: Network.from_pandas(lanes).replace(supply=by_node),
        "matrix": lambda: Network.from_matrix(costs.reshape(30, 40), supply[:30], -supply[30:]),
        "products": lambda: Network.from_pandas(lanes).with_products(dict.fromkeys("ab", Product(supply=by_node))),
    }[way]()
    assert flowfront.solve(network).flows.sum() == pytest.approx(2 if way == "products" else 1, rel=1e-6)
    assert "precision" in network.notes[-1]


def test_float32_forgives_no_real_imbalance():
    def status(supply, tail=(0,), head=(1,)):
        return flowfront.solve(Network.from_arrays(tail, head, np.ones(len(tail)), np.float32(supply))).status

    assert [status([1.5, -1.50001]), status([10_000_001, -10_000_000])] == ["infeasible"] * 2
    assert status([1.5000001, -1.5, 2.5, -2.5000002], (0, 2), (1, 3)) == "optimal"
    large = Network.from_arrays([0, 1], [2, 2], [1, 1], np.float32([100_000_008, 3, -100_000_008]))
    assert large.supply.tolist() == [100_000_005, 3, -100_000_008]


def test_float32_stands_for_the_decimals_that_it_prints_as():
    network = Network.from_arrays([0, 0], [1, 1], [1, 2], np.float32([0.9, -0.9]), capacity=np.float32([0.7, 0.2]))
    assert (network.capacity.tolist(), flowfront.solve(network).status) == ([0.7, 0.2], "optimal")


@pytest.mark.parametrize("options", [{"delimiter": ";"}, {"format": "tntp"}, {"two_way": "no"}, {"sheet": "Lanes"}])
def test_options_that_a_frame_cannot_heed_are_refused(options):
    with pytest.raises(SettingError) as caught:
        flowfront.read(pd.DataFrame(LANES), **options)
    assert [caught.value.key] == list(options)


def test_polars_and_pyarrow_are_optional():
    def run(blocked, module):
        program = f"""
import sys
sys.modules.update(dict.fromkeys({blocked}))
import flowfront, {module}
print(flowfront.Network.from_pandas({module}.DataFrame({LANES})).arc_count)"""
        return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout

    assert [run(["polars", "pyarrow"], "pandas"), run(["pyarrow"], "polars")] == ["3\n"] * 2
