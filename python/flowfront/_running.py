"""Long native calls that Ctrl-C can stop."""

import contextlib
import ctypes
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

from . import _native
from ._errors import MemoryLimitError
from ._settings import Settings

T = TypeVar("T")

# Seconds. Python handles a signal only between waits on Windows, or if another thread received it.
PATIENCE = 0.1
# The usual size of a Python thread's stack.
STACK_BYTES = 8 << 20
# As glibc's malloc.h has it.
M_ARENA_MAX = -8


def interruptibly(settings: Settings, job: Callable[[_native.Run], T], frames: Iterable[_native.Frame] = ()) -> T:
    """Runs `job` on a thread of its own, since Python handles signals only on one that runs Python.

    Whatever a signal handler raises stops the job. A `KeyboardInterrupt` takes along what the job had found.
    """
    run = _native.Run(settings._native, list(frames))
    future: Future[T] = Future()

    def work() -> None:
        try:
            future.set_result(job(run))
        except BaseException as error:
            future.set_exception(error)

    def wait_for_work() -> None:
        # A worker that waits for memory may do so for ever.
        while not future.done() and run.shortage() is None:
            wait([future], PATIENCE)
        if future.done():
            thread.join()

    share_arenas()
    _native.require(STACK_BYTES)
    thread = Thread(target=work, name="flowfront", daemon=True)
    try:
        thread.start()
        wait_for_work()
    except BaseException as interrupt:
        run.interrupt()
        if thread.is_alive():
            wait_for_work()
        if isinstance(interrupt, KeyboardInterrupt):
            vars(interrupt)["result"] = future.result() if future.done() and not future.exception() else None
        raise
    if not future.done() and (shortage := run.shortage()):
        run.interrupt()
        cause = (
            "this needs more memory than the system allows the process; the run keeps what it took until some is freed"
        )
        raise MemoryLimitError(cause, needed=max(shortage[0], shortage[1] + 1), limit=shortage[1])
    return future.result()


def share_arenas() -> None:
    """Under `ulimit -v`, keeps glibc from taking 64 MiB for each thread, or failing that a page for each block."""
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            with contextlib.suppress(AttributeError):
                ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)
