"""No argument or edit is taken by position, written over, reversed or ignored in silence."""

import dataclasses
import io
import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import flowfront
from flowfront import InputWarning, Network, NetworkError, NodeRule, Product, SettingError

pytestmark = pytest.mark.filterwarnings("error::flowfront.InputWarning")

LANES = pd.DataFrame({"from": ["a", "b", "a"], "to": ["b", "a", "b"], "cost": [4, 6, 1]}, [30, 10, 20])
ROADS = Network.from_pandas(LANES)
TRIPS = pd.DataFrame({"origin": ["a", "b"], "destination": ["b", "a"], "amount": [5, 2]})
THERE = {"a": 1, "b": -1}


def value(network):
    return round(flowfront.solve(network).values.iloc[0], 6)


def read_example(root, name, nodes, **options):
    folder = root / "examples" / name
    return flowfront.read(folder / "lanes.csv", nodes=[folder / f"{table}.csv" for table in nodes], **options)


@pytest.fixture
def bottler(root):
    return lambda **options: read_example(root, "bottler", ["plants", "depots", "markets"], **options)


def test_a_repeated_node_is_refused_and_the_advice_works():
    repeated = pd.Series([2, 3, -5], ["a", "a", "b"])
    for use in [
        lambda supply: ROADS.with_products({"oil": Product(supply=supply)}),
        lambda supply: ROADS.replace(supply=supply),
        lambda supply: Network.from_pandas(LANES, supply=supply),
        lambda supply: Network.from_pandas(LANES.assign(directed=True), supply=supply),
    ]:
        with pytest.raises(NetworkError, match=r"'a' is repeated; \.groupby\(level=0\)\.sum\(\)"):
            use(repeated)
        assert value(use(repeated.groupby(level=0).sum())) == 5


def test_a_repeated_objective_is_refused(two_routes):
    repeated = pd.Series([1, 2], ["cost", "cost"])
    with pytest.raises(SettingError, match="'cost' is repeated"):
        flowfront.solve(two_routes, weights=repeated)
    with pytest.raises(NetworkError, match="'cost' is repeated"):
        two_routes.replace(rules={"port": NodeRule(costs=repeated)})


@pytest.mark.parametrize(
    "trips",
    [
        TRIPS.set_index(["destination", "origin"])["amount"],
        TRIPS.set_index(["destination", "origin"])["amount"].rename_axis(["to", "from"]),
        TRIPS.set_index(["destination", "origin"])["amount"].rename_axis(["D", "O"]),
        TRIPS.set_index(["destination", "origin"])["amount"].rename_axis(["dest", None]),
        TRIPS.set_index(["destination", "origin"])["amount"].rename_axis(["dest", "home"]),
        TRIPS.set_index(["origin", "destination"])["amount"].rename_axis([None, None]),
        TRIPS.set_index(["destination", "origin"]),
        TRIPS.set_axis(["From", "To", "Trips"], axis=1).iloc[:, ::-1],
        TRIPS.pivot(index="destination", columns="origin", values="amount"),
        TRIPS.pivot(index="origin", columns="destination", values="amount"),
        pl.DataFrame({"destination": ["b", "a"], "origin": ["a", "b"], "amount": [5, 2]}),
        pl.DataFrame({"destination": ["b", "a"], "a": [5, None], "b": [None, 2]}),
        pa.table({"zone": ["a", "b"], "b": [5, 0], "a": [0, 2]}),
    ],
)
def test_trips_go_by_the_names_of_their_levels_and_columns(trips):
    assert ROADS.with_trips(trips) == ROADS.with_trips({("a", "b"): 5, ("b", "a"): 2})
    assert value(ROADS.with_trips(trips)) == 17


def test_levels_of_unknown_names_go_in_order_with_a_warning():
    with pytest.warns(InputWarning, match=r"\['home', 'work'\] are taken as origin and destination"):
        network = ROADS.with_trips(TRIPS.set_index(["origin", "destination"])["amount"].rename_axis(["home", "work"]))
    assert (value(network), len(network.warnings)) == (17, 1)


