"""What users pass as arrays, checked and laid out as the native module takes it."""

import re
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._errors import NetworkError
from ._foreign import Frame, plain
from ._precision import epsilon, widened

Floats: TypeAlias = NDArray[np.float64]
Costs: TypeAlias = ArrayLike | Mapping[str, ArrayLike] | Frame
Amounts: TypeAlias = "Mapping[Any, float] | pd.Series[Any] | Frame"
# Below this, every whole number is a distinct float.
MAX_WHOLE = 2**53


def floats(values: Any, what: str) -> Floats:
    """Real numbers, without a copy if they already are. A masked or missing entry becomes NaN."""
    try:
        values = plain(values)
        if isinstance(values, pd.DataFrame) and epsilon(values):
            return np.column_stack([floats(column, what) for _, column in values.items()])
        if isinstance(values, pd.Series) and values.dtype.kind in "fiu" and hasattr(values.dtype, "numpy_dtype"):
            values = values.to_numpy(values.dtype.numpy_dtype if values.dtype.kind == "f" else float, na_value=np.nan)
        array = widened(np.asarray(values, object if isinstance(values, list | tuple) and epsilon(values) else None))
        if array.dtype.kind in "cmM":
            raise TypeError(f"its type is {array.dtype}")
        if np.ma.is_masked(values) or array.dtype.kind == "O":
            array = np.where(np.ma.getmask(values) | pd.isna(array), np.nan, array)
        return np.require(array, np.float64, ["C", "A"])
    except (TypeError, ValueError, OverflowError) as error:
        raise NetworkError(f"{what} must hold real numbers: {error}") from None


def vector(values: Any, what: str, length: int | None = None) -> Floats:
    """One row of numbers. Given a length, a single number stands for them all."""
    array = floats(values, what)
    if array.ndim == 0 and length is not None:
        return np.full(length, array)
    if array.ndim != 1 or length not in (None, len(array)):
        needed = "one dimension is" if length is None else f"{length} entries are"
        raise NetworkError(f"{what} has the shape {array.shape} where {needed} needed")
    return array


def indices(values: ArrayLike, what: str, nodes: int) -> NDArray[np.uint32]:
    array = np.asarray(plain(values))
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise NetworkError(f"{what} must be one row of node indices; from_pandas takes names")
    right = (array >= 0) & (array < nodes)
    if array.dtype.kind == "f":
        right &= array == np.floor(array)
    if not right.all():
        arc = int(right.argmin())
        raise NetworkError(f"arc at index {arc}: there is no node index {array[arc]} among {nodes} nodes")
    return np.require(array, np.uint32, ["C", "A"])


def cost_matrix(costs: Costs, objectives: Iterable[str] | None, arcs: int) -> tuple[list[str], Floats]:
    """The objectives' names, and the costs as arcs × objectives."""
    if isinstance(given := plain(costs), Mapping | pd.DataFrame):
        named = by_text(given.items(), "costs")
        names = list(named) if objectives is None else listed(objectives)
        matrix = np.empty((arcs, len(names)))
        for at, name in enumerate(names):
            if name not in named:
                raise NetworkError(f"there are no costs called {name!r} among {list(named)}")
            matrix[:, at] = vector(named[name], f"the cost {name!r}", arcs)
        return names, matrix
    matrix = floats(given, "costs")
    matrix = matrix[:, np.newaxis] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or len(matrix) != arcs:
        raise NetworkError(f"costs has the shape {np.shape(given)} where a row for each of {arcs} arcs is needed")
    names = [f"cost{k + 1}" for k in range(matrix.shape[1])] if objectives is None else listed(objectives)
    if len(names) != matrix.shape[1]:
        raise NetworkError(f"{len(names)} objectives are named for {matrix.shape[1]} columns of costs")
    return names, matrix


def by_text(pairs: Iterable[tuple[Any, Any]], what: str) -> dict[str, Any]:
    """A mapping by each name's text, in which no entry is written over."""
    named: dict[str, Any] = {}
    for name, value in pairs:
        if text(name) in named:
            raise NetworkError(f"{what}: the name {text(name)!r} is repeated")
        named[text(name)] = value
    return named


def listed(names: Iterable[str]) -> list[str]:
    """One name is not a list of letters."""
    return [names] if isinstance(names, str) else [text(name) for name in plain(names)]


