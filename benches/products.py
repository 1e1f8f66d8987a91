"""The benchmark for trip tables: products.py [--binary FLOWFRONT] 'ARCS TRIPS OBJECTIVE [DEMAND-SCALE]' ...

Each case is two CSV files, or two TNTP files without zones. With none, it makes two congested grids.
"""

import argparse
import csv
import gzip
import math
import re
import shlex
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from measure import HERE, Bench, Run, mean_lead, median, row, script, table

GAP = 1e-5
# A peer is stopped at this multiple of flowfront's time, but gets a few seconds.
LP_FACTOR, GENERATION_FACTOR, LEAST_CAP = 30, 10, 3.0
# The program with one flow an origin is not built beyond this many columns.
MOST_COLUMNS = 7_000_000


def rows(path: Path) -> Iterator[dict[str, str]]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as file:
        if ".tntp" not in path.name:
            yield from csv.DictReader(file)
            return
        header, origin = ["from", "to", "capacity", "length", "free_flow_time"], None
        for line in file:
            if line.startswith("Origin"):
                origin = line.split()[1]
            elif origin is not None:
                for destination, amount in re.findall(r"(\d+)\s*:\s*([^;\s]+)", line):
                    yield {"origin": origin, "destination": destination, "amount": amount}
            elif line.strip()[:1].isdigit():
                yield dict(zip(header, line.split(), strict=False))


def as_arrays(arcs: Path, trips: Path, objective: str, scale: float, path: Path) -> int:
    """Saves a case for the peers, and gives the columns of its program with one flow an origin."""
    numbers: dict[str, int] = {}

    def node(name: str) -> int:
        return numbers.setdefault(name, len(numbers))

    links = [(node(r["from"]), node(r["to"]), float(r["capacity"]), float(r[objective])) for r in rows(arcs)]
    pairs = [(node(r["origin"]), node(r["destination"]), scale * float(r["amount"])) for r in rows(trips)]
    tail, head, capacity, cost = zip(*links, strict=True)
    origin, destination, amount = zip(*(pair for pair in pairs if pair[0] != pair[1] and pair[2] > 0), strict=True)
    np.savez(
        path, tail=tail, head=head, capacity=capacity, cost=cost, origin=origin, destination=destination, amount=amount
    )
    return len(links) * len(set(origin))


def grid(side: int, folder: Path) -> str:
    random, nodes = np.random.default_rng(side), side * side
    arcs, trips = folder / f"grid{side}-arcs.csv", folder / f"grid{side}-trips.csv"
    streets = [(a, b) for a in range(nodes) for b in (a + 1, a + side) if b < nodes and (b == a + side or b % side)]
    ends = streets + [(b, a) for a, b in streets]
    lines = (f"{a},{b},{7 * side},{random.integers(1, 30)},{random.integers(1, 30)}\n" for a, b in ends)
    arcs.write_text("from,to,capacity,cost,time\n" + "".join(lines))
    lines = (f"{random.integers(nodes)},{random.integers(nodes)},{random.integers(1, 6)}\n" for _ in range(6 * nodes))
    trips.write_text("origin,destination,amount\n" + "".join(lines))
    return shlex.join([str(arcs), str(trips), "cost"])


def peer(name: str, arrays: Path, own: Run, factor: float, most: float) -> Run:
    cap = min(most, max(LEAST_CAP, factor * own.seconds))
    run = median(script("routing_peers.py", name, arrays, GAP, cap), cap)
    if not run.capped and not math.isclose(run.result["value"], own.result["values"][0], rel_tol=10 * GAP):
        sys.exit(f"The solvers disagree: {name} reached {run.result['value']}, flowfront {own.result['values'][0]}")
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--binary", type=Path, default=HERE.parent / "target/release/flowfront")
    parser.add_argument(
        "--cap", type=float, default=60, help="the most seconds for a peer; none runs if ours take longer"
    )
    options = parser.parse_args()
    columns = "value", "seconds (MB)", "one flow an origin", "lead", "column generation", "lead", "default over one"
    table(f"Trip tables at gap {GAP}", "case", *columns)
    on_program, on_generation = [], []
    with tempfile.TemporaryDirectory() as scratch:
        bench, arrays = Bench(options.binary, Path(scratch), []), Path(scratch, "case.npz")
        for case in options.cases or [grid(side, bench.scratch) for side in (12, 25)]:
            arcs, trips, objective, scale = [*shlex.split(case), "1"][:4]
            flags = "solve", arcs, f"--trips={trips}", f"--demand-scale={scale}", f"--gap={GAP}"
            own, cells = bench.run(*flags, f"--objectives={objective}"), ["not run", ""] * 2
            if own.seconds < options.cap:
                if as_arrays(Path(arcs), Path(trips), objective, float(scale), arrays) <= MOST_COLUMNS:
                    runs = [peer(method, arrays, own, LP_FACTOR, options.cap) for method in ("simplex", "ipx")]
                    best = min(runs, key=lambda run: run.seconds)
                    cells[:2] = best.time, best.over(own)
                    on_program += [(best, own)] * (best.seconds > 1)
                generation = peer("column generation", arrays, own, GENERATION_FACTOR, options.cap)
                cells[2:] = generation.time, generation.over(own)
                on_generation.append((generation, own))
            has_two = len(next(rows(Path(arcs)))) > 4
            default = bench.run(*flags).over(own) if has_two and own.seconds < options.cap else ""
            name = re.split("[-_]", Path(arcs).name)[0]
            row([name, f"{own.result['values'][0]:.0f}", f"{own.time} ({own.memory})", *cells, default])
    leads = [mean_lead(runs) if runs else "" for runs in (on_program, on_generation)]
    row(["geometric mean", "", "", "", leads[0], "", leads[1], ""])


if __name__ == "__main__":
    main()
