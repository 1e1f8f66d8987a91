"""The network, and the ways to make one."""

import json
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from os import PathLike
from typing import Any, Self, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._alignment import arc_index, arcs_named, first_index, in_node_order, in_order, places
from ._arrays import Amounts, Costs, Floats, cost_matrix, frozen, indices, listed, node_index, text, texts, vector
from ._display import block
from ._edits import change_rules, lost_products, new_supplies
from ._errors import NetworkError, SettingError, warn
from ._files import write_atomically
from ._foreign import Frame, plain
from ._graphs import Edge, arrays_of_graph, nested
from ._input import Input, TableOptions, logged, several
from ._matrices import BOUNDS, matrices
from ._native import Network as NativeNetwork
from ._pairs import Metric, Pairs, Rates, Source, attached, of_matrices, of_points
from ._plans import Plan, holding_named, plan_of
from ._precision import epsilon
from ._products import Product, Trips, encoded_products
from ._products import positions as node_positions
from ._rules import NODE_AMOUNTS, NodeRule, decoded, encoded
from ._running import interruptibly
from ._settings import Settings
from ._stored import are_equal, restore, state_of
from ._tables import node_keys

# A name or label as text in Python and in Rust.
TEXT_BYTES = 160
BY_ENDS = (
    "This network has implicit arcs, which have no numbers. Name arcs by (from, to), or use the `network` of the "
    "result that the numbers came from"
)


