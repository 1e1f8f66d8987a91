"""Networks with an implicit arc from each source to each sink, whose costs follow from points or lie in matrices."""

import json
from collections.abc import Hashable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _native
from ._alignment import places, word_of
from ._arrays import Floats, by_text, floats, is_number, node_index, text, vector
from ._errors import NetworkError, setting_error, warn
from ._foreign import counts_rows, plain
from ._matrices import BOUNDS, Margins, numbered_sides
from ._precision import epsilon
from ._rules import NodeRule
from ._running import interruptibly
from ._settings import Settings

Metric: TypeAlias = Literal["euclidean", "sqeuclidean", "cityblock", "manhattan", "great-circle"]
Rates: TypeAlias = float | Mapping[str, float] | Mapping[str, Mapping[str, float]]
Sides: TypeAlias = "list[pd.Index[Any]]"

# SciPy's names and the library's own, each with the library's.
DISTANCES = {"euclidean": "straight", "sqeuclidean": "squared", "cityblock": "manhattan"}
DISTANCES |= {name: name for name in ("straight", "squared", "manhattan", "great-circle")}


class Source(TypedDict):
    """Where a network's implicit arcs come from. A pickle holds it, so it is plain data."""

    kind: Literal["points", "matrices"]
    arrays: list[NDArray[Any]]
    form: dict[str, Any]


class Pairs(NamedTuple):
    nodes: dict[str, Any]  # the arguments of `Network.from_arrays`, for the nodes alone
    sources: int
    source: Source
    notes: list[str]
    precision: float


def pairs(sides: Sides, supply: Any, demand: Any, objectives: list[str], source: Source, notes: list[str]) -> Pairs:
    """The sources, and then the sinks. Without amounts, each of the shorter side gets one of the longer."""
    for side, what in zip(sides, ("sources", "sinks"), strict=True):
        if len(side) == 0 or side.has_duplicates:
            raise NetworkError(f"{what}: at least one is needed, and each needs a name of its own")
    shipped, received = Margins(supply, demand).amounts(sides)
    keys = [side.tolist() for side in sides]
    if shared := set(map(text, keys[0])) & set(map(text, keys[1])):
        keys = [
            [f"{text(key)} ({end})" if text(key) in shared else key for key in own]
            for own, end in zip(keys, ("from", "to"), strict=True)
        ]
        notes = [*notes, "A name on both sides is two nodes: one that ships (from), and one that receives (to)."]
    rules: dict[Hashable, NodeRule] = {}
    if supply is None and demand is None:
        warn(["No supply or demand is given, so each source is assigned to one sink."])
        shipped[:], received[:] = len(shipped) <= len(received), len(received) <= len(shipped)
        rules |= dict.fromkeys(keys[0] if not shipped[0] else [], NodeRule(supply=(0, 1)))
        rules |= dict.fromkeys(keys[1] if not received[0] else [], NodeRule(demand=(0, 1)))
    nodes = {"tail": [], "head": [], "costs": dict.fromkeys(objectives, ()), "supply": np.r_[shipped, 0.0 - received]}
    nodes |= {"nodes": keys[0] + keys[1], "rules": rules}
    return Pairs(nodes, len(shipped), source, notes, max(epsilon(supply), epsilon(demand)))


def of_points(ends: list[Any], supply: Any, demand: Any, metric: Any, rates: Any, capacity: Any) -> Pairs:
    ends = [own.to_frame() if isinstance(own, pd.Series) else own for own in map(plain, ends)]
    headers = [list(own.columns) for own in ends if isinstance(own, pd.DataFrame)]
    has_latitudes = any(word_of(header) in ("lat", "latitude") for own in headers for header in own)
    distances, modes = priced(("great-circle" if has_latitudes else "euclidean") if metric is None else metric, rates)
    points = coordinates(ends)
    notes = [f"The coordinates are the columns {headers[0]}."] if headers else []
    if "great-circle" in distances.values():
        if set(distances.values()) != {"great-circle"}:
            raise setting_error("metric", "the great circle goes with no other metric")
        if points[0].shape[1] != 2 or any((np.abs(own[:, 1]) > 90).any() for own in points):
            raise NetworkError("a point on the Earth is its longitude, and then its latitude from -90 to 90 degrees")
        notes.append("Distances are kilometres on the great circle, between longitudes and latitudes in degrees.")
    most = np.inf if capacity is None else vector(capacity, "capacity", 1)[0]
    if not most >= 0:
        raise NetworkError(f"the capacity must be 0 or more, not {most}")
    sides = [
        node_index(own.index) if isinstance(own, pd.DataFrame) and not counts_rows(own.index) else numbered
        for own, numbered in zip(ends, numbered_sides([len(own) for own in points]), strict=True)
    ]
    form = {"sources": len(points[0]), "distances": distances, "modes": modes, "capacity": float(most)}
    source = Source(kind="points", arrays=[np.vstack(points)], form=form)
    made = pairs(sides, supply, demand, list(distances), source, notes)
    made.nodes["positions"] = source["arrays"][0] if points[0].shape[1] == 2 else None
    return made


