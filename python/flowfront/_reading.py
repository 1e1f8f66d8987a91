"""Networks and flows from files and frames."""

from collections.abc import Iterable, Mapping
from typing import Unpack

import numpy as np

from . import _native
from ._arrays import Floats
from ._errors import warn
from ._foreign import Frame
from ._input import File, Input, Place, ReadOptions, logged
from ._network import Network
from ._running import interruptibly
from ._settings import Settings

FORM = {"columns", "delimiter", "decimal", "encoding", "memory_limit"}


def read(
    file: File | Frame | Iterable[Place] | Mapping[str, Frame] | None = None, **options: Unpack[ReadOptions]
) -> Network:
    """Reads any network that the command line reads, from a path, an open file, a frame, or a list of them.

    Several are tiers of one network, or matrices for an objective each. The nodes of a file are text, and
    those of a frame are its values. With `rates`, the file may be left out. With `spool`, its arcs are implicit.

    >>> import io
    >>> read(io.StringIO("from,to,cost\\nport,plant,2\\n"), supply={"port": 4, "plant": -4})
    <Network: 2 nodes, 1 arcs, objectives ['cost']>
    """
    return Network._read(file, options)


def read_network(settings: Settings) -> Network:
    """Reads the network that the settings' `[input]` table names, as in a study file."""
    native, notes = interruptibly(settings, _native.Run.read_network)
    warn(native.warnings())
    return Network._of(native, None, logged(notes))


def read_flows(file: File | Frame, network: Network, **options: Unpack[ReadOptions]) -> Floats:
    """Reads a table with `from`, `to` and `flow` as one number for each of the network's arcs.

    Of the options, those that describe a table's form apply.
    """
    given = Input(file, "flows", options)
    (flows, doubts), notes = given.run(lambda run, source, text: run.read_flows(network._native, source, text))
    logged(given.told(notes))
    idle = [name for name, value in options.items() if value is not None and name not in FORM]
    warn(given.told(doubts) + [f"`{name}` is not used: it describes a network, not its flows." for name in idle])
    return np.frombuffer(flows)
