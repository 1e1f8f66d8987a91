"""Networks and flows from files."""

import json
import logging
import os
from collections.abc import Callable, Iterable, Mapping
from typing import IO, Any, Literal, TypeAlias, TypedDict, TypeVar, Unpack

import numpy as np
import pandas as pd

from . import _native
from ._arrays import Amounts, Floats, listed
from ._errors import setting_error, warn
from ._network import Network
from ._running import interruptibly
from ._settings import Settings

Path: TypeAlias = str | os.PathLike[str]
File: TypeAlias = Path | IO[bytes] | IO[str]
T = TypeVar("T")


class ReadOptions(TypedDict, total=False):
    """How to read a file, named as the command line's flags. `columns` maps roles to headers."""

    nodes: Path | Iterable[Path] | None
    objectives: Iterable[str] | None
    supply: "Amounts | None"
    columns: Mapping[str, str] | None
    two_way: bool | None
    ignore_capacity: bool | None
    format: Literal["dimacs", "tntp", "csv", "xlsx", "gr"] | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    node_sheet: str | None
    gr: Iterable[Path] | None
    trips: Path | None
    origin: str | int | None
    rebalance: bool | None
    product_costs: Path | None
    demand_scale: float | None
    memory_limit: int | str | None


def read(file: File, **options: Unpack[ReadOptions]) -> Network:
    """Reads any network that the command line reads, from a path or an open file. Its nodes' names are text.

    >>> import io
    >>> read(io.StringIO("from,to,cost\\nport,plant,2\\n"), supply={"port": 4, "plant": -4})
    <Network: 2 nodes, 1 arcs, objectives ['cost']>
    """
    native, notes = load(file, options, _native.Run.read)
    warn(native.warnings())
    return Network._of(native, None, notes)


def read_network(settings: Settings) -> Network:
    """Reads the network that the settings' `[input]` table names, as in a study file."""
    native, notes = logged(*interruptibly(settings, _native.Run.read_network))
    warn(native.warnings())
    return Network._of(native, None, notes)


def read_flows(file: File, network: Network, **options: Unpack[ReadOptions]) -> Floats:
    """Reads a table with `from`, `to` and `flow` as one number for each of the network's arcs.

    Of the options, those that describe a table's form apply.
    """
    (flows, doubts), _ = load(file, options, lambda run, source, text: run.read_flows(network._native, source, text))
    warn(doubts)
    return np.frombuffer(flows)


def load(
    file: File, options: ReadOptions, reader: Callable[[_native.Run, Any, str], tuple[T, list[str]]]
) -> tuple[T, list[str]]:
    settings = Settings(memory_limit=options.pop("memory_limit", None))
    source, encoded = opened(file), as_json(options)
    return logged(*interruptibly(settings, lambda run: reader(run, source, encoded)))


def logged(loaded: T, notes: list[str]) -> tuple[T, list[str]]:
    for note in notes:
        logging.getLogger("flowfront").info(note)
    return loaded, notes


def opened(file: File) -> Path | tuple[bytes, str]:
    if isinstance(file, str | os.PathLike):
        return file
    if not hasattr(file, "read"):
        raise TypeError(f"a path or an open file is needed, not {type(file).__name__}")
    content = file.read()
    return content.encode() if isinstance(content, str) else content, str(getattr(file, "name", "input"))


def as_json(options: Mapping[str, Any]) -> str:
    for name in options.keys() - ReadOptions.__annotations__.keys():
        raise setting_error(name, f"unknown option; the options are {', '.join(ReadOptions.__annotations__)}")
    plain = {}
    for name, value in options.items():
        try:
            if value is not None:
                plain[name] = as_plain(name, value)
        except (AttributeError, TypeError, ValueError) as error:
            raise setting_error(name, f"{value!r} will not do: {error}") from None
    if "nodes" in plain:
        plain["nodes"], *plain["more_nodes"] = plain["nodes"] or [None]
    return json.dumps(plain)


def as_plain(name: str, value: Any) -> Any:
    match name:
        case "trips" | "product_costs":
            return os.fspath(value)
        case "demand_scale":
            return float(value)
        case "nodes" | "gr" if isinstance(value, pd.DataFrame):
            raise TypeError("a path is needed; Network.from_pandas takes DataFrames")
        case "nodes" | "gr":
            return [os.fspath(path) for path in ([value] if isinstance(value, str | os.PathLike) else value)]
        case "objectives":
            return listed(value)
        case "columns":
            return {str(role): str(header) for role, header in value.items()}
        case "supply":
            amounts = {str(node): float(amount) for node, amount in value.items()}
            if len(amounts) < len(value) or not np.isfinite(list(amounts.values())).all():
                raise ValueError("each node needs one finite amount")
            return amounts
        case "two_way" | "ignore_capacity" | "rebalance":
            return bool(value)
        case _:
            return str(value)
