"""Flows that are given by their ends: a transport plan, and what names implicit arcs."""

import importlib
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._alignment import arc_index
from ._arrays import Floats, floats, node_index, vector
from ._errors import setting_error

if TYPE_CHECKING:
    from ._network import Network

N = TypeVar("N", bound="Network")
Numbers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Plan:
    """A flow as a sparse matrix, in the order of its rows. Parallel arcs are added up.

    The rows are the sources and the columns the sinks of `from_points`, `from_matrix_view` and `from_matrix`. For any
    other network, both are all nodes.
    """

    rows: Numbers
    """Where each amount leaves, from 0."""
    columns: Numbers
    """Where it arrives, from 0."""
    amounts: Floats
    """The amounts that are not 0."""
    shape: tuple[int, int]
    """The numbers of rows and of columns."""

    def toarray(self) -> Floats:
        """The dense matrix, as POT's `emd` returns it."""
        matrix = np.zeros(self.shape)
        np.add.at(matrix, (self.rows, self.columns), self.amounts)
        return matrix

    def tocoo(self) -> Any:
        """A `scipy.sparse.coo_array`. It needs SciPy."""
        entries = self.amounts, (self.rows, self.columns)
        return importlib.import_module("scipy.sparse").coo_array(entries, shape=self.shape)


def layout(network: "Network") -> tuple[tuple[int, int], int]:
    """The shape of a network's plans, and the node of their first column."""
    sources = network._source_count or 0
    return (sources or network.node_count, network.node_count - sources), sources


def cells(network: "Network") -> Numbers:
    """Each arc's place in a plan, counted row by row."""
    (_, width), first = layout(network)
    return network.tail.astype(np.int64) * width + network.head - first


def plan_of(network: "Network", flows: Floats) -> Plan:
    shape, _ = layout(network)
    used, places = np.unique(cells(network)[flows != 0], return_inverse=True)
    amounts = np.bincount(places, flows[flows != 0], len(used)).astype(np.float64)
    rows, columns = np.divmod(used[amounts != 0], shape[1])
    return Plan(rows, columns, amounts[amounts != 0], shape)


def is_plan(flows: Any) -> bool:
    return isinstance(flows, Plan) or hasattr(flows, "tocoo") or (isinstance(flows, np.ndarray) and flows.ndim == 2)


def plan_flows(network: "Network", plan: Any) -> tuple["Network", Floats]:
    """The network holding the arcs of a plan, or of a sparse or dense matrix, and the flow on each of its arcs."""
    if isinstance(plan, np.ndarray):
        rows, columns = np.nonzero(matrix := floats(plan, "flows"))
        plan = Plan(rows, columns, matrix[rows, columns], (len(matrix), matrix.shape[1]))
    elif not isinstance(plan, Plan):
        plan = Plan((matrix := plan.tocoo()).row, matrix.col, matrix.data, matrix.shape)
    (shape, first), amounts = layout(network), vector(plan.amounts, "flows")
    rows, columns = (np.asarray(own, np.int64)[amounts != 0] for own in (plan.rows, plan.columns))
    if tuple(plan.shape) != shape:
        raise setting_error("flows", f"the plan has the shape {plan.shape} where {shape} is needed")
    if not ((rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])).all():
        raise setting_error("flows", f"the plan has a row or column beyond its shape {shape}")
    network = network._holding_between(rows, columns + first)
    wanted, order = rows * shape[1] + columns, np.argsort(known := cells(network))
    start, end = (np.searchsorted(known, wanted, side, order) for side in ("left", "right"))
    for at in np.flatnonzero(end - start != 1)[:1]:
        cause = "no arc" if end[at] == start[at] else "several arcs; give a frame with from, to, label and flow"
        raise setting_error("flows", f"for row {rows[at]} and column {columns[at]} the network has {cause}")
    return network, np.bincount(order[start], amounts[amounts != 0], network.arc_count).astype(np.float64)


def holding_named(network: N, *values: Any) -> N:
    """The network holding the implicit arcs that these Series or mappings name by `(from, to)`."""
    if not network.implicit_arc_count:
        return network
    names = [name for own in values for name in names_in(own) if isinstance(name, tuple) and len(name) > 1]
    tails, heads = (network._index.get_indexer(node_index([name[end] for name in names])) for end in (0, 1))
    known = (tails >= 0) & (heads >= 0)
    return network._holding_between(tails[known], heads[known])


def names_in(values: Any) -> Iterable[Hashable]:
    if isinstance(values, pd.Series):
        return arc_index(values.index)
    return paths((), values) if isinstance(values, Mapping) else []


def paths(above: tuple[Hashable, ...], level: Mapping[Any, Any]) -> Iterator[Hashable]:
    """The keys of a mapping by arc, or the paths through a flow dictionary."""
    for key, below in level.items():
        if isinstance(below, Mapping):
            yield from paths((*above, key), below)
        else:
            yield (*above, key) if above else key
