"""polars and Arrow data as pandas and numpy have it. Neither library is imported unless the user's data needs it."""

import importlib
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray


class ArrowTable(Protocol):
    """A polars DataFrame, a pyarrow Table, or any other table that speaks Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Frame: TypeAlias = pd.DataFrame | ArrowTable


def library(value: Any) -> str | None:
    """Which of the two made the value. Subclasses count."""
    roots = (kind.__module__.partition(".")[0] for kind in type(value).__mro__)
    return next((root for root in roots if root in ("polars", "pyarrow")), None)


def plain(value: Any) -> Any:
    """A foreign table as a DataFrame, and a foreign column as an array, since it has no index. Anything else stays."""
    match library(value):
        case "polars" if hasattr(value, "collect"):
            return plain(value.collect())
        case "polars" if hasattr(value, "get_columns"):
            columns = {column.name: of_polars(column) for column in value.get_columns()}
            return pd.DataFrame({name: pd.Series(cells, dtype=cells.dtype) for name, cells in columns.items()})
        case "polars" if hasattr(value, "to_list"):
            return of_polars(value)
        case "pyarrow" if hasattr(value, "read_all"):
            return plain(value.read_all())
        case "pyarrow" if hasattr(value, "to_pandas"):
            converted = value.to_pandas(integer_object_nulls=True)
            return converted.to_numpy() if isinstance(converted, pd.Series) else converted
        case "pyarrow" if hasattr(value, "as_py"):
            return value.as_py()
        case None if hasattr(value, "__arrow_c_stream__") and not isinstance(value, pd.DataFrame | pd.Series):
            return plain(importlib.import_module("pyarrow").table(value))
    return value


def of_polars(column: Any) -> NDArray[Any]:
    # polars would make floats of whole numbers beside an empty cell, and long ids would lose digits.
    is_complete = column.dtype.is_integer() and "128" not in str(column.dtype) and column.null_count() == 0
    if column.dtype.is_float() or is_complete:
        return np.asarray(column.to_numpy())
    return np.fromiter(column.to_list(), object, len(column))


def with_side(matrix: Any) -> Any:
    """A matrix whose rows are named by its index. Where it has none, its first column names them."""
    frame = plain(matrix)
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] < 2 or not counts_rows(frame.index):
        return frame
    first = pd.api.types.infer_dtype(frame.iloc[:, 0])
    return frame.set_index(frame.columns[0]) if frame is not matrix or first in ("string", "categorical") else frame


def counts_rows(index: "pd.Index[Any]") -> bool:
    """Whether an index is the one that pandas gives by default."""
    return index.name is None and index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))
