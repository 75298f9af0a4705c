"""Project scheduling with workers who have several skills, and perhaps levels and rates."""

from evosched.model._kinds import Goal, ProblemKind
from evosched.model.multiskill._bounds import cost_bound, makespan_bound
from evosched.model.multiskill._check import audit
from evosched.model.multiskill._instance import MultiskillInstance, Task, Worker
from evosched.model.multiskill._schedule import MultiskillSchedule, Post, StaffedTask

__all__ = [
    "MultiskillInstance",
    "MultiskillSchedule",
    "Post",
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
        "cost": Goal("the sum of rate x duration over each task's workers", bound=cost_bound),
    },
    audit=audit,
    telltales=("workers",),
)
