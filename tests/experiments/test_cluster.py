"""A real Dask scheduler and two worker processes on loopback."""

import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import pytest

from tests.support import ROOT

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("no_page")

# The worker that has the variable stays in its first run until the test kills it.
OWN = """
import os, time
from pathlib import Path
from helpers.draw import redraw

def sample(problem, count, rng):
    if "DOOMED" in os.environ:
        Path(os.environ["DOOMED"]).touch()
        time.sleep(600)
    return problem.space.random(count, rng)
"""


def kill_once_busy(worker, sign):
    while worker.poll() is None:
        time.sleep(0.05)
        if sign.exists():
            worker.kill()


@pytest.fixture
def cluster(tmp_path_factory):
    """The workers stand in a folder of their own, and cannot import the experiment's modules."""
    folder = tmp_path_factory.mktemp("cluster")
    quiet = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments, **variables):
            command = [sys.executable, "-m", "dask", *arguments, *loopback, "--scheduler-file", "scheduler.json"]
            environment = os.environ | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(folder)} | variables
            process = stack.enter_context(subprocess.Popen(command, env=environment, **quiet))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [
            start("worker", "--nthreads", "1", "--no-nanny", **own) for own in ({"DOOMED": str(folder / "busy")}, {})
        ]
        with distributed.Client(scheduler_file=str(folder / "scheduler.json"), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        threading.Thread(target=kill_once_busy, args=(workers[0], folder / "busy"), daemon=True).start()
        yield address, workers


def test_a_cluster_that_loses_a_worker_gives_the_local_results(lab, cluster):
    address, (doomed, other) = cluster
    lab.write("own.py", OWN)
    lab.write(
        "helpers/draw.py", "def redraw(problem, genomes, rng):\n    return problem.space.random(len(genomes), rng)"
    )
    algorithm = {"use": ["deap.ga", "pymoo.ga"], "population": 8, "sampling": "own:sample", "mutation": "own:redraw"}
    lab.configure(instances=["house", {"generate": "rcpsp", "tasks": 12}], seeds=5, algorithms={"ga": algorithm})
    remote = lab.run("--scheduler", address, out=lab.folder / "remote")
    assert remote.exit_code == 0, remote.stderr
    assert (doomed.poll(), other.poll()) == (-9, None)
    assert "is gone" in remote.stderr
    assert lab.run().exit_code == 0
    assert len(lab.results()) == 20
    assert lab.results(lab.folder / "remote") == lab.results()


def test_a_bad_address_is_refused_before_anything_is_written(lab):
    lab.configure()
    outcome = lab.run("--scheduler", "pigeon://127.0.0.1:0")
    assert (outcome.exit_code, lab.out.exists()) == (2, False)
    assert "no Dask scheduler answers" in outcome.stderr
