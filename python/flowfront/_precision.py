"""Floats of fewer than 64 bits, which stand for the decimals that they print as."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _native
from ._foreign import plain

NARROW = (np.float16, np.float32)


def epsilon(values: Any) -> float:
    """The relative precision of the narrowest floats among the values, or 0 if there are none."""
    values = plain(values)
    if isinstance(values, pd.DataFrame):
        return max((epsilon(column) for _, column in values.items()), default=0.0)
    if isinstance(values, Mapping):
        values = list(values.values())
    dtype = getattr(values, "dtype", None)
    dtype = getattr(dtype, "numpy_dtype", dtype)
    if isinstance(values, list | tuple) or dtype == np.dtype(object):
        kinds = set(map(type, values.flat if isinstance(values, np.ndarray) else values))
    else:
        kinds = {getattr(dtype, "type", object)}
    return max((float(np.finfo(kind).eps) for kind in NARROW if kind in kinds), default=0.0)


def widened(array: NDArray[Any]) -> NDArray[Any]:
    """The array with each narrow float as its decimal: 0.1, and not 0.10000000149."""
    if array.dtype.type is np.float32:
        return np.frombuffer(_native.widened(np.require(array.ravel(), np.float32, "A"))).reshape(array.shape)
    if array.dtype.type is np.float16:
        return np.where(array == np.floor(array), array, array.astype(str).astype(np.float64))
    if array.dtype.kind == "O" and epsilon(array):
        cells = (widened(np.array(cell)).item() if isinstance(cell, NARROW) else cell for cell in array.flat)
        return np.fromiter(cells, object, array.size).reshape(array.shape)
    return array
