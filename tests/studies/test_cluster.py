import os
import signal
import socket
import subprocess
import sys
import sysconfig
from contextlib import contextmanager

import pytest
from distributed import Client, LocalCluster
from openpyxl import load_workbook

from rhfsp_core import InputError
from rhfsp_core.cli import app
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.studies import cluster as clusters
from rhfsp_core.studies.batch import Batch
from rhfsp_core.studies.comparison import Comparison, comparison_batch
from rhfsp_core.studies.generator import generate_shop
from tests.shops import sample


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
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            new_batch().run(scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")


ONE_PROCESS_CLUSTER = """
import sys
from distributed import LocalCluster

with LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1",
    dashboard_address="127.0.0.1:0", silence_logs=60,
) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@contextmanager
def cluster_process(*python_options, **options):
    command = [sys.executable, *python_options, "-c", ONE_PROCESS_CLUSTER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def test_a_scheduler_without_this_program_is_named(tmp_path):
    libraries_only = os.environ | {"PYTHONPATH": sysconfig.get_path("purelib")}
    with (
        cluster_process("-S", cwd=tmp_path, env=libraries_only) as (_, address),
        pytest.raises(InputError, match="not installed on the scheduler, the worker"),
    ):
        new_batch().run(scheduler=address)


def test_a_scheduler_that_stops_midway_leaves_the_finished_runs(tmp_path, monkeypatch, capsys):
    with cluster_process() as (process, address):

        def status(batch):
            if Comparison(batch).complete:
                process.kill()
            return ""

        monkeypatch.setattr(Batch, "status", property(status))
        with pytest.raises(InputError, match=f"scheduler at {address} stopped"):
            options = f"--algorithms imoalo,nsga2 --runs 200 --iterations 15 --scheduler {address} --excel".split()
            app(["compare", str(sample("paper-example")), *options, str(tmp_path / "compare.xlsx")])
    assert "of 400 runs done" in capsys.readouterr().out
    assert 3 <= load_workbook(tmp_path / "compare.xlsx")["Runs"].max_row < 400
