"""The one way to the readers, for files and frames alike, with the options that go along."""

import json
import logging
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import IO, Any, Literal, NamedTuple, TypeAlias, TypedDict, TypeVar

import numpy as np
import pandas as pd

from . import _native
from ._arrays import Amounts, by_name, listed, text
from ._errors import InputError, MemoryLimitError, NetworkError, setting_error
from ._foreign import Frame, plain
from ._precision import epsilon
from ._running import interruptibly
from ._settings import Settings
from ._tables import Kind, Table

Path: TypeAlias = str | os.PathLike[str]
File: TypeAlias = Path | IO[bytes] | IO[str]
Place: TypeAlias = Path | Frame
T = TypeVar("T")
SPOOLING = {True: "always", False: "never", "auto": "auto"}


class TableOptions(TypedDict, total=False):
    """The options of `Network.from_pandas`."""

    objectives: Iterable[str] | None
    supply: "Amounts | None"
    columns: Mapping[str, str] | None
    two_way: bool | None
    ignore_capacity: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    node_sheet: str | None
    no_arc: float | str | None
    trips: "Place | pd.Series[Any] | None"
    origin: str | int | None
    rebalance: bool | None
    product_costs: Place | None
    rates: Place | None
    distance: Literal["great-circle", "straight", "squared", "manhattan"] | None
    demand_scale: float | None
    memory_limit: int | str | None


class ReadOptions(TableOptions, total=False):
    """How to read a file or frame, named as the command line's flags. `columns` maps roles to headers."""

    nodes: Place | Iterable[Place] | Mapping[str, Frame] | None
    format: Literal["dimacs", "tntp", "csv", "xlsx", "parquet", "gr"] | None
    sheet: str | None
    gr: Iterable[Place] | None
    spool: bool | Literal["auto"] | None
    spool_folder: Path | None


class Named(NamedTuple):
    """A file or frame, with the name that the user gave it."""

    name: str | None
    value: Any


def several(value: Any) -> list[Named]:
    """One file or frame, a list of them, or a mapping of frames by name."""
    value = plain(value)
    if isinstance(value, Mapping):
        return [Named(text(name), plain(one)) for name, one in value.items()]
    is_one = isinstance(value, str | bytes | os.PathLike | pd.DataFrame | pd.Series) or hasattr(value, "read")
    values = [value] if is_one or not isinstance(value, Iterable) else value
    return [one if isinstance(one, Named) else Named(None, plain(one)) for one in values]


