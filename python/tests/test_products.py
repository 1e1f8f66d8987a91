import pickle
from pathlib import Path

import pandas as pd
import pytest

import flowfront
from flowfront import Network, Product

GROCER = Path(__file__).parents[2] / "examples" / "grocer"


def lanes():
    return Network.from_arrays(
        [0, 0], [1, 1], costs=[1, 5], supply=[0, 0], capacity=[12, float("inf")], nodes=["Mill", "Port"]
    )


def test_products_share_a_capacity_and_pay_their_own_costs():
    flour, bran = Product(supply={"Mill": 10, "Port": -10}), Product(supply={"Mill": 8, "Port": -8}, costs={1: 3})
    network = lanes().with_products({"flour": flour, "bran": bran})
    solution = pickle.loads(pickle.dumps(flowfront.solve(network)))
    assert solution.products["cost1"].to_dict() == {"flour": 10, "bran": 20}
    assert solution.product_flows[["product", "flow"]].values.tolist() == [["flour", 10], ["bran", 2], ["bran", 6]]
    assert solution.routes.arcs.tolist() == [[0], [0], [1]]
    assert solution.arcs.reduced_cost.tolist() == pytest.approx([-2, 0])
    assert flowfront.verify(network, solution.product_flows).status == "nondominated"

    swapped = solution.product_flows.assign(product=["bran", "flour", "flour"], flow=[8, 4, 6])
    checked = flowfront.verify(network, swapped)
    assert checked.gains.tolist() == [12]
    assert checked.better_product_flows.equals(solution.product_flows)


@pytest.mark.parametrize(
    "trips",
    [
        {(7, 8): 5, (8, 7): 2},
        pd.DataFrame({"origin": [7, 8], "destination": [8, 7], "amount": [5, 2]}),
        pd.DataFrame([[0, 5], [2, None]], index=[7, 8], columns=[7, 8]),
    ],
)
def test_trips_come_in_three_forms_and_keep_the_users_nodes(trips):
    network = Network.from_arrays([0, 1], [1, 0], costs=[4, 6], supply=[0, 0], nodes=[7, 8])
    assert flowfront.solve(network.with_trips(trips)).routes[["origin", "flow"]].values.tolist() == [[7, 5], [8, 2]]
    overload = flowfront.solve(network.replace(capacity=[4, 4]).with_trips(trips)).evidence
    assert (overload.share, overload.arcs) == (0.8, [0])
    cut_off = flowfront.solve(network.replace(capacity=[9, 0]).with_trips(trips)).evidence
    assert (cut_off.origin, cut_off.destination) == (8, 7)


def test_data_frames_with_products_are_read_as_the_files_are():
    from_files = flowfront.read(GROCER / "lanes.csv", nodes=GROCER / "sites.csv")
    from_frames = Network.from_pandas(pd.read_csv(GROCER / "lanes.csv"), pd.read_csv(GROCER / "sites.csv"))
    assert from_frames == from_files and len(from_files.products) == 3


def test_an_unknown_node_is_named():
    with pytest.raises(flowfront.NetworkError, match=r"flour.*no node 'Mil'"):
        lanes().with_products({"flour": Product(supply={"Mil": 1})})
