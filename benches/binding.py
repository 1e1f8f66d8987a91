"""What the Python package adds to a solve. It needs a release build of the package.

    flowfront generate grid 1000000 -o grid.min
    python benches/binding.py grid.min

Each run goes from the user's data to the flows and values in Python. The library times its own part of the same
run, and the rest is the binding's, so a noisy machine does not blur the difference.
"""

import argparse
import time
from collections.abc import Callable
from statistics import median

import flowfront
from flowfront import Network


def measure(make: Callable[[], Network]) -> tuple[float, float]:
    """The seconds inside the library's solve, and those around it."""
    began = time.perf_counter()
    solution = flowfront.solve(make()).check()
    _ = solution.flows, solution.potentials, solution.values
    return solution.seconds, time.perf_counter() - began - solution.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description="What the Python package adds to a solve.")
    parser.add_argument("network", help="any file that flowfront reads")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    network = flowfront.read(arguments.network)
    tail, head, capacity, lower = (a.copy() for a in (network.tail, network.head, network.capacity, network.lower))
    costs, supply = network.costs, network.supply
    arcs = network.arcs.assign(**{"from": tail, "to": head})
    nodes = network.nodes.reset_index(drop=True)
    sources: dict[str, Callable[[], Network]] = {
        "a Network": lambda: network,
        "arrays": lambda: Network.from_arrays(tail, head, costs, supply, capacity=capacity, lower=lower),
        "DataFrames": lambda: Network.from_pandas(arcs, nodes),
    }
    print(f"{network}\n{'from':<12}{'solve, s':>10}{'binding, s':>12}{'adds':>8}")
    for name, make in sources.items():
        runs = [measure(make) for _ in range(arguments.repeats)]
        inside, around = map(median, zip(*runs, strict=True))
        print(f"{name:<12}{inside:>10.3f}{around:>12.3f}{around / inside:>8.1%}")


if __name__ == "__main__":
    main()