class Input:
    """The files and frames of one call. A frame gets a name, which stands for it as a path.

    `options` is `None` for a call that takes none.
    """

    def __init__(self, sources: Any, kind: Kind, options: Mapping[str, Any] | None = None) -> None:
        self._takes_options, options = options is not None, options or {}
        for name in options.keys() - ReadOptions.__annotations__.keys():
            raise setting_error(name, f"unknown option; the options are {', '.join(ReadOptions.__annotations__)}")
        given = {name: value for name, value in options.items() if value is not None}
        self.settings = Settings(memory_limit=given.pop("memory_limit", None))
        self.tables: dict[str, Table] = {}
        self.precision = epsilon(given.get("supply"))
        self._paths: list[str] = []
        columns = given["columns"].items() if hasattr(given.get("columns"), "items") else []
        self._ends = [text(header) for role, header in columns if _native.end_named(str(role)) is not None]
        sources = [] if sources is None else several(sources)
        if len(sources) != 1 and not (kind == "arcs" and (sources or "rates" in given)):
            raise TypeError(f"a file or a frame is needed, not {len(sources)} of them")
        is_open = bool(sources) and not isinstance(sources[0].value, pd.DataFrame) and hasattr(sources[0].value, "read")
        places = self._places(sources[is_open:], kind)
        # None where rates make all the arcs.
        self.source = content(sources[0].value) if is_open else places.pop(0) if places else None
        self.options: dict[str, Any] = {}
        for name, value in given.items():
            try:
                self.options[name] = self._encoded(name, value)
            except (AttributeError, TypeError, ValueError) as error:
                raise setting_error(name, f"{value!r} will not do: {error}") from None
        self._may_spool = kind == "arcs" and self.source in self._paths and "spool" not in given
        self.options["spooling"] = self.options.pop("spool", "never")
        self.options["gr"] = places + self.options.get("gr", [])
        self.options["nodes"], *self.options["more_nodes"] = self.options.get("nodes") or [None]
        for name in self.tables.keys() & set(self._paths):
            raise setting_error(name, f"a file has the name of a frame; give it as {os.path.join(os.curdir, name)!r}")
        if self.source in self.tables:
            for name in given.keys() & ({"format"} if self._paths else {"format", "delimiter", "encoding"}):
                raise setting_error(name, "this is for files, not frames")

    def _places(self, values: list[Named], kind: Kind) -> list[str]:
        places = []
        for name, value in values:
            if isinstance(value, pd.DataFrame):
                earlier = sum(own.startswith(kind) for own in self.tables)
                name = name or (f"{kind}[{earlier}]" if earlier or len(values) > 1 else kind)
                value = Table(value, name, kind, self._ends)
            if isinstance(value, Table):
                if self.tables.setdefault(value.name, value) is not value:
                    raise NetworkError(f"two frames are called {value.name!r}")
                places.append(value.name)
                self.precision = max(self.precision, value.precision)
            elif name is None and isinstance(value, str | os.PathLike):
                places.append(os.fspath(value))
                self._paths.append(places[-1])
            else:
                needed = "a path, an open file or a frame" if name is None else f"for {name!r}, a frame"
                raise TypeError(f"{needed} is needed, not {type(value).__name__}")
        return places

    def _encoded(self, name: str, value: Any) -> Any:
        match name:
            case "trips" | "product_costs" | "rates":
                table = trip_frame(value) if name == "trips" and isinstance(value, pd.Series) else plain(value)
                return self._places([Named(None, table)], name)[0]
            case "nodes":
                return self._places(several(value), "nodes")
            case "gr":
                return self._places(several(value), "arcs")
            case "spool":
                if np.ndim(value) > 0 or value not in SPOOLING:
                    raise ValueError('True, False or "auto" is needed')
                return SPOOLING[value]
            case "spool_folder":
                return os.fsdecode(value)
            case "demand_scale":
                return float(value)
            case "objectives":
                return listed(value)
            case "columns":
                return {str(role): text(header) for role, header in value.items()}
            case "supply":
                nodes, numbers = by_name(value, "supply")
                amounts = dict(zip(map(text, nodes.tolist()), numbers.tolist(), strict=True))
                if len(amounts) < len(nodes) or not np.isfinite(numbers).all():
                    raise ValueError("each node needs one finite amount")
                return amounts
            case "two_way" | "ignore_capacity" | "rebalance":
                if np.ndim(value) > 0 or value not in (True, False):
                    raise ValueError("True or False is needed")
                return bool(value)
            case _:
                return text(value)

    def arc_tables(self) -> list[Table] | None:
        """The tables of arcs or matrices, unless one is a file."""
        return self._frames([self.source, *self.options["gr"]])

    def naming_tables(self) -> list[Table] | None:
        """The tables that the nodes come from, unless one is a file. With rates, the node tables are among them."""
        nodes = [self.options["nodes"], *self.options["more_nodes"]] if "rates" in self.options else []
        return self._frames([own for own in (self.source, *self.options["gr"], *nodes) if own is not None])

    def _frames(self, places: list[Any]) -> list[Table] | None:
        return [self.tables[place] for place in places] if all(place in self.tables for place in places) else None

    def run(self, reader: Callable[[_native.Run, Any, str], T], settings: Settings | None = None) -> T:
        """Calls `reader` with the first source and the options as JSON. A fault in a frame names its row."""
        try:
            frames, options = [table.native() for table in self.tables.values()], json.dumps(self.options)
            return interruptibly(settings or self.settings, lambda run: reader(run, self.source, options), frames)
        except InputError as error:
            if (table := self.tables.get(error.file)) is None:
                raise
            place = f"{table.name}, {table.row(error.line)}" if (error.line or 0) > 1 and error.line else table.name
            raise NetworkError(f"{place}: {self._reworded(error.cause, table)}") from None
        except MemoryLimitError as error:
            if self._may_spool:
                error.add_note("With spool=True, a file's arcs go to a temporary file in place of memory.")
            raise

    def told(self, sentences: list[str]) -> list[str]:
        """Notes or warnings, with a frame's rows in place of lines."""
        tables = (self.tables.get(sentence.partition(":")[0]) for sentence in sentences)
        return [self._reworded(own, table) if table else own for own, table in zip(sentences, tables, strict=True)]

    def _reworded(self, sentence: str, table: Table) -> str:
        def renaming(flags: re.Match[str]) -> str:
            pairs = (f"HEADER: {role!r}" for role in re.findall(r"(\w+)=", flags[0]))
            return f".rename(columns={{{', '.join(pairs)}}})"

        sentence = table.in_rows(sentence)
        return (
            sentence
            if self._takes_options
            else re.sub(r"--column \w+=HEADER( --column \w+=HEADER)*", renaming, sentence)
        )


def content(file: IO[Any]) -> tuple[bytes, str]:
    read = file.read()
    return read.encode() if isinstance(read, str) else bytes(read), str(getattr(file, "name", "input"))


def trip_frame(trips: "pd.Series[Any]") -> pd.DataFrame:
    """A Series of trips as a table. Levels without a name are the ends that no other level is, in order."""
    index = trips.index if isinstance(trips.index, pd.MultiIndex) else pd.MultiIndex.from_tuples(trips.index.tolist())
    ends = [None if name is None else _native.end_named(text(name)) for name in index.names]
    free = (name for end, name in enumerate(["origin", "destination"]) if end not in ends)
    names = [next(free, None) if name is None else name for name in index.names]
    if None in names:
        raise NetworkError(f"trips: name the {index.nlevels} levels of the index, as product, origin and destination")
    renamed = [name if end is None else end_header(name, end) for name, end in zip(names, ends, strict=True)]
    return trips.set_axis(index.set_names(renamed)).to_frame("amount")


def end_header(name: Any, end: int) -> str:
    """The header for an axis or level of trips. One that speaks of zones stays, since a zone need not be a node."""
    says_zone = re.search("zone|taz", text(name), re.IGNORECASE) and _native.end_named(text(name)) == end
    return text(name) if says_zone else ["origin", "destination"][end]


def logged(notes: list[str]) -> list[str]:
    for note in notes:
        logging.getLogger("flowfront").info(note)
    return notes
