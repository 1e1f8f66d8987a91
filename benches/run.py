"""The benchmark. It builds flowfront, runs one process at a time, and prints Markdown tables.

    pip install -r benches/requirements.txt
    python benches/run.py 'roads.tntp --supply 1=1500 --supply 1500=-1500' other.min

Each further network is a file, with any input flags in the same quoted argument. It needs GNU time.
"""

import argparse
import json
import math
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import (
    FAMILIES,
    HERE,
    LOW_MEMORY,
    Bench,
    Run,
    agree,
    budget,
    is_same,
    mean_lead,
    median,
    row,
    script,
    size,
    table,
)

GENERAL = ["simplex", "IPX", "HiPO", "Clarabel", "PDLP"]
SPECIALIST = "weight search"
LEMON = ["network simplex", "cost scaling"]

# A peer is stopped at this multiple of flowfront's time or of the best general solver's, but gets a few seconds.
OUR_FACTOR, BEST_FACTOR, LEAST_CAP = 40, 1.2, 2.0

# A specialist is stopped at this multiple of flowfront's time.
SEARCH_FACTOR = 4

# A low-memory run is stopped at this multiple of the usual time.
LEAN_FACTOR = 5


def as_arrays(network: Path) -> Path:
    arrays = network.with_suffix(".npz")
    if not arrays.exists():
        subprocess.run(list(map(str, script("program.py", network, arrays))), check=True)
    return arrays


def race(bench: Bench, network: Path, general: list[str], most: float) -> dict[str, Run]:
    ours = bench.single(network)
    arrays, value = as_arrays(network), ours.result["scalarized"]
    runs, allowed, is_confirmed = {"flowfront": ours}, OUR_FACTOR * ours.seconds, False
    for peer in [*general, SPECIALIST]:
        cap = min(most, max(LEAST_CAP, SEARCH_FACTOR * ours.seconds if peer == SPECIALIST else allowed))
        run = runs[peer] = median(script("peers.py", peer, arrays, json.dumps(ours.result["reference"]), cap), cap)
        if not run.capped and math.isnan(run.result["value"]):
            print(f"{network.name}: {peer} says that it found no optimum", file=sys.stderr)
            run.seconds = math.inf
        elif not run.capped and is_confirmed and not is_same(run.result["value"], value):
            print(f"{network.name}: {peer} reached {run.result['value']}, and two others {value}", file=sys.stderr)
            run.seconds = math.inf
        elif not run.capped:
            agree(network, peer, run.result["value"], value)
            is_confirmed = True
        allowed = min(allowed, BEST_FACTOR * run.seconds)
    return runs


def peers(bench: Bench, options: argparse.Namespace) -> None:
    groups: dict[str, dict[str, Path]] = {}
    for number, (file, *flags) in enumerate(map(shlex.split, options.networks)):
        path = groups.setdefault("Further networks", {})[Path(file).stem] = bench.scratch / f"given-{number}.min"
        bench.call("export", "dimacs", file, *flags, "-o", path)
    groups |= {f"{arcs:,} arcs": {name: bench.family(name, arcs) for name in bench.families} for arcs in options.sizes}
    # For each family, the general solvers in the order of their last times. Among capped ones, the order stays.
    ranking: dict[str, list[str]] = {}
    for title, networks in groups.items():
        solvers = ["flowfront", *GENERAL, SPECIALIST]
        table(f"{title}: seconds (peak MB)", "network", "iterations", *solvers, "lead on general", "lead on search")
        on_general, on_search = [], []
        for name, network in networks.items():
            general = ranking.get(name, GENERAL)
            if name in ranking and size(network)[1] > 50_000:
                general = general[: options.finalists]
            runs = race(bench, network, general, options.cap)
            ranking[name] = sorted(general, key=lambda peer: math.inf if runs[peer].capped else runs[peer].seconds)
            own, best = runs["flowfront"], min((runs[peer] for peer in general), key=lambda run: run.seconds)
            cells = (
                f"{runs[solver].time} ({runs[solver].memory})" if solver in runs else "not run" for solver in solvers
            )
            row([name, own.result["iterations"], *cells, best.over(own), runs[SPECIALIST].over(own)])
            on_general.append((best, own))
            on_search.append((runs[SPECIALIST], own))
        row(["geometric mean", "", *[""] * len(solvers), mean_lead(on_general), mean_lead(on_search)])


