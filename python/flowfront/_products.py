"""Products and trips: flows that share the arcs."""

import json
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from ._alignment import arcs_named, end_of, sources_down
from ._arrays import Amounts, by_name, floats, node_index, text, vector
from ._errors import NetworkError
from ._foreign import Frame, plain
from ._input import Input, end_header, trip_frame
from ._rules import NodeRule, PerObjective, by_objective, encoded
from ._tables import has_ends

if TYPE_CHECKING:
    from ._network import Network

Trips: TypeAlias = "Mapping[tuple[Any, Any], float] | pd.Series[float] | Frame"
Listed: TypeAlias = list[tuple[int, int, float]]


@dataclass(frozen=True, kw_only=True)
class Product:
    """One of several flows that share a network's capacities. It has either `supply` and `rules`, or `trips`."""

    supply: Amounts = field(default_factory=dict)
    """What each of these nodes ships (positive) or receives (negative). Any supply may serve any demand."""
    rules: Mapping[Any, NodeRule] = field(default_factory=dict)
    """Rules for this product alone, by node. The network's own hold for all products together."""
    trips: Trips = field(default_factory=dict)
    """Amounts by (origin, destination), a table with `origin`, `destination` and `amount`, or a matrix."""
    arcs: Iterable[int] | Iterable[bool] = ()
    """The arcs that no other product may use: their numbers from 0, or a mask."""
    costs: "Mapping[int, PerObjective] | pd.Series[float] | Frame" = field(default_factory=dict)
    """By arc, the costs that replace its own. An objective that is left out keeps the arc's."""

    def __post_init__(self) -> None:
        if isinstance(self.arcs, Iterator):  # it would be empty the second time
            object.__setattr__(self, "arcs", list(self.arcs))


def positions(nodes: "pd.Index[Any]", wanted: Iterable[Hashable], what: str) -> list[int]:
    wanted = node_index([wanted] if isinstance(wanted, str) else wanted)
    found = nodes.get_indexer(wanted)
    if (found < 0).any():
        raise NetworkError(f"{what}: there is no node {wanted.tolist()[int(found.argmin())]!r}")
    return list(found.tolist())


def trips_by_product(trips: Trips, network: "Network") -> tuple[dict[str, Listed], list[str]]:
    """The trips of each product that they name, or of one without a name, and warnings."""
    if isinstance(trips, Mapping):
        if wrong := [pair for pair in trips if not isinstance(pair, tuple | str) or len(pair) != 2]:
            raise NetworkError(f"trips: {wrong[0]!r} is no pair of an origin and a destination")
        ends = (positions(network._index, [pair[end] for pair in trips], "trips") for end in (0, 1))
        return {"": list(zip(*ends, vector(list(trips.values()), "trips").tolist(), strict=True))}, []
    table, doubts = trip_table(trips)
    if len(table) == 0:
        return {"": []}, []
    given = Input(table, "trips")
    products, warnings = given.run(lambda run, source, options: run.read_trips(network._native, source, options))
    return {product["name"]: product["trips"] for product in json.loads(products)}, doubts + given.told(warnings)


def trip_table(trips: Any) -> tuple[pd.DataFrame, list[str]]:
    """Trips as a row each, and warnings."""
    if isinstance(trips, pd.Series):
        names, doubts = trips.index.names, []
        if len(names) == 2 and any(name is not None and end_of(name) is None for name in names):
            if all(end_of(name) is None for name in names):
                doubts = [f"trips: the levels {list(names)} are taken as origin and destination; call them so."]
            trips = trips.rename_axis([None if end_of(name) is None else name for name in names])
        return (trip_frame(trips) if len(trips) else trips.to_frame()), doubts
    if not isinstance(frame := plain(trips), pd.DataFrame):
        raise NetworkError(f"trips: a mapping, a Series or a frame is needed, not {type(trips).__name__}")
    headers = [*frame.columns, *(name for name in frame.index.names if name is not None)]
    # A matrix's nodes may be called "source" and "sink", but then its index has them too.
    if (
        has_ends(headers)
        and not frame.columns.isin([name for name in frame.index[:100] if isinstance(name, str)]).any()
    ):
        return frame, []
    matrix = sources_down(trips)
    amounts = floats(matrix, "trips, as a matrix without the columns origin and destination,")
    rows, columns = np.nonzero(~np.isnan(amounts) & (amounts != 0))
    origins, destinations = matrix.index.to_flat_index().take(rows), matrix.columns.to_flat_index().take(columns)
    cells = {end_header(matrix.index.name, 0): origins, end_header(matrix.columns.name, 1): destinations}
    return pd.DataFrame(cells).assign(amount=amounts[rows, columns]).set_axis(origins.rename(None)), []


