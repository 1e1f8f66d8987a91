"""HiGHS's MIP solver on whole flows: whole_peers.py NETWORK.npz CAP [REFERENCE ABSOLUTE-GAP]

With a reference it gives the compromise's value, and without one the number of points on the front.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from peers import Solve, highs_solver, timed
from program import WEIGHTS, Floats, LinearProgram, Network, tchebycheff


def integer_solver(program: LinearProgram, gap: float) -> Any:
    solver, arcs = highs_solver(program, {"mip_rel_gap": 0.0, "mip_abs_gap": gap}), len(program.cost) - 1
    solver.changeColsIntegrality(arcs, np.arange(arcs, dtype=np.int32), np.ones(arcs, np.uint8))
    return solver


def is_solved(solver: Any) -> bool:
    solver.run()
    return bool(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def compromise(network: Network, reference: Floats, gap: float) -> Solve:
    solver = integer_solver(tchebycheff(network, reference), gap)
    return lambda: float(solver.getInfo().objective_function_value) if is_solved(solver) else float("nan")


def front(network: Network) -> Solve:
    """Minimizes the first objective, with a limit on the second that steps down from each point. Costs are whole."""
    program = tchebycheff(network, np.zeros(2))
    nodes = program.equations
    # The second objective breaks ties, so that each point takes one solve.
    share = 0.5 / float(np.abs(network.cost[1]) @ np.minimum(network.upper, np.abs(network.supply).sum()) + 1)
    program = replace(
        program,
        cost=np.r_[network.cost[0] + share * network.cost[1], 0.0],
        right=np.r_[network.supply, np.inf, np.inf],
        upper=np.r_[network.upper, 0.0],
    )
    solver = integer_solver(program, 0.5)

    def solve() -> float:
        firsts = set()
        while is_solved(solver):
            first, second = network.cost @ np.round(solver.getSolution().col_value[:-1])
            firsts.add(first)
            solver.changeRowBounds(nodes + 1, -np.inf, WEIGHTS[1] * (second - 0.5))
        return len(firsts)

    return solve


if __name__ == "__main__":
    path, cap, *rest = sys.argv[1:]
    loaded = Network.load(Path(path))
    timed(compromise(loaded, np.array(json.loads(rest[0])), float(rest[1])) if rest else front(loaded), float(cap))
