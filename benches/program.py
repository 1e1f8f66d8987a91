"""The benchmark's network and program, as arrays that any solver can take: program.py NETWORK.min NETWORK.npz"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse as sparse
from numpy.typing import NDArray

Floats = NDArray[np.float64]

WEIGHTS = np.array([0.7, 0.3])
RHO = 0.01
GAP = 1e-8


@dataclass
class Network:
    supply: Floats
    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    lower: Floats
    upper: Floats
    cost: Floats  # objectives x arcs

    @staticmethod
    def from_dimacs(path: Path) -> "Network":
        with path.open() as file:
            others = [line.split() for line in file if line[0] in "pn"]
            file.seek(0)
            arcs = np.loadtxt((line[1:] for line in file if line[0] == "a"), ndmin=2)
        supply = np.zeros(int(others[0][2]))
        for _, node, amount in others[1:]:
            supply[int(node) - 1] = float(amount)
        tail, head = (arcs[:, :2] - 1).astype(np.int32).T
        return Network(supply, tail, head, arcs[:, 2], np.where(arcs[:, 3] == -1, np.inf, arcs[:, 3]), arcs[:, 4:].T)

    @staticmethod
    def load(path: Path) -> "Network":
        return Network(**np.load(path))

    def save(self, path: Path) -> None:
        np.savez(path, **vars(self))

    def incidence(self) -> sparse.csc_matrix:
        arcs = np.arange(len(self.tail), dtype=np.int32)
        entries = np.repeat([1.0, -1.0], len(arcs)), (np.r_[self.tail, self.head], np.r_[arcs, arcs])
        return sparse.csc_matrix(entries, shape=(len(self.supply), len(arcs)))


@dataclass
class LinearProgram:
    """Minimize cost . x + offset; the first `equations` rows are equal to `right`, the others at most that."""

    cost: Floats
    offset: float
    matrix: sparse.csc_matrix
    right: Floats
    equations: int
    lower: Floats
    upper: Floats

    @property
    def left(self) -> Floats:
        return np.where(np.arange(len(self.right)) < self.equations, self.right, -np.inf)


def tchebycheff(network: Network, reference: Floats) -> LinearProgram:
    """The augmented weighted Tchebycheff program; the last column is alpha, not negative at the ideal point."""
    rows = sparse.csc_matrix(WEIGHTS[:, None] * network.cost)
    matrix = sparse.bmat([[network.incidence(), None], [rows, -np.ones((len(WEIGHTS), 1))]], format="csc")
    return LinearProgram(
        cost=np.r_[RHO * network.cost.sum(axis=0), 1.0],
        offset=-RHO * float(reference.sum()),
        matrix=matrix,
        right=np.r_[network.supply, WEIGHTS * reference],
        equations=len(network.supply),
        lower=np.r_[network.lower, 0.0],
        upper=np.r_[network.upper, np.inf],
    )


def scalarized(values: Floats, reference: Floats) -> float:
    return float(np.max(WEIGHTS * (values - reference)) + RHO * np.sum(values - reference))


if __name__ == "__main__":
    Network.from_dimacs(Path(sys.argv[1])).save(Path(sys.argv[2]))
