"""Running flowfront and its peers as processes, and printing what was measured."""

import json
import math
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean
from typing import Any

HERE = Path(__file__).resolve().parent
FAMILIES = [
    "paper",
    "grid",
    "random",
    "transport",
    "periods",
    "profit",
    "corridor",
    "dense",
    "hubs",
    "matching",
    "schedule",
]
LOW_MEMORY = ["--config", HERE.parent / "config/low-memory.toml"]

STOPPED = 5

# A run shorter than this is repeated, up to three runs in all, and the median counts.
SHORT_SECONDS = 1.0


@dataclass
class Run:
    seconds: float
    peak: int  # resident bytes of the whole process
    capped: bool = False
    result: dict[str, Any] = field(default_factory=dict)
    wall: float = math.nan  # seconds of the whole process, reading included

    @property
    def time(self) -> str:
        return "failed" if self.seconds == float("inf") else f"{'>' if self.capped else ''}{self.seconds:.3g}"

    @property
    def memory(self) -> str:
        return f"{'>' if self.capped else ''}{self.peak / 1e6:.0f}"

    def over(self, other: "Run") -> str:
        return f"{'>' if self.capped else ''}{self.seconds / other.seconds:.1f}×"


def once(command: Sequence[object], cap: float, check: bool = True) -> Run:
    """GNU time starts the command, so that this process's own memory is not inherited.

    Without `check`, a command that fails gives a run too, with whatever result it printed.
    """
    start = time.perf_counter()
    ended = subprocess.run(["time", "-f", "%M", *map(str, command)], capture_output=True, text=True)
    wall, peak = time.perf_counter() - start, 1024 * int(ended.stderr.split()[-1])
    if ended.returncode != 0 and not check:
        print(f"{command} ended with {ended.returncode}: {ended.stderr}", file=sys.stderr)
        return Run(math.inf, peak, result=json.loads(ended.stdout or "{}"), wall=wall)
    if ended.returncode == 128 + signal.SIGALRM:
        return Run(cap, peak, capped=True)
    if ended.returncode == STOPPED and (limit := next((str(w) for w in command if "--time-limit=" in str(w)), "")):
        return Run(float(limit.split("=")[1]), peak, capped=True)
    if ended.returncode > 128:  # a signal, as when memory runs out
        print(f"{command} was ended: {ended.stderr.splitlines()[0]}", file=sys.stderr)
        return Run(float("inf"), peak, result={"value": float("nan")})
    if ended.returncode != 0:
        raise RuntimeError(f"{command} ended with {ended.returncode}: {ended.stderr}")
    result = json.loads(ended.stdout[ended.stdout.index("{") :])
    return Run(result["seconds"], peak, result=result, wall=wall)


def median(command: Sequence[object], cap: float = float("inf"), check: bool = True) -> Run:
    runs = [once(command, cap, check)]
    while len(runs) < 3 and not runs[0].capped and runs[0].seconds < SHORT_SECONDS:
        runs.append(once(command, cap, check))
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def is_same(theirs: float, ours: float) -> bool:
    return math.isclose(theirs, ours, rel_tol=1e-6)


def agree(network: Path, peer: str, theirs: float, ours: float) -> None:
    if not is_same(theirs, ours):
        sys.exit(f"The solvers disagree on {network.name}: {peer} reached {theirs}, flowfront {ours}")


def mean_lead(leads: Sequence[tuple[Run, Run]]) -> str:
    mean = geometric_mean(rival.seconds / own.seconds for rival, own in leads)
    return f"{'>' if any(rival.capped for rival, _ in leads) else ''}{mean:.1f}×"


def script(name: str, *arguments: object) -> list[object]:
    return [sys.executable, HERE / name, *arguments]


@dataclass
class Bench:
    binary: Path
    scratch: Path
    families: list[str]
    runs: dict[tuple[object, ...], Run] = field(default_factory=dict)

    def call(self, *arguments: object) -> str:
        return subprocess.run(
            [str(self.binary), *map(str, arguments)], check=True, capture_output=True, text=True
        ).stdout

    def run(self, *arguments: object) -> Run:
        """Each command is measured once, however many tables show it."""
        if arguments not in self.runs:
            self.runs[arguments] = median([self.binary, *arguments, "--json"])
        return self.runs[arguments]

    def default(self, network: Path) -> Run:
        return self.run("solve", network)

    def family(self, name: str, arcs: int, objectives: int = 2) -> Path:
        path = self.scratch / f"{name}-{arcs}-{objectives}.min"
        if not path.exists():
            self.call("generate", name, arcs, "--objectives", objectives, "-o", path)
        return path

    def single(self, network: Path, *flags: object) -> Run:
        """One Tchebycheff solve: no normalization, and the ideal point given as the reference."""
        ideal = self.default(network).result["payoff"]["ideal"]
        weights = ["--weights=0.7,0.3"] if len(ideal) == 2 else []
        reference = "--reference=" + ",".join(map(repr, ideal))
        return self.run("solve", network, *weights, "--rho=0.01", "--normalize=none", reference, *flags)


def size(network: Path) -> tuple[int, int]:
    """The nodes and arcs of a DIMACS file."""
    with network.open() as file:
        _, _, nodes, arcs = next(line for line in file if line[0] == "p").split()
    return int(nodes), int(arcs)


def budget(network: Path, is_lean: bool = False) -> int:
    """The bytes that a solve of a DIMACS file may take, as usual or with config/low-memory.toml."""
    nodes, arcs = size(network)
    return 80 * arcs + 120 * nodes if is_lean else 140 * arcs + 200 * nodes


def row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(columns)
    print("|---" * len(columns) + "|")
