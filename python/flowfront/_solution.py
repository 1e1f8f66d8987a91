"""One flow with its prices, and a batch of them."""

import json
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from typing import Any, overload

import pandas as pd

from ._arrays import Floats, frozen
from ._display import block
from ._plans import Plan
from ._result import Reported
from ._rules import NODE_AMOUNTS


class Solution(Reported):
    """One Pareto-optimal flow. `status` is `"optimal"`, `"infeasible"`, `"unbounded"` or `"stopped"`.

    Where there is no flow, reading its numbers raises the `NoAnswerError` that says why. Potentials and
    the shadow prices of capacities are in the unit of `prices @ values`.
    """

    _KIND = "Solution"

    @property
    def values(self) -> "pd.Series[float]":
        """Each objective's value."""
        return self._by_objective(self._field("values"), "value")

    @cached_property
    def flows(self) -> Floats:
        """The flow on each arc of `network`, of all products together."""
        return frozen(self._answered().flows())

    @property
    def plan(self) -> Plan:
        """The flows as a sparse matrix of sources × sinks, or else of nodes × nodes."""
        return self.network.plan(self.flows)

    @cached_property
    def potentials(self) -> Floats:
        """Shipping one more unit from node a to node b costs at least `potentials[a] - potentials[b]`."""
        return frozen(self._answered().potentials())

    @property
    def arcs(self) -> pd.DataFrame:
        """A row an arc: `from`, `to`, `label` if there are any, `flow`, `capacity` and `reduced_cost`.

        Of implicit arcs it has only those in use. With products, the reduced cost is the negative of the shared
        capacity's shadow price.
        """
        reduced = frozen(self._answered().reduced_costs(self.network._native))
        return self.network._arc_table(flow=self.flows, capacity=self.network.capacity, reduced_cost=reduced)

    @property
    def nodes(self) -> pd.DataFrame:
        """The network's node table with a column `potential`.

        With node rules or products it also has `shipment`, `receipt`, `throughput`, `shortage`, `shadow_price` and
        `marginal_cost`. Products have no common potential.
        """
        table, rows = self.network.nodes, json.loads(self._answered().nodes())
        table = table.assign(potential=self.potentials if len(self.potentials) else float("nan"))
        columns = [*NODE_AMOUNTS, "shadow_price", "marginal_cost"]
        return table.join(pd.DataFrame(rows, table.index, columns, dtype=float)) if rows else table

    @property
    def node_limits(self) -> pd.DataFrame:
        """A row for each limit at a node, indexed by node: `product`, `on`, `amount`, `least`, `most`, `shadow_price`.

        A limit is `on` the `"throughput"`, `"shipment"` or `"receipt"`. Without a `product` it is for all together.
        """
        limits = [row.get("limits", []) for row in json.loads(self._answered().nodes())]
        nodes = self.network._index[[node for node, own in enumerate(limits) for _ in own]]
        columns = ["product", "on", "amount", "least", "most", "shadow_price"]
        table = pd.DataFrame([limit for own in limits for limit in own], nodes, columns)
        return table.astype(dict.fromkeys(columns[2:], float)).fillna({"most": float("inf")})

    @property
    def products(self) -> pd.DataFrame:
        """A row a product, indexed by name: `delivered`, `unmet`, `routes`, and what it adds to each objective."""
        self._answered()
        rows = self._fields.get("products", [])
        table = pd.DataFrame(rows, columns=["product", "delivered", "unmet", "routes"]).set_index("product")
        return pd.concat(
            [table, pd.DataFrame([row["values"] for row in rows], table.index, self.network.objectives)], axis=1
        )

    @property
    def product_flows(self) -> pd.DataFrame:
        """A row for each `product` or `origin` on each arc that it uses, indexed by arc. `verify` takes it back."""
        self._answered()
        return self._product_flows()

    @property
    def routes(self) -> pd.DataFrame:
        """A row a route: `product`, `origin`, `destination`, `flow`, and its `arcs` in the order of travel."""
        nodes = self.network._index.tolist()
        rows = [
            (product, nodes[start], nodes[end], flow, arcs)
            for product, _, routes in self._answered().routes(self.network._native)
            for start, end, flow, arcs in routes
        ]
        return pd.DataFrame(rows, columns=["product", "origin", "destination", "flow", "arcs"]).rename_axis("route")

    @property
    def blocking_arcs(self) -> list[int]:
        """Under `ship-most`, up to 100 arcs on which more capacity would ship more."""
        self._answered()
        return list(self._fields.get("blocking_arcs", []))

    @property
    def scalarized(self) -> float:
        """The value of the program that was minimized."""
        return float(self._field("scalarized"))

    @property
    def weights(self) -> "pd.Series[float]":
        """The weights as applied, which sum to 1."""
        return self._by_objective(self._field("weights"), "weight")

    @property
    def reference(self) -> "pd.Series[float] | None":
        """The reference point as applied. `None` unless the method is Tchebycheff."""
        return self._by_objective(point, "reference") if (point := self._field("reference")) else None

    @property
    def prices(self) -> "pd.Series[float]":
        """The supporting weights, per unit of each objective: no flow has a smaller `prices @ values`."""
        return self._by_objective(self._field("prices"), "price")

    @property
    def trade_offs(self) -> pd.DataFrame:
        """The least that a row's objective worsens when a column's improves by one unit. NaN if it has no price."""
        names = self.network.objectives
        return pd.DataFrame(self._field("trade_offs"), names, names, dtype=float)

    @property
    def limits(self) -> pd.DataFrame:
        """A row a limit, indexed by objective: `limit`, `binding` and `shadow_price`."""
        columns = ["objective", "limit", "binding", "shadow_price"]
        return pd.DataFrame(self._field("limits"), columns=columns).set_index("objective")

    @property
    def bottlenecks(self) -> pd.DataFrame:
        """Up to 100 full arcs, highest price first, indexed by arc: `from`, `to`, `capacity` and `shadow_price`."""
        return self._by_arc(self._field("bottlenecks"), "capacity", "shadow_price")

    @property
    def unshipped(self) -> "pd.Series[float]":
        """Supply that stays, by node, where the settings allow an imbalance."""
        return self._by_node(self._field("unshipped"), "unshipped")

    @property
    def unmet(self) -> "pd.Series[float]":
        """Demand that is not met, by node, at a penalty or where the settings allow an imbalance."""
        return self._by_node(self._field("unmet"), "unmet")

    @property
    def gap(self) -> float:
        """The relative duality gap. With `whole`, the distance to `bound` over the weighted objectives' size."""
        return float(self._field("gap"))

    @property
    def bound(self) -> float | None:
        """With `whole`, what no whole flow's `scalarized` is below. All prices are then the continuous problem's."""
        self._answered()
        return self._fields.get("bound")

    @property
    def residuals(self) -> dict[str, float]:
        """The largest violation of `conservation`, `bounds`, `limits` and `dual` feasibility."""
        return dict(self._field("residuals"))

    @property
    def vertex(self) -> bool:
        """Whether the flow is a basic solution."""
        return bool(self._field("vertex"))

    @property
    def iterations(self) -> int:
        """Interior point iterations of the main solve."""
        return int(self._field("iterations"))

    @property
    def pcg_iterations(self) -> int:
        """PCG iterations of the main solve."""
        return int(self._field("pcg_iterations"))

    @property
    def seconds(self) -> float:
        """The time taken."""
        return float(self._field("seconds"))

    def flow_dict(self) -> dict[Any, dict[Any, Any]]:
        """The flows as networkx gives them."""
        return self.network.flow_dict(self.flows)

    def write_flows(self, path: str | PathLike[str], *, bom: bool = False) -> None:
        """Writes the flows as the command line's CSV. Excel needs `bom` to show names beyond ASCII."""
        self.network.write_flows(path, self.flows, bom=bom)

    def _headline(self) -> str:
        values = [f"; {name} {value:,.10g}" for name, value in self.values.items()] if self.has_answer else []
        return super()._headline() + "".join(values)

    def _tables(self) -> list[pd.DataFrame]:
        columns = [column for column in (self.values, self.weights, self.reference, self.prices) if column is not None]
        arcs = self.network._arc_table(flow=self.flows, capacity=self.network.capacity)
        used = arcs[self.flows != 0].sort_values("flow", ascending=False, kind="stable")
        others = [self.limits, self.unshipped.to_frame(), self.unmet.to_frame(), used]
        return [pd.concat(columns, axis=1), *(table for table in others if len(table))]


