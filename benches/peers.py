"""Run one peer on one network, in a process of its own: peers.py PEER NETWORK.npz REFERENCE CAP

It prints the program's value and the seconds of the solver's own work as JSON. The value is NaN if the solver
says that it found no optimum. Building the model is not timed. After CAP seconds of solving, an alarm ends the process.
"""

import json
import signal
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sparse

from program import GAP, Floats, LinearProgram, Network, tchebycheff

Solve = Callable[[], float]

# Each peer imports its own library: HiGHS and OR-Tools cannot share a process, and memory is measured.


def highs_solver(program: LinearProgram, options: dict[str, Any]) -> Any:
    import highspy

    model, solver = highspy.HighsLp(), highspy.Highs()
    model.num_row_, model.num_col_ = program.matrix.shape
    model.col_cost_, model.offset_ = program.cost, program.offset
    model.col_lower_, model.col_upper_ = program.lower, program.upper
    model.row_lower_, model.row_upper_ = program.left, program.right
    model.a_matrix_.start_ = program.matrix.indptr
    model.a_matrix_.index_ = program.matrix.indices
    model.a_matrix_.value_ = program.matrix.data
    for option, value in ({"output_flag": False} | options).items():
        if solver.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses {option} = {value}")
    solver.passModel(model)
    return solver


def highs(method: str, network: Network, reference: Floats) -> Solve:
    import highspy

    # HiGHS is faster here without presolve, which with no time limit can take several times as long as the solve.
    options = {"solver": method, "run_crossover": "off", "ipm_optimality_tolerance": GAP, "presolve": "off"}
    solver = highs_solver(tchebycheff(network, reference), options)

    def solve() -> float:
        solver.run()
        solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(solver.getInfo().objective_function_value) if solved else float("nan")

    return solve


def clarabel(network: Network, reference: Floats) -> Solve:
    import clarabel

    program = tchebycheff(network, reference)
    identity = sparse.identity(len(program.cost), format="csr")
    floored, capped = np.isfinite(program.lower), np.isfinite(program.upper)
    matrix = sparse.vstack([program.matrix, -identity[floored], identity[capped]], format="csc")
    right = np.r_[program.right, -program.lower[floored], program.upper[capped]]
    cones = [clarabel.ZeroConeT(program.equations), clarabel.NonnegativeConeT(len(right) - program.equations)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_rel = False, GAP
    linear = sparse.csc_matrix(identity.shape)

    def solve() -> float:
        solution = clarabel.DefaultSolver(linear, program.cost, matrix, right, cones, settings).solve()
        solved = solution.status == clarabel.SolverStatus.Solved
        return float(solution.obj_val) + program.offset if solved else float("nan")

    return solve


def pdlp(network: Network, reference: Floats) -> Solve:
    import os

    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp

    program, model = tchebycheff(network, reference), pdlp.QuadraticProgram()
    model.objective_vector, model.objective_offset = program.cost, program.offset
    model.constraint_matrix = program.matrix
    model.constraint_lower_bounds, model.constraint_upper_bounds = program.left, program.right
    model.variable_lower_bounds, model.variable_upper_bounds = program.lower, program.upper
    settings = solvers_pb2.PrimalDualHybridGradientParams(num_threads=os.cpu_count())
    criteria = settings.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_relative = criteria.eps_optimal_absolute = GAP

    def solve() -> float:
        return float(program.cost @ pdlp.primal_dual_hybrid_gradient(model, settings).primal_solution) + program.offset

    return solve


def weight_search(network: Network, reference: Floats) -> Solve:
    from weight_search import search

    return partial(search, network, reference)


GENERAL: dict[str, Callable[[Network, Floats], Solve]] = {
    "simplex": partial(highs, "simplex"),
    "IPX": partial(highs, "ipx"),
    "HiPO": partial(highs, "hipo"),
    "Clarabel": clarabel,
    "PDLP": pdlp,
}
PEERS = GENERAL | {"weight search": weight_search}


def timed(solve: Callable[[], object], cap: float) -> None:
    signal.setitimer(signal.ITIMER_REAL, cap)
    start = time.perf_counter()
    value = solve()
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    print(json.dumps({"value": value, "seconds": seconds}))


if __name__ == "__main__":
    peer, path, reference, cap = sys.argv[1:]
    timed(PEERS[peer](Network.load(Path(path)), np.array(json.loads(reference))), float(cap))
