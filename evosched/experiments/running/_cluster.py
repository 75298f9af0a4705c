"""Runs on a Dask cluster. A job carries its instance and the user's code, so no disk is shared."""

import logging
import multiprocessing
import time
import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from threading import Event, local
from typing import Any

import evosched
from evosched._plugins import explained
from evosched.experiments.file._plan import Job
from evosched.experiments.file._study import Run
from evosched.experiments.running._workers import Finished, Worker, failure
from evosched.model import InputError

_JOBS_PER_THREAD = 2  # one running and one waiting
_THREAD = local()


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install evosched[cluster]") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # each fault is reported once, by us
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers: {error}", place=address) from None
    with client:
        yield client


def run_on_cluster(jobs: Iterator[Job], client: Any, stop: Event) -> Generator[Finished, None, None]:
    """Results as they come. Dask gives a lost worker's jobs to another, until one has outlived several."""
    cluster = _Cluster(client)
    done: SimpleQueue[Any] = SimpleQueue()
    waiting: dict[Any, Run] = {}
    while not stop.is_set():
        room = _JOBS_PER_THREAD * max(cluster.threads(), 1) - len(waiting)
        for job in islice(jobs, max(room, 0)):
            future = client.submit(_Parcel(job), pure=False)
            waiting[future] = job.run
            future.add_done_callback(done.put)
        if not waiting:
            break
        with suppress(Empty):
            future = done.get(timeout=0.2)
            yield cluster.outcome(future, waiting.pop(future))
    cluster.threads(fresh=True)


class _Parcel:
    """A job that Dask does not look into: it would take a tuple for a task, and text for a task's key."""

    __name__ = "evosched"

    def __init__(self, job: Job) -> None:
        self._job, self._version = job, evosched.__version__

    def __call__(self) -> Finished:
        if self._version != evosched.__version__:
            return failure(self._job.run, f"the worker has evosched {evosched.__version__}, not {self._version}")
        # Each of Dask's threads gets a process of its own, since they draw from the global `random`, as DEAP does.
        if not hasattr(_THREAD, "worker"):
            multiprocessing.current_process().daemon = False  # under a nanny it is one, which may have no child
            _THREAD.worker = Worker()
        _THREAD.worker.give(self._job)
        return _THREAD.worker.take()


class _Cluster:
    def __init__(self, client: Any) -> None:
        self._client, self._address = client, client.scheduler.address
        self._threads: dict[str, int] | None = None
        self._due = 0.0

    def threads(self, fresh: bool = False) -> int:
        """How many the workers have, looked up once a second. Changes that the user should know of are told."""
        if fresh or time.monotonic() >= self._due:
            self._check_connection()
            try:
                before, now = self._threads, self._client.nthreads()
            except OSError:
                raise self._lost() from None
            self._threads, self._due = now, time.monotonic() + 1
            for address in (before or {}).keys() - now.keys():
                warnings.warn(f"the worker {address} is gone; its runs go to the others", stacklevel=2)
            if not now and before != now:
                warnings.warn("the scheduler has no worker; waiting for one", stacklevel=2)
        return sum((self._threads or {}).values())

    def outcome(self, future: Any, run: Run) -> Finished:
        try:
            return Finished(*future.result())
        except Exception as error:
            self._check_connection()
            died = type(error).__name__ == "KilledWorker"
            return failure(run, "each worker that took it died" if died else explained(error))

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError("the scheduler is gone; finished runs are kept, so run again", place=self._address)