def is_number(value: Any) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def text(value: Any) -> str:
    """A name or cell as the library has it. A whole number has no point: pandas makes 101.0 of 101 beside a gap."""
    if isinstance(value, float | np.floating) and abs(float(value)) <= MAX_WHOLE and value == int(value):
        return str(int(value))
    if isinstance(value, Fraction):
        return text(float(value))
    if isinstance(value, Decimal) and value.is_finite():
        digits = f"{value:f}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def texts(labels: Iterable[Any]) -> list[str]:
    """Each label as text, which is empty for a missing one."""
    labels = plain(labels)
    is_row = isinstance(labels, np.ndarray) and labels.ndim == 1 and labels.dtype.kind in "iuO"
    array = np.asarray(labels) if is_row else np.fromiter(labels, object)
    values = array.tolist()
    shown = list(map(str if set(map(type, values)) <= {str, int} else text, values))
    for missing in np.flatnonzero(pd.isna(array)):
        shown[missing] = ""
    return shown


def node_index(keys: Iterable[Hashable]) -> "pd.Index[Any]":
    """An index of nodes, in which a tuple is one node."""
    keys = plain(keys)
    if isinstance(keys, pd.Index):
        return keys.to_flat_index().rename("node")
    if isinstance(keys, range | np.ndarray):
        return pd.Index(keys, name="node")
    keys = list(keys)
    # pandas would make floats of whole numbers that stand among floats.
    mixed = len({type(key) for key in keys}) > 1
    return pd.Index(keys, dtype=object if mixed else None, name="node", tupleize_cols=False)


def by_name(amounts: Any, what: str, refused: str | None = "demand") -> "tuple[pd.Index[Any], Floats]":
    """The nodes and the amounts of a mapping, a Series, or a frame with a column of each.

    A column whose header says `refused` would have the opposite sign in a node table.
    """
    if isinstance(amounts := plain(amounts), pd.DataFrame):
        amounts = as_series(amounts, what, refused)
    if not isinstance(amounts, Mapping | pd.Series):
        raise NetworkError(f"{what}: a mapping, a Series or a frame is needed, not {type(amounts).__name__}")
    keys = node_index(amounts.keys())
    if keys.has_duplicates:
        repeated = keys[keys.duplicated()].tolist()[0]
        raise NetworkError(f"{what}: the node {repeated!r} is repeated; .groupby(level=0).sum() adds up its rows")
    return keys, vector(amounts if isinstance(amounts, pd.Series) else list(amounts.values()), what)


def as_series(frame: pd.DataFrame, what: str, refused: str | None) -> "pd.Series[Any]":
    headers = [text(header).lower() for header in frame.columns]
    numeric = [at for at in range(len(headers)) if all(map(is_number, frame.iloc[:, at].dropna().head().tolist()))]
    named = [at for at in numeric if re.fullmatch(r"(supply|demand|amount) *(\(.*\))?", headers[at])]
    at, *others = named or numeric or [0, 1]
    if len(headers) != 2 or others:
        raise NetworkError(f"{what}: a frame needs a column of nodes and one called amount, not {list(frame.columns)}")
    if refused and refused in headers[at]:
        raise NetworkError(
            f"{what}: the column {frame.columns[at]!r} says the opposite; check its sign, and call it amount"
        )
    return frame.iloc[:, at].set_axis(node_index(frame.iloc[:, 1 - at].tolist()))


def by_node(
    supply: Floats, nodes: "pd.Index[Any]", amounts: Amounts, what: str = "supply", refused: str = "demand"
) -> NDArray[np.intp]:
    """Puts amounts that are given by node into `supply`. Gives their places."""
    keys, values = by_name(amounts, what, refused)
    at = nodes.get_indexer(keys)
    if (at < 0).any():
        known = ", ".join(map(repr, nodes[:5].tolist()))
        raise NetworkError(f"{what}: there is no node {keys[at < 0].tolist()[0]!r}; the first nodes are {known}")
    supply[at] = values
    return at


def frozen(memory: bytearray, dtype: type[np.generic] = np.float64) -> NDArray[Any]:
    """An array over native output. It is read-only, since changing it would not change what it came from."""
    array = np.frombuffer(memory, dtype)
    array.flags.writeable = False
    return array