def own_arcs(arcs: Any, network: "Network") -> list[int]:
    if isinstance(arcs, pd.Index) and arcs.dtype.kind != "b":
        return list(arcs_named(network, arcs.unique(), "arcs").tolist())
    given = plain(arcs)
    entries = np.asarray(given if isinstance(given, np.ndarray | pd.Series) else list(given))
    if pd.api.types.infer_dtype(entries.ravel()) == "boolean":
        mask = network._by_arc(given if isinstance(given, pd.Series) else entries, np.zeros(network.arc_count), "arcs")
        if np.isnan(mask).any():
            raise ValueError("the mask of arcs has empty entries")
        return list(np.flatnonzero(mask).tolist())
    numbers = arc_numbers(entries, network.arc_count)
    if len(numbers) == network.arc_count and set(numbers) <= {0, 1} and len(set(numbers)) < len(numbers):
        raise ValueError("the arcs look like a mask of 0 and 1; give it as True and False, or give the arcs' numbers")
    return numbers


def arc_numbers(entries: Any, count: int) -> list[int]:
    numbers = vector(entries, "arcs")
    if (wrong := ~((numbers >= 0) & (numbers < count) & (numbers == np.floor(numbers)))).any():
        raise ValueError(f"there is no arc index {text(numbers[wrong][0])} among {count} arcs")
    return list(numbers.astype(int).tolist())


def own_costs(costs: Any, network: "Network") -> dict[int, list[float]]:
    """For each arc that has costs of the product's, all its costs. An empty cell of a frame keeps the arc's own."""
    table = plain(costs)
    if isinstance(table, pd.DataFrame):
        if (
            table is not costs
            and not has_ends(table.columns)
            and "arc" not in table
            and len(table) != network.arc_count
        ):
            raise ValueError("costs without an index need the column arc, or from and to, or a row for each arc")
        keys = [header for header in table.columns if header in ("arc", "label") or end_of(header) is not None]
        keys = ["arc"] if "arc" in keys else keys
        index = table.set_index(keys).index if keys else table.index if table is costs else table.index.rename("arc")
        table = table.drop(columns=keys)
        arcs = arcs_named(network, index, "costs").tolist()
        given = [pd.Series(row, table.columns).dropna() for row in floats(table, "costs")]
    elif isinstance(costs, pd.Series):
        arcs = arcs_named(network, costs.index, "costs").tolist()
        given = vector(costs, "costs").tolist() if pd.api.types.is_numeric_dtype(costs) else costs.tolist()
    else:
        arcs, given = arc_numbers(list(costs.keys()), network.arc_count), list(costs.values())
    objectives = network.objectives
    return {arc: by_objective(own, objectives, network.costs[arc]) for arc, own in zip(arcs, given, strict=True)}


def encoded_products(products: Mapping[str, Product], network: "Network") -> tuple[str, list[str]]:
    """Products as the native module takes them, and warnings."""
    nodes, texts, warnings = network._index, [], []
    for key, product in products.items():
        name = text(key)
        try:
            supplied, amounts = by_name(product.supply, "supply")
            if not np.isfinite(amounts).all():
                raise ValueError(
                    f"the supply of {supplied[~np.isfinite(amounts)].tolist()[0]!r} is not a finite number"
                )
            trips, doubts = trips_by_product(product.trips, network)
            if name and trips.keys() - {"", name}:
                raise ValueError(f"its trips name the products {list(trips)}; with_trips takes those of several")
            fields = {
                "supplies": dict(zip(positions(nodes, supplied, "supply"), amounts.tolist(), strict=True)),
                "rules": dict(json.loads(encoded(product.rules, nodes, network.objectives))),
                "arcs": own_arcs(product.arcs, network),
                "costs": own_costs(product.costs, network),
            }
            for own, listed in trips.items():
                texts.append(json.dumps(fields | {"name": name or own, "trips": listed}, allow_nan=False))
            warnings += doubts
        except (AttributeError, IndexError, TypeError, ValueError) as error:
            raise NetworkError(f"product {name!r}: {error}" if name else str(error)) from None
    return f"[{','.join(texts)}]", warnings
