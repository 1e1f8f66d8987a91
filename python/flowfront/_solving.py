"""The entry points. Each takes `Settings`, and keywords that beat them.

Each releases the interpreter lock. On Ctrl-C it raises `KeyboardInterrupt`, whose attribute `result` holds what
it had found.
"""

import os
from collections.abc import Mapping
from typing import Any, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, vector
from ._errors import setting_error, warn
from ._foreign import Frame, plain
from ._front import Front
from ._graphs import flattened
from ._input import File, Input, logged
from ._network import Network
from ._payoff import PayoffTable
from ._plans import Plan, holding_named, is_plan, plan_flows
from ._running import interruptibly
from ._settings import Options, Settings, combined
from ._solution import Batch, Solution
from ._verification import Verification

# The keywords that choose a point or make a front. A solution's and a front's report uses them all.
CHOOSING = ["method", "weights", "reference", "rho", "normalize", "order", "weight_list", "reference_list"]
CHOOSING += ["points", "tolerance"]


def solve(network: Network, settings: Settings | None = None, **options: Unpack[Options]) -> Solution:
    """Finds the Pareto-optimal flow that best fits the preferences.

    An infeasible or unbounded problem is a result too, with its evidence:

    >>> network = Network.from_arrays([0], [1], costs=[2], supply=[10, -10], capacity=7)
    >>> solution = solve(network)
    >>> solution.status, solution.cut.shortfall
    ('infeasible', 3.0)
    """
    settings = prepared(network, settings, options)
    return interruptibly(settings, lambda run: Solution(run.solve(network._native), network, settings))


def solve_batch(network: Network, settings: Settings | None = None, **options: Unpack[Options]) -> Batch:
    """Solves for each entry of `weight_list` or `reference_list`, sharing presolve and the payoff table."""
    settings = prepared(network, settings, options)
    return interruptibly(
        settings,
        lambda run: Batch([Solution(answer, network, settings) for answer in run.solve_batch(network._native)]),
    )


def front(network: Network, settings: Settings | None = None, **options: Unpack[Options]) -> Front:
    """Finds the Pareto front: exact for two objectives, or as fine as `points` or `tolerance` asks.

    With implicit arcs it is exact only with `tolerance=0`.
    """
    settings = prepared(network, settings, options)
    return interruptibly(settings, lambda run: Front(run.front(network._native), network, settings))


def payoff_table(network: Network, settings: Settings | None = None, **options: Unpack[Options]) -> PayoffTable:
    """Finds the payoff table, and with it the ideal and nadir points."""
    settings = prepared(network, settings, options)
    warn_of_idle("payoff_table", options, [*CHOOSING, "limits"])
    return interruptibly(settings, lambda run: PayoffTable(run.payoff_table(network._native), network, settings))


def verify(
    network: Network,
    flows: ArrayLike | Plan | Frame | Mapping[Any, Any] | File,
    settings: Settings | None = None,
    **options: Unpack[Options],
) -> Verification:
    """Checks a flow's conservation, bounds and limits, and whether another flow dominates it.

    `flows` is one number an arc, a Series by arc, a frame or file with `from`, `to` and `flow`, a networkx flow
    dictionary, or a `Plan` or its matrix, sparse or dense. With products, a table has a column `product` or `origin`
    too, or else holds their totals.
    """
    settings = prepared(network, settings, options)
    warn_of_idle("verify", options, CHOOSING)
    flows = plain(flows)
    if isinstance(flows, pd.DataFrame | str | os.PathLike) or hasattr(flows, "read"):
        given = Input(flows, "flows")

        def check(run: _native.Run, source: Any, form: str) -> Verification:
            ((answer, holding), doubts), notes = run.verify_table(network._native, source, form)
            logged(given.told(notes))
            warnings.extend(given.told(doubts))
            return Verification(answer, network._holding(holding), settings)

        warnings: list[str] = []
        checked = given.run(check, settings)
        warn(warnings)
        return checked
    network, by_arc = plan_flows(network, flows) if is_plan(flows) else flow_array(network, flows)
    return interruptibly(settings, lambda run: Verification(run.verify(network._native, by_arc), network, settings))


def prepared(network: Network, settings: Settings | None, options: Options) -> Settings:
    if not isinstance(network, Network):
        ways = "flowfront.read and the Network.from_ methods make one"
        raise TypeError(f"a flowfront.Network is needed, not {type(network).__name__}; {ways}")
    return combined(settings, options)


def warn_of_idle(function: str, options: Mapping[str, Any], idle: list[str]) -> None:
    warn(f"`{name}` is not used: it plays no part in {function}." for name in idle if options.get(name) is not None)


def flow_array(network: Network, flows: Any) -> tuple[Network, Floats]:
    """The network holding the implicit arcs that the flows name, and the flow on each of its arcs."""
    has_implicit, network = network.implicit_arc_count > 0, holding_named(network, flows)
    if isinstance(flows, Mapping):
        edges = network._edges()
        if has_implicit and any(len(edge) > 2 and isinstance(edge[2], int) for edge in edges):
            raise setting_error("flows", "a dictionary cannot tell these parallel implicit arcs apart; give a frame")
        return network, flattened(flows, edges)
    return network, network._flows(flows) if isinstance(flows, pd.Series) or has_implicit else vector(flows, "flows")
