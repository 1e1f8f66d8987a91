"""Run one peer on one trip table, in a process of its own: routing_peers.py PEER TRIPS.npz GAP CAP

It prints the optimum and the seconds of HiGHS's own work as JSON. Building the model and pricing are not timed.
"""

import json
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sparse
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from peers import highs_solver, timed
from program import Floats, LinearProgram

Indices = NDArray[np.int64]


@dataclass
class Trips:
    tail: Indices
    head: Indices
    capacity: Floats
    cost: Floats
    origin: Indices
    destination: Indices
    amount: Floats

    @property
    def nodes(self) -> int:
        return int(max(self.tail.max(), self.head.max())) + 1


def one_flow_an_origin(trips: Trips) -> LinearProgram:
    origins, commodity = np.unique(trips.origin, return_inverse=True)
    arcs, count = len(trips.tail), len(origins)
    ends = np.r_[trips.tail, trips.head], np.tile(np.arange(arcs), 2)
    incidence = sparse.csc_matrix((np.repeat([1.0, -1.0], arcs), ends), shape=(trips.nodes, arcs))
    supply = np.zeros((count, trips.nodes))
    np.add.at(supply, (commodity, trips.origin), trips.amount)
    np.add.at(supply, (commodity, trips.destination), -trips.amount)
    totals = sparse.kron(np.ones((1, count)), sparse.identity(arcs))
    matrix = sparse.vstack([sparse.kron(sparse.identity(count), incidence), totals], format="csc")
    bounds = np.zeros(count * arcs), np.full(count * arcs, np.inf)
    right = np.r_[supply.ravel(), trips.capacity]
    return LinearProgram(np.tile(trips.cost, count), 0.0, matrix, right, supply.size, *bounds)


def shortest_routes(trips: Trips, length: Floats, below: Floats) -> tuple[Floats, Indices, sparse.csc_matrix]:
    """Each pair's distance, the pairs for which that is below a given one, and their routes as arcs x pairs."""
    order = np.lexsort((length, trips.head, trips.tail))
    keys, first = np.unique(trips.tail[order] * trips.nodes + trips.head[order], return_index=True)
    arcs = order[first]
    graph = sparse.csr_matrix((length[arcs] + 1e-12, (trips.tail[arcs], trips.head[arcs])), (trips.nodes,) * 2)
    origins, commodity = np.unique(trips.origin, return_inverse=True)
    distances, before = dijkstra(graph, indices=origins, return_predecessors=True)
    distance = distances[commodity, trips.destination]
    pairs = np.flatnonzero(distance < below - 1e-7)
    rows, columns = [np.zeros(0, int)], [np.zeros(0, int)]
    column, node = np.arange(len(pairs)), trips.destination[pairs]
    while len(column):
        last = before[commodity[pairs[column]], node].astype(np.int64)
        rows.append(arcs[np.searchsorted(keys, last * trips.nodes + node)])
        columns.append(column)
        goes_on = last != trips.origin[pairs[column]]
        column, node = column[goes_on], last[goes_on]
    entries = np.concatenate(rows), np.concatenate(columns)
    return distance, pairs, sparse.csc_matrix((np.ones(len(entries[0])), entries), (len(trips.tail), len(pairs)))


def column_generation(trips: Trips, gap: float, cap: float) -> dict[str, Any]:
    """A route is a column, and a pair or an arc a row. Simplex goes on from its last basis in each round."""
    pairs, arcs = len(trips.amount), len(trips.tail)
    distance, new, routes = shortest_routes(trips, trips.cost, np.full(pairs, np.inf))
    unmet = sparse.eye(pairs + arcs, pairs, format="csc")
    bounds = np.zeros(pairs), np.full(pairs, np.inf)
    right = np.r_[trips.amount, trips.capacity]
    master = LinearProgram(np.full(pairs, 100 * distance.max()), 0.0, unmet, right, pairs, *bounds)
    solver, seconds, bound = highs_solver(master, {"solver": "simplex"}), 0.0, -np.inf
    while True:
        columns = sparse.vstack([sparse.eye(pairs, format="csc")[:, new], routes], format="csc")
        bounds = np.zeros(len(new)), np.full(len(new), np.inf)
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        solver.addCols(len(new), routes.T @ trips.cost, *bounds, *entries)
        signal.setitimer(signal.ITIMER_REAL, max(cap - seconds, 1e-3))
        start = time.perf_counter()
        solver.run()
        seconds += time.perf_counter() - start
        signal.setitimer(signal.ITIMER_REAL, 0)
        value, duals = solver.getInfo().objective_function_value, np.array(solver.getSolution().row_dual)
        prices = np.maximum(-duals[pairs:], 0)
        distance, new, routes = shortest_routes(trips, trips.cost + prices, duals[:pairs])
        bound = max(bound, trips.amount @ distance - prices[prices > 0] @ trips.capacity[prices > 0])
        if value - bound <= gap * value or not len(new):
            return {"value": value, "seconds": seconds}


def main(peer: str, path: Path, gap: float, cap: float) -> None:
    trips = Trips(**np.load(path))
    if peer == "column generation":
        print(json.dumps(column_generation(trips, gap, cap)))
        return
    options = {"solver": peer, "run_crossover": "off", "ipm_optimality_tolerance": gap}
    solver = highs_solver(one_flow_an_origin(trips), options)

    def solve() -> float:
        solver.run()
        return float(solver.getInfo().objective_function_value)

    timed(solve, cap)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4]))
