"""The exceptions. A file that cannot be opened raises Python's own `OSError`."""

import inspect
import warnings
from collections.abc import Iterable

from ._evidence import Cut, Cycle, Indivisible, Overload, UnbalancedProduct, UnmetLimit, Unreachable


class Error(Exception):
    """The base of flowfront's exceptions."""

    def __init__(self, message: str, **attributes: object) -> None:
        super().__init__(message)
        vars(self).update(attributes)


class InputError(Error, ValueError):
    """A file's content is wrong: `cause` says how, at `line` (from 1, or `None`) of `file`."""

    file: str
    line: int | None
    cause: str


class InputWarning(UserWarning):
    """Something that the input says is left out of the problem, or may mean something else."""


class NetworkError(Error, ValueError):
    """Arrays, tables or a graph do not make a valid network."""


class SettingError(Error, ValueError):
    """The setting or argument `key` is unknown, out of range, or does not fit the network."""

    key: str
    cause: str


class MemoryLimitError(Error):
    """The leanest allowed method would take `needed` bytes, which is more than `limit`."""

    needed: int
    limit: int


class NoAnswerError(Error):
    """A result was asked for numbers that it does not have."""


class InfeasibleError(NoAnswerError):
    """No flow exists, as `evidence` proves."""

    evidence: Cut | UnmetLimit | Overload | Unreachable | UnbalancedProduct | Indivisible


class UnboundedError(NoAnswerError):
    """An objective improves without end around the cycle in `evidence`."""

    evidence: Cycle


class StoppedError(NoAnswerError):
    """The run ended early. `reason` is `"time"`, `"iterations"`, `"interrupt"` or `"numerics"`."""

    reason: str


def setting_error(key: str, cause: str) -> SettingError:
    return SettingError(f"{key}: {cause}", key=key, cause=cause)


def warn(sentences: Iterable[str]) -> None:
    """Warns at the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for sentence in sentences:
        warnings.warn(sentence, InputWarning, stacklevel=level)
