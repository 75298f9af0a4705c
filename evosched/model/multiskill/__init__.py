"""Project scheduling with workers who have several skills, and perhaps levels and rates."""

from evosched.model._kinds import Goal, ProblemKind
from evosched.model.multiskill._bounds import (
    Pool,
    cost_bound,
    least_costs,
    leveling_bound,
    makespan_bound,
    peak_bound,
    worker_pools,
)
from evosched.model.multiskill._check import audit
from evosched.model.multiskill._entries import Mode, MultiskillSchedule, Post, Project, StaffedTask, Task, Worker
from evosched.model.multiskill._instance import (
    MAX_SKILLS,
    MAX_TASKS,
    MAX_WORKERS,
    MultiskillInstance,
    first_modes,
    has_costs,
    needs_of,
    peak_weights,
    work_of,
)
from evosched.model.multiskill._matching import cheapest_crew, members, shortfall
from evosched.model.multiskill._staffing import Absences, not_lent, presence
from evosched.model.project._bounds import completion_bound
from evosched.model.project._goals import TIME_GOALS

__all__ = [
    "Mode",
    "MultiskillInstance",
    "MultiskillSchedule",
    "Post",
    "Project",
    "StaffedTask",
    "Task",
    "Worker",
    "cost_bound",
    "makespan_bound",
]

KIND = ProblemKind(
    name="multiskill",
    summary="When each task runs, and which worker gives it which skill.",
    instance=MultiskillInstance,
    schedule=MultiskillSchedule,
    goals={
        "makespan": Goal("the last finish", bound=makespan_bound),
        "cost": Goal("the wages, the cost of tasks and resources, and the overhead", bound=cost_bound),
        "peak": Goal("the most workers at once, by rate if they have rates", bound=peak_bound),
        "leveling": Goal("the sum over periods of the squared number of workers at work", bound=leveling_bound),
        **TIME_GOALS,
        "weighted-completion": Goal("the sum of weight x project finish", bound=completion_bound),
    },
    audit=audit,
    telltales=("workers",),
)