def coordinates(ends: list[Any]) -> list[Floats]:
    """The sources and the sinks, as points × dimensions. Two frames are matched by their columns' names."""
    frames = [own for own in ends if isinstance(own, pd.DataFrame)]
    for frame in frames:
        for at, _ in _native.margins([text(header) for header in frame.columns]):
            raise NetworkError(f"the column {frame.columns[at]!r} is no coordinate; pass only those as the points")
    if len(frames) == 2 and frames[0].shape[1] > 1 and not frames[0].columns.equals(frames[1].columns):
        if set(frames[0].columns) != set(frames[1].columns):
            raise NetworkError(
                f"the sources have the columns {list(frames[0])} and the sinks {list(frames[1])}; call them alike, or "
                "pass .to_numpy() to go by position"
            )
        ends = [frames[0], frames[1][frames[0].columns]]
    points = []
    for given, what in zip(ends, ("sources", "sinks"), strict=True):
        own = places(given, what)
        own = own[:, np.newaxis] if own.ndim == 1 else own
        if own.ndim != 2 or own.shape[1] == 0:
            raise NetworkError(f"{what} has the shape {own.shape} where points × dimensions is needed")
        if not np.isfinite(own).all():
            raise NetworkError(f"{what}: the point at index {np.isfinite(own).all(axis=1).argmin()} is not finite")
        points.append(own)
    if points[0].shape[1] != points[1].shape[1]:
        raise NetworkError(f"the sources have {points[0].shape[1]} coordinates, and the sinks {points[1].shape[1]}")
    return points


def priced(metric: Any, rates: Any) -> tuple[dict[str, str], dict[str, dict[str, float]]]:
    """Each objective's distance, and each mode's rate in each objective. A single mode may have no name."""
    named = by_text(metric.items(), "metric") if isinstance(metric, Mapping) else {}
    rates = 1.0 if rates is None else plain(rates)
    if isinstance(rates, pd.DataFrame | str) or hasattr(rates, "__fspath__"):
        raise setting_error("rates", "a number or a mapping is needed; flowfront.read takes a rate card")
    if not isinstance(rates, Mapping | pd.Series):
        rates = dict.fromkeys(named or ["cost"], rates)
    given = by_text(rates.items(), "rates")
    are_modes = [isinstance(own, Mapping | pd.Series) for own in given.values()]
    modes = {
        mode: by_text(own.items(), "rates")
        for mode, own in (given if given and all(are_modes) else {"": given}).items()
    }
    objectives = list(named or next(iter(modes.values())))
    for mode, own in modes.items():
        numbers = vector(list(own.values()), "rates")
        if own.keys() != set(objectives) or not np.isfinite(numbers).all():
            whose = f" of the mode {mode!r}" if mode else ""
            raise setting_error("rates", f"a finite number is needed for each objective{whose}: {objectives}")
        modes[mode] = dict(zip(own, numbers.tolist(), strict=True))
    return {name: distance(named.get(name, metric)) for name in objectives}, modes


def distance(metric: Any) -> str:
    name = metric.strip().lower().replace("_", "-").replace(" ", "-") if isinstance(metric, str) else None
    if name not in DISTANCES:
        cause = f"{metric!r} is none of {', '.join(DISTANCES)}; for another, give its matrix to from_matrix_view"
        raise setting_error("metric", cause)
    return DISTANCES[name]


