import os
import signal
import socket

import pytest
from distributed import Client, LocalCluster

from rhfsp_core import InputError
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.studies import batch as batches
from rhfsp_core.studies.comparison import comparison_batch
from rhfsp_core.studies.generator import generate_shop


def new_batch():
    return comparison_batch(
        generate_shop(2, jobs=10, stages=5), ["imoalo", "refined", "nsga2"], Parameters(iterations=15), 8
    )


def test_a_cluster_gives_the_local_results_even_if_a_worker_is_killed():
    (local := new_batch()).run()
    remote, killed = new_batch(), []
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=60
    )
    with cluster, Client(cluster) as client:
        worker_ids = list(client.run(os.getpid).values())

        def kill_one_midway(batch):
            if len(batch.outcomes) >= 4 and not killed:
                killed.append(len(batch.outcomes))
                os.kill(worker_ids[0], getattr(signal, "SIGKILL", signal.SIGTERM))

        remote.run(on_progress=kill_one_midway, scheduler=cluster.scheduler_address)
    assert os.getpid() not in worker_ids
    assert killed[0] < remote.total == len(remote.outcomes)
    assert {key: run.points for key, run in remote.outcomes.items()} == {
        key: run.points for key, run in local.outcomes.items()
    }


def test_a_scheduler_that_is_not_there_is_an_input_error(monkeypatch):
    monkeypatch.setattr(batches, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            new_batch().run(scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
