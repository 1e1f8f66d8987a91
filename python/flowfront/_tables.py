"""A frame as the reader takes it. Nothing here knows what a column means: the reader decides that, as for a file."""

import re
from collections.abc import Hashable, Iterable
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _native
from ._alignment import axis_of
from ._arrays import MAX_WHOLE, Floats, floats, is_number, node_index, text
from ._foreign import counts_rows
from ._precision import epsilon

Kind: TypeAlias = Literal["arcs", "nodes", "trips", "flows", "product_costs", "rates"]
# A distinct value in Python and in Rust, with its text.
VALUE_BYTES = 160
# Cells that show whether a column repeats itself.
SAMPLE = 1000


class Coded(NamedTuple):
    """A column as each cell's position among its values. An empty cell has -1."""

    codes: NDArray[np.intp]
    values: list[Any]
    texts: list[str]


class Table:
    """A DataFrame under the name that messages call it by. Named levels of its index count as columns.

    `ends` are the headers that the user gave the roles `from`, `to`, `origin` and `destination`.
    """

    def __init__(self, frame: pd.DataFrame, name: str, kind: Kind, ends: list[str]) -> None:
        self.name, self.rows, self._named = name, frame.index, ends
        is_list = has_ends(frame.columns) or any(text(label) in ends for label in frame.columns)
        may_have_amounts = kind == "nodes" or (kind == "arcs" and not is_list)
        amounts = (own for label, own in frame.items() if may_have_amounts and axis_of(label) is None)
        self.precision = max(map(epsilon, amounts), default=0.0)
        frame = with_index(frame, kind, is_list)
        self._labels = frame.columns.to_flat_index().tolist()
        self._columns = [
            (header := text(label), cells(column, (is_list or kind == "nodes") and not self._is_end(header)))
            for label, column in frame.items()
        ]

    def native(self) -> _native.Frame:
        distinct = sum(len(column.values) for _, column in self._columns if isinstance(column, Coded))
        _native.require(8 * len(self.rows) * len(self._columns) + VALUE_BYTES * distinct)

        def laid_out(column: Floats | Coded) -> Any:
            if not isinstance(column, Coded):
                return column
            are_texts = column.texts is column.values
            are_numbers = [False] * len(column.values) if are_texts else list(map(is_number, column.values))
            return column.codes.astype(np.uint32), column.texts, are_numbers

        return _native.Frame(self.name, [(header, laid_out(column)) for header, column in self._columns])

    def row(self, line: int) -> str:
        """What the user calls the reader's line."""
        return f"row {self.rows[line - 2 : line - 1].tolist()[0]!r}" if 2 <= line < len(self.rows) + 2 else "the header"

    def in_rows(self, sentence: str) -> str:
        """A sentence of the reader's, with rows in place of lines. What it quotes stays."""
        return re.sub(
            r'"[^"]*"|\bline (\d+)', lambda found: self.row(int(found[1])) if found[1] else found[0], sentence
        )

    def _is_end(self, header: str) -> bool:
        return header in self._named or _native.end_named(header) is not None

    def _ends(self) -> list[Floats | Coded]:
        return [own for header, own in self._columns if self._is_end(header)]

    def nodes(self) -> dict[str, Hashable]:
        """The values that may be nodes, by their text, but for columns of numbers."""
        ends = self._ends()
        coded = [
            own for own in (ends if len(ends) > 1 else (own for _, own in self._columns)) if isinstance(own, Coded)
        ]
        pairs = [zip(own.texts, own.values, strict=True) for own in coded]
        if len(ends) < 2:
            pairs.append(zip(map(text, self._labels), self._labels, strict=True))
        return {name: key for own in pairs[::-1] for name, key in own if isinstance(key, Hashable)}

    def lists(self, nodes: "pd.Index[Any]", tails: NDArray[np.uint32]) -> bool:
        """Whether each row is the arc of its number, which it is not if any was skipped or runs both ways."""

        def holds_tails(column: Floats | Coded) -> bool:
            if isinstance(column, Coded):
                return np.array_equal(nodes.get_indexer(node_index(column.values))[column.codes], tails)
            return np.array_equal(nodes.to_numpy()[tails], column)

        columns = self._ends() or [own for _, own in self._columns]
        return len(tails) == len(self.rows) and any(map(holds_tails, columns))


def with_index(frame: pd.DataFrame, kind: Kind, is_list: bool) -> pd.DataFrame:
    """The frame with as much of its index among the columns as may say something."""
    index = frame.index
    if kind == "flows" and index.name == "arc" and index.dtype.kind in "iu":
        frame = frame.set_axis(index + 1)  # as a file numbers its arcs
    if levels := [name for name in index.names if name is not None and name not in frame.columns]:
        return frame.reset_index(levels)
    if any(name is not None for name in index.names):
        return frame
    frame, labels = frame.copy(deep=False), index.to_flat_index()
    if kind == "nodes":
        # It comes last, so that a column that names the nodes as well is preferred.
        if not counts_rows(index) or all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
            frame.insert(frame.shape[1], "index", labels, allow_duplicates=True)
    elif not is_list:
        has_numbered_top = all(map(is_number, frame.columns)) and not counts_rows(frame.columns)
        if index.dtype.kind not in "iu" or has_numbered_top:
            frame.insert(0, "", labels, allow_duplicates=True)  # the side of a matrix
    return frame


def has_ends(headers: Iterable[Any]) -> bool:
    return {_native.end_named(text(header)) for header in headers} >= {0, 1}


def cells(column: "pd.Series[Any]", may_be_ids: bool) -> Floats | Coded:
    """Numbers where that loses nothing, and otherwise the values. Looking for repeats among ids would be time lost."""
    if isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.categories.dtype.kind == "f":
        column = column.astype(column.dtype.categories.dtype)
    if pd.api.types.is_float_dtype(column.dtype) or pd.api.types.is_integer_dtype(column.dtype):
        numbers = floats(column, "a column")
        if pd.api.types.is_float_dtype(column.dtype) or not (np.abs(numbers) >= MAX_WHOLE).any():
            return numbers
    try:
        if may_be_ids and len(column) > SAMPLE and column.iloc[:SAMPLE].is_unique and not column.hasnans:
            codes, distinct = np.arange(len(column)), pd.Index(column)
        else:
            codes, distinct = pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists and the like
        codes, distinct = pd.factorize(pd.Series([text(cell) for cell in column], dtype=object))
    values = distinct.tolist()
    return Coded(codes, values, values if set(map(type, values)) <= {str} else list(map(text, values)))


def node_keys(names: list[str], tables: list[Table]) -> "pd.Index[Any]":
    """The nodes of a network that was read from these tables, as the user's own values."""
    known = {name: key for table in tables[::-1] for name, key in table.nodes().items()}
    if not all(name in known for name in names):
        known = {_native.cleaned(name): key for name, key in known.items()}
    if not known:
        try:
            return node_index(np.array(names, np.int64))
        except (ValueError, OverflowError):
            pass
    return node_index([known[name] if name in known else number_or_text(name) for name in names])


def number_or_text(name: str) -> Hashable:
    try:
        number = float(name)
    except ValueError:
        return name
    return int(number) if number.is_integer() else number
