"""Cost matrices as arrays: sources down the side, sinks along the top."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._alignment import sources_down
from ._arrays import Floats, by_node, by_text, floats, node_index, vector
from ._errors import NetworkError
from ._foreign import plain
from ._rules import NodeRule

ASSIGNED = "No supply or demand is given, so each source is assigned to one sink."


def arrays_of_matrices(costs: Any, supply: Any, demand: Any, capacity: Any) -> tuple[dict[str, Any], list[str]]:
    """The arguments of `Network.from_arrays`, and warnings."""
    named = by_text(costs.items(), "costs") if isinstance(costs, Mapping) else {"cost": costs}
    named, capacity = {name: sources_down(matrix) for name, matrix in named.items()}, sources_down(capacity)
    if not named:
        raise NetworkError("a network needs at least one objective")
    given = [plain(supply), plain(demand)]
    frames = {
        name: without_margins(matrix, given) for name, matrix in named.items() if isinstance(matrix, pd.DataFrame)
    }
    sides = names_of(list(frames.values()), next(iter(named.values())))
    cells = {name: aligned(frames.get(name, matrix), sides, name) for name, matrix in named.items()}
    first, *others = cells
    is_arc = has_arc(cells[first])
    for name in others:
        for row, column in np.argwhere(has_arc(cells[name]) != is_arc)[:1]:
            pair = f"from {sides[0][row]!r} to {sides[1][column]!r}"
            raise NetworkError(f"the arc {pair} has a value in only one of {first!r} and {name!r}")

    is_assignment = given[0] is None and given[1] is None
    if not is_assignment and (given[0] is None or given[1] is None):
        raise NetworkError("give both supply and demand, or neither for an assignment")
    amounts = [np.ones(len(side)) if is_assignment else margin(given[at], side, at) for at, side in enumerate(sides)]
    nodes, sink_nodes = joined(sides, amounts)
    net, rules = np.zeros(len(nodes)), {}
    if is_assignment and len(sides[0]) > len(sides[1]):
        rules = {node: NodeRule(supply=(0, 1)) for node in nodes[: len(sides[0])]}
    else:
        net[: len(sides[0])] = amounts[0]
    if is_assignment and len(sides[0]) < len(sides[1]):
        rules = {nodes[at]: NodeRule(demand=(0, 1)) for at in sink_nodes}
    else:
        net[sink_nodes] -= amounts[1]
    rows, columns = np.nonzero(is_arc)
    if capacity is not None and np.ndim(capacity) > 0:
        capacity = np.nan_to_num(aligned(capacity, sides, "capacity")[is_arc], nan=np.inf, posinf=np.inf)
    by_arc = {"tail": rows, "head": np.array(sink_nodes)[columns], "capacity": capacity}
    by_nodes = {"supply": net, "nodes": nodes, "rules": rules}
    return by_arc | by_nodes | {"costs": {name: cells[name][is_arc] for name in cells}}, [ASSIGNED] * is_assignment


def has_arc(cells: Floats) -> Any:
    return ~np.isnan(cells) & (cells != np.inf)


def without_margins(frame: pd.DataFrame, given: list[Any]) -> pd.DataFrame:
    """Takes off a `supply` column and a `demand` row. Each fills its place in `given`, if that is still empty."""

    def called(labels: "pd.Index[Any]", word: str) -> Any:
        return np.array([str(label).split("(")[0].strip().lower() == word for label in labels], dtype=bool)

    for word in ("supply", "demand", "capacity", "total"):
        if (word != "supply" and called(frame.columns, word).any()) or (
            word != "demand" and called(frame.index, word).any()
        ):
            raise NetworkError(f"{word!r} is no node there; a matrix's margins are a supply column and a demand row")
    column, row = called(frame.columns, "supply"), called(frame.index, "demand")
    if column.any() and given[0] is None:
        given[0] = frame.loc[~row, column].iloc[:, 0].fillna(0)
    if row.any() and given[1] is None:
        given[1] = frame.loc[row, ~column].iloc[0].fillna(0)
    inner: pd.DataFrame = frame.loc[~row, ~column]
    return inner


def names_of(frames: list[pd.DataFrame], first: Any) -> "list[pd.Index[Any]]":
    """The sources and the sinks."""
    if not frames:
        shape = floats(first, "costs").shape
        if len(shape) != 2:
            raise NetworkError(f"costs has the shape {shape} where sources × sinks is needed")
        return [
            node_index([f"{kind} {at}" for at in range(n)]) for kind, n in zip(("source", "sink"), shape, strict=True)
        ]
    if any(axis.has_duplicates for frame in frames for axis in frame.axes):
        raise NetworkError("a matrix has two rows or two columns of one name")
    return [node_index(dict.fromkeys(name for frame in frames for name in frame.axes[at].tolist())) for at in (0, 1)]


def aligned(matrix: Any, sides: "list[pd.Index[Any]]", what: str) -> Floats:
    cells, shape = floats(matrix, f"the matrix {what!r}"), (len(sides[0]), len(sides[1]))
    if isinstance(matrix, pd.DataFrame):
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
        by_node(amounts := np.zeros(len(side)), side, given, ["supply", "demand"][end], ["demand", "supply"][end])
    else:
        amounts = vector(given, "a supply or demand", len(side))
    if (amounts < 0).any():
        raise NetworkError("a matrix's supplies and demands cannot be negative")
    return amounts


def joined(sides: "list[pd.Index[Any]]", amounts: list[Floats]) -> tuple[list[Hashable], list[int]]:
    """All nodes, and each sink's place among them. A name on both sides is one node or two, as in a file."""
    nodes, twins = sides[0].tolist(), sides[0].get_indexer(sides[1]).tolist()
    both = [(amounts[0][twin] != 0, amounts[1][sink] != 0) if twin >= 0 else () for sink, twin in enumerate(twins)]
    are_two_kinds, places = (True, True) in both, []
    for name, twin, has_amounts in zip(sides[1].tolist(), twins, both, strict=True):
        if twin >= 0 and not (are_two_kinds and any(has_amounts)):
            places.append(twin)
            continue
        if twin >= 0:
            nodes[twin] = f"{name} (from)"
        places.append(len(nodes))
        nodes.append(f"{name} (to)" if twin >= 0 else name)
    return nodes, places
