"""Products and whole flows, as the release that brought them has them in Python."""

import pickle
from pathlib import Path

import pytest

import flowfront


def test_stored_objects_open_and_solve_alike():
    lanes, routed, modes, front = pickle.loads((Path(__file__).parent / "v2/objects.pickle").read_bytes())
    assert list(flowfront.solve(lanes).values) == pytest.approx(list(routed.values))
    assert routed.routes["flow"].sum() == pytest.approx(18)
    assert list(front.supported) == [True, False, True]
    best = flowfront.solve(modes, whole=True, gap=0)
    assert (list(best.values), best.bound) == ([32, 32], best.scalarized)
