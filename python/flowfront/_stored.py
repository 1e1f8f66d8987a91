"""A network's pickle, and whether two networks are the same. The library has neither for arcs that lie in arrays."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arrays import node_index
from ._pairs import Source, attached

if TYPE_CHECKING:
    from ._network import Network


def state_of(network: "Network") -> dict[str, Any]:
    # Plain lists, so that a pickle does not depend on the version of pandas.
    keys, rows = (None if own is None else own.tolist() for own in (network._keys, network._rows))
    state: dict[str, Any] = {"keys": keys, "edge_keys": network._edge_keys, "notes": network.notes, "rows": rows}
    state |= {"warnings": network.warnings, "rows_are_arcs": network._rows_are_arcs}
    state |= {"source_count": network._source_count, "is_holding": network._is_holding}
    if network._source is None:
        return state | {"json": network._native.to_json()}
    # Under another key, so that a release that knows no sources fails rather than lose their arcs.
    native, held = network._native.detached()
    return state | {"nodes_json": native.to_json(), "held": held, "source": network._source}


def restore(network: "Network", state: dict[str, Any]) -> None:
    network._source = source = state.get("source")
    native = _native.Network.from_json(state["json" if source is None else "nodes_json"])
    if source is not None:
        native = attached(native, source)
        native = native.holding_again(state["held"]) or native
    network._native = native
    network._keys, network._rows = (
        None if state.get(own) is None else node_index(state[own]) for own in ("keys", "rows")
    )
    network._edge_keys, network.notes = state["edge_keys"], state["notes"]
    network._rows_are_arcs = state.get("rows_are_arcs", True)
    network._source_count, network._is_holding = state.get("source_count"), state.get("is_holding", False)
    network._warning_of(state.get("warnings", []))


def are_equal(first: "Network", second: "Network") -> bool:
    if first._source is None or second._source is None:
        return first._native.equals(second._native)
    (own, held), (other, other_held) = first._native.detached(), second._native.detached()
    return own.equals(other) and held == other_held and is_same(first._source, second._source)


def is_same(own: Source, other: Source) -> bool:
    """Compares row by row, which takes no memory."""
    return json.dumps(own["form"]) == json.dumps(other["form"]) and all(
        first.shape == second.shape and all(map(is_same_row, np.atleast_2d(first), np.atleast_2d(second)))
        for first, second in zip(own["arrays"], other["arrays"], strict=True)
        if first is not second
    )


def is_same_row(first: Any, second: Any) -> bool:
    return np.array_equal(first, second, equal_nan=True)
