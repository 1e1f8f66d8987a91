"""Long native calls that Ctrl-C can stop."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

from . import _native
from ._settings import Settings

T = TypeVar("T")

# Seconds. Python handles a signal only between waits on Windows, or if another thread received it.
PATIENCE = 0.1


def interruptibly(settings: Settings, job: Callable[[_native.Run], T]) -> T:
    """Runs `job` on a thread of its own, since Python handles signals only on one that runs Python.

    Whatever a signal handler raises stops the job. A `KeyboardInterrupt` takes along what the job had found.
    """
    run = _native.Run(settings._native)
    future: Future[T] = Future()

    def work() -> None:
        try:
            future.set_result(job(run))
        except BaseException as error:
            future.set_exception(error)

    thread = Thread(target=work, name="flowfront")
    try:
        thread.start()
        while not future.done():
            wait([future], PATIENCE)
    except BaseException as interrupt:
        run.interrupt()
        if thread.is_alive():
            thread.join()
        if isinstance(interrupt, KeyboardInterrupt):
            vars(interrupt)["result"] = future.result() if future.done() and not future.exception() else None
        raise
    thread.join()
    return future.result()
