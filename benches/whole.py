"""The benchmark for whole flows: whole.py [--binary FLOWFRONT] NETWORK.min ...

Each network has two objectives with whole costs, and is small enough for its complete front.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from measure import FAMILIES, HERE, Bench, Run, mean_lead, median, row, script, table
from program import Network

GAP = 1e-6
# HiGHS is stopped at this multiple of flowfront's time, but gets a few seconds.
FACTOR, LEAST_CAP = 200, 3.0


def highs(network: Path, bench: Bench, own: Run, most: float, *arguments: object) -> Run:
    arrays, cap = bench.scratch / "network.npz", min(most, max(LEAST_CAP, FACTOR * own.seconds))
    Network.from_dimacs(network).save(arrays)
    return median(script("whole_peers.py", arrays, cap, *arguments), cap)


def compromises(bench: Bench, networks: list[Path], cap: float) -> None:
    table(f"Whole compromises at gap {GAP}", "network", "seconds", "nodes", "HiGHS", "lead")
    leads = []
    for network in networks:
        own = bench.single(network, "--whole", f"--gap={GAP}")
        found = own.result
        # HiGHS gets the same gap in the program's own unit.
        size = sum(price * abs(value) for price, value in zip(found["prices"], found["values"], strict=True))
        gap = max(GAP * size, found["scalarized"] - found["bound"])
        peer = highs(network, bench, own, cap, json.dumps(found["reference"]), gap)
        if not peer.capped and not abs(peer.result["value"] - found["scalarized"]) <= 1.01 * gap + 1e-6:
            sys.exit(f"The solvers disagree on {network}: {peer.result['value']} and {found['scalarized']}")
        leads.append((peer, own))
        row([network.stem, own.time, sum(s.get("nodes", 0) for s in found["stages"]), peer.time, peer.over(own)])
    row(["geometric mean", "", "", "", mean_lead(leads)])


def fronts(bench: Bench, networks: list[Path], cap: float) -> None:
    table("Complete fronts", "network", "points", "seconds (MB)", "HiGHS", "lead")
    leads = []
    for network in networks:
        own = bench.run("front", network, "--whole")
        peer, points = highs(network, bench, own, cap), len(own.result["points"])
        if not peer.capped and peer.result["value"] != points:
            sys.exit(f"The solvers disagree on {network}: {peer.result['value']} and {points} points")
        leads.append((peer, own))
        row([network.stem, points, f"{own.time} ({own.memory})", peer.time, peer.over(own)])
    row(["geometric mean", "", "", "", mean_lead(leads)])


def large(bench: Bench, sizes: list[int]) -> None:
    table("The default solve with --whole, over the time without", "family", *(f"{arcs} arcs (gap)" for arcs in sizes))
    for family in FAMILIES:
        pairs = [
            (bench.run("solve", path, "--whole"), bench.default(path))
            for path in (bench.family(family, n) for n in sizes)
        ]
        row([family, *(f"{whole.over(split)} of {split.time} s ({whole.result['gap']:.0e})" for whole, split in pairs)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("networks", nargs="*", type=Path)
    parser.add_argument("--binary", type=Path, default=HERE.parent / "target/release/flowfront")
    parser.add_argument("--only", nargs="+", choices=(sections := ["compromises", "fronts", "large"]), default=sections)
    parser.add_argument("--sizes", nargs="+", type=int, default=[10**5, 10**6], help="arcs in the last table")
    parser.add_argument("--cap", type=float, default=60, help="the most seconds for HiGHS")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.binary, Path(scratch), FAMILIES)
        if "compromises" in options.only:
            families = [bench.family(family, arcs) for arcs in (10**3, 10**4) for family in FAMILIES]
            compromises(bench, options.networks + families, options.cap)
        if "fronts" in options.only:
            fronts(bench, options.networks or [bench.family("matching", arcs) for arcs in (200, 1000)], options.cap)
        if "large" in options.only:
            large(bench, options.sizes)


if __name__ == "__main__":
    main()
