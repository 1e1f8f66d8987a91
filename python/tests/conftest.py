from pathlib import Path

import numpy as np
import pytest

import flowfront


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def example(root):
    return root / "examples/freight"


@pytest.fixture(scope="session")
def freight(example):
    return flowfront.read(example / "arcs.csv", nodes=example / "nodes.csv")


@pytest.fixture
def two_routes():
    """Ten units go by road, which is cheap, or by rail, which is clean and carries six."""
    return flowfront.Network.from_arrays(
        [0, 0],
        [1, 1],
        {"cost": [2, 5], "co2": [9, 3]},
        [10, -10],
        capacity=[np.inf, 6],
        nodes=["port", "plant"],
        labels=["road", "rail"],
    )


@pytest.fixture(scope="session")
def random_network():
    """Makes a seeded, feasible and bounded network with loops, parallel arcs, lower bounds and negative costs."""

    def make(seed, nodes=12, arcs=50, objectives=2):
        random = np.random.default_rng(seed)
        tail, head = random.integers(nodes, size=(2, arcs))
        flow = random.uniform(0, 10, arcs)
        supply = np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes)
        costs = random.uniform(-2, 10, (arcs, objectives))
        unlimited = (costs > 0).all(axis=1) & (random.random(arcs) < 0.3)
        capacity = np.where(unlimited, np.inf, flow + random.uniform(0, 10, arcs))
        lower = np.where(random.random(arcs) < 0.2, flow / 2, 0)
        return flowfront.Network.from_arrays(tail, head, costs, supply, capacity=capacity, lower=lower)

    return make
