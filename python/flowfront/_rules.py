"""What may hold at a node beyond a fixed supply."""

import json
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from ._arrays import node_index
from ._errors import NetworkError

PerObjective: TypeAlias = float | Iterable[float] | Mapping[str, float]
NODE_AMOUNTS = ["shipment", "receipt", "throughput", "shortage"]


@dataclass(frozen=True, kw_only=True)
class NodeRule:
    """A node's limits and costs. Its throughput is what enters it plus what it ships of its own.

    A cost or penalty is one number for the first objective, a number for each, or a mapping by objective.
    """

    capacity: float | None = None
    """The most throughput."""
    costs: PerObjective | None = None
    """What a unit of throughput adds to the objectives."""
    supply: tuple[float, float] | None = None
    """The least and the most that the node ships, in place of a fixed supply."""
    demand: tuple[float, float] | None = None
    """The least and the most that it receives, in place of a fixed demand."""
    shortage_penalty: PerObjective | None = None
    """The price of a unit of demand that is not met. With any such penalty, all fixed supplies are upper limits."""


def encoded(rules: Mapping[Any, NodeRule], nodes: "pd.Index[Any]", objectives: list[str]) -> str:
    """Rules by node as the native module takes them."""
    pairs = []
    for (node, rule), at in zip(rules.items(), nodes.get_indexer(node_index(rules)).tolist(), strict=True):
        if at < 0:
            raise NetworkError(f"rules: there is no node {node!r}")
        try:
            fields = {
                "capacity": None if rule.capacity is None else limit(rule.capacity),
                "costs": by_objective(rule.costs, objectives),
                "supply": span(rule.supply),
                "demand": span(rule.demand),
                "shortage_penalty": by_objective(rule.shortage_penalty, objectives),
            }
            pairs.append(json.dumps([at, fields], allow_nan=False))
        except (AttributeError, TypeError, ValueError) as error:
            raise NetworkError(f"rules: {rule!r} will not do for the node {node!r}: {error}") from None
    return f"[{','.join(pairs)}]"


def limit(value: float) -> float | None:
    return None if value == math.inf else float(value)


def span(ends: tuple[float, float] | None) -> tuple[float, float | None] | None:
    if ends is None:
        return None
    least, most = ends
    return float(least), limit(most)


def by_objective(amounts: PerObjective | None, objectives: list[str]) -> list[float]:
    if amounts is None:
        return []
    if isinstance(amounts, Mapping | pd.Series):
        named = dict(amounts.items())
        if unknown := named.keys() - set(objectives):
            raise ValueError(f"there is no objective {unknown.pop()!r} among {objectives}")
        return [float(named.get(name, 0.0)) for name in objectives]
    if isinstance(amounts, Iterable):
        return [float(amount) for amount in amounts]
    return [float(amounts)] + [0.0] * (len(objectives) - 1)


def decoded(text: str, nodes: "pd.Index[Any]", objectives: list[str]) -> dict[Hashable, NodeRule]:
    def ends(pair: list[Any] | None) -> tuple[float, float] | None:
        return None if pair is None else (pair[0], math.inf if pair[1] is None else pair[1])

    def named(amounts: list[float]) -> dict[str, float] | None:
        return dict(zip(objectives, amounts, strict=True)) if amounts else None

    keys = nodes.tolist()
    return {
        keys[at]: NodeRule(
            capacity=rule["capacity"],
            costs=named(rule["costs"]),
            supply=ends(rule["supply"]),
            demand=ends(rule["demand"]),
            shortage_penalty=named(rule["shortage_penalty"]),
        )
        for at, rule in json.loads(text)
    }
