"""One run as a worker sees it: plain data in, the text of its result file out."""

import json
import platform
import random
import traceback
from functools import cache, lru_cache
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

import evosched
from evosched._plugins import explained
from evosched.algorithms._registry import algorithm_for
from evosched.experiments._cases import unpack
from evosched.experiments._code import Module, activate
from evosched.experiments._solve import solve
from evosched.experiments._study import Run
from evosched.experiments._variants import Written, described
from evosched.model import InputError
from evosched.model._result import RESULT_FORMAT

_unpacked = lru_cache(maxsize=2)(unpack)


class Job(NamedTuple):
    run: Run
    instance: bytes
    written: Written
    modules: dict[str, Module]


class Finished(NamedTuple):
    run: Run
    text: str
    error: str | None = None


def perform(job: Job) -> Finished:
    """Needs a process to itself, because DEAP and many users' operators draw from the global generators."""
    run = job.run
    try:
        activate(job.modules)
        random.seed(run.seed)
        np.random.seed(run.seed % 2**32)
        instance, budget = _unpacked(job.instance), run.variant.budget
        result = solve(
            instance,
            job.written.algorithm,
            objectives=job.written.objectives,
            seed=run.seed,
            schedules=budget.get("schedules"),
            time_limit=budget.get("seconds"),
            generations=budget.get("generations"),
            workers=1,
        ).to_dict()
        details = _as_fitted(json.dumps(job.written), job.instance)
    except (Exception, SystemExit) as error:  # the user's code may raise anything
        return failure(run, str(error) if isinstance(error, InputError) else explained(error), traceback.format_exc())
    options = {"read_options": run.case.read_options} if run.case.read_options else {}
    return Finished(run, json.dumps(result | options | {"run": _record(run) | details}) + "\n")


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


@lru_cache(maxsize=2)
def _as_fitted(written: str, packed: bytes) -> dict[str, Any]:
    """What the settings leave to the instance: the encoding, the operators and a method's own budget."""
    instance, (settings, objectives) = _unpacked(packed), json.loads(written)
    algorithm = algorithm_for(instance.problem, settings)
    problem = algorithm.problem(instance, objectives)
    own_budget = algorithm.own_budget(problem)
    parts = {"encoding": problem.encoding.options, "operators": algorithm.toolkit(problem).operators}
    fitted = {name: described(part, strict=False) for name, part in parts.items()}
    fitted["encoding"] = {"use": problem.encoding.name} | fitted["encoding"]
    return fitted | ({"own_budget": own_budget.model_dump(exclude_none=True)} if own_budget else {})


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("pymoo", "deap", "numpy", "numba", "scipy")}
    return {"evosched": evosched.__version__, "python": platform.python_version(), **libraries}