def test_advice_on_a_table_of_trips_works():
    trips = TRIPS.rename(columns={"amount": "cars"}).assign(vans=1)
    with pytest.raises(NetworkError, match=r"\.rename\(columns=\{HEADER: 'amount'\}\)"):
        ROADS.with_trips(trips)
    with pytest.warns(InputWarning, match="vans"):
        assert value(ROADS.with_trips(trips.rename(columns={"cars": "amount"}))) == 17


def test_a_product_level_makes_products():
    trips = TRIPS.assign(product=["oil", "gas"]).set_index(["destination", "product", "origin"])["amount"]
    for network in [ROADS.with_trips(trips), Network.from_pandas(LANES, trips=trips)]:
        assert flowfront.solve(network).products["cost"].round(6).to_dict() == {"oil": 5, "gas": 12}
    with pytest.raises(NetworkError, match="with_trips takes those of several"):
        ROADS.with_products({"oil": Product(trips=trips)})
    with pytest.raises(NetworkError, match="name the 3 levels"):
        ROADS.with_trips(trips.rename_axis([None] * 3))
    with pytest.raises(NetworkError, match="no pair"):
        ROADS.with_trips({("a", "b", "oil"): 5})


@pytest.mark.parametrize(
    "arcs",
    [
        [False, False, True],
        np.array([False, False, True]),
        pl.Series([False, False, True]),
        (LANES["cost"] == 1).sort_index(),
        LANES.index[LANES["cost"] == 1],
        ROADS.arcs.query("cost == 1").index,
        (arc for arc in [2]),
        {2},
    ],
)
def test_a_products_arcs_are_numbers_rows_or_a_mask(arcs):
    products = {"oil": Product(supply=THERE, arcs=arcs), "gas": Product(supply=THERE)}
    for _ in range(2):
        assert flowfront.solve(ROADS.with_products(products)).products["cost"].round(6).tolist() == [1, 4]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"arcs": [False, True]}, "3 entries are needed"),
        ({"arcs": [0, 0, 1]}, "look like a mask"),
        ({"arcs": [1.5]}, "no arc index 1.5"),
        ({"costs": {-1: 2}}, "no arc index -1"),
        ({"costs": pd.Series([1, 2], [20, 20])}, "each arc once"),
        ({"costs": pl.DataFrame({"cost": [1]})}, "need the column arc"),
        ({"supply": {"a": np.nan}}, "supply of 'a' is not a finite number"),
    ],
)
def test_a_products_bad_parts_are_named(fields, message):
    with pytest.raises(NetworkError, match=message):
        ROADS.with_products({"oil": Product(**fields)})


@pytest.mark.parametrize(
    "costs",
    [
        {2: 3},
        pd.Series({20: 3}),
        pd.DataFrame({"cost": [3, None]}, [20, 30]),
        pl.DataFrame({"arc": [2], "cost": [3]}),
        pl.DataFrame({"cost": [None, None, 3]}),
    ],
)
def test_a_products_costs_go_by_their_index(costs):
    assert value(ROADS.with_products({"oil": Product(supply=THERE, costs=costs)})) == 3


def test_new_products_say_what_they_replace(root):
    grocer = read_example(root, "grocer", ["sites"])
    with pytest.warns(InputWarning, match="the product 'flour', the arcs of 'milk'"):
        grocer.with_products({"milk": Product(), "fruit": Product()})
    assert value(ROADS.with_trips(TRIPS).with_trips(TRIPS.assign(amount=1))) == 7


def test_a_supply_replaces_a_range(bottler):
    for amount in [0, 500]:
        edited = flowfront.solve(bottler().replace(supply={"Vosges": amount}), imbalance="ship-most")
        with warnings.catch_warnings(action="ignore"):
            read = flowfront.solve(bottler(supply={"Vosges": amount}), imbalance="ship-most")
        assert edited.nodes.loc["Vosges", "shipment"] == pytest.approx(amount)
        assert edited.values.tolist() == pytest.approx(read.values.tolist())


