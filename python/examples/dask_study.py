"""A study spread over a Dask cluster: what does the best compromise cost as the network's capacities shrink?

    python dask_study.py arcs.csv nodes.csv

This starts two workers on this machine. For a real cluster, pass `study` a client of its scheduler.
"""

import sys
from collections.abc import Sequence

import pandas as pd
from dask.distributed import Client, LocalCluster

import flowfront


def scenario(network: flowfront.Network, settings: flowfront.Settings, share: float) -> flowfront.Solution:
    return flowfront.solve(network.replace(capacity=share * network.capacity), settings)


def study(client: Client, network: flowfront.Network, shares: Sequence[float]) -> pd.DataFrame:
    """The status and the objectives' values for each share of the capacities."""
    settings = flowfront.Settings(threads=1)  # Dask already runs a task on each core
    shared = client.scatter(network, broadcast=True)  # sent to each worker once
    solutions = client.gather([client.submit(scenario, shared, settings, share) for share in shares])
    table = flowfront.Batch(solutions).values.assign(status=[solution.status for solution in solutions])
    return table.set_axis(pd.Index(shares, name="share of capacity"))


def local_cluster() -> LocalCluster:
    # Even without a dashboard the scheduler serves a status page, which this address keeps on loopback.
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_kwargs=no_dashboard)


def main(arcs: str, nodes: str) -> None:
    network = flowfront.read(arcs, nodes=nodes)
    with local_cluster() as cluster, Client(cluster) as client:
        print(study(client, network, [1.0, 0.75, 0.5, 0.25]).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
