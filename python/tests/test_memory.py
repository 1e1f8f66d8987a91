"""Under the system's limits, a call works or raises an exception, and the session goes on."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells its limits")

SESSION = """
import resource, numpy as np, pandas as pd, flowfront

def lanes(side):
    tail, head = np.divmod(np.arange(side * side), side)
    return pd.DataFrame({"from": tail, "to": head + side, "cost": tail * head % 97, "co2": (tail + head) % 89})

def network(side):
    arcs = lanes(side)
    return flowfront.Network.from_arrays(arcs["from"], arcs["to"], arcs[["cost", "co2"]], [1] * side + [-1] * side)

def leave(mebibytes):
    limit, line = LIMIT
    used = next(int(row.split()[1]) << 10 for row in open("/proc/self/status") if row.startswith(line))
    resource.setrlimit(limit, (used + (mebibytes << 20), resource.RLIM_INFINITY))

def attempt(call):
    try:
        print(getattr(call(), "status", "done"))
    except (flowfront.MemoryLimitError, MemoryError) as error:
        print("stopped" if "keeps what it took" in str(error) else "refused")

small, large = network(8), network(1100)
"""


@pytest.fixture(params=['resource.RLIMIT_AS, "VmSize"', 'resource.RLIMIT_DATA, "VmData"'])
def session(request):
    def run(program):
        command = [sys.executable, "-c", f"{SESSION}LIMIT = {request.param}{program}"]
        ended = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
        assert ended.returncode == 0, ended.stderr
        return ended.stdout.split()

    return run


def test_what_the_session_holds_counts(session):
    program = """
leave(400)
attempt(lambda: flowfront.solve(small))
held = np.empty(350 << 20, np.uint8)
attempt(lambda: flowfront.solve(large, sifting=False))
attempt(lambda: flowfront.solve(small, threads=200))
"""
    assert session(program) == ["optimal", "refused", "optimal"]


def test_making_and_copying_a_network_asks_for_room(session):
    program = """
import pickle
arcs = lanes(700)
leave(12)
attempt(lambda: large.replace(objectives="cost"))
attempt(lambda: pickle.dumps(large))
attempt(lambda: flowfront.Network.from_pandas(arcs))
leave(400)
attempt(lambda: large.replace(objectives="cost"))
"""
    assert session(program) == ["refused", "refused", "refused", "done"]


def test_an_allocation_that_no_estimate_foresaw_raises(session):
    program = """
large = network(1200)
leave(24)
attempt(lambda: flowfront.solve(large, memory_limit="9GiB", sifting=False))
leave(400)
attempt(lambda: flowfront.solve(small))
"""
    assert session(program) == ["stopped", "optimal"]
