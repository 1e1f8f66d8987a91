"""Threads, signals, pickles, forks and a cluster."""

import logging
import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import psutil
import pytest
from dask.distributed import Client

import flowfront


def again(thing):
    return pickle.loads(pickle.dumps(thing))


def test_networks_and_settings_pickle(freight):
    graph = nx.MultiDiGraph([((0, 1), 2, "rail", {"weight": 0.1})])
    for network in [freight, flowfront.Network.from_networkx(graph)]:
        copy, flows = again(network), range(network.arc_count)
        assert (copy, copy.notes, copy.flow_dict(flows)) == (network, network.notes, network.flow_dict(flows))
    settings = flowfront.Settings(weights={"co2": 0.1}, time_limit=float("inf"), memory_limit="1GiB")
    assert again(settings) == settings


@pytest.mark.parametrize(
    "options", [{}, {"limits": {"cost1": -1e9}}, {"time_limit": 0}, {"max_iterations": 1}, {"imbalance": "ship-most"}]
)
def test_results_pickle(random_network, options):
    network = random_network(2)
    results = [run(network, **options) for run in (flowfront.solve, flowfront.front, flowfront.payoff_table)]
    results += [flowfront.verify(network, flowfront.front(network).flow_between(0, -1, 0.5), **options)]
    results += again(flowfront.solve_batch(network, weight_list=[[1, 2], [2, 1]], **options))
    for result in results:
        copy = again(result)
        assert (type(copy), copy.network, copy.settings) == (type(result), network, result.settings)
        assert copy.to_json(full=True) == result.to_json(full=True)


def test_exceptions_pickle(two_routes, example):
    for fail in [
        lambda: flowfront.read(example / "nodes.csv"),
        lambda: flowfront.solve(two_routes, rho=-1),
        lambda: flowfront.solve(two_routes, memory_limit=1),
        lambda: flowfront.solve(two_routes.replace(capacity=1)).check(),
        lambda: flowfront.solve(two_routes, time_limit=0).check(),
    ]:
        with pytest.raises(flowfront.Error) as caught:
            fail()
        copy = again(caught.value)
        assert vars(copy) and (type(copy), str(copy), vars(copy)) == (
            caught.type,
            str(caught.value),
            vars(caught.value),
        )


def test_ctrl_c_stops_a_run_and_keeps_what_it_found(random_network):
    """The signal comes from a Python thread, which runs only because the solver has released the lock."""
    network = random_network(3, nodes=300, arcs=2000, objectives=4)
    timer = threading.Timer(1.0, os.kill, [os.getpid(), signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            flowfront.front(network, tolerance=0, points=10**6, time_limit=60)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert (caught.value.result.status, caught.value.result.reason) == ("stopped", "interrupt")
    assert "flowfront" not in [thread.name for thread in threading.enumerate()]


def test_threads_share_a_network(freight):
    with ThreadPoolExecutor(4) as pool:
        flows = list(pool.map(lambda _: flowfront.solve(freight).flows.tolist(), range(8)))
    assert flows == [flowfront.solve(freight).flows.tolist()] * 8


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_process_forked_after_a_solve_can_solve(freight):
    expected = flowfront.front(freight).points
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(flowfront.front, [freight]).get(60).points.equals(expected)


def test_the_library_logs_through_logging(two_routes, caplog):
    with caplog.at_level(logging.WARNING, "flowfront"):
        flowfront.solve(two_routes, order=["co2"], weights=[1, 2])
    assert "weights are not used" in caplog.text


def test_the_dask_example_on_a_local_cluster(root, freight, monkeypatch):
    monkeypatch.syspath_prepend(root / "python/examples")
    import dask_study

    with dask_study.local_cluster() as cluster, Client(cluster) as client:
        table = dask_study.study(client, freight, [1.0, 0.5])
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [socket for process in processes for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
    for share, row in table.iterrows():
        here = dask_study.scenario(freight, flowfront.Settings(threads=1), share)
        assert row.tolist() == [*here.values, "optimal"]
