"""What each objective can reach alone."""

import pandas as pd

from ._result import Outcome


class PayoffTable(Outcome):
    """The payoff table. `status` is `"optimal"`, `"infeasible"`, `"unbounded"` or `"stopped"`."""

    _KIND = "PayoffTable"

    @property
    def rows(self) -> pd.DataFrame:
        """A row an objective: the values of the flow that is best in it, ties broken by the others in order."""
        names = self.network.objectives
        return pd.DataFrame(self._field("rows"), pd.Index(names, name="best in"), names)

    @property
    def ideal(self) -> "pd.Series[float]":
        """Each objective's best value."""
        return self._by_objective(self._field("ideal"), "ideal")

    @property
    def nadir(self) -> "pd.Series[float]":
        """The worst value in each column."""
        return self._by_objective(self._field("nadir"), "nadir")

    @property
    def nadir_is_estimate(self) -> bool:
        """True for more than two objectives, where the front may hold worse values than `nadir`."""
        return bool(self._field("nadir_is_estimate"))

    @property
    def ranges(self) -> "pd.Series[float]":
        """The distance from `ideal` to `nadir`."""
        return self._by_objective(self._field("ranges"), "range")

    def _tables(self) -> list[pd.DataFrame]:
        return [self.rows]