def test_amounts_for_all_nodes_say_that_they_leave_the_ranges(bottler):
    network = bottler()
    for supply in [network.supply / 2, network.nodes["supply"] / 2]:
        with pytest.warns(InputWarning, match="leaves the ranges of 'Vosges'"):
            halved = network.replace(supply=supply)
        assert flowfront.solve(halved).nodes["shipment"].sum() == pytest.approx(950)


def test_with_products_a_supply_of_zero_closes_a_node_and_others_are_refused():
    lanes = pd.DataFrame({"from": ["Mill", "Yard", "Yard"], "to": ["Shop", "Shop", "Inn"], "cost": [1, 5, 7]})
    sites = "node,product,supply,max supply,demand\nMill,oil,2,,\nMill,gas,,9,\nYard,oil,,9,\nYard,gas,,9,\n"
    sites = pd.read_csv(io.StringIO(sites + "Shop,oil,,,2\nShop,gas,,,3\nInn,gas,,,1\n"))
    network = Network.from_pandas(lanes, sites)
    for supply, cost in [({}, 12), ({"Mill": 0}, 32), ({"Inn": 0}, 5)]:
        assert value(network.replace(supply=supply)) == value(Network.from_pandas(lanes, sites, supply=supply)) == cost
    for supply in [{"Mill": 1}, network.supply]:
        with pytest.raises(NetworkError, match=r"only \{node: 0\}.*row for the product in the node table"):
            network.replace(supply=supply)
    sites.loc[0, "supply"] = 1
    assert value(Network.from_pandas(lanes, sites)) == 16


def test_a_supply_of_zero_ends_a_nodes_trips():
    roads = Network.from_arrays([0, 1, 2], [1, 2, 0], [1, 10, 100], [0, 0, 0])
    assert value(roads.with_trips({(0, 2): 1, (1, 2): 1, (2, 1): 1}).replace(supply={1: 0})) == 11


def test_a_rule_changes_only_what_it_states(bottler):
    network = bottler()
    before = network.rules["Dijon"]
    assert list(before.costs.values()) == [7, 0, 3]

    def after(change):
        return network.replace(rules={"Dijon": pickle.loads(pickle.dumps(change))}).rules.get("Dijon")

    assert after(NodeRule(capacity=50)) == dataclasses.replace(before, capacity=50)
    assert after(NodeRule(capacity=None)) == after(dataclasses.replace(before, capacity=None))
    assert after(NodeRule(capacity=None)) == NodeRule(costs=before.costs)
    assert list(after(NodeRule(costs={"CO2 (kg)": 1})).costs.values()) == [7, 0, 1]
    assert after(None) is after(NodeRule()) is None


def test_a_capacity_that_a_sources_range_makes_idle_is_warned_of():
    source = ROADS.arcs.iloc[:1].pipe(Network.from_pandas, pd.DataFrame({"capacity": [3]}, ["a"]), supply={"b": -5})
    with pytest.warns(InputWarning, match=r"NodeRule\(supply="):
        source.replace(rules={"a": NodeRule(capacity=9)})
    assert value(source.replace(rules={"a": NodeRule(supply=(0, 9))})) == 20


def test_a_capacity_that_a_sinks_range_makes_idle_is_warned_of():
    sink = Network.from_pandas(LANES.iloc[:1], pd.DataFrame({"capacity": [3]}, ["b"]), supply={"a": 5})
    with pytest.warns(InputWarning, match=r"NodeRule\(demand="):
        sink.replace(rules={"b": NodeRule(capacity=9)})
    assert value(sink.replace(rules={"b": NodeRule(demand=(0, 9))})) == 20


