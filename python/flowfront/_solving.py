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
from ._errors import warn
from ._foreign import Frame, plain
from ._front import Front
from ._graphs import flattened
from ._input import File, Input, logged
from ._network import Network
from ._payoff import PayoffTable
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
    """Finds the Pareto front: exact for two objectives, or as fine as `points` or `tolerance` asks."""
    settings = prepared(network, settings, options)
    return interruptibly(settings, lambda run: Front(run.front(network._native), network, settings))


def payoff_table(network: Network, settings: Settings | None = None, **options: Unpack[Options]) -> PayoffTable:
    """Finds the payoff table, and with it the ideal and nadir points."""
    settings = prepared(network, settings, options)
    warn_of_idle("payoff_table", options, [*CHOOSING, "limits"])
    return interruptibly(settings, lambda run: PayoffTable(run.payoff_table(network._native), network, settings))


def verify(
    network: Network,
    flows: ArrayLike | Frame | Mapping[Any, Any] | File,
    settings: Settings | None = None,
    **options: Unpack[Options],
) -> Verification:
    """Checks a flow's conservation, bounds and limits, and whether another flow dominates it.

    `flows` is one number an arc, a Series by arc, a frame or file with `from`, `to` and `flow`, or a networkx flow
    dictionary. With products, a table has a column `product` or `origin` too, or else holds their totals.
    """
    settings = prepared(network, settings, options)
    warn_of_idle("verify", options, CHOOSING)
    flows = plain(flows)
    if isinstance(flows, pd.DataFrame | str | os.PathLike) or hasattr(flows, "read"):
        given = Input(flows, "flows")

        def check(run: _native.Run, source: Any, form: str) -> Verification:
            (answer, doubts), notes = run.verify_table(network._native, source, form)
            logged(given.told(notes))
            warnings.extend(given.told(doubts))
            return Verification(answer, network, settings)

        warnings: list[str] = []
        checked = given.run(check, settings)
        warn(warnings)
        return checked
    by_arc = flow_array(network, flows)
    return interruptibly(settings, lambda run: Verification(run.verify(network._native, by_arc), network, settings))


def prepared(network: Network, settings: Settings | None, options: Options) -> Settings:
    if not isinstance(network, Network):
        ways = "flowfront.read and the Network.from_ methods make one"
        raise TypeError(f"a flowfront.Network is needed, not {type(network).__name__}; {ways}")
    return combined(settings, options)


def warn_of_idle(function: str, options: Mapping[str, Any], idle: list[str]) -> None:
    warn(f"`{name}` is not used: it plays no part in {function}." for name in idle if options.get(name) is not None)


def flow_array(network: Network, flows: Any) -> Floats:
    if isinstance(flows, Mapping):
        return flattened(flows, network._edges())
    return network._flows(flows) if isinstance(flows, pd.Series) else vector(flows, "flows")
