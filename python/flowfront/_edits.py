"""What `Network.replace` and `with_products` change besides arrays, and what the user must hear of that."""

import dataclasses
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _native
from ._arrays import Floats, by_node, vector
from ._errors import NetworkError
from ._foreign import plain
from ._rules import NodeRule, merged

if TYPE_CHECKING:
    from ._network import Network

Rules = dict[Hashable, NodeRule]
SHOWN = 5


def some(nodes: Iterable[Any]) -> str:
    names = list(map(repr, nodes))
    return ", ".join(names[:SHOWN]) + (f" and {len(names) - SHOWN} more" if len(names) > SHOWN else "")


def new_supplies(network: "Network", supply: Any, rules: Rules) -> tuple[Floats, list[int], list[str]]:
    """All fixed amounts, the nodes that are set, and warnings. A node that is set loses its ranges in `rules`."""
    nodes, supply = network._index, plain(supply)
    if isinstance(supply, Mapping | pd.Series | pd.DataFrame):
        amounts = network.supply.copy()
        named = by_node(amounts, nodes, supply)
    else:
        amounts, named = (
            vector(supply, "supply", network.node_count if np.ndim(supply) else None),
            np.arange(len(nodes)),
        )
    # In a whole column, as `2 * network.supply` is, a 0 only says that the node has no fixed amount.
    is_column = not isinstance(supply, Mapping) and len(named) == len(nodes)
    if network.products and (is_column or amounts.any()):
        raise NetworkError(
            "supply: a network with products takes only {node: 0}, which stops all that the node ships and receives. "
            "For other amounts, change its row for the product in the node table and read that again, or give "
            "with_products each Product(supply=...)"
        )
    is_set = np.zeros(len(nodes), bool)
    is_set[named] = amounts[named] != 0 if is_column else True
    ranged, kept = [node for node, rule in rules.items() if rule.supply or rule.demand], []
    for node in ranged:
        if is_set[nodes.get_loc(node)]:
            rules[node] = dataclasses.replace(rules[node], supply=None, demand=None)
        elif is_column:
            kept.append(node)
    warning = f"A 0 among amounts for all nodes leaves the ranges of {some(kept)}; supply={{node: 0}} closes a node."
    return amounts, np.flatnonzero(is_set).tolist(), [warning] * bool(kept)


def change_rules(network: "Network", changes: Mapping[Any, NodeRule | None], rules: Rules) -> list[str]:
    """Puts what each change states into `rules`. Gives warnings."""
    warnings = []
    for node, change in changes.items():
        rule = rules[node] = merged(rules.get(node), change, network.objectives, node)
        if change is None or change.capacity is None:
            continue
        # A table's capacity at a source or a sink was read as such a range.
        for side, ends in [("supply", network.head), ("demand", network.tail)]:
            span = None if getattr(change, side) else getattr(rule, side)
            if span and change.capacity > span[1] and not (ends == network._index.get_loc(node)).any():
                advice = f"NodeRule({side}=(least, most)) raises it"
                warnings.append(f"The capacity of {node!r} is above its most {side}, which still holds; {advice}.")
    return warnings


def lost_products(before: _native.Network, after: _native.Network, names: list[str]) -> list[str]:
    """A warning on what the products of `before` had that those of `after`, given under `names`, have not."""
    kept = dict(after.product_parts())
    lost = [f"the product {name!r}" if name else "the trips" for name in before.product_names() if name not in names]
    for name, parts in before.product_parts():
        lost += [f"the {part} of {name!r}" for part in parts if part not in kept.get(name, parts)]
    return [f"The new products replace all earlier ones, so this drops {', '.join(lost)}."] * bool(lost)
