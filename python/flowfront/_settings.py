"""Settings as keywords and as TOML. The library parses and checks every value."""

import json
import tomllib
from collections.abc import Iterable, Mapping
from decimal import Decimal
from os import PathLike
from typing import Any, Literal, Self, TypeAlias, TypedDict, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from . import _native
from ._errors import setting_error
from ._foreign import Frame, plain

PerObjective: TypeAlias = ArrayLike | Mapping[str, float]


class Options(TypedDict, total=False):
    """The settings that have a keyword, named as the command line's flags. `None` leaves one as it is."""

    method: Literal["tchebycheff", "weighted-sum", "lexicographic"] | None
    weights: PerObjective | None
    reference: PerObjective | None
    rho: float | None
    normalize: Literal["range", "none"] | None
    order: Iterable[str] | None
    maximize: Iterable[str] | None
    limits: Mapping[str, float] | None
    weight_list: Iterable[PerObjective] | Frame | None
    reference_list: Iterable[PerObjective] | Frame | None
    vertex: bool | None
    imbalance: Literal["refuse", "keep-surplus", "ship-most"] | None
    whole: bool | None
    points: int | None
    tolerance: float | None
    threads: int | None
    time_limit: float | None
    memory_limit: int | str | None
    gap: float | None
    max_iterations: int | None
    newton: Literal["pcg", "direct"] | None
    preconditioner: str | None
    sifting: bool | None
    arcs_per_node: float | None


KEYS = {name: f"preferences.{name}" for name in Options.__annotations__} | {
    "points": "front.points",
    "tolerance": "front.tolerance",
    "threads": "run.threads",
    "time_limit": "run.time_limit",
    "memory_limit": "run.memory_limit",
    "gap": "ipm.gap",
    "max_iterations": "ipm.max_iterations",
    "newton": "newton.solver",
    "preconditioner": "newton.preconditioner",
    "sifting": "sifting.enabled",
    "arcs_per_node": "sifting.arcs_per_node",
}

# As on the command line, a keyword also replaces the earlier list that would override it.
REPLACES = {
    "weights": "weight_list",
    "weight_list": "weight_list",
    "reference": "reference_list",
    "reference_list": "reference_list",
}


class Settings:
    """All settings, which never change once made. `tables` takes any TOML key, nested or dotted.

    >>> settings = Settings({"ipm": {"correctors": 1}}, weights=[0.7, 0.3])
    >>> settings.replace(newton="direct").to_dict()["newton"]["solver"]
    'direct'
    """

    def __init__(self, tables: Mapping[str, Any] | None = None, /, **options: Unpack[Options]) -> None:
        self._native = changed(_native.Settings(), tables or {}, options)

    @classmethod
    def _of(cls, native: _native.Settings) -> Self:
        settings = cls.__new__(cls)
        settings._native = native
        return settings

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> Self:
        """Reads a TOML file. Keys that it leaves out keep their defaults."""
        return cls._of(_native.Settings.from_file(path))

    @classmethod
    def from_toml(cls, text: str) -> Self:
        """Reads TOML text. Keys that it leaves out keep their defaults."""
        return cls._of(_native.Settings.from_toml(text))

    def replace(self, tables: Mapping[str, Any] | None = None, /, **options: Unpack[Options]) -> Self:
        """A copy with these changes."""
        return self._of(changed(self._native, tables or {}, options))

    def to_toml(self) -> str:
        """Every setting as commented TOML."""
        return self._native.to_toml()

    def to_dict(self) -> dict[str, dict[str, Any]]:
        """Every setting that has a value, by table and key."""
        return tomllib.loads(self.to_toml())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and self.to_toml() == other.to_toml()

    def __hash__(self) -> int:
        return hash(self.to_toml())

    def __repr__(self) -> str:
        defaults = dotted(Settings().to_dict())
        changes = {key: value for key, value in dotted(self.to_dict()).items() if value != defaults.get(key)}
        return f"Settings({changes or ''})"

    def __getstate__(self) -> dict[str, str]:
        return {"toml": self.to_toml()}

    def __setstate__(self, state: dict[str, str]) -> None:
        self._native = _native.Settings.from_toml(state["toml"])


def combined(settings: Settings | None, options: Options) -> Settings:
    if not isinstance(settings, Settings | None):
        raise TypeError(f"settings must be a flowfront.Settings, not {type(settings).__name__}")
    return (settings or Settings()).replace(**options)


def changed(native: _native.Settings, tables: Mapping[str, Any], options: Mapping[str, Any]) -> _native.Settings:
    for name in options.keys() - KEYS.keys():
        raise setting_error(name, f"unknown option; the options are {', '.join(KEYS)}")
    given = {name: value for name, value in options.items() if value is not None}
    if "newton" in given:
        native = native.with_value("newton.every_stage", "true")
    if "max_iterations" in given:
        native = native.with_value("ipm.stop_at_limit", "true")
    cleared = [REPLACES[name] for name in given if name in REPLACES]
    if given.get("method", "lexicographic") != "lexicographic":
        if "order" in given:
            raise setting_error("order", f"it does not go with the method {given['method']}")
        cleared.append("order")
    changes = [*dotted(tables).items()]
    changes += [(KEYS[name], []) for name in cleared]
    changes += [(KEYS[name], value) for name, value in given.items() if name != "gap"]
    for key, value in changes:
        if value is not None:
            native = native.with_value(key, value if isinstance(value, str) else toml(key, value))
    if "gap" in given:
        # As on the command line, the gap of whole flows is that of their search.
        is_whole = tomllib.loads(native.to_toml())["preferences"]["whole"]
        key, gap = "preferences.whole_gap" if is_whole else KEYS["gap"], given["gap"]
        native = native.with_value(key, gap if isinstance(gap, str) else toml(key, gap))
    return native


def dotted(tables: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in tables.items():
        is_table = "." not in name and isinstance(value, Mapping)
        flat |= {f"{name}.{key}": entry for key, entry in value.items()} if is_table else {name: value}
    return flat


def toml(key: str, value: Any) -> str:
    """A value as TOML. A Series that is indexed by names is a table, and so is each row of such a DataFrame."""
    value = plain(value)
    if isinstance(value, pd.DataFrame):
        value = [row for _, row in value.iterrows()]
    elif isinstance(value, pd.Series) and all(isinstance(name, str) for name in value.index):
        if value.index.has_duplicates:
            raise setting_error(key, f"{value.index[value.index.duplicated()][0]!r} is repeated")
        value = value.to_dict()
    elif isinstance(value, pd.Series) and set(value.index) == set(range(len(value))) and key != KEYS["order"]:
        value = value.sort_index().tolist()
    elif isinstance(value, set | frozenset) and len(value) > 1 and key != KEYS["maximize"]:
        raise setting_error(key, "a set has no order; give a list")
    elif isinstance(value, Decimal):
        value = float(value)
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{toml(key, str(name))} = {toml(key, entry)}" for name, entry in value.items()) + "}"
    if isinstance(value, Iterable):
        return "[" + ", ".join(toml(key, entry) for entry in value) + "]"
    raise setting_error(key, f"{value!r} is no number, text, list or mapping")
