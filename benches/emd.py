"""Move the supplies of a table of places with POT's `emd`, in a process of its own: emd.py PLACES.csv

It prints the value, the seconds of `emd` alone and the seconds of building its cost matrix as JSON.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import ot
from scipy.spatial.distance import cdist

# POT's own limit, 100,000, ends these runs before their optimum.
MAX_ITERATIONS = 10**12


def main(path: Path) -> None:
    places = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(2, 3, 4))
    sources, sinks = places[places[:, 2] > 0], places[places[:, 2] < 0]
    start = time.perf_counter()
    costs = cdist(sources[:, :2], sinks[:, :2])
    built = time.perf_counter()
    _, log = ot.emd(sources[:, 2].copy(), -sinks[:, 2], costs, numItermax=MAX_ITERATIONS, log=True)
    seconds = time.perf_counter() - built
    if log["warning"]:
        sys.exit(log["warning"])
    print(json.dumps({"value": float(log["cost"]), "seconds": seconds, "matrix_seconds": built - start}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
