"""A Series means what its index says, whatever its order."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _native
from ._arrays import Floats, floats, node_index, text
from ._errors import NetworkError, warn
from ._foreign import counts_rows, plain, with_side

if TYPE_CHECKING:
    from ._network import Network

AXES = [{"x", "lon", "lng", "long", "longitude", "easting"}, {"y", "lat", "latitude", "northing"}]


def first_index(values: Iterable[Any]) -> "pd.Index[Any] | None":
    """The index of the first Series or DataFrame among these, or among the values of a mapping."""
    flat = (part for value in values for part in (value.values() if isinstance(value, Mapping) else [value]))
    return next((part.index for part in flat if isinstance(part, pd.Series | pd.DataFrame)), None)


def end_of(index_name: Any) -> int | None:
    """0 for the name of an axis or level that holds where arcs start, and 1 for where they end."""
    return None if index_name is None else _native.end_named(text(index_name))


def arc_index(index: "pd.Index[Any]") -> "pd.Index[Any]":
    """An index of tuples. Levels that are named as the ends come first, and in their order."""
    ends = [end_of(name) for name in index.names]
    if isinstance(index, pd.MultiIndex) and len(ends) == 2 and (ends[0] == 1 or ends[1] == 0):
        index = index.swaplevel()
    elif isinstance(index, pd.MultiIndex) and 0 in ends and 1 in ends:
        index = index.reorder_levels(np.argsort([2 if end is None else end for end in ends], kind="stable").tolist())
    return node_index(index)


def sources_down(matrix: Any) -> Any:
    """A matrix with its sources as its index. One whose axes are named the other way round is turned."""
    frame = with_side(matrix)
    if not isinstance(frame, pd.DataFrame):
        return frame
    side, top = end_of(frame.index.name), end_of(frame.columns.name)
    return frame.T if side != top and (side == 1 or top == 0) else frame


def in_order(values: Any, index: "pd.Index[Any] | None", what: str) -> Any:
    """A Series or DataFrame in the order of `index`. One that only counts its rows, or any other thing, stays."""
    if isinstance(values, Mapping):
        return {name: in_order(column, index, what) for name, column in values.items()}
    if index is None or not isinstance(values, pd.Series | pd.DataFrame) or len(values) != len(index):
        return values
    own, wanted = arc_index(values.index), arc_index(index)
    if own.equals(wanted):
        return values
    if own.is_unique and wanted.is_unique and ((at := own.get_indexer(wanted)) >= 0).all():
        return values.iloc[at]
    if any(labels.equals(pd.RangeIndex(len(index))) for labels in (own, wanted)):
        return values
    raise NetworkError(f"{what} has another index than the rest; align them, or pass .to_numpy() to go by position")


def in_node_order(values: Any, nodes: "pd.Index[Any] | None", rows: "pd.Index[Any] | None", what: str) -> Any:
    """A Series or DataFrame in the order of `nodes`, by their names or by the `rows` that they came with."""
    if not isinstance(values, pd.Series | pd.DataFrame):
        return values
    own = node_index(values.index)
    if nodes is None:
        return in_order(values, pd.RangeIndex(len(own)) if rows is None else rows, what)
    if not own.equals(rows) and nodes.isin(own).all():
        return in_order(values, nodes, what)
    if rows is None and len(own) == len(nodes) and not counts_rows(values.index):
        cause = f"the index of {what} lacks the node {nodes[~nodes.isin(own)].tolist()[0]!r}"
        # Whole numbers may be those of a table's rows, of which some were filtered out.
        if own.dtype.kind not in "iu" and nodes.isin(own).any():
            raise NetworkError(f"{cause}; pass .to_numpy() to go by position")
        if own.dtype.kind not in "iu" or nodes.dtype.kind in "iu":
            warn([f"Since {cause}, it goes by position; pass .to_numpy() if that is meant."])
    return in_order(values, rows, what)


def word_of(header: Any) -> str:
    """A header without its case and its unit."""
    return re.sub(r"[(\[].*", "", text(header)).strip().lower()


def axis_of(header: Any) -> int | None:
    return next((axis for axis, names in enumerate(AXES) if word_of(header) in names), None)


def places(positions: Any, what: str = "positions") -> Floats:
    """Positions as x and y, whichever of them a frame has first."""
    if isinstance(positions := plain(positions), pd.DataFrame) and positions.shape[1] == 2:
        first, second = map(axis_of, positions.columns)
        positions = positions.iloc[:, ::-1] if first == 1 or second == 0 else positions
    return floats(positions, what)


def namings(network: "Network") -> Iterator[Iterable[Hashable]]:
    """The ways to name a network's arcs, but for their rows."""
    yield range(network.arc_count)
    yield (edges := network._edges())
    yield (pairs := [edge[:2] for edge in edges])
    if labels := network._native.labels():
        yield labels
        yield [(*pair, label) for pair, label in zip(pairs, labels, strict=True)]


def arcs_named(network: "Network", index: "pd.Index[Any]", what: str) -> NDArray[np.intp]:
    """The arcs that an index names, under the first naming that knows them all."""
    # The tables that this package makes call their index "arc".
    own, rows = arc_index(index), [] if index.name == "arc" or network._rows is None else [network._rows]
    if rows and not network._rows_are_arcs:
        if own.dtype.kind in "iu" and own.isin(rows[0]).all() and (len(own) < network.arc_count or own.equals(rows[0])):
            raise NetworkError(
                f"the index of {what} may name rows of the table, which are not the arcs one for one; name arcs by "
                "(from, to), or by their numbers in network.arcs with .rename_axis('arc')"
            )
        rows = []
    for names in map(node_index, chain(rows, namings(network))):
        if names.equals(own):
            return np.arange(len(own))
        if own.is_unique and names.is_unique and ((at := names.get_indexer(own)) >= 0).all():
            return at
    raise NetworkError(
        f"the index of {what} does not name each arc once, by its number from 0, its row, its ends or its label; "
        "pass .to_numpy() to go by position"
    )
