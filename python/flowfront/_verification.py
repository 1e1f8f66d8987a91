"""The verdict on a flow that came from elsewhere."""

from functools import cached_property

import pandas as pd

from ._arrays import Floats, frozen
from ._display import block
from ._result import Result


class Verification(Result):
    """What `verify` found. `status` is `"nondominated"`, `"dominated"`, `"infeasible"`, `"unknown"` or `"stopped"`."""

    _KIND = "Verification"

    @property
    def feasible(self) -> bool:
        """Whether the flow meets conservation, bounds and limits, within tolerance."""
        return bool(self._fields["feasible"])

    @property
    def values(self) -> "pd.Series[float]":
        """Each objective's value at the flow."""
        return self._by_objective(self._fields["values"], "value")

    @property
    def residuals(self) -> dict[str, float]:
        """The largest violation of `conservation`, `bounds` and `limits`."""
        return dict(self._fields["residuals"])

    @property
    def unbalanced(self) -> "pd.Series[float]":
        """The worst nodes, at most 100, each with its outflow less its inflow and its supply."""
        return self._by_node(self._fields["unbalanced"], "unbalanced")

    @property
    def out_of_bounds(self) -> pd.DataFrame:
        """The worst arcs, at most 100, indexed by arc: `from`, `to`, `flow` and the `bound` that it passes."""
        return self._by_arc(self._fields["out_of_bounds"], "flow", "bound")

    @property
    def over_capacity(self) -> "pd.Series[float]":
        """The worst nodes, at most 100, each with how far its throughput passes its capacity."""
        return self._by_node(self._fields.get("over_capacity", []), "over_capacity")

    @property
    def under_throughput(self) -> "pd.Series[float]":
        """The worst nodes, at most 100, each with how far its throughput is below its least."""
        return self._by_node(self._fields.get("under_throughput", []), "under_throughput")

    @property
    def faults(self) -> list[str]:
        """Any other reason why the flow is not feasible, in sentences."""
        return list(self._fields.get("faults", []))

    @property
    def broken_limits(self) -> list[str]:
        """The objectives whose limits the flow breaks."""
        return list(self._fields["broken_limits"])

    @property
    def better_values(self) -> "pd.Series[float] | None":
        """The values of a Pareto-optimal flow that dominates this one. `None` unless the status is `"dominated"`."""
        return self._better("values", "better")

    @property
    def gains(self) -> "pd.Series[float] | None":
        """How much better that flow is in each objective."""
        return self._better("gains", "gain")

    @cached_property
    def better_flows(self) -> Floats | None:
        """That flow on each arc of `network`."""
        return frozen(self._answer.flows()) if self.status == "dominated" else None

    @property
    def better_product_flows(self) -> pd.DataFrame | None:
        """With products, that flow as `Solution.product_flows` gives it."""
        return self._product_flows() if self.status == "dominated" and self.network.products else None

    def _better(self, field: str, name: str) -> "pd.Series[float] | None":
        return self._by_objective(self._fields["better"][field], name) if self.status == "dominated" else None

    def _repr_html_(self) -> str:
        columns = [column for column in (self.values, self.better_values, self.gains) if column is not None]
        throughputs = (self.over_capacity.to_frame(), self.under_throughput.to_frame())
        faults = [table for table in (self.unbalanced.to_frame(), self.out_of_bounds, *throughputs) if len(table)]
        limits = [f"The limit on {name} is broken." for name in self.broken_limits]
        return block(self._headline(), pd.concat(columns, axis=1), *faults, *limits, *self.faults)