class Network:
    """A directed network with supplies, bounds and one or more objectives. It never changes.

    Make one with `from_arrays`, `from_pandas`, `from_matrix`, `from_networkx` or `flowfront.read`. Nodes and arcs are
    numbered from 0 in the order given, and every array follows that order.

    Those of `from_points` and `from_matrix_view`, and large ones from `read`, have *implicit* arcs, which are not held
    and are in no array or table. A result's `network` holds the ones that it uses.
    """

    notes: list[str]
    """What was decided for you on the way in, such as the columns used. The wording may change."""
    _native: NativeNetwork
    _keys: "pd.Index[Any] | None"  # None where the nodes are their names
    _edge_keys: list[Hashable] | None  # a multigraph's
    _rows: "pd.Index[Any] | None" = None  # the index that the arcs came with
    _rows_are_arcs = True  # not where a row runs both ways, or is skipped
    _source: Source | None = None  # of the implicit arcs, if they came from arrays
    _source_count: int | None = None  # if all arcs run from so many first nodes to the others
    _is_holding = False  # whether it holds implicit arcs, as for a result

    def __init__(self) -> None:
        raise TypeError("use Network.from_arrays, from_pandas or from_networkx, or flowfront.read")

    @classmethod
    def _of(cls, native: NativeNetwork, keys: "pd.Index[Any] | None", notes: list[str]) -> Self:
        network = cls.__new__(cls)
        network._native, network._keys, network._edge_keys, network.notes = native, keys, None, notes
        return network

    @classmethod
    def from_arrays(
        cls,
        tail: ArrayLike,
        head: ArrayLike,
        costs: Costs,
        supply: ArrayLike,
        *,
        capacity: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        objectives: Iterable[str] | None = None,
        nodes: Iterable[Hashable] | None = None,
        labels: Iterable[Any] | None = None,
        positions: ArrayLike | None = None,
        rules: Mapping[Any, NodeRule] | None = None,
    ) -> Self:
        """A network with a node for each entry of `supply`: positive ships, negative receives.

        `tail` and `head` index the nodes from 0. `costs` is one number an arc, a matrix of arcs × objectives,
        or a mapping from each objective's name to its costs. An infinite `capacity` is none. `nodes` and
        `labels` name the nodes and arcs, and `positions` (nodes × 2) places the nodes in a report. `rules` is by node.
        Series are matched by their index: those by arc to the first of them, and those by node to `nodes`.
        """
        rows = first_index([tail, head, costs, capacity, lower, labels])
        head, costs, labels = (
            in_order(head, rows, "head"),
            in_order(costs, rows, "costs"),
            in_order(labels, rows, "labels"),
        )
        capacity, lower = in_order(capacity, rows, "capacity"), in_order(lower, rows, "lower")
        node_rows, nodes = first_index([nodes]), None if nodes is None else node_index(nodes)
        if nodes is None and isinstance(supply, pd.Series) and set(supply.index) != set(range(len(supply))):
            node_rows = supply.index
        precision = epsilon(supply)
        supply = vector(in_node_order(supply, nodes, node_rows, "supply"), "supply")
        tail, head = indices(tail, "tail", len(supply)), indices(head, "head", len(supply))
        objectives, costs = cost_matrix(costs, objectives, len(tail))
        keys = node_index(range(len(supply)) if nodes is None else nodes)
        spots = None if positions is None else places(in_node_order(positions, nodes, node_rows, "positions"))
        if spots is not None and spots.shape != (len(supply), 2):
            raise NetworkError(f"positions has the shape {spots.shape} where {(len(supply), 2)} is needed")
        _native.require(costs.nbytes + 24 * len(tail) + TEXT_BYTES * (len(keys) + len(tail) * (labels is not None)))
        native = NativeNetwork(
            objectives,
            supply,
            tail,
            head,
            costs,
            None if lower is None else vector(lower, "lower", len(tail)),
            vector(np.inf if capacity is None else capacity, "capacity", len(tail)),
            np.require(keys, np.int64, ["C", "A"]) if keys.dtype == np.int64 else list(map(text, keys.tolist())),
            None if labels is None else texts(labels),
            spots,
        )
        network = cls._of(native.with_rules(encoded(rules, keys, objectives)) if rules else native, keys, [])
        network._rows = None if rows is None else arc_index(rows)
        return network._balanced(precision)

    @classmethod
    def from_pandas(
        cls,
        arcs: Frame | Iterable[Frame] | Mapping[str, Frame] | None = None,
        nodes: Frame | Iterable[Frame] | Mapping[str, Frame] | None = None,
        **options: Unpack[TableOptions],
    ) -> Self:
        """A network from tables of arcs and of nodes, in pandas, polars or Arrow. They are read as files are.

        Several tables of arcs are tiers. In a mapping, a table's key says what its file's name would.
        The options are those of `flowfront.read`. `columns` gives the header for a role, such as `{"from": "Start"}`.
        `supply` gives amounts by node, in place of those in `nodes`. With `two_way`, each arc has its reverse next.
        With `rates`, which makes lanes between the nodes, `arcs` may be left out.
        """
        tables = {title: [] if own is None else several(own) for title, own in [("arcs", arcs), ("nodes", nodes)]}
        for title, frames in tables.items():
            if wrong := [frame for _, frame in frames if not isinstance(frame, pd.DataFrame)]:
                raise TypeError(f"{title} must be a DataFrame, not {type(wrong[0]).__name__}")
        try:
            return cls._read(tables["arcs"], {**options, "nodes": tables["nodes"]})
        except SettingError as error:
            if error.key in ("supply", "two_way"):
                raise NetworkError(str(error)) from None
            raise

    @classmethod
    def _read(cls, sources: Any, options: Mapping[str, Any]) -> Self:
        given = Input(sources, "arcs", options)
        native, notes = given.run(_native.Run.read)
        if (warnings := given.told(native.warnings())) != native.warnings():
            native = native.with_warnings(warnings)
        network = cls._of(native, None, logged(given.told(notes)))
        if tables := given.naming_tables():
            network._keys = node_keys(native.names(), tables)
        if tables := given.arc_tables():
            network._rows = arc_index(tables[0].rows)
            network._rows_are_arcs = tables[0].lists(network._index, network.tail)
        warn(warnings)
        return network._balanced(given.precision)

    def _balanced(self, precision: float) -> Self:
        """Forgives an imbalance that the relative `precision` of the amounts explains."""
        if precision and (balanced := self._native.balanced(precision)):
            self._native, note = balanced
            self.notes += logged([note])
        return self

    @classmethod
    def from_matrix(
        cls,
        costs: "ArrayLike | Frame | Mapping[str, ArrayLike | Frame]",
        supply: "ArrayLike | Amounts | None" = None,
        demand: "ArrayLike | Amounts | None" = None,
        *,
        capacity: "ArrayLike | Frame | None" = None,
        no_arc: float | str | None = None,
    ) -> Self:
        """A network from a matrix of sources × sinks, or from a mapping with one for each objective.

        A cell that is NaN, infinite or `no_arc` is no arc. Frames are matched by name, and may hold amounts in their
        margins, as a file may. Without any amounts, each source is assigned to one sink.

        >>> Network.from_matrix([[4, 6], [5, 3]], supply=[30, 10], demand=[20, 20])
        <Network: 4 nodes, 4 arcs, objectives ['cost']>
        """
        is_matrix = np.ndim(plain(capacity)) > 0
        tables = matrices(costs, supply, demand, capacity if is_matrix else None)
        objectives = [table.name for table in tables if table.name.lower() not in BOUNDS]
        network = cls._read(tables, {"objectives": objectives, "no_arc": no_arc})
        network._rows, network._rows_are_arcs = None, True
        if network.node_count == sum(tables[0].shape):
            network._source_count = tables[0].shape[0]
        return (
            network if is_matrix or capacity is None else network.replace(capacity=vector(capacity, "capacity", 1)[0])
        )

    @classmethod
    def from_matrix_view(
        cls,
        costs: ArrayLike | Mapping[str, ArrayLike],
        supply: "ArrayLike | Amounts | None" = None,
        demand: "ArrayLike | Amounts | None" = None,
        *,
        capacity: ArrayLike | None = None,
        no_arc: float | None = None,
        sources: Iterable[Hashable] | None = None,
        sinks: Iterable[Hashable] | None = None,
    ) -> Self:
        """As `from_matrix`, but the arcs are implicit: the arrays, such as a `numpy.memmap`, are read where they lie.

        They must not change while the network is in use. `sources` and `sinks` name the rows and the columns.

        >>> Network.from_matrix_view([[4, 6], [5, 3]], supply=[30, 10], demand=[20, 20])
        <Network: 4 nodes, 0 arcs and 4 implicit ones, objectives ['cost']>
        """
        return cls._of_pairs(of_matrices(costs, supply, demand, capacity, no_arc, [sources, sinks]))

    @classmethod
    def from_points(
        cls,
        sources: ArrayLike | Frame,
        sinks: ArrayLike | Frame,
        supply: "ArrayLike | Amounts | None" = None,
        demand: "ArrayLike | Amounts | None" = None,
        *,
        metric: Metric | Mapping[str, Metric] | None = None,
        rates: Rates | None = None,
        capacity: float | None = None,
    ) -> Self:
        """A network with an implicit lane from each source to each sink, which costs their distance.

        Both are points × dimensions. `metric` is Euclidean, unless a frame has a column of latitudes, and a mapping
        gives one for each objective. The great circle is in kilometres, from degrees of longitude and then latitude.
        `rates` is the cost of a unit of distance: a number, a mapping by objective, or a mapping of those by mode.
        Without any amounts, each source is assigned to one sink.

        >>> network = Network.from_points([[0, 0], [6, 0]], [[6, 1], [3, 4]], supply=[2, 1], demand=[1, 2])
        >>> solve(network).plan.toarray().tolist()
        [[0.0, 2.0], [1.0, 0.0]]
        """
        return cls._of_pairs(of_points([sources, sinks], supply, demand, metric, rates, capacity))

    @classmethod
    def _of_pairs(cls, pairs: Pairs) -> Self:
        network = cls.from_arrays(**pairs.nodes)
        network._native, network.notes = attached(network._native, pairs.source), logged(pairs.notes)
        network._source, network._source_count = pairs.source, pairs.sources
        return network._balanced(pairs.precision)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        objectives: Iterable[str] | None = None,
        *,
        demand: str = "demand",
        capacity: str = "capacity",
        lower: str | None = None,
        position: str | None = None,
    ) -> Self:
        """A network from a `DiGraph` or `MultiDiGraph`, with its arcs in the order of `graph.edges`.

        The other arguments name attributes, and `objectives` is `["weight"]` by default. As in networkx, a
        negative demand ships, a missing capacity is infinite, and a missing demand or cost is 0.
        """
        arrays, notes, warnings = arrays_of_graph(graph, objectives, demand, capacity, lower, position)
        warn(warnings)
        network = cls.from_arrays(**arrays)._warning_of(warnings)
        network.notes, network._edge_keys = notes, arrays["labels"]
        return network._balanced(epsilon([amount for _, amount in graph.nodes(data=demand)]))

    def _warning_of(self, warnings: list[str]) -> Self:
        if warnings:
            self._native = self._native.with_warnings(self.warnings + warnings)
        return self

    def replace(
        self,
        *,
        supply: "ArrayLike | Amounts | None" = None,
        capacity: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        objectives: Iterable[str] | None = None,
        rules: Mapping[Any, NodeRule | None] | None = None,
    ) -> Self:
        """A copy with other supplies, bounds or node rules, or with only some objectives.

        A mapping, and any Series, changes the nodes or arcs that it names and leaves the rest. A node's amount replaces
        its ranges too. With products it must be 0, and the node then ships and receives none of any.
        A rule changes what it states, and leaves the rest of the node's rule. `None` clears it all.
        Implicit arcs take bounds only by `(from, to)`, and are then held.
        """
        if (holding := holding_named(self, capacity, lower)) is not self:
            edits: dict[str, Any] = {"supply": supply, "objectives": objectives, "rules": rules}
            return holding.replace(capacity=capacity, lower=lower, **edits)
        for name, bound in [("capacity", capacity), ("lower", lower)]:
            if self.implicit_arc_count and not isinstance(bound, Mapping | pd.Series | None):
                raise NetworkError(f"{name}: implicit arcs take bounds only by (from, to), or after written_out()")
        has_edits = supply is not None or (rules is not None and len(rules) > 0)
        own = self.rules if has_edits else {}
        native = self._native.with_rules("[]") if own else self._native
        warnings: list[str] = []
        if supply is not None:
            amounts, nodes, warnings = new_supplies(self, supply, own)
            native = native.with_supplies(amounts)
        if capacity is not None or lower is not None:
            bounds = self._by_arc(lower, self.lower, "lower"), self._by_arc(capacity, self.capacity, "capacity")
            native = native.with_bounds(*bounds)
        if rules is not None:
            warnings += change_rules(self, rules, own)
        if own:
            native = native.with_rules(encoded(own, self._index, self.objectives))
        if supply is not None and self.products:
            native = native.without_products_at(nodes)
        if objectives is not None:
            native = native.select_objectives(listed(objectives))
        warn(warnings)
        return self._changed(native)._balanced(epsilon(supply))

    def written_out(self) -> Self:
        """An ordinary network, which holds all the implicit arcs after its own."""
        network = self._changed(interruptibly(Settings(), lambda run: run.written_out(self._native)))
        network._source, network._is_holding = None, False
        return network

    def _holding(self, native: NativeNetwork | None) -> Self:
        """This network as `native` has it, which holds more of its implicit arcs. `None` if it holds no more."""
        if native is None:
            return self
        network = self._changed(native)
        network._is_holding = True
        return network

    def _holding_between(self, tails: ArrayLike, heads: ArrayLike) -> Self:
        pairs = np.require(np.column_stack([tails, heads]), np.uint32, ["C", "A"])
        if not (self.implicit_arc_count and len(pairs)):
            return self
        return self._holding(interruptibly(Settings(), lambda run: run.holding_between(self._native, pairs)))

    def with_products(self, products: Mapping[str, Product], *, zones: Iterable[Hashable] = ()) -> Self:
        """A copy in which these products, by name, share the arcs. Nothing passes through `zones`.

        They replace any others. The network's own supplies must be 0. A single product becomes its own flow.
        """
        listing, warnings = encoded_products(products, self)
        native = self._native.with_products(listing, node_positions(self._index, zones, "zones"))
        warn(warnings + lost_products(self._native, native, native.product_names() + list(map(text, products.keys()))))
        precision = max((epsilon(product.supply) for _, product in products.items()), default=0.0)
        return self._changed(native)._warning_of(warnings)._balanced(precision)

    def with_trips(self, trips: Trips, *, zones: Iterable[Hashable] = ()) -> Self:
        """A copy that routes these trips, given as for a `Product`. A `product` column or level makes several.

        >>> Network.from_arrays([0, 1], [1, 0], costs=[4, 6], supply=[0, 0]).with_trips({(0, 1): 5, (1, 0): 5}).products
        ['']
        """
        return self.with_products({"": Product(trips=trips)}, zones=zones)

    @property
    def products(self) -> list[str]:
        """The names of the products that share the network. A plain trip table is one, with an empty name."""
        return self._native.product_names()

    def _changed(self, native: NativeNetwork) -> Self:
        network = self._of(native, self._keys, list(self.notes))
        network._edge_keys, network._rows = self._edge_keys, self._rows
        network._rows_are_arcs, network._is_holding = self._rows_are_arcs, self._is_holding
        network._source, network._source_count = self._source, self._source_count
        return network

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return self._native.node_count()

    @property
    def arc_count(self) -> int:
        """The number of arcs that it holds."""
        return self._native.arc_count()

    @property
    def implicit_arc_count(self) -> int:
        """The number of arcs that it does not hold, and that a solve prices where they are."""
        return self._native.implicit_arc_count()

    @property
    def objectives(self) -> list[str]:
        """The objectives' names."""
        return self._native.objectives()

    @cached_property
    def supply(self) -> Floats:
        """What each node ships (positive) or receives (negative)."""
        return frozen(self._native.supply())

    @property
    def rules(self) -> dict[Hashable, NodeRule]:
        """The nodes that have a rule, each with its rule."""
        return decoded(self._native.rules(), self._index, self.objectives)

    @property
    def warnings(self) -> list[str]:
        """What the input said that is left out or in doubt. Summaries and reports repeat it."""
        return self._native.warnings()

    @property
    def tail(self) -> NDArray[np.uint32]:
        """The index of the node that each arc leaves."""
        return self._ends[0::2]

    @property
    def head(self) -> NDArray[np.uint32]:
        """The index of the node that each arc enters."""
        return self._ends[1::2]

    @property
    def lower(self) -> Floats:
        """Each arc's least flow."""
        return self._bounds[0::2]

    @property
    def capacity(self) -> Floats:
        """Each arc's greatest flow, which may be infinite."""
        return self._bounds[1::2]

    @cached_property
    def costs(self) -> Floats:
        """Arcs × objectives."""
        return frozen(self._native.costs()).reshape(self.arc_count, len(self.objectives))

    @property
    def arcs(self) -> pd.DataFrame:
        """A row an arc: `from`, `to`, `label` if there are any, `lower`, `capacity` and the costs."""
        if self.implicit_arc_count and not self._is_holding:
            warn([f"The {self.implicit_arc_count:,} implicit arcs are not listed; written_out().arcs has them."])
        return self._held_arcs()

    def _held_arcs(self) -> pd.DataFrame:
        costs = pd.DataFrame(self.costs, columns=self.objectives).rename_axis("arc")
        return pd.concat([self._arc_table(lower=self.lower, capacity=self.capacity), costs], axis=1)

    @property
    def nodes(self) -> pd.DataFrame:
        """A row a node, indexed by node: `supply`, and `x` and `y` if there are positions."""
        table = pd.DataFrame({"supply": self.supply}, index=self._index)
        x, y = frozen(self._native.positions()).reshape(-1, 2).T
        return table if np.isnan(x).all() else table.assign(x=x, y=y)

    def flow_dict(self, flows: ArrayLike) -> dict[Any, dict[Any, Any]]:
        """Flows as networkx gives them: `flow[u][v]`, or `flow[u][v][key]` where there are parallel arcs."""
        return nested(self._index.tolist(), self._edges(), self._flows(flows))

    def plan(self, flows: ArrayLike) -> Plan:
        """Flows as a sparse matrix, such as those at a point of a front."""
        return plan_of(self, self._flows(flows))

    def write_flows(self, path: str | PathLike[str], flows: ArrayLike, *, bom: bool = False) -> None:
        """Writes flows as the command line's CSV, a row an arc. Excel needs `bom` to show names beyond ASCII."""
        write_atomically(path, "\ufeff".encode() * bom + self._native.flows_csv(self._flows(flows)))

    def node_flows(self, flows: ArrayLike) -> pd.DataFrame:
        """Each node's `shipment`, `receipt`, `throughput` and `shortage` under a flow, such as a point of a front."""
        flows = self._flows(flows)
        if not np.isfinite(flows).all():
            raise NetworkError("flows must be finite")
        return pd.DataFrame(json.loads(self._native.node_flows(flows)), self._index, NODE_AMOUNTS, dtype=float)

    def _flows(self, flows: Any) -> Floats:
        return self._by_arc(np.nan if flows is None else flows, np.zeros(self.arc_count), "flows")

    def _by_arc(self, values: Any, rest: Floats, what: str) -> Floats:
        """One number an arc. A Series goes by its index, and leaves `rest` at the arcs that it does not name."""
        values = plain(values)
        if isinstance(values, Mapping):
            values = pd.Series(vector(list(values.values()), what), node_index(values.keys()).rename(None))
        try:
            if not isinstance(values, pd.Series):
                return vector(rest if values is None else values, what, self.arc_count)
            result = np.array(rest)
            result[arcs_named(self, values.index, what)] = vector(values, what)
        except NetworkError as error:
            raise (
                NetworkError(f"{str(error).partition(';')[0]}. {BY_ENDS}") if self.implicit_arc_count else error
            ) from None
        return result

    @cached_property
    def _ends(self) -> NDArray[np.uint32]:
        return frozen(self._native.ends(), np.uint32)

    @cached_property
    def _bounds(self) -> Floats:
        return frozen(self._native.bounds())

    @cached_property
    def _index(self) -> "pd.Index[Any]":
        return node_index(self._native.names()) if self._keys is None else self._keys

    def _nodes_named(self, names: list[str]) -> list[Hashable]:
        """The library knows a node only by its text. This gives back the user's own."""
        if self._keys is None or not names:
            return list(names)
        keys = dict(zip(self._native.names(), self._keys.tolist(), strict=True))
        return [keys.get(name, name) for name in names]

    def _arc_table(self, **columns: Floats) -> pd.DataFrame:
        labels = self._native.labels()
        ends: dict[str, Any] = {"from": self._index.take(self.tail), "to": self._index.take(self.head)}
        return pd.DataFrame(ends | ({} if labels is None else {"label": labels}) | columns).rename_axis("arc")

    def _edges(self) -> list[Edge]:
        """Parallel arcs that have no keys get 0, 1, ..., as in networkx.

        Where some arcs are implicit, such a count would depend on which are held. Labels serve then, if they can.
        """
        pairs = list(zip(self._index.take(self.tail).tolist(), self._index.take(self.head).tolist(), strict=True))
        keys, has_implicit = self._edge_keys, self.implicit_arc_count or self._is_holding
        if (
            has_implicit
            and (labels := self._native.labels())
            and len(set(zip(pairs, labels, strict=True))) == len(pairs)
        ):
            keys = list(labels)
        if keys is None:
            seen: Counter[Edge] = Counter()
            keys = []
            for pair in pairs:
                keys.append(seen[pair])
                seen[pair] += 1
            if len(seen) == len(pairs):
                return list(pairs)
        return [(*pair, key) for pair, key in zip(pairs, keys, strict=True)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and are_equal(self, other)

    def __hash__(self) -> int:
        return hash((self.node_count, self.arc_count))

    def __repr__(self) -> str:
        implicit = f" and {self.implicit_arc_count:,} implicit ones" if self.implicit_arc_count else ""
        return f"<Network: {self.node_count:,} nodes, {self.arc_count:,} arcs{implicit}, objectives {self.objectives}>"

    def _repr_html_(self) -> str:
        return block(repr(self)[1:-1], *self.notes, *self.warnings, self._held_arcs() if self.arc_count else self.nodes)

    def __getstate__(self) -> dict[str, Any]:
        return state_of(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        restore(self, state)
