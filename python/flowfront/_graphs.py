"""A networkx graph as arrays, and flows as networkx has them. networkx itself is never imported."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Number
from typing import Any

import numpy as np

from ._arrays import Floats, listed, vector
from ._errors import NetworkError, setting_error

Edge = tuple[Hashable, ...]
# Attributes that say which node or edge this is, or where.
HARMLESS = {"id", "key", "name", "label", "osmid", "index", "x", "y", "lat", "lon", "bipartite", "layer", "subset"}


def arrays_of_graph(
    graph: Any, objectives: Iterable[str] | None, demand: str, capacity: str, lower: str | None, position: str | None
) -> tuple[dict[str, Any], list[str], list[str]]:
    """The arguments of `Network.from_arrays`, notes on the defaults applied, and warnings."""
    if not graph.is_directed():
        raise NetworkError("the graph must be directed; to_directed() lets each edge run both ways")
    number = {node: at for at, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    names = ["weight"] if objectives is None else listed(objectives)
    notes = []
    for name in names:
        lacking = sum(name not in data for _, _, data in edges)
        if edges and lacking == len(edges) and objectives is not None:
            raise NetworkError(f"no edge has the attribute {name!r}; the first has {list(edges[0][2])}")
        if lacking:
            notes.append(f"{lacking} of {len(edges)} edges have no {name!r}, which counts as 0.")

    def attribute(name: str, default: float) -> Floats:
        values = vector([data.get(name, default) for _, _, data in edges], f"the attribute {name!r}")
        if np.isnan(values).any():
            tail, head, data = edges[np.isnan(values).argmax()]
            raise NetworkError(f"the {name!r} of the edge from {tail!r} to {head!r} is {data[name]}, not a number")
        return values

    demands = vector([amount for _, amount in graph.nodes(data=demand, default=0)], f"the attribute {demand!r}")
    arrays = {
        "tail": [number[tail] for tail, _, _ in edges],
        "head": [number[head] for _, head, _ in edges],
        "costs": {name: attribute(name, 0.0) for name in names},
        "supply": 0.0 - demands,
        "capacity": attribute(capacity, np.inf),
        "lower": None if lower is None else attribute(lower, 0.0),
        "nodes": list(number),
        "labels": [key for _, _, key in graph.edges(keys=True)] if graph.is_multigraph() else None,
    }
    if position is not None:
        arrays["positions"] = [place for _, place in graph.nodes(data=position, default=(np.nan, np.nan))]
    left_out = {
        "edge": unused((data for _, _, data in edges), {*names, capacity, lower}),
        "node": unused((data for _, data in graph.nodes(data=True)), {demand, position}),
    }
    advice = {
        "edge": "`objectives`, `capacity` and `lower` name them",
        "node": "see `demand`, and `rules` in `replace`",
    }
    warnings = [
        f"The {kind} attributes {found} are not used; {advice[kind]}." for kind, found in left_out.items() if found
    ]
    named = {"edge": {capacity, lower} - {"capacity", None}, "node": {demand, position} - {"demand", None}}
    for kind, rows in [("edge", edges), ("node", graph.nodes(data=True))]:
        absent = [name for name in sorted(named[kind], key=str) if all(name not in row[-1] for row in rows)]
        warnings += [f"No {kind} has the attribute {name!r}, so it is not used." for name in absent]
    return arrays, notes, warnings


def unused(attributes: Iterable[Mapping[Any, Any]], used: set[str | None]) -> list[Any]:
    """The attributes that hold numbers and have no part in the problem."""
    found = dict.fromkeys(
        name
        for data in attributes
        for name, value in data.items()
        if name not in used and isinstance(value, Number | np.bool_)
    )
    return [name for name in found if str(name).lower() not in HARMLESS and not str(name).lower().endswith("_id")]


def nested(nodes: Iterable[Hashable], edges: list[Edge], flows: Floats) -> dict[Any, dict[Any, Any]]:
    """`flow[u][v]`, or `flow[u][v][key]` if the edges have keys."""
    tree: dict[Any, dict[Any, Any]] = {node: {} for node in nodes}
    for (*path, last), flow in zip(edges, flows.tolist(), strict=True):
        level = tree
        for step in path:
            level = level.setdefault(step, {})
        level[last] = flow
    return tree


def flattened(tree: Mapping[Any, Any], edges: list[Edge]) -> Floats:
    """The inverse of `nested`. An edge that is left out carries nothing."""
    number = {edge: arc for arc, edge in enumerate(edges)}
    flows = np.zeros(len(edges))

    def visit(path: Edge, level: Any) -> None:
        if isinstance(level, Mapping):
            for step, below in level.items():
                visit((*path, step), below)
        elif path in number:
            flows[number[path]] = level
        else:
            raise setting_error("flows", f"the network has no edge {path!r}")

    visit((), tree)
    return flows