def default(bench: Bench, arcs: int, earlier: Path | None) -> None:
    columns = (
        "seconds",
        "MB (budget)",
        "over the single solve",
        "single solve",
        "over a tenth the arcs",
        "on one thread",
    )
    table(f"The default solve at {arcs:,} arcs", "family", *columns, *(["lead on --earlier"] if earlier else []))
    for name in bench.families:
        network = bench.family(name, arcs)
        own, single = bench.default(network), bench.single(network)
        small, alone = bench.single(bench.family(name, arcs // 10)), bench.single(network, "--threads=1")
        memory = f"{own.memory} ({budget(network) / 1e6:.0f})"
        cells = [name, own.time, memory, own.over(single), single.time, single.over(small), alone.over(single)]
        if earlier is not None:
            old = median([earlier, "solve", network, "--json"])
            agree(network, str(earlier), old.result["scalarized"], own.result["scalarized"])
            cells.append(f"{old.over(own)} ({old.memory} MB)")
        row(cells)


def one_objective(bench: Bench, sizes: list[int], cap: float) -> None:
    for arcs in sizes:
        against_lemon(bench, arcs, cap)


def against_lemon(bench: Bench, arcs: int, cap: float) -> None:
    table(f"One objective at {arcs:,} arcs: seconds", "family", "flowfront", "engine", *LEMON, "lead")
    leads = []
    for name in bench.families:
        network = bench.family(name, arcs)
        own, arrays = bench.run("solve", network, "--objectives=cost1"), as_arrays(network)
        runs, allowed = [], min(cap, max(LEAST_CAP, SEARCH_FACTOR * own.seconds))
        for method in LEMON:
            runs.append(run := median(script("lemon.py", method, arrays, allowed), allowed))
            if not run.capped:
                agree(network, method, run.result["value"], own.result["values"][0])
                allowed = min(allowed, max(LEAST_CAP, BEST_FACTOR * run.seconds))
        best = min(runs, key=lambda run: run.seconds)
        engine = max(own.result["stages"][1:], key=lambda stage: stage["seconds"])["engine"]
        row([name, own.time, engine, *(run.time for run in runs), best.over(own)])
        leads.append((best, own))
    row(["geometric mean", "", "", "", "", mean_lead(leads)])


def low_memory(bench: Bench, arcs: int) -> None:
    table(f"{arcs:,} arcs with config/low-memory.toml", "family", "seconds", "over the single solve", "MB (budget)")
    for name in bench.families:
        network = bench.family(name, arcs)
        own = bench.single(network)
        lean = bench.single(network, *LOW_MEMORY, f"--time-limit={LEAN_FACTOR * own.seconds}")
        row([name, lean.time, lean.over(own), f"{lean.memory} ({budget(network, is_lean=True) / 1e6:.0f})"])


def choices(bench: Bench, arcs: int) -> None:
    columns = "K = 8", "default solve", "exact front over default solve", "direct", "MB, iterative and direct"
    table(f"{arcs:,} arcs, against the single solve", "family", "seconds", *columns)
    for name in bench.families:
        network = bench.family(name, arcs)
        own, eight = bench.single(network), bench.single(bench.family(name, arcs, 8))
        default, front = bench.default(network), bench.run("front", network)
        direct = bench.single(network, "--newton=direct", f"--time-limit={20 * own.seconds}")
        whole = f"{front.over(default)} ({len(front.result['points']):,} vertices)"
        row(
            [
                name,
                own.time,
                eight.over(own),
                default.over(own),
                whole,
                direct.over(own),
                f"{own.memory}, {direct.memory}",
            ]
        )


def large(bench: Bench, arcs: int) -> None:
    table(f"{arcs:,} arcs, with equal weights and the reference point 0", "family", "seconds", "iterations", "MB")
    for name in ["transport", "grid"]:
        run = bench.run("solve", bench.family(name, arcs), "--weights=0.5,0.5", "--normalize=none", "--reference=0,0")
        row([name, run.time, run.result["iterations"], run.memory])


def fronts(bench: Bench, cap: float) -> None:
    table("Fronts of grid at 10,000 arcs: seconds (points)", "front", "flowfront", "Bensolve", "lead")
    for title, objectives, tolerance in [("K = 2, exact", 2, 0.0), ("K = 3, to 1%", 3, 0.01)]:
        network = bench.family("grid", 10_000, objectives)
        own, program = bench.run("front", network, "--tolerance", tolerance), network.with_suffix(".vlp")
        bench.call("export", "vlp", network, "-o", program)
        peer = median(script("bensolve.py", program, tolerance, json.dumps(own.result["ranges"]), cap), cap)
        row(
            [
                title,
                f"{own.time} ({len(own.result['points'])})",
                f"{peer.time} ({peer.result.get('value', 'none')})",
                peer.over(own),
            ]
        )


def main() -> None:
    sections = ["default", "one-objective", "peers", "low-memory", "choices", "large", "fronts"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("networks", nargs="*", help="further networks for the peers' table")
    parser.add_argument("--only", nargs="+", choices=sections, default=sections)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--sizes", nargs="*", type=int, default=[10**4, 10**5, 10**6], help="arcs in the peers' tables")
    parser.add_argument("--cap", type=float, default=80, help="the most seconds for a peer")
    parser.add_argument(
        "--finalists", type=int, help="above 50,000 arcs, run only this many of a family's fastest general solvers"
    )
    parser.add_argument("--binary", type=Path, help="a flowfront to measure, in place of building one")
    parser.add_argument("--earlier", type=Path, help="another flowfront, to hold the default solve against")
    parser.add_argument(
        "--quick", action="store_true", help="only the first two tables, at 100,000 arcs: a minute or two"
    )
    options = parser.parse_args()
    arcs = 10**5 if options.quick else 10**6
    if options.binary is None:
        subprocess.run(["cargo", "build", "--release"], cwd=HERE.parent, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.binary or HERE.parent / "target/release/flowfront", Path(scratch), options.families)
        run: dict[str, Callable[[], None]] = {
            "default": lambda: default(bench, arcs, options.earlier),
            "one-objective": lambda: one_objective(bench, sorted({10**5, arcs}), options.cap),
            "peers": lambda: peers(bench, options),
            "low-memory": lambda: low_memory(bench, 10**6),
            "choices": lambda: choices(bench, 10**5),
            "large": lambda: large(bench, 10**7),
            "fronts": lambda: fronts(bench, options.cap),
        }
        for section in sections[:2] if options.quick else options.only:
            run[section]()


if __name__ == "__main__":
    main()