def of_matrices(costs: Any, supply: Any, demand: Any, capacity: Any, no_arc: Any, names: list[Any]) -> Pairs:
    named = by_text(costs.items(), "costs") if isinstance(costs, Mapping) else {"cost": costs}
    for name in named:
        if name.lower() in BOUNDS:
            raise NetworkError(f"{name!r} is no objective; `capacity` takes capacities, and from_matrix lower bounds")
    if not named:
        raise NetworkError("a network needs at least one objective")
    matrices = {name: in_place(matrix, f"the matrix {name!r}") for name, matrix in named.items()}
    first, most = next(iter(matrices.values())), in_place(np.inf if capacity is None else capacity, "capacity")
    for name, matrix in [*matrices.items(), *([("capacity", most)] if most.ndim else [])]:
        if matrix.ndim != 2 or matrix.shape != first.shape:
            needed = first.shape if first.ndim == 2 else "sources × sinks"
            raise NetworkError(f"the matrix {name!r} has the shape {matrix.shape} where {needed} is needed")
    sides = [
        numbered if own is None else node_index(own)
        for own, numbered in zip(names, numbered_sides(first.shape), strict=True)
    ]
    if (counts := tuple(map(len, sides))) != first.shape:
        raise NetworkError(f"{counts[0]} sources and {counts[1]} sinks are named for the shape {first.shape}")
    marks = [np.nan if no_arc is None else as_stored(no_arc, matrix.dtype) for matrix in matrices.values()]
    form = {"objectives": list(matrices), "no_arc": marks, "is_turned": abs(first.strides[0]) < abs(first.strides[1])}
    source = Source(kind="matrices", arrays=[*matrices.values(), most], form=form)
    return pairs(sides, supply, demand, list(matrices), source, [])


def as_stored(no_arc: Any, dtype: np.dtype[Any]) -> float:
    """A mark such as 1e30 is another number in a matrix of float32."""
    mark = float(floats(no_arc, "no_arc").item())
    return float(dtype.type(mark)) if dtype.kind == "f" and abs(mark) <= float(np.finfo(dtype).max) else mark


def in_place(matrix: Any, what: str) -> NDArray[Any]:
    """An array as it is, or else refused. Only numbers and lists are converted."""
    if isinstance(plain(matrix), pd.DataFrame):
        raise NetworkError(f"{what} is a frame; pass .to_numpy(), with its labels as `sources` and `sinks`")
    if np.ma.is_masked(matrix):
        raise NetworkError(f"{what} has masked cells; pass .filled(numpy.nan)")
    if isinstance(matrix, list | tuple) or is_number(matrix):
        return floats(matrix, what)
    if not isinstance(matrix, np.ndarray):
        raise NetworkError(
            f"{what} must be a numpy array, not {type(matrix).__name__}; numpy.load(path, mmap_mode='r') maps a file"
        )
    array = np.asarray(matrix)
    if array.dtype.char not in "fd" + np.typecodes["AllInteger"] or not (array.dtype.isnative and array.flags.aligned):
        raise NetworkError(
            f"{what} must hold aligned float64, float32 or integers in this machine's byte order to be read in place, "
            f"and its type is {array.dtype.str}; from_matrix copies it"
        )
    return array


def attached(nodes: _native.Network, source: Source) -> _native.Network:
    """The network with the source's arcs, in those of its objectives that the network has."""
    arrays, form, objectives = source["arrays"], source["form"], nodes.objectives()
    if source["kind"] == "matrices":
        shaped = (np.broadcast_to(own, arrays[0].shape) for own in arrays)
        *matrices, capacity = (own.T if form["is_turned"] else own for own in shaped)
        costs = list(zip(form["objectives"], matrices, form["no_arc"], strict=True))
        return interruptibly(Settings(), lambda run: run.with_matrices(nodes, costs, capacity, form["is_turned"]))
    points = {
        "sources": form["sources"],
        "distances": [form["distances"][name] for name in objectives],
        "modes": [(mode, [rates[name] for name in objectives]) for mode, rates in form["modes"].items()],
        "capacity": None if form["capacity"] == np.inf else form["capacity"],
        # The arcs keep their numbers when some objectives are dropped.
        "is_mixed": len(set(form["distances"].values())) > 1,
    }
    return interruptibly(Settings(), lambda run: run.with_points(nodes, arrays[0], json.dumps(points)))
