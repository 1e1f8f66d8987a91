"""Minimize a network's first objective with LEMON, in a process of its own: lemon.py METHOD NETWORK.npz CAP

It prints what peers.py prints. LEMON needs whole numbers, so decimal costs are scaled, and no capacity is a large one.
"""

import sys
from pathlib import Path

import numpy as np
from pylmcf import pylmcf_cpp

from peers import timed
from program import Network

METHODS = {"network simplex": pylmcf_cpp.lmcf, "cost scaling": pylmcf_cpp.lmcf_cost_scaling}


def main(method: str, path: Path, cap: float) -> None:
    network = Network.load(path)
    cost = network.cost[0]
    scale = next(
        (10**digits for digits in range(7) if np.allclose(cost * 10**digits % 1 * (1 - cost * 10**digits % 1), 0)), 0
    )
    if not scale or network.lower.any():
        sys.exit("LEMON is only run on costs of up to six decimals, without lower bounds")
    finite = network.upper[np.isfinite(network.upper)]
    enough = network.supply.clip(0).sum() + (finite.sum() if (cost < 0).any() else 0)
    # The binding refuses negative costs, so those arcs are filled and turned round.
    pays, capacity = cost < 0, np.minimum(network.upper, enough)
    supply = network.supply - network.incidence() @ (capacity * pays)
    tail, head = np.where(pays, [network.head, network.tail], [network.tail, network.head])
    order = np.lexsort((head, tail))
    by_arc = [values[order] for values in (tail, head, capacity, np.abs(cost) * scale)]
    arrays = [np.rint(values).astype(np.int64) for values in (supply, *by_arc)]
    filled = float(cost @ (capacity * pays))
    timed(lambda: filled + float(np.abs(cost)[order] @ METHODS[method](*arrays)), cap)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), float(sys.argv[3]))
