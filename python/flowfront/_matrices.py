"""Cost matrices and their amounts, lined up for the reader: sources down the side, sinks along the top."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import _native
from ._alignment import sources_down
from ._arrays import Floats, by_name, by_node, by_text, floats, node_index, text, vector
from ._errors import NetworkError, warn
from ._foreign import plain
from ._precision import epsilon
from ._tables import VALUE_BYTES, Table

BOUNDS = ("lower", "capacity")
AMOUNTS = ("supply", "demand")


class Margins:
    """What the sources ship and the sinks receive, as the user gave it."""

    def __init__(self, supply: Any, demand: Any) -> None:
        self.given = [plain(supply), plain(demand)]
        self.supplies_are_limits = False
        named = (own for own in self.given if isinstance(own, Mapping | pd.Series | pd.DataFrame))
        self._nodes = {node for own in named for node in by_name(own, "the amounts", refused=None)[0].tolist()}

    def _along(self, labels: "pd.Index[Any]") -> dict[int, str]:
        found = _native.margins([text(label) for label in labels])
        return {at: kind for at, kind in found if labels[at] not in self._nodes}

    def take_from(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame without its margins. Each stands for the amounts of its side, unless those are given."""
        edges = [self._along(frame.columns), self._along(frame.index)]
        if "demand" in edges[0].values() or {"supply", "capacity"} & set(edges[1].values()):
            frame, edges = frame.T, edges[::-1]
        top, side = (
            np.delete(np.arange(size), list(edge)) for size, edge in zip(frame.shape[::-1], edges, strict=True)
        )
        for end, (edge, labels) in enumerate(zip(edges, [frame.columns, frame.index], strict=True)):
            amounts = [at for at, kind in edge.items() if kind != "total"]
            if len(amounts) > 1 or any((edge[at] == "demand") != (end == 1) for at in amounts):
                raise NetworkError("one margin of a matrix is the supply, and the other the demand")
            warn(
                f"The margin {labels[at]!r} is not used; amounts are called supply and demand."
                for at in edge.keys() - amounts
            )
            if amounts and self.given[end] is None:
                self.given[end] = (frame.iloc[amounts[0], top] if end else frame.iloc[side, amounts[0]]).dropna()
                self.supplies_are_limits |= edge[amounts[0]] == "capacity"
        return frame.iloc[side, top] if any(edges) else frame

    def amounts(self, sides: "list[pd.Index[Any]]") -> list[Floats]:
        """NaN throughout for an assignment."""
        if all(own is None for own in self.given):
            return [np.full(len(side), np.nan) for side in sides]
        if any(own is None for own in self.given):
            raise NetworkError("give both supply and demand, or neither for an assignment")
        return [margin(self.given[end], side, end) for end, side in enumerate(sides)]


class Matrix(Table):
    """One objective's costs, or one kind of bound. Its names and amounts are known, and need no finding."""

    def __init__(self, name: str, cells: Floats, sides: "list[pd.Index[Any]]", margins: Margins) -> None:
        self.name, self.rows, self.precision = name, sides[0], max(map(epsilon, margins.given))
        self._cells, self._sides, self._margins = cells, sides, margins
        self.shape = cells.shape

    def native(self) -> _native.Frame:
        _native.require(self._cells.nbytes + VALUE_BYTES * sum(self._cells.shape))
        sources, sinks = (list(map(text, side.tolist())) for side in self._sides)
        supply, demand = self._margins.amounts(self._sides)
        are_limits = self._margins.supplies_are_limits
        return _native.Frame.of_matrix(self.name, (sources, sinks), (supply, demand), are_limits, self._cells)

    def nodes(self) -> dict[str, Hashable]:
        return {text(node): node for side in self._sides for node in side.tolist()}

    def lists(self, *_: Any) -> bool:
        return False


def matrices(costs: Any, supply: Any, demand: Any, capacity: Any) -> list[Matrix]:
    """The matrices of `Network.from_matrix`, all with the same sources and sinks. `capacity` is a matrix or `None`."""
    named = by_text(costs.items(), "costs") if isinstance(costs, Mapping) else {"cost": costs}
    if all(name.lower() in BOUNDS for name in named):
        raise NetworkError("a network needs at least one objective")
    named, margins = {name: sources_down(matrix) for name, matrix in named.items()}, Margins(supply, demand)
    named |= {name: margins.take_from(own) for name, own in named.items() if isinstance(own, pd.DataFrame)}
    sides = names_of([own for own in named.values() if isinstance(own, pd.DataFrame)], next(iter(named.values())))
    if capacity is not None:
        named = by_text([*named.items(), ("capacity", sources_down(capacity))], "the matrices")
    return [Matrix(name, aligned(matrix, sides, name), sides, margins) for name, matrix in named.items()]


def names_of(frames: list[pd.DataFrame], first: Any) -> "list[pd.Index[Any]]":
    """The sources and the sinks."""
    if not frames:
        shape = floats(first, "costs").shape
        if len(shape) != 2:
            raise NetworkError(f"costs has the shape {shape} where sources × sinks is needed")
        return numbered_sides(shape)
    return [node_index(dict.fromkeys(name for frame in frames for name in frame.axes[at].tolist())) for at in (0, 1)]


def numbered_sides(shape: Sequence[int]) -> "list[pd.Index[Any]]":
    return [node_index([f"{kind} {at}" for at in range(n)]) for kind, n in zip(("source", "sink"), shape, strict=True)]


def aligned(matrix: Any, sides: "list[pd.Index[Any]]", what: str) -> Floats:
    cells, shape = floats(matrix, f"the matrix {what!r}"), (len(sides[0]), len(sides[1]))
    if isinstance(matrix, pd.DataFrame):
        if any(axis.has_duplicates for axis in matrix.axes):
            raise NetworkError(f"the matrix {what!r} has two rows or two columns of one name")
        rows, columns = (side.get_indexer(node_index(axis)) for side, axis in zip(sides, matrix.axes, strict=True))
        if (rows < 0).any() or (columns < 0).any():
            raise NetworkError(f"the matrix {what!r} names a source or sink that the costs do not")
        placed = np.full(shape, np.nan)
        placed[np.ix_(rows, columns)] = cells
        return placed
    if cells.shape != shape:
        raise NetworkError(f"the matrix {what!r} has the shape {cells.shape} where {shape} is needed")
    return cells


def margin(given: Any, side: "pd.Index[Any]", end: int) -> Floats:
    counts_rows = isinstance(given, pd.Series) and isinstance(given.index, pd.RangeIndex) and side.dtype.kind != "i"
    if isinstance(given, Mapping | pd.Series | pd.DataFrame) and not counts_rows:
        by_node(amounts := np.zeros(len(side)), side, given, AMOUNTS[end], AMOUNTS[1 - end])
    else:
        amounts = vector(given, AMOUNTS[end], len(side))
    if not (amounts >= 0).all():
        raise NetworkError("a matrix's supplies and demands cannot be negative or missing")
    return amounts