class Batch(Sequence[Solution]):
    """The solutions of `solve_batch`, in order.

    It ends early after an outcome that would be the same for the rest: infeasible, unbounded, out of time or
    interrupted.
    """

    def __init__(self, solutions: Sequence[Solution]) -> None:
        self._solutions = list(solutions)

    @property
    def values(self) -> pd.DataFrame:
        """A row a solve, with each objective's value. NaN where there is no flow."""
        rows = [solution._by_objective(solution._fields.get("values"), "") for solution in self]
        return pd.DataFrame(rows).reset_index(drop=True).rename_axis(index="solve", columns=None)

    @overload
    def __getitem__(self, at: int) -> Solution: ...
    @overload
    def __getitem__(self, at: slice) -> "Batch": ...
    def __getitem__(self, at: int | slice) -> "Solution | Batch":
        return Batch(self._solutions[at]) if isinstance(at, slice) else self._solutions[at]

    def __len__(self) -> int:
        return len(self._solutions)

    def __reduce__(self) -> tuple[Any, ...]:
        return Batch, (self._solutions,)

    def __repr__(self) -> str:
        return f"<Batch: {len(self)} solves, {sum(solution.status == 'optimal' for solution in self)} optimal>"

    def _repr_html_(self) -> str:
        status = pd.DataFrame({"status": [solution.status for solution in self]})
        return block(repr(self)[1:-1], pd.concat([status, self.values], axis=1))
