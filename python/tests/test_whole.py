import pickle

import pytest

import flowfront
from flowfront import Network, Settings


def modes():
    return Network.from_arrays(
        [0, 0, 0], [1, 1, 1], costs={"cost": [10, 32, 50], "CO2": [50, 32, 10]}, supply=[1, -1], nodes=["Dock", "Plant"]
    )


def test_a_whole_compromise_has_its_bound():
    best = flowfront.solve(modes(), whole=True, gap=0)
    assert list(best.values) == [32, 32]
    assert best.bound == pytest.approx(best.scalarized)


def test_a_whole_front_marks_what_no_weighted_sum_reaches():
    front = pickle.loads(pickle.dumps(flowfront.front(modes(), whole=True)))
    assert list(front.supported) == [True, False, True]


def test_limits_that_only_a_split_flow_meets_are_infeasible():
    result = flowfront.solve(modes(), whole=True, limits={"cost": 31, "CO2": 31})
    with pytest.raises(flowfront.InfeasibleError, match="only a split flow"):
        _ = result.values


def test_the_gap_of_whole_flows_is_that_of_their_search():
    assert Settings(whole=True).replace(gap=0.01) == Settings({"preferences": {"whole": True, "whole_gap": 0.01}})
    assert Settings(gap=0.01) == Settings({"ipm.gap": 0.01})
