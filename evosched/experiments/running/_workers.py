"""Runs in local processes. Each has its own pipe, so if it dies only the run that it held fails."""

import gc
import json
import multiprocessing
import os
import platform
import random
import signal
import sys
import threading
import traceback
from collections.abc import Generator, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import version
from itertools import islice
from multiprocessing.connection import wait
from typing import Any, NamedTuple

import numpy as np

import evosched
from evosched._plugins import explained
from evosched.algorithms import algorithm_for
from evosched.experiments.file._cases import unpack
from evosched.experiments.file._code import activate, register_named
from evosched.experiments.file._plan import Job, VariantSource, described
from evosched.experiments.file._study import Run
from evosched.model import RESULT_FORMAT, InputError, Instance, problem_kind
from evosched.operators import ROLES
from evosched.problems import SchedulingProblem
from evosched.solving import search

_MOST_POINTS = 100  # of a front that is stored, as of a result's


class Finished(NamedTuple):
    run: Run
    text: str
    error: str | None = None


def perform(job: Job) -> Finished:
    """Do one run. It needs a process to itself, because DEAP and many operators draw from the global generators."""
    run = job.run
    try:
        activate(job.modules)
        register_named(job.written.problems)
        random.seed(run.seed)
        np.random.seed(run.seed % 2**32)
        instance, budget = _unpacked(job.instance, problem_kind(run.case.problem).instance), run.variant.budget
        result, problem = search(
            instance,
            job.written.algorithm,
            objectives=job.written.objectives,
            constraints=job.written.constraints,
            seed=run.seed,
            schedules=budget.get("schedules"),
            time_limit=budget.get("seconds"),
            generations=budget.get("generations"),
            workers=1,
        )
        details = _as_run(job.written, problem)
    except (Exception, SystemExit) as error:  # the user's code may raise anything
        return failure(run, str(error) if isinstance(error, InputError) else explained(error), traceback.format_exc())
    options = {"read_options": run.case.read_options} if run.case.read_options else {}
    return Finished(run, json.dumps(result.to_dict() | options | {"run": _record(run) | details}) + "\n")


@lru_cache(maxsize=2)
def _unpacked(packed: bytes, _instance_class: type) -> Instance:
    """The class is part of the key, since that of a user's problem changes with its module."""
    return unpack(packed)


def failure(run: Run, error: str, trace: str = "") -> Finished:
    result = {
        "format": RESULT_FORMAT,
        "problem": run.case.problem,
        "instance": run.case.label,
        "algorithm": run.variant.settings["use"],
        "seed": run.seed,
        "status": "failed",
        "solutions": [],
        "run": _record(run) | {"error": error, "traceback": trace},
    }
    return Finished(run, json.dumps(result) + "\n", error)


def _record(run: Run) -> dict[str, Any]:
    return {
        "key": run.key,
        "instance": run.case.label,
        "instance_hash": run.case.digest,
        "instance_parameters": run.case.parameters,
        "algorithm": run.variant.label,
        "settings": run.variant.settings,
        "budget": run.variant.budget,
        "code": run.variant.code,
        "versions": _versions(),
    }


def _as_run(written: VariantSource, problem: SchedulingProblem) -> dict[str, Any]:
    """What the settings leave to the instance: the encoding, the operators that ran and a method's own budget."""
    called = problem.tracker.called or {}
    operators = {role: described(list(called.get(role, {}).values()), strict=False) for role in ROLES}
    own_budget = algorithm_for(problem.kind.name, written.algorithm).own_budget(problem)
    details: dict[str, Any] = {"fronts": _fronts(problem)} if len(problem.objectives) > 1 else {}
    details["encoding"] = {"use": problem.encoding.name} | described(problem.encoding.options, strict=False)
    details["operators"] = {role: list({repr(one): one for one in ran}.values()) for role, ran in operators.items()}
    return details | ({"own_budget": own_budget.model_dump(exclude_none=True)} if own_budget else {})


def _fronts(problem: SchedulingProblem) -> list[tuple[int, list[list[float]]]]:
    """The schedules spent and the front then, at several times in the search."""
    signs, found = np.array([objective.sign for objective in problem.objectives]), []
    for spent, scores in problem.tracker.fronts:
        if scores[0, 0] == problem.tracker.archive.standing:
            kept = np.unique(np.linspace(0, len(scores) - 1, _MOST_POINTS).round().astype(int))
            points = scores[kept, 1:]
            points[:, 0] = list(map(getattr(problem.encoding, "figure_of", float), points[:, 0]))
            found.append((spent, (points * signs).round(6).tolist()))
    return found


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("pymoo", "deap", "numpy", "numba", "scipy")}
    return {"evosched": evosched.__version__, "python": platform.python_version(), **libraries}


class Pool:
    """Up to `size` workers, which start when they are first needed and end with the `with` block."""

    def __init__(self, size: int) -> None:
        self._size, self._workers = size, list[Worker]()

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.end()

    def run(self, jobs: Iterator[Job], stop: threading.Event) -> Generator[Finished, None, None]:
        """Results as they come. Only `size` jobs exist at a time."""
        busy = []
        for number, job in enumerate(islice(jobs, self._size)):
            if number == len(self._workers):
                self._workers.append(Worker())
            busy.append(self._workers[number])
            busy[-1].give(job)
        while busy and not stop.is_set():
            ready = wait([worker.pipe for worker in busy], timeout=0.2)
            for worker in [worker for worker in busy if worker.pipe in ready]:
                finished = worker.take()
                if (following := next(jobs, None)) is None:
                    busy.remove(worker)
                else:
                    worker.give(following)
                yield finished


class Worker:
    """A process that does one run at a time, and is replaced if it dies."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        context = _context()
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()

    def give(self, job: Job) -> None:
        if not self._process.is_alive():
            self.end()
            self._start()
        self._run = job.run
        with suppress(OSError):  # `take` reports it
            self.pipe.send(job)

    def take(self) -> Finished:
        try:
            return Finished(self._run, *self.pipe.recv())
        except (EOFError, OSError):
            self._process.join(5)
            self.end()
            code = self._process.exitcode
            return failure(self._run, f"the worker died ({f'signal {-code}' if code < 0 else f'exit status {code}'})")

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _context() -> Any:
    """A fork saves importing the libraries again, but is safe only on Linux and from a process with one thread."""
    if sys.platform != "linux":
        return multiprocessing.get_context("spawn")
    if threading.active_count() == 1:
        return multiprocessing.get_context("fork")
    multiprocessing.set_forkserver_preload([__name__])
    return multiprocessing.get_context("forkserver")


def _serve(pipe: Any) -> None:
    multiprocessing.current_process().daemon = False  # the user's code may start processes of its own
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_die_with_parent, daemon=True).start()
    gc.freeze()  # the frameworks make objects by the million, and each collection would go through the libraries' too
    with suppress(EOFError, OSError):
        while True:
            finished = perform(pipe.recv())
            sys.stdout.flush()  # what the user's code printed
            pipe.send((finished.text, finished.error))


def _die_with_parent() -> None:
    parent: Any = multiprocessing.parent_process()
    wait([parent.sentinel])
    os._exit(1)
