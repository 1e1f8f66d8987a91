"""The entry points. Each takes `Settings`, and keywords that beat them.

Each releases the interpreter lock. On Ctrl-C it raises `KeyboardInterrupt`, whose attribute `result` holds what
it had found.
"""

import json
import os
from collections.abc import Mapping
from typing import Any, Unpack, cast

import pandas as pd
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, vector
from ._errors import warn
from ._front import Front
from ._graphs import flattened
from ._network import Network
from ._payoff import PayoffTable
from ._reading import File, logged, opened
from ._running import interruptibly
from ._settings import Options, Settings, combined
from ._solution import Batch, Solution
from ._verification import Verification

PLAIN = {"delimiter": ",", "decimal": "."}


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
    return interruptibly(settings, lambda run: PayoffTable(run.payoff_table(network._native), network, settings))


def verify(
    network: Network,
    flows: ArrayLike | pd.DataFrame | Mapping[Any, Any] | File,
    settings: Settings | None = None,
    **options: Unpack[Options],
) -> Verification:
    """Checks a flow's conservation, bounds and limits, and whether another flow dominates it.

    `flows` is one number an arc, a Series by arc, a DataFrame or file with `from`, `to` and `flow`, or a networkx flow
    dictionary. With products, a table has a column `product` or `origin` too, or else holds their totals.
    """
    settings = prepared(network, settings, options)
    if isinstance(flows, pd.DataFrame | str | os.PathLike) or hasattr(flows, "read"):
        source, form = (as_file(flows), PLAIN) if isinstance(flows, pd.DataFrame) else (opened(cast(File, flows)), {})

        def check(run: _native.Run) -> Verification:
            (answer, doubts), _ = logged(*run.verify_table(network._native, source, json.dumps(form)))
            warnings.extend(doubts)
            return Verification(answer, network, settings)

        warnings: list[str] = []
        checked = interruptibly(settings, check)
        warn(warnings)
        return checked
    by_arc = flow_array(network, flows)
    return interruptibly(settings, lambda run: Verification(run.verify(network._native, by_arc), network, settings))


def prepared(network: Network, settings: Settings | None, options: Options) -> Settings:
    if not isinstance(network, Network):
        ways = "flowfront.read and the Network.from_ methods make one"
        raise TypeError(f"a flowfront.Network is needed, not {type(network).__name__}; {ways}")
    return combined(settings, options)


def as_file(flows: pd.DataFrame) -> tuple[bytes, str]:
    # The file reader matches rows to arcs. It numbers arcs from 1, where an index called "arc" starts at 0.
    if flows.index.name == "arc" and pd.api.types.is_integer_dtype(flows.index):
        flows = flows.set_axis(flows.index + 1)
    return flows.to_csv(index=any(flows.index.names)).encode(), "flows"


def flow_array(network: Network, flows: Any) -> Floats:
    if isinstance(flows, Mapping):
        return flattened(flows, network._edges())
    return network._flows(flows) if isinstance(flows, pd.Series) else vector(flows, "flows")
