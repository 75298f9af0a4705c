"""The table of a project's objectives: each one's sense, the data that it needs, its bound and its checker.

An objective of times and modes needs a row here and a branch in `TimeGoals.value` of `encodings/_time_goals.py`.
`rcpsp` and `multiskill` then both have it.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from evosched.model._errors import InputError
from evosched.model._kinds import Goal
from evosched.model.project._bounds import deviation_bound, tardiness_bound
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import Placement

Plan = Mapping[int, Placement]  # by task number. A faulty schedule may lack some tasks


class ProjectObjective(NamedTuple):
    """A row of the table."""

    goal: Goal | None  # its summary, sense and bound; None if each problem gives its own
    value: Callable[[ProjectInstance, Plan], float] | None  # for the checker; None if it depends on the resources
    regular: bool = True  # it never gains from a later finish, so the search need not delay tasks on purpose
    needs: str = ""  # the data without which it would be the same for every schedule
    has_data: Callable[[ProjectInstance], object] = bool


def _makespan(instance: ProjectInstance, plan: Plan) -> float:
    return instance._timing.periods(max((placed.finish for placed in plan.values()), default=0))


def _weighted_completion(instance: ProjectInstance, plan: Plan) -> float:
    ends, project_of = [0] * len(instance.weights), instance.network.project_of
    for task, placed in plan.items():
        ends[project_of[task]] = max(ends[project_of[task]], placed.finish)
    return sum(weight * instance._timing.periods(end) for weight, end in zip(instance.weights, ends, strict=True))


def _cost(instance: ProjectInstance, plan: Plan) -> float:
    """Without the wages, which the `multiskill` checker adds."""
    return math.fsum(placed.mode.cost for placed in plan.values()) + instance.overhead * _makespan(instance, plan)


def _tardiness(instance: ProjectInstance, plan: Plan) -> float:
    timing = instance._timing
    ends = (max((plan[task].finish for task in due.tasks if task in plan), default=0) for due in timing.dues)
    return math.fsum(
        due.weight * max(timing.periods(end) - due.time, 0) for due, end in zip(timing.dues, ends, strict=True)
    )


def _present_value(instance: ProjectInstance, plan: Plan) -> float:
    tasks, periods, growth = instance.network.tasks, instance._timing.periods, 1 + instance.discount
    return math.fsum(tasks[task].cash * growth ** -max(periods(placed.finish), 0) for task, placed in plan.items())


def _deviation(instance: ProjectInstance, plan: Plan) -> float:
    tasks, timing = instance.network.tasks, instance._timing
    told = ((task, start) for task, start in timing.baselines.items() if task in plan)
    return math.fsum(tasks[task].weight * abs(timing.periods(plan[task].start) - start) for task, start in told)


def _is_priced(instance: ProjectInstance) -> bool:
    timing = instance._timing
    return timing.crewed or instance.overhead > 0 or any(mode.cost for modes in timing.modes for mode in modes)


OBJECTIVES = {
    "makespan": ProjectObjective(None, _makespan),
    "leveling": ProjectObjective(None, None, regular=False),
    "peak": ProjectObjective(None, None, regular=False),
    "cost": ProjectObjective(
        None, _cost, needs="a task or mode with 'cost', a 'rate', or an 'overhead'", has_data=_is_priced
    ),
    "weighted-completion": ProjectObjective(None, _weighted_completion),
    "tardiness": ProjectObjective(
        Goal("the sum of weight x periods after 'due'", bound=tardiness_bound),
        _tardiness,
        needs="a task or project with 'due'",
        has_data=lambda instance: instance._timing.dues,
    ),
    "npv": ProjectObjective(
        Goal("each task's cash, discounted from its finish", maximise=True),
        _present_value,
        regular=False,
        needs="a task with 'cash'",
        has_data=lambda instance: any(task.cash for task in instance.network.tasks),
    ),
    "deviation": ProjectObjective(
        Goal("the sum of weight x distance from the baseline's start", bound=deviation_bound),
        _deviation,
        regular=False,
        needs="a baseline; see --baseline",
        has_data=lambda instance: instance._timing.baselines,
    ),
}
TIME_GOALS = {name: row.goal for name, row in OBJECTIVES.items() if row.goal}
DELAYING = frozenset(name for name, row in OBJECTIVES.items() if not row.regular)


def refuse_empty_goals(instance: ProjectInstance, objectives: tuple[str, ...]) -> None:
    """Refuse an objective whose data the instance lacks."""
    for name, row in OBJECTIVES.items():
        if name in objectives and not row.has_data(instance):
            raise InputError(f"the objective '{name}' needs {row.needs}")


def shared_objectives(instance: ProjectInstance, plan: Plan) -> dict[str, float]:
    """The checker's value of each objective that follows from times and modes alone."""
    return {name: row.value(instance, plan) for name, row in OBJECTIVES.items() if row.value}
