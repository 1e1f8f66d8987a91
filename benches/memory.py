"""The benchmark for memory that grows with the nodes: memory.py [--binary FLOWFRONT] [ROW ...]

Each row is a default solve. Its seconds are the whole process's, reading included. A pattern such as 'images-*' or
'*-1e6' picks several rows. The three at 1e8 arcs write files of several GB, and run only if they are named in full.
"""

import argparse
import sys
import tempfile
from fnmatch import fnmatch
from pathlib import Path

import places
from measure import FAMILIES, HERE, LOW_MEMORY, Bench, Run, agree, budget, median, row, script, size, table

AGAINST_POT = ["images-64", "even", "towns"]
SPOOLED = ["dense", "transport"]
# The memory limit of each family at 1e8 arcs.
HUGE = {"dense": 256 << 20, "transport": 8 << 30, "grid": None}


def sifting_budget(nodes: int, spooled_arcs: int = 0) -> int:
    return 1200 * nodes + spooled_arcs + 40_000_000


def solve(bench: Bench, *arguments: object) -> Run:
    """A run that is refused or stopped still has its row."""
    return median([bench.binary, "solve", *arguments, "--json"], check=False)


def cells(run: Run, allowed: int | None) -> list[object]:
    memory = "" if allowed is None else f"{allowed / 1e6:.0f}{' (over)' if run.peak > allowed else ''}"
    return [f"{run.wall:.3g}", run.memory, memory, run.result.get("status", "failed")]


def write_places(bench: Bench, name: str) -> tuple[Path, Path, int]:
    made, nodes, rates = places.generate(name), *(bench.scratch / f"{name}-{own}.csv" for own in ("places", "rates"))
    made.write(nodes, rates)
    return nodes, rates, made.count


def by_rule(bench: Bench, names: list[str], flags: list[str]) -> None:
    columns = "seconds", "MB", "budget", "status", "POT, s (MB)", "with its matrix", "lead", "lead with its matrix"
    table("Lanes by rule", "places", "nodes", *columns)
    for name in names:
        nodes, rates, count = write_places(bench, name)
        own, against = solve(bench, "--rates", rates, "--nodes", nodes, *flags), [""] * 4
        if name in AGAINST_POT and own.result.get("status") == "optimal":
            peer = median(script("emd.py", nodes))
            agree(nodes, "POT", peer.result["value"], own.result["values"][0])
            whole = peer.seconds + peer.result["matrix_seconds"]
            leads = (f"{seconds / own.wall:.1f}×" for seconds in (peer.seconds, whole))
            against = [f"{peer.time} ({peer.memory})", f"{whole:.3g}", *leads]
        row([name, f"{count:,}", *cells(own, sifting_budget(count)), *against])


def compared(network: Path, usual: Run, lean: Run, allowed: int) -> list[object]:
    if usual.result.get("status") == lean.result.get("status") == "optimal":
        agree(network, "the run in less memory", lean.result["scalarized"], usual.result["scalarized"])
    return [*cells(lean, allowed), f"{lean.wall / usual.wall:.1f}×"]


def spooled(bench: Bench, families: list[str], flags: list[str]) -> None:
    columns = "seconds", "MB", "budget", "status", "over the time without"
    table("Files of 10,000,000 arcs, under --memory-limit", "family", "without: s (MB)", *columns)
    for family in families:
        network = bench.family(family, 10**7)
        allowed = sifting_budget(*size(network))
        usual, lean = solve(bench, network, *flags), solve(bench, network, f"--memory-limit={allowed}", *flags)
        row([family, f"{usual.wall:.3g} ({usual.memory})", *compared(network, usual, lean, allowed)])


def sparse(bench: Bench, families: list[str], flags: list[str]) -> None:
    columns = "seconds", "MB", "budget", "status"
    table("1,000,000 arcs, and then with config/low-memory.toml", "family", *columns, *columns, "over the usual time")
    for family in families:
        network = bench.family(family, 10**6)
        usual, lean = solve(bench, network, *flags), solve(bench, network, *LOW_MEMORY, *flags)
        row([family, *cells(usual, budget(network)), *compared(network, usual, lean, budget(network, is_lean=True))])


def huge(bench: Bench, families: list[str], flags: list[str]) -> None:
    table("Files of 100,000,000 arcs", "family", "seconds", "MB", "--memory-limit", "status")
    for family in families:
        network, allowed = bench.family(family, 10**8), HUGE[family]
        try:
            limit = [] if allowed is None else [f"--memory-limit={allowed}"]
            row([family, *cells(solve(bench, network, *limit, *flags), allowed)])
        finally:
            network.unlink()


def main() -> None:
    sections = [
        (by_rule, {name: name for name in places.LAYOUTS}),
        (spooled, {f"{family}-1e7": family for family in SPOOLED}),
        (sparse, {f"{family}-1e6": family for family in FAMILIES}),
        (huge, {f"{family}-1e8": family for family in HUGE}),
    ]
    names = [name for _, rows in sections for name in rows]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", default=["*"], help=", ".join(names))
    parser.add_argument("--binary", type=Path, default=HERE.parent / "target/release/flowfront")
    parser.add_argument("--keep", type=Path, help="a folder for the generated files, which stay but for those at 1e8")
    parser.add_argument("--write-only", action="store_true", help="write the places and rates to --keep, and stop")
    parser.add_argument("--flag", action="append", default=[], help="for every solve, as in --flag=--time-limit=60")
    options = parser.parse_args()
    if options.write_only and options.keep is None:
        parser.error("--write-only needs --keep")
    chosen: set[str] = set()
    for pattern in options.rows:
        found = [name for name in names if name == pattern or (fnmatch(name, pattern) and not name.endswith("1e8"))]
        chosen.update(found or sys.exit(f"No row is called {pattern}. The rows are {', '.join(names)}"))
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.binary, options.keep or Path(scratch), FAMILIES)
        bench.scratch.mkdir(parents=True, exist_ok=True)
        if options.write_only:
            for name in chosen & places.LAYOUTS.keys():
                write_places(bench, name)
            return
        for section, rows in sections:
            if own := [value for name, value in rows.items() if name in chosen]:
                section(bench, own, options.flag)


if __name__ == "__main__":
    main()
