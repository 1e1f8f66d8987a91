"""The network, and the ways to make one."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from os import PathLike
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._arrays import (
    Amounts,
    Costs,
    Floats,
    by_node,
    cost_matrix,
    floats,
    frozen,
    indices,
    listed,
    node_index,
    texts,
    vector,
)
from ._display import block
from ._errors import NetworkError
from ._files import write_atomically
from ._graphs import Edge, arrays_of_graph, nested
from ._native import Network as NativeNetwork
from ._tables import arrays_of_tables


class Network:
    """A directed network with supplies, bounds and one or more objectives. It never changes.

    Make one with `from_arrays`, `from_pandas`, `from_networkx` or `flowfront.read`. Nodes and arcs are
    numbered from 0 in the order given, and every array follows that order.
    """

    notes: list[str]
    """What was decided for you on the way in, such as the columns used. The wording may change."""
    _native: NativeNetwork
    _keys: "pd.Index[Any] | None"  # None where the nodes are their names
    _edge_keys: list[Hashable] | None  # a multigraph's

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
    ) -> Self:
        """A network with a node for each entry of `supply`: positive ships, negative receives.

        `tail` and `head` index the nodes from 0. `costs` is one number an arc, a matrix of arcs × objectives,
        or a mapping from each objective's name to its costs. An infinite `capacity` is none. `nodes` and
        `labels` name the nodes and arcs, and `positions` (nodes × 2) places the nodes in a report.
        """
        supply = vector(supply, "supply")
        tail, head = indices(tail, "tail", len(supply)), indices(head, "head", len(supply))
        objectives, costs = cost_matrix(costs, objectives, len(tail))
        keys = node_index(range(len(supply)) if nodes is None else nodes)
        places = None if positions is None else floats(positions, "positions")
        if places is not None and places.shape != (len(supply), 2):
            raise NetworkError(f"positions has the shape {places.shape} where {(len(supply), 2)} is needed")
        native = NativeNetwork(
            objectives,
            supply,
            tail,
            head,
            costs,
            None if lower is None else vector(lower, "lower", len(tail)),
            vector(np.inf if capacity is None else capacity, "capacity", len(tail)),
            np.require(keys, np.int64, ["C", "A"]) if keys.dtype == np.int64 else list(map(str, keys.tolist())),
            None if labels is None else texts(labels),
            places,
        )
        return cls._of(native, keys, [])

    @classmethod
    def from_pandas(
        cls,
        arcs: pd.DataFrame,
        nodes: pd.DataFrame | None = None,
        *,
        supply: "Amounts | None" = None,
        objectives: Iterable[str] | None = None,
        columns: Mapping[str, str] | None = None,
        two_way: bool = False,
    ) -> Self:
        """A network from an arc table and a node table, whose columns are recognized as those of a file are.

        `columns` gives the header for a role, such as `{"from": "Start"}`. `supply` gives amounts by node, in
        place of those in `nodes`. With `two_way`, each arc is followed by its reverse.
        """
        arrays, notes = arrays_of_tables(arcs, nodes, supply, objectives, columns, two_way)
        network = cls.from_arrays(**arrays)
        network.notes = notes
        return network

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
        arrays, notes = arrays_of_graph(graph, objectives, demand, capacity, lower, position)
        network = cls.from_arrays(**arrays)
        network.notes, network._edge_keys = notes, arrays["labels"]
        return network

    def replace(
        self,
        *,
        supply: "ArrayLike | Amounts | None" = None,
        capacity: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        objectives: Iterable[str] | None = None,
    ) -> Self:
        """A copy with other supplies or bounds, or with only some objectives.

        A mapping or Series for `supply` changes the nodes that it names and leaves the rest.
        """
        native = self._native
        if isinstance(supply, Mapping | pd.Series):
            amounts, supply = supply, self.supply.copy()
            by_node(supply, self._index, amounts)
        if supply is not None:
            native = native.with_supplies(vector(supply, "supply"))
        if capacity is not None or lower is not None:
            native = native.with_bounds(
                vector(self.lower if lower is None else lower, "lower", self.arc_count),
                vector(self.capacity if capacity is None else capacity, "capacity", self.arc_count),
            )
        if objectives is not None:
            native = native.select_objectives(listed(objectives))
        network = self._of(native, self._keys, list(self.notes))
        network._edge_keys = self._edge_keys
        return network

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return self._native.node_count()

    @property
    def arc_count(self) -> int:
        """The number of arcs."""
        return self._native.arc_count()

    @property
    def objectives(self) -> list[str]:
        """The objectives' names."""
        return self._native.objectives()

    @cached_property
    def supply(self) -> Floats:
        """What each node ships (positive) or receives (negative)."""
        return frozen(self._native.supply())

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
        return nested(self._index.tolist(), self._edges(), vector(flows, "flows", self.arc_count))

    def write_flows(self, path: str | PathLike[str], flows: ArrayLike) -> None:
        """Writes flows as the command line's CSV, a row an arc."""
        write_atomically(path, self._native.flows_csv(vector(flows, "flows", self.arc_count)))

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
        return [keys[name] for name in names]

    def _arc_table(self, **columns: Floats) -> pd.DataFrame:
        labels = self._native.labels()
        ends: dict[str, Any] = {"from": self._index.take(self.tail), "to": self._index.take(self.head)}
        return pd.DataFrame(ends | ({} if labels is None else {"label": labels}) | columns).rename_axis("arc")

    def _edges(self) -> list[Edge]:
        """Parallel arcs that have no keys get 0, 1, ..., as in networkx."""
        pairs = list(zip(self._index.take(self.tail).tolist(), self._index.take(self.head).tolist(), strict=True))
        keys = self._edge_keys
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
        return isinstance(other, Network) and self._native.equals(other._native)

    def __hash__(self) -> int:
        return hash((self.node_count, self.arc_count))

    def __repr__(self) -> str:
        return f"<Network: {self.node_count:,} nodes, {self.arc_count:,} arcs, objectives {self.objectives}>"

    def _repr_html_(self) -> str:
        return block(repr(self)[1:-1], *self.notes, self.arcs)

    def __getstate__(self) -> dict[str, Any]:
        # Plain lists, so that a pickle does not depend on the version of pandas.
        keys = None if self._keys is None else self._keys.tolist()
        return {"json": self._native.to_json(), "keys": keys, "edge_keys": self._edge_keys, "notes": self.notes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._native = NativeNetwork.from_json(state["json"])
        self._keys = None if state["keys"] is None else node_index(state["keys"])
        self._edge_keys, self.notes = state["edge_keys"], state["notes"]
