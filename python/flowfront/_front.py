"""A Pareto front."""

from os import PathLike

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._arrays import Floats
from ._display import plots
from ._errors import setting_error
from ._files import write_atomically
from ._result import Reported


class Front(Reported):
    """Vertices of the front, or with `whole` its points, in rising order of the first objective and numbered from 0.

    `status` is `"optimal"`, `"infeasible"`, `"unbounded"` or `"stopped"`. A stopped run keeps its points.
    """

    _KIND = "Front"

    @property
    def points(self) -> pd.DataFrame:
        """A row a point, with each objective's value."""
        return self._by_point("points")

    @property
    def weights(self) -> pd.DataFrame:
        """For each point, weights in the objectives' own units under which it has the least weighted sum.

        Empty for whole flows.
        """
        return self._by_point("weights")

    @property
    def supported(self) -> NDArray[np.bool_]:
        """For each point, whether a weighted sum reaches it. Empty but for an exact whole front of two objectives."""
        self._answered()
        return np.array(self._fields.get("supported", []), bool)

    @property
    def weight_intervals(self) -> Floats:
        """For each point, the least and greatest weight on the first objective under which it is the best.

        Empty unless there are two objectives.
        """
        return np.array(self._field("weight_intervals"), float).reshape(-1, 2)

    @property
    def rates(self) -> Floats:
        """How much of the first objective a unit of the second is traded for, between each point and the next.

        Empty unless there are two objectives.
        """
        return np.array(self._field("rates"), float)

    @property
    def exact(self) -> bool:
        """Whether the points are all the vertices of the front."""
        return bool(self._field("exact"))

    @property
    def partial(self) -> bool:
        """Whether the run was cut short."""
        return bool(self._field("partial"))

    @property
    def error_bound(self) -> float | None:
        """No flow beats every mixture of the points by more than this share of the ranges. `None` if unknown."""
        return None if (bound := self._field("error_bound")) is None else float(bound)

    @property
    def ideal(self) -> "pd.Series[float]":
        """Each objective's best value. NaN if the run stopped before finding it."""
        return self._by_objective(self._field("ideal"), "ideal")

    @property
    def nadir(self) -> "pd.Series[float]":
        """Each objective's worst value among the points, known whenever the ideal is."""
        return self._by_objective(self._field("nadir"), "nadir")

    @property
    def seconds(self) -> float:
        """The time taken."""
        return float(self._field("seconds"))

    def flow(self, point: int) -> Floats:
        """The flow on each arc of `network` at a point. Negative numbers count from the end."""
        return self.flow_between(point, point, 0.0)

    def flow_between(self, start: int, end: int, share: float) -> Floats:
        """The flow that lies `share` of the way from one point to another.

        It is always feasible, and it is on the front between neighbours of an exact front of two objectives.
        """
        if not 0 <= share <= 1:
            raise setting_error("share", f"must be from 0 to 1, not {share}")
        return np.frombuffer(
            self._answer.flow_between(self.network._native, self._number(start), self._number(end), share)
        )

    def changes(self, start: int, end: int) -> pd.DataFrame:
        """The arcs whose flow differs between two points: `from`, `to`, `label` if there are any, and `change`."""
        arcs, gains = self._answer.changes(self.network._native, self._number(start), self._number(end))
        return self.network._arc_table().iloc[arcs].assign(change=np.array(gains))

    def write_csv(self, path: str | PathLike[str]) -> None:
        """Writes the points as the command line's CSV, which numbers them from 1."""
        write_atomically(path, self._answered().front_csv())

    def _number(self, point: int) -> int:
        count = len(self._field("points"))
        if not -count <= point < count:
            raise IndexError(f"there is no point {point} among {count}")
        return point % count

    def _by_point(self, name: str) -> pd.DataFrame:
        return pd.DataFrame(self._field(name), columns=self.network.objectives, dtype=float).rename_axis("point")

    def _headline(self) -> str:
        if not self.has_answer:
            return super()._headline()
        bound = "no error bound" if self.error_bound is None else f"error at most {self.error_bound:.2g}"
        return f"{super()._headline()}; points: {len(self._field('points')):,}, {'exact' if self.exact else bound}"

    def _tables(self) -> list[pd.DataFrame]:
        return [self.points]

    def _repr_html_(self) -> str:
        return super()._repr_html_() + (plots(self.points) if self._fields.get("points") else "")
