"""Resource-constrained project scheduling, with several projects, release dates and weights."""

from evosched.model._kinds import Goal, ProblemKind
from evosched.model._schedule import Schedule
from evosched.model.rcpsp._bounds import completion_bound, critical_path, makespan_bound
from evosched.model.rcpsp._check import audit
from evosched.model.rcpsp._instance import Project, RcpspInstance, Task

__all__ = ["Project", "RcpspInstance", "Task", "critical_path", "makespan_bound"]

KIND = ProblemKind(
    name="rcpsp",
    summary="The shortest schedule under resource limits.",
    instance=RcpspInstance,
    schedule=Schedule,
    goals={
        "makespan": Goal("the last finish", bound=makespan_bound),
        "weighted-completion": Goal("the sum of weight x project finish", bound=completion_bound),
        "leveling": Goal("the sum of squared use over resources and periods"),
    },
    audit=audit,
)
