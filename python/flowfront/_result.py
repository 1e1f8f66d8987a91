"""What all results share. Their small fields are read from the JSON form when first needed."""

import dataclasses
import json
from functools import cached_property
from os import PathLike
from typing import Any, ClassVar, Self

import pandas as pd

from . import _native
from ._arrays import node_index
from ._display import block
from ._errors import InfeasibleError, NoAnswerError, StoppedError, UnboundedError
from ._evidence import KINDS, Cut, Cycle, Evidence
from ._network import Network
from ._report import Report
from ._running import interruptibly
from ._settings import Settings


class Result:
    _KIND: ClassVar[str]

    settings: Settings
    """The settings of the run."""

    def __init__(self, answer: _native.Answer, network: Network, settings: Settings) -> None:
        """Results come from flowfront's functions, and are not made by hand."""
        self._answer, self._given, self.settings = answer, network, settings

    @cached_property
    def network(self) -> Network:
        """The network that this is about. It holds the implicit arcs in use, and arrays go by its arcs."""
        return self._given._holding(self._answer.holding(self._given._native))

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def status(self) -> str:
        """How the run ended, in the word that the class describes."""
        return str(self._fields["status"])

    @property
    def message(self) -> str | None:
        """Why there is no proved answer, in a sentence. `None` if there is one."""
        return self._fields.get("message")

    @property
    def reason(self) -> str | None:
        """Why a run stopped: `"time"`, `"iterations"`, `"interrupt"`, `"numerics"`, `"memory"` or `"rounding"`."""
        return self._fields.get("reason")

    @property
    def stages(self) -> pd.DataFrame:
        """A row for each engine in each stage that ran, with its time, work and `retries`. Empty without an answer."""
        work = ["runs", "seconds", "iterations", "pcg_iterations", "pivots", "narrowings", "retries"]
        rows = [{"nodes": 0} | stage for stage in self._fields.get("stages", [])]
        return pd.DataFrame(rows, columns=["name", "objective", "engine", *work, "nodes"])

    def to_json(self, *, full: bool = False) -> str:
        """The command line's JSON. Only with `full` does it hold the flows."""
        return self._answer.to_json(full)

    def to_dict(self, *, full: bool = False) -> dict[str, Any]:
        """`to_json`, parsed."""
        return dict(json.loads(self.to_json(full=full)))

    def _by_objective(self, numbers: Any, name: str) -> "pd.Series[float]":
        return pd.Series(numbers, pd.Index(self._given.objectives, name="objective"), dtype=float, name=name)

    def _by_node(self, amounts: list[dict[str, Any]], name: str) -> "pd.Series[float]":
        nodes = self.network._nodes_named([entry["node"] for entry in amounts])
        return pd.Series([entry["amount"] for entry in amounts], node_index(nodes), dtype=float, name=name)

    def _by_arc(self, rows: list[dict[str, Any]], *columns: str) -> pd.DataFrame:
        table = pd.DataFrame(rows, columns=["arc", "from", "to", *columns]).set_index("arc")
        for end in ("from", "to"):
            table[end] = node_index(self.network._nodes_named(table[end].tolist()))
        return table

    def _product_flows(self) -> pd.DataFrame:
        groups = self._answer.product_flows(self.network._native)
        counts = [len(flows) for *_, flows in groups]
        table = self.network._arc_table().iloc[[arc for *_, flows in groups for arc, _ in flows]]
        if any(origin is not None for _, origin, _ in groups):
            origins = self.network._nodes_named([origin or "" for _, origin, _ in groups])
            table.insert(0, "origin", node_index(origins).repeat(counts))
        if any(product is not None for product, *_ in groups):
            table.insert(0, "product", pd.Index([product for product, *_ in groups]).repeat(counts))
        return table.assign(flow=[flow for *_, flows in groups for _, flow in flows])

    def __str__(self) -> str:
        return self._answer.text(self._given._native).rstrip()

    def __repr__(self) -> str:
        return f"<{self._headline()}>"

    def _headline(self) -> str:
        return f"{self._KIND}: {self.status}{f'; {self.message}' if self.message else ''}"

    def __getstate__(self) -> dict[str, Any]:
        return {"json": self.to_json(full=True), "network": self._given, "settings": self.settings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._answer = _native.Answer.from_json(self._KIND, state["json"])
        self._given, self.settings = state["network"], state["settings"]


class Outcome(Result):
    """A result that is optimal, infeasible, unbounded or stopped."""

    @cached_property
    def evidence(self) -> Evidence | None:
        """The proof that the problem is infeasible or unbounded. `None` if it is neither."""
        if (found := self._fields.get("evidence")) is None:
            return None
        kind = Cycle if self.status == "unbounded" else KINDS[found["kind"]]
        named = self.network._nodes_named
        offset_by = tuple(cycle | {"nodes": named(cycle["nodes"])} for cycle in found.get("offset_by", []))
        found = found | {"nodes": named(found.get("nodes", [])), "offset_by": offset_by}
        for key in ("full_nodes", "forced_nodes"):
            found[key] = named(found.get(key, []))
        found |= {end: named([found[end]])[0] for end in ("origin", "destination") if found.get(end) is not None}
        return kind(**{field.name: found[field.name] for field in dataclasses.fields(kind) if field.name in found})

    @property
    def cut(self) -> Cut | None:
        """The evidence, if it is a cut or an unbalanced part."""
        return self.evidence if isinstance(self.evidence, Cut) else None

    @property
    def has_answer(self) -> bool:
        """Whether there are numbers to read: proved ones, or the best that a stopped run had found."""
        return "objectives" in self._fields

    def check(self) -> Self:
        """This result if it is optimal. Otherwise raises `InfeasibleError`, `UnboundedError` or `StoppedError`."""
        if self.status != "optimal":
            raise self._failure()
        return self

    def _failure(self) -> NoAnswerError:
        if self.status == "stopped":
            return StoppedError(str(self.message), reason=self.reason)
        kind = InfeasibleError if self.status == "infeasible" else UnboundedError
        return kind(str(self.message), evidence=self.evidence)

    def _answered(self) -> _native.Answer:
        if not self.has_answer:
            raise self._failure()
        return self._answer

    def _field(self, name: str) -> Any:
        self._answered()
        return self._fields[name]

    def _tables(self) -> list[pd.DataFrame]:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return block(self._headline(), *(self._tables() if self.has_answer else []))


class Reported(Outcome):
    """An outcome that has a page."""

    def report(self, path: str | PathLike[str] | None = None, *, title: str = "Network") -> Report:
        """The page to decide from, also saved if there is a `path`. It finds the front or a chosen point for it."""
        page = interruptibly(self.settings, lambda run: Report(run.page(self._given._native, self._answer, title)))
        if path is not None:
            page.save(path)
        return page
