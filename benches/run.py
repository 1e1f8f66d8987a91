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
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

from measure import FAMILIES, HERE, Bench, Run, median, row, script, size, table

GENERAL = ["simplex", "IPX", "HiPO", "Clarabel", "PDLP"]
SPECIALIST = "weight search"
LOW_MEMORY = ["--config", HERE.parent / "config/low-memory.toml"]

# A peer is stopped at this multiple of flowfront's time, but gets a few seconds in any case.
CAP_FACTOR, LEAST_CAP = 30, 3.0


def race(bench: Bench, network: Path, cap: float) -> dict[str, Run]:
    ours = bench.single(network)
    arrays, value = network.with_suffix(".npz"), ours.result["scalarized"]
    subprocess.run(list(map(str, script("program.py", network, arrays))), check=True)
    cap = min(cap, max(LEAST_CAP, CAP_FACTOR * ours.seconds))
    runs = {"flowfront": ours}
    for peer in [*GENERAL, SPECIALIST]:
        run = runs[peer] = median(script("peers.py", peer, arrays, json.dumps(ours.result["reference"]), cap), cap)
        if not run.capped and not math.isclose(run.result["value"], value, rel_tol=1e-6):
            raise RuntimeError(f"{network.name}: {peer} reached {run.result['value']}, flowfront {value}")
    return runs


def peers(bench: Bench, options: argparse.Namespace) -> None:
    groups = {f"{arcs:,} arcs": {name: bench.family(name, arcs) for name in FAMILIES} for arcs in options.sizes}
    for number, (file, *flags) in enumerate(map(shlex.split, options.networks)):
        path = groups.setdefault("Further networks", {})[Path(file).stem] = bench.scratch / f"given-{number}.min"
        bench.call("export", "dimacs", file, *flags, "-o", path)
    for title, networks in groups.items():
        columns = "network", "iterations", "flowfront", *GENERAL, SPECIALIST, "lead on general", "lead on search"
        table(f"{title}: seconds (peak MB)", *columns)
        leads = []
        for name, network in networks.items():
            runs = race(bench, network, options.cap)
            own = runs["flowfront"]
            rivals = min((runs[peer] for peer in GENERAL), key=lambda run: run.seconds), runs[SPECIALIST]
            cells = (f"{run.time} ({run.memory})" for run in runs.values())
            row([name, own.result["iterations"], *cells, *(rival.over(own) for rival in rivals)])
            leads.append([Run(rival.seconds / own.seconds, 0, rival.capped) for rival in rivals])
        means = (
            Run(geometric_mean(r.seconds for r in lead), 0, any(r.capped for r in lead))
            for lead in zip(*leads, strict=True)
        )
        row(["geometric mean", *[""] * (len(columns) - 3), *(mean.over(Run(1, 0)) for mean in means)])


def scaling(bench: Bench, arcs: int) -> None:
    columns = "seconds", "time over a tenth the arcs", "memory over a tenth the arcs", "one thread", "default solve"
    table(f"{arcs:,} arcs, against the single solve", "family", *columns, "MB (budget)", "reading, MB/s")
    for name in FAMILIES:
        network = bench.family(name, arcs)
        small, own, alone = (
            bench.single(bench.family(name, arcs // 10)),
            bench.single(network),
            bench.single(network, "--threads=1"),
        )
        default = bench.run("solve", network)
        # A run that is refused for its weights has only read the file.
        began = time.perf_counter()
        subprocess.run([bench.binary, "solve", network, "--weights=1,1,1"], capture_output=True)
        speed = network.stat().st_size / 1e6 / (time.perf_counter() - began)
        nodes, count = size(network)
        memory = f"{max(own.peak, default.peak) / 1e6:.0f} ({(200 * count + 250 * nodes) / 1e6:.0f})"
        row(
            [
                name,
                own.time,
                own.over(small),
                f"{own.peak / small.peak:.1f}×",
                alone.over(own),
                default.over(own),
                memory,
                f"{speed:.0f}",
            ]
        )


def low_memory(bench: Bench, arcs: int) -> None:
    table(f"{arcs:,} arcs with config/low-memory.toml", "family", "seconds", "iterations", "MB (budget)")
    for name in FAMILIES:
        network = bench.family(name, arcs)
        run, (nodes, count) = bench.single(network, *LOW_MEMORY), size(network)
        row([name, run.time, run.result["iterations"], f"{run.memory} ({(130 * count + 150 * nodes) / 1e6:.0f})"])


def choices(bench: Bench, arcs: int) -> None:
    columns = "K = 8", "default solve", "exact front over default solve", "direct", "MB, iterative and direct"
    table(f"{arcs:,} arcs, against the single solve", "family", "seconds", *columns)
    for name in FAMILIES:
        network = bench.family(name, arcs)
        own, eight = bench.single(network), bench.single(bench.family(name, arcs, 8))
        default, front = bench.run("solve", network), bench.run("front", network)
        direct = bench.single(network, "--newton=direct", f"--time-limit={CAP_FACTOR * own.seconds}")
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
    table(f"{arcs:,} arcs", "family", "seconds", "iterations", "MB")
    for name in ["transport", "grid"]:
        run = bench.single(bench.family(name, arcs))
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
    sections = ["peers", "scaling", "low-memory", "choices", "large", "fronts"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("networks", nargs="*", help="further networks for the peers' table")
    parser.add_argument("--only", nargs="+", choices=sections, default=sections)
    parser.add_argument("--sizes", nargs="*", type=int, default=[10**4, 10**5, 10**6], help="arcs in the peers' tables")
    parser.add_argument("--cap", type=float, default=60, help="the most seconds for a peer; Bensolve gets thrice that")
    parser.add_argument("--binary", type=Path, help="a flowfront to measure, in place of building one")
    options = parser.parse_args()
    if options.binary is None:
        subprocess.run(["cargo", "build", "--release"], cwd=HERE.parent, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.binary or HERE.parent / "target/release/flowfront", Path(scratch))
        run: dict[str, Callable[[], None]] = {
            "peers": lambda: peers(bench, options),
            "scaling": lambda: scaling(bench, 10**6),
            "low-memory": lambda: low_memory(bench, 10**6),
            "choices": lambda: choices(bench, 10**5),
            "large": lambda: large(bench, 10**7),
            "fronts": lambda: fronts(bench, 3 * options.cap),
        }
        for section in options.only:
            run[section]()


if __name__ == "__main__":
    main()
