"""What users pass as arrays, checked and laid out as the native module takes it."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._errors import NetworkError

Floats: TypeAlias = NDArray[np.float64]
Costs: TypeAlias = ArrayLike | Mapping[str, ArrayLike]
Amounts: TypeAlias = "Mapping[Any, float] | pd.Series[Any]"


def floats(values: Any, what: str) -> Floats:
    """Real numbers, without a copy if they already are. A masked or missing entry becomes NaN."""
    try:
        array = np.asarray(values)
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
    array = np.asarray(values)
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
    if isinstance(costs, Mapping | pd.DataFrame):
        named = {str(name): column for name, column in costs.items()}
        names = list(named) if objectives is None else listed(objectives)
        matrix = np.empty((arcs, len(names)))
        for at, name in enumerate(names):
            if name not in named:
                raise NetworkError(f"there are no costs called {name!r} among {list(named)}")
            matrix[:, at] = vector(named[name], f"the cost {name!r}", arcs)
        return names, matrix
    matrix = floats(costs, "costs")
    matrix = matrix[:, np.newaxis] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or len(matrix) != arcs:
        raise NetworkError(f"costs has the shape {np.shape(costs)} where a row for each of {arcs} arcs is needed")
    names = [f"cost{k + 1}" for k in range(matrix.shape[1])] if objectives is None else listed(objectives)
    if len(names) != matrix.shape[1]:
        raise NetworkError(f"{len(names)} objectives are named for {matrix.shape[1]} columns of costs")
    return names, matrix


def listed(names: Iterable[str]) -> list[str]:
    """One name is not a list of letters."""
    return [names] if isinstance(names, str) else [str(name) for name in names]


def texts(labels: Iterable[Any]) -> list[str]:
    """Each label as text, which is empty for a missing one."""
    plain = isinstance(labels, np.ndarray) and labels.ndim == 1 and labels.dtype.kind in "iuO"
    array = np.asarray(labels) if plain else np.fromiter(labels, object)
    shown = list(map(str, array.tolist()))
    for missing in np.flatnonzero(pd.isna(array)):
        shown[missing] = ""
    return shown


def node_index(keys: Iterable[Hashable]) -> "pd.Index[Any]":
    """An index of nodes, in which a tuple is one node."""
    if isinstance(keys, pd.Index):
        return keys.to_flat_index().rename("node")
    if isinstance(keys, range | np.ndarray):
        return pd.Index(keys, name="node")
    keys = list(keys)
    # pandas would make floats of whole numbers that stand among floats.
    mixed = len({type(key) for key in keys}) > 1
    return pd.Index(keys, dtype=object if mixed else None, name="node", tupleize_cols=False)


def by_node(supply: Floats, nodes: "pd.Index[Any]", amounts: Amounts) -> None:
    """Puts amounts that are given by node into `supply`."""
    keys = node_index(amounts.keys())
    values = vector([amount for _, amount in amounts.items()], "supply")
    at = nodes.get_indexer(keys)
    if (at < 0).any():
        known = ", ".join(map(repr, nodes[:5].tolist()))
        raise NetworkError(f"supply: there is no node {keys[at < 0].tolist()[0]!r}; the first nodes are {known}")
    if keys.has_duplicates:
        raise NetworkError(f"supply: the node {keys[keys.duplicated()].tolist()[0]!r} is repeated")
    supply[at] = values


def frozen(memory: bytearray, dtype: type[np.generic] = np.float64) -> NDArray[Any]:
    """An array over native output. It is read-only, since changing it would not change what it came from."""
    array = np.frombuffer(memory, dtype)
    array.flags.writeable = False
    return array
