"""`cp-sat`, and one exact search: an instance and an objective in; a status, a bound and a checked schedule out."""

import math
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.algorithms._base import Algorithm, Samplings
from evosched.algorithms.exact._runs import Exact, Runs
from evosched.encodings import DELAYING
from evosched.model import (
    PLAIN,
    WORKFORCE,
    Feature,
    InputError,
    Instance,
    Schedule,
    problem_kind,
    quote,
    same_figure,
    unknown,
)
from evosched.model.project import ProjectInstance, timing_of
from evosched.problems import SchedulingProblem

_PROBLEMS = ("rcpsp", "multiskill")
_SUPPORTED = {
    *PLAIN,
    *WORKFORCE,
    *(Feature.MODES, Feature.BUDGETS, Feature.CALENDARS, Feature.CAPACITY_CHANGES, Feature.UNBROKEN, Feature.EQUIPMENT),
    *(Feature.LAGS, Feature.MAX_LAGS, Feature.WINDOWS, Feature.WORK_UNDER_WAY, Feature.LATE, Feature.PRIORITIES),
    *(Feature.KEEP_DUE, Feature.TEAMS, Feature.PARTIAL_DEMANDS, Feature.SPLITS, Feature.CHANGEOVERS),
}
_TIDY_SHARE, _TIDY_SECONDS = 0.1, 0.3


class CpSat(Algorithm):
    """OR-Tools' exact solver, from a sampled schedule. It needs the extra `exact`, and stops only at a time limit."""

    name = "cp-sat"

    stop_at_bound: Annotated[bool, Algorithm.model_fields["stop_at_bound"]] = True
    samples: Annotated[int, Field(ge=1, le=1_000_000, description="Schedules, from the best of which it starts.")] = 1
    sampling: Samplings = None

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        problem = super().problem(instance, objectives, workers)
        refuse_unprovable(problem)
        return problem

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        """Only the start. CP-SAT's schedules are no genomes, so `solve` takes over from here, as it does to prove."""
        problem.measure(self.toolkit(problem).sample(self.samples, np.random.default_rng(seed)))


def refuse_unprovable(problem: SchedulingProblem) -> None:
    """Raise an `InputError` unless CP-SAT is there, and its model is the whole of this problem."""
    if problem.n_obj > 1:
        raise InputError(f"CP-SAT proves one objective, not a front of {problem.n_obj}")
    if problem.constraints:
        raise InputError(f"CP-SAT has no model of your constraint {quote(problem.constraints[0].name)}")
    if problem.objectives[0].function:
        raise InputError(f"CP-SAT has no model of your objective {quote(problem.objectives[0].name)}")
    _require_model(problem.instance, problem.objectives[0].name)


def _require_model(instance: Instance, objective: str) -> None:
    """Raise an `InputError` unless CP-SAT is there, and has a model of the instance and of the objective."""
    if instance.problem not in (*_PROBLEMS, "staffing"):
        raise InputError(f"CP-SAT solves {', '.join(_PROBLEMS)} and staffing, not {instance.problem}")
    if objective not in (goals := problem_kind(instance.problem).goals):
        raise InputError(f"CP-SAT takes only built-in objectives: {unknown('objective', objective, goals)}")
    if isinstance(instance, ProjectInstance):
        instance.require_only(_SUPPORTED, "CP-SAT")
    if find_spec("ortools") is None:
        raise InputError("CP-SAT needs OR-Tools, the extra 'exact': pip install ortools")


def due_comes_first(instance: Instance, objective: str) -> bool:
    """Whether `keep_due` puts the tardiness before this objective."""
    keeps = isinstance(instance, ProjectInstance) and instance.keep_due and bool(timing_of(instance).dues)
    return keeps and objective != "tardiness" and instance.problem in _PROBLEMS


def solve_exactly(
    instance: Instance,
    objective: str = "makespan",
    *,
    seconds: float = math.inf,
    workers: int = 1,
    seed: int = 0,
    longest: float | None = None,
    start: Schedule | None = None,
    known: float | None = None,
    windows: tuple[Sequence[int], Sequence[int]] | None = None,
    tidy: bool = False,
    stopped: Callable[[], bool] | None = None,
) -> Exact:
    """Search with CP-SAT. Under `keep_due` the tardiness comes first, and the bound holds for plans no later.

    Args:
        instance: An `rcpsp`, `multiskill` or `staffing` instance. The last takes no bounds, windows or tidying.
        objective: The name of a built-in objective.
        seconds: The time limit, which building the model counts against.
        workers: Threads.
        seed: CP-SAT's.
        longest: The most that the makespan may be, in periods.
        start: A feasible schedule to start from.
        known: A bound on the objective that is proved already.
        windows: Each task's earliest and latest start in ticks, if some best schedule is known to keep them.
        tidy: Settle ties by splits, handovers, `priority`, `late` and early starts, if it improves on `start`.
        stopped: Asked many times a second whether to end early.

    Returns:
        What was found and proved. The schedule has passed the checker.

    Raises:
        InputError: OR-Tools is missing, or CP-SAT has no model of this problem, objective or size.
        CheckerError: The checker refused CP-SAT's schedule.
    """
    _require_model(instance, objective)
    from evosched.algorithms.exact._model import Model
    from evosched.algorithms.exact._staffing import solve_staffing

    runs = Runs(seconds, workers, seed, stopped)
    if not isinstance(instance, ProjectInstance):
        return solve_staffing(instance, objective, start, runs)
    limit = _limit(instance, objective, longest)
    model, spare = Model(instance, limit, windows, runs), tidy * min(_TIDY_SHARE * seconds, _TIDY_SECONDS)
    due_first = due_comes_first(instance, objective)
    for name in ("tardiness", objective) if due_first else (objective,):
        model.add_objective(name)
    if start is not None:
        model.start_from(start)
    begun = model.values()
    status, least_tardiness = model.optimise("tardiness", runs.left / 2) if due_first else ("optimal", None)
    bound = None
    if status in ("optimal", "feasible"):
        status, bound = model.optimise(objective, max(runs.left - spare, 0), known)
    if runs.solver is None:
        return Exact(status, None, None, limit)
    if tidy and (model.values() != begun or timing_of(instance).splits):
        model.keep_whole(max(runs.left, spare) / 2)
        model.tidy(max(runs.left, spare / 2))
    schedule = model.schedule()
    # CP-SAT's own status is about the rounded objective, so only the checker's figures can meet a bound.
    if due_first and not _meets(schedule.objectives["tardiness"], least_tardiness):
        return Exact("feasible", None, schedule, limit)
    if _meets(figure := schedule.objectives[objective], bound):
        return Exact("optimal", figure, schedule, limit)
    return Exact("feasible", bound, schedule, limit)


def _meets(figure: float, bound: float | None) -> bool:
    return bound is not None and same_figure(figure, bound)


def _limit(instance: ProjectInstance, objective: str, longest: float | None) -> int:
    """The last tick of the model. The horizon only estimates how far calendars stretch work, so they double it."""
    timing = timing_of(instance)
    limits = [timing.horizon * (1 + (Feature.CALENDARS in timing.features))]
    if objective in DELAYING:
        limits = [timing_of(instance).delay_limit]
    if longest is not None:
        limits.append(timing.project_time.leave(math.floor(longest * timing.scale + 1e-6)))
    return min(limits)
