"""A Series means what its index says, whatever its order."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._arrays import Floats, node_index, vector
from ._errors import NetworkError


def first_index(values: Iterable[Any]) -> "pd.Index[Any] | None":
    """The index of the first Series or DataFrame among these, or among the values of a mapping."""
    flat = (part for value in values for part in (value.values() if isinstance(value, Mapping) else [value]))
    return next((part.index for part in flat if isinstance(part, pd.Series | pd.DataFrame)), None)


def in_order(values: Any, index: "pd.Index[Any] | None", what: str) -> Any:
    """A Series or DataFrame in the order of `index`. One that only counts its rows, or any other thing, stays."""
    if isinstance(values, Mapping):
        return {name: in_order(column, index, what) for name, column in values.items()}
    if index is None or not isinstance(values, pd.Series | pd.DataFrame) or len(values) != len(index):
        return values
    own, wanted = node_index(values.index), node_index(index)
    if own.equals(wanted):
        return values
    if own.is_unique and wanted.is_unique and ((at := own.get_indexer(wanted)) >= 0).all():
        return values.iloc[at]
    if any(labels.equals(pd.RangeIndex(len(index))) for labels in (own, wanted)):
        return values
    raise NetworkError(f"{what} has another index than the rest; align them, or pass .to_numpy() to go by position")


def by_arc(series: "pd.Series[Any]", rest: Floats, namings: Iterable[Callable[[], Any]], what: str) -> Floats:
    """`rest`, with the series' numbers at the arcs that its index names under the first naming that knows them all."""
    own, values = node_index(series.index), vector(series, what)
    for naming in namings:
        if (names := naming()) is None:
            continue
        if (names := node_index(names)).equals(own):
            return values
        if own.is_unique and names.is_unique and ((at := names.get_indexer(own)) >= 0).all():
            result = np.array(rest)
            result[at] = values
            return result
    raise NetworkError(
        f"the index of {what} does not name each arc once, by its number from 0, its row, its ends or its label; "
        "pass .to_numpy() to go by position"
    )
