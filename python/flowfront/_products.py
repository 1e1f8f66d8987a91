"""Products and trips: flows that share the arcs."""

import json
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ._arrays import node_index
from ._errors import NetworkError
from ._rules import NodeRule, PerObjective, by_objective, encoded

Trips: TypeAlias = "Mapping[tuple[Any, Any], float] | pd.Series[float] | pd.DataFrame"


@dataclass(frozen=True, kw_only=True)
class Product:
    """One of several flows that share a network's capacities. It has either `supply` and `rules`, or `trips`."""

    supply: "Mapping[Any, float] | pd.Series[float]" = field(default_factory=dict)
    """What each of these nodes ships (positive) or receives (negative). Any supply may serve any demand."""
    rules: Mapping[Any, NodeRule] = field(default_factory=dict)
    """Rules for this product alone, by node. The network's own hold for all products together."""
    trips: Trips = field(default_factory=dict)
    """Amounts by (origin, destination), a DataFrame with `origin`, `destination` and `amount`, or a matrix."""
    arcs: Iterable[int] = ()
    """The arcs that no other product may use, numbered from 0."""
    costs: Mapping[int, PerObjective] = field(default_factory=dict)
    """By arc, the costs that replace its own. An objective that is left out keeps the arc's."""


def positions(nodes: "pd.Index[Any]", wanted: Iterable[Hashable], what: str) -> list[int]:
    wanted = node_index(wanted)
    found = nodes.get_indexer(wanted)
    if (found < 0).any():
        raise NetworkError(f"{what}: there is no node {wanted.tolist()[int(found.argmin())]!r}")
    return list(found.tolist())


def listed_trips(trips: Trips, nodes: "pd.Index[Any]") -> list[tuple[int, int, float]]:
    if not isinstance(trips, pd.DataFrame):
        pairs: list[Any] = list(trips.keys())
        origins, destinations = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        amounts = np.array([amount for _, amount in trips.items()], float)
    elif {"origin", "destination"} <= set(trips.columns):
        if sorted(trips.columns) != ["amount", "destination", "origin"]:
            raise NetworkError(f"trips: the columns must be origin, destination and amount, not {list(trips.columns)}")
        origins, destinations = trips["origin"].tolist(), trips["destination"].tolist()
        amounts = trips["amount"].to_numpy(float)
    else:
        cells = trips.to_numpy(float)
        rows, columns = np.nonzero(~np.isnan(cells) & (cells != 0))
        origins, destinations = trips.index.take(rows).tolist(), trips.columns.take(columns).tolist()
        amounts = cells[rows, columns]
    ends = positions(nodes, origins, "trips"), positions(nodes, destinations, "trips")
    return list(zip(*ends, amounts.tolist(), strict=True))


def encoded_products(products: Mapping[str, Product], nodes: "pd.Index[Any]", objectives: list[str], costs: Any) -> str:
    """Products as the native module takes them. `costs` are the arcs' own."""

    def replaced(arc: int, given: PerObjective) -> list[float]:
        own = dict(zip(objectives, costs[arc].tolist(), strict=True))
        if isinstance(given, Mapping | pd.Series):
            return by_objective(own | {str(name): cost for name, cost in given.items()}, objectives)
        return by_objective(given if isinstance(given, Iterable) else own | {objectives[0]: given}, objectives)

    texts = []
    for name, product in products.items():
        try:
            amounts = [float(amount) for _, amount in product.supply.items()]
            fields = {
                "name": str(name),
                "supplies": dict(zip(positions(nodes, product.supply.keys(), "supply"), amounts, strict=True)),
                "rules": dict(json.loads(encoded(product.rules, nodes, objectives))),
                "trips": listed_trips(product.trips, nodes),
                "arcs": [int(arc) for arc in product.arcs],
                "costs": {int(arc): replaced(arc, given) for arc, given in product.costs.items()},
            }
            texts.append(json.dumps(fields, allow_nan=False))
        except (AttributeError, IndexError, TypeError, ValueError) as error:
            raise NetworkError(f"product {name!r}: {error}" if name else str(error)) from None
    return f"[{','.join(texts)}]"
