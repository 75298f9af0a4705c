"""Resource-constrained project scheduling, with several projects, release dates and weights."""

from evosched.model._kinds import Goal, ProblemKind
from evosched.model._schedule import Schedule
from evosched.model.project._bounds import critical_path
from evosched.model.project._goals import TIME_GOALS
from evosched.model.rcpsp._bounds import cost_bound, loaded_completion_bound, makespan_bound, resource_bounds
from evosched.model.rcpsp._check import audit, level_at
from evosched.model.rcpsp._check_reasons import check_reasons
from evosched.model.rcpsp._instance import (
    Change,
    Mode,
    Project,
    RcpspInstance,
    Resource,
    ResourceInstance,
    Task,
    affordable_modes,
    runnable_modes,
)

__all__ = ["Change", "Mode", "Project", "RcpspInstance", "Resource", "Task", "critical_path", "makespan_bound"]

KIND = ProblemKind(
    name="rcpsp",
    summary="The shortest schedule under resource limits.",
    instance=RcpspInstance,
    schedule=Schedule,
    goals={
        "makespan": Goal("the last finish", bound=makespan_bound),
        "weighted-completion": Goal("the sum of weight x project finish", bound=loaded_completion_bound),
        "leveling": Goal("the sum of squared use over resources and periods"),
        "cost": Goal("the cost of modes and resources, and the overhead", bound=cost_bound),
        "peak": Goal("the sum over resources of the highest use x rate"),
        **TIME_GOALS,
    },
    audit=audit,
)
