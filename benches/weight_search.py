"""The specialist's method for two objectives: minimum-cost flow inside a cutting-plane search on the weight.

For a multiplier v in [0, 1], the program's dual function is a minimum-cost flow. Each flow found gives a line
above that function. The next v is where the two lines that enclose the maximum cross.
"""

import numpy as np
from ortools.graph.python import min_cost_flow

from program import GAP, RHO, WEIGHTS, Floats, Network, scalarized


def whole_unit(*amounts: Floats) -> float:
    """The least power of ten, up to a million, that makes these whole numbers."""
    finite = np.concatenate([part[np.isfinite(part)] for part in amounts])
    units = (10.0**power for power in range(6))
    return next((unit for unit in units if np.allclose(finite * unit, np.round(finite * unit), 0, 1e-6)), 1e6)


def cheapest(network: Network, prices: Floats, unit: float) -> Floats:
    """The objective values of a flow of least priced cost. OR-Tools takes whole numbers only."""
    nodes = len(network.supply)
    supply = np.round((network.supply - network.incidence() @ network.lower) * unit).astype(np.int64)
    supply[np.argmax(np.abs(supply))] -= supply.sum()
    room = np.round((network.upper - network.lower) * unit)
    cost = prices @ network.cost
    most = np.abs(supply).sum() + room[np.isfinite(room) & (cost < 0)].sum()
    # Ten digits, or as many as the solver's own scaling by the node count leaves in 63 bits.
    whole_cost = np.round(cost / np.abs(cost).max() * min(1e10, 2.0**61 / nodes**1.5))
    solver = min_cost_flow.SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        network.tail, network.head, np.minimum(room, most).astype(np.int64), whole_cost.astype(np.int64)
    )
    solver.set_nodes_supplies(np.arange(nodes, dtype=np.int32), supply)
    status = solver.solve()
    if status != solver.OPTIMAL:
        raise RuntimeError(f"minimum-cost flow ended with {status}")
    return np.asarray(network.cost @ (network.lower + solver.flows(arcs) / unit))


def search(network: Network, reference: Floats) -> float:
    unit = whole_unit(network.supply, network.lower, network.upper)

    def prices(v: float) -> Floats:
        return np.asarray(WEIGHTS * np.array([v, 1 - v]) + RHO)

    def slope(values: Floats) -> float:
        return float((prices(1) - prices(0)) @ (values - reference))

    rising, falling = cheapest(network, prices(0), unit), cheapest(network, prices(1), unit)
    while slope(rising) > 0 > slope(falling):
        share = slope(rising) / (slope(rising) - slope(falling))
        upper = scalarized(rising + share * (falling - rising), reference)
        v = float(prices(0) @ (falling - rising)) / (slope(rising) - slope(falling))
        values = cheapest(network, prices(v), unit)
        if upper - prices(v) @ (values - reference) <= GAP * abs(upper):
            return upper
        rising, falling = (values, falling) if slope(values) > 0 else (rising, values)
    return min(scalarized(rising, reference), scalarized(falling, reference))