def test_levels_that_name_zones_mean_zones():
    links = pd.DataFrame({"from": [1, 2], "to": [2, 1], "cost": [4, 6]})
    nodes = pd.DataFrame({"node_id": [1, 2], "zone_id": [2, 1]})
    trips = pd.Series({(2, 1): 5}).rename_axis(["d_zone_id", "o_zone_id"])
    assert value(Network.from_pandas(links, nodes, trips=trips)) == 30
    for table in [trips, trips.unstack()]:
        with pytest.warns(InputWarning, match="zones are read as nodes"):
            Network.from_pandas(links).with_trips(table)


def test_a_series_by_arc_goes_by_the_names_of_its_levels():
    lanes = LANES.iloc[:2].assign(capacity=[7, 8])
    backwards = lanes.set_index(["to", "from"])["capacity"]
    for table in [lanes, lanes.set_index(["from", "to"]), lanes.set_index(["to", "from"])]:
        assert Network.from_pandas(table).replace(capacity=2 * backwards).capacity.tolist() == [14, 16]
    assert Network.from_pandas(lanes).replace(capacity={("b", "a"): 1}).capacity.tolist() == [7, 1]


def test_rows_that_are_not_the_arcs_name_none():
    lanes = LANES.reset_index(drop=True)
    same_count = lanes.assign(cost=[-1, 6, 1], reverse_cost=[-1, 2, -1])
    for network in [Network.from_pandas(lanes, two_way=True), Network.from_pandas(same_count)]:
        with pytest.raises(NetworkError, match="rename_axis"):
            pickle.loads(pickle.dumps(network)).replace(capacity=pd.Series({1: 0}))
        assert network.replace(capacity=pd.Series({1: 0}).rename_axis("arc")).capacity[1] == 0


def test_amounts_and_positions_go_by_their_index():
    arrays = {"tail": [0], "head": [1], "costs": [1]}
    assert Network.from_arrays(**arrays, supply=pd.Series([-4, 4], [1, 0])).supply.tolist() == [4, -4]
    spots = pd.DataFrame({"lat": [50, 40], "lon": [5, 4]}, ["b", "a"])
    network = Network.from_arrays(**arrays, supply=[4, -4], nodes=["a", "b"], positions=spots)
    assert network.nodes.loc["a"].tolist() == [4, 4, 40]
    with pytest.raises(NetworkError, match="lacks the node 'b'"):
        Network.from_arrays(**arrays, supply=pd.Series([-4, 4], ["B", "a"]), nodes=["a", "b"])
    with pytest.warns(InputWarning, match="goes by position"):
        Network.from_arrays(**arrays, supply=pd.Series([-4, 4], ["B", "A"]), nodes=["a", "b"])
    assert Network.from_arrays(**arrays, supply=pd.Series([4, -4], [3, 8]), nodes=["a", "b"]).supply.tolist() == [4, -4]


def test_weights_go_by_their_index(two_routes):
    assert flowfront.Settings(weights=pd.Series([9, 1], [1, 0])) == flowfront.Settings(weights=[1, 9])
    with pytest.raises(SettingError, match="no order"):
        flowfront.solve(two_routes, order={"cost", "co2"})


def test_arguments_that_play_no_part_are_warned_of(two_routes):
    flows = io.StringIO("from,to,label,flow\nport,plant,road,10\n")
    graph = nx.DiGraph([(0, 1, {"weight": 1})])
    for call, message in [
        (lambda: flowfront.payoff_table(two_routes, limits={"co2": 60}), "`limits` is not used"),
        (lambda: flowfront.verify(two_routes, [10, 0], weights=[1, 2]), "`weights` is not used"),
        (lambda: flowfront.read_flows(flows, two_routes, demand_scale=2), "`demand_scale` is not used"),
        (lambda: Network.from_networkx(graph, capacity="cap"), "No edge has the attribute 'cap'"),
        (lambda: Network.from_networkx(graph, demand="need"), "No node has the attribute 'need'"),
    ]:
        with pytest.warns(InputWarning, match=message):
            call()
