"""What may hold at a node beyond a fixed supply."""

import json
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self, TypeAlias

import pandas as pd

from ._arrays import by_text, floats, node_index
from ._errors import NetworkError
from ._foreign import plain

PerObjective: TypeAlias = float | Iterable[float] | Mapping[str, float]
NODE_AMOUNTS = ["shipment", "receipt", "throughput", "shortage"]


@dataclass(frozen=True, kw_only=True)
class NodeRule:
    """A node's limits and costs. Its throughput is what enters it plus what it ships of its own.

    A cost or penalty is one number for the first objective, a number for each, or a mapping by objective.
    """

    capacity: float | None = None
    """The most throughput."""
    min_throughput: float | None = None
    """The least throughput."""
    costs: PerObjective | None = None
    """What a unit of throughput adds to the objectives."""
    supply: tuple[float, float] | None = None
    """The least and the most that the node ships, in place of a fixed supply."""
    demand: tuple[float, float] | None = None
    """The least and the most that it receives, in place of a fixed demand."""
    shortage_penalty: PerObjective | None = None
    """The price of a unit of demand that is not met. With any such penalty, all fixed supplies are upper limits."""

    def __new__(cls, **stated: Any) -> Self:
        # As a change, a rule removes what it sets to `None`, and leaves what it does not mention.
        rule = super().__new__(cls)
        vars(rule)["_stated"] = frozenset(stated)
        return rule


# Help then shows the fields as the class's signature.
vars(NodeRule.__new__)["__wrapped__"] = NodeRule.__init__


def merged(rule: NodeRule | None, change: NodeRule | None, objectives: list[str], node: Hashable) -> NodeRule:
    """A node's rule with what `change` states. `None`, or a change that states nothing, clears it."""
    if not isinstance(change, NodeRule | None):
        raise NetworkError(f"rules: {change!r} will not do for the node {node!r}: a NodeRule is needed")
    if rule is None or change is None:
        return change or NodeRule()
    values = {field.name: getattr(change, field.name) for field in fields(NodeRule)}
    stated = {name: value for name, value in values.items() if value is not None or name in vars(change)["_stated"]}
    for name in ("costs", "shortage_penalty"):
        if stated.get(name) is not None and (earlier := by_objective(getattr(rule, name), objectives)):
            try:
                stated[name] = by_objective(stated[name], objectives, earlier)
            except (TypeError, ValueError) as error:
                raise NetworkError(f"rules: {change!r} will not do for the node {node!r}: {error}") from None
    return replace(rule, **stated) if stated else change


def encoded(rules: Mapping[Any, NodeRule], nodes: "pd.Index[Any]", objectives: list[str]) -> str:
    """Rules by node as the native module takes them."""
    pairs = []
    keys = node_index(rules.keys())
    if keys.has_duplicates:
        raise NetworkError(f"rules: the node {keys[keys.duplicated()].tolist()[0]!r} is repeated")
    for (node, rule), at in zip(rules.items(), nodes.get_indexer(keys).tolist(), strict=True):
        if at < 0:
            raise NetworkError(f"rules: there is no node {node!r}")
        try:
            parts = {
                "capacity": None if rule.capacity is None else limit(rule.capacity),
                "min_throughput": None if rule.min_throughput is None else number(rule.min_throughput),
                "costs": by_objective(rule.costs, objectives),
                "supply": span(rule.supply),
                "demand": span(rule.demand),
                "shortage_penalty": by_objective(rule.shortage_penalty, objectives),
            }
            pairs.append(json.dumps([at, parts], allow_nan=False))
        except (AttributeError, TypeError, ValueError) as error:
            raise NetworkError(f"rules: {rule!r} will not do for the node {node!r}: {error}") from None
    return f"[{','.join(pairs)}]"


def number(value: Any) -> float:
    return value if type(value) is float else float(floats(value, "it").item())


def limit(value: float) -> float | None:
    return None if value == math.inf else number(value)


def span(ends: tuple[float, float] | None) -> tuple[float, float | None] | None:
    if ends is None:
        return None
    least, most = ends
    return number(least), limit(most)


def by_objective(amounts: PerObjective | None, objectives: list[str], rest: Iterable[float] = ()) -> list[float]:
    """A number for each objective. One that `amounts` leaves out has that of `rest`, or else 0."""
    if (given := plain(amounts)) is None:
        return []
    if isinstance(given, Mapping | pd.Series):
        named = by_text(given.items(), "the costs")
        if unknown := named.keys() - set(objectives):
            raise ValueError(f"there is no objective {unknown.pop()!r} among {objectives}")
    elif isinstance(given, pd.DataFrame | set | frozenset):
        raise TypeError(f"a number, a list or a mapping by objective is needed, not a {type(given).__name__}")
    elif isinstance(given, Iterable) and not isinstance(given, str):
        return [number(amount) for amount in given]
    else:
        named = {objectives[0]: given}
    named = dict(zip(objectives, rest, strict=False)) | named
    return [number(named.get(name, 0.0)) for name in objectives]


def decoded(text: str, nodes: "pd.Index[Any]", objectives: list[str]) -> dict[Hashable, NodeRule]:
    def ends(pair: list[Any] | None) -> tuple[float, float] | None:
        return None if pair is None else (pair[0], math.inf if pair[1] is None else pair[1])

    def named(amounts: list[float]) -> dict[str, float] | None:
        return dict(zip(objectives, amounts, strict=True)) if amounts else None

    keys = nodes.tolist()
    return {
        keys[at]: NodeRule(
            capacity=rule["capacity"],
            min_throughput=rule.get("min_throughput"),
            costs=named(rule["costs"]),
            supply=ends(rule["supply"]),
            demand=ends(rule["demand"]),
            shortage_penalty=named(rule["shortage_penalty"]),
        )
        for at, rule in json.loads(text)
    }
