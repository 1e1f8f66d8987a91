"""Network flow with several objectives: the best compromise or the whole Pareto front, with proof.

>>> import flowfront
>>> network = flowfront.Network.from_arrays(
...     tail=[0, 0], head=[1, 1], costs={"cost": [1, 3], "co2": [4, 1]}, supply=[10, -10]
... )
>>> flowfront.solve(network, weights={"cost": 0.7, "co2": 0.3}).flows.round(6).tolist()
[7.0, 3.0]
>>> flowfront.front(network).points
       cost   co2
point
0      10.0  40.0
1      30.0  10.0
"""

from . import _native
from ._errors import (
    Error,
    InfeasibleError,
    InputError,
    InputWarning,
    MemoryLimitError,
    NetworkError,
    NoAnswerError,
    SettingError,
    StoppedError,
    UnboundedError,
)
from ._evidence import Cut, Cycle, Indivisible, Overload, UnbalancedProduct, UnmetLimit, Unreachable
from ._front import Front
from ._input import ReadOptions
from ._network import Network
from ._payoff import PayoffTable
from ._plans import Plan
from ._products import Product
from ._reading import read, read_flows, read_network
from ._report import Report
from ._rules import NodeRule
from ._settings import Options, Settings
from ._solution import Batch, Solution
from ._solving import front, payoff_table, solve, solve_batch, verify
from ._verification import Verification

__version__: str = _native.VERSION
__all__ = [
    "Batch",
    "Cut",
    "Cycle",
    "Error",
    "Front",
    "Indivisible",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "MemoryLimitError",
    "Network",
    "NetworkError",
    "NoAnswerError",
    "NodeRule",
    "Options",
    "Overload",
    "PayoffTable",
    "Plan",
    "Product",
    "ReadOptions",
    "Report",
    "SettingError",
    "Settings",
    "Solution",
    "StoppedError",
    "UnbalancedProduct",
    "UnboundedError",
    "UnmetLimit",
    "Unreachable",
    "Verification",
    "front",
    "payoff_table",
    "read",
    "read_flows",
    "read_network",
    "solve",
    "solve_batch",
    "verify",
]

# Pickles and tracebacks name a thing by its module. This keeps the private modules out of both.
for _name in __all__:
    globals()[_name].__module__ = __name__
