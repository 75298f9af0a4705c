"""Software projects on a time line, after Xiao Jing and Wu Zhou: who works or trains on what in each period."""

from evosched.model._kinds import Goal, ProblemKind
from evosched.model.staffing._bounds import cost_bound, duration_bound
from evosched.model.staffing._check import audit
from evosched.model.staffing._instance import Employee, Project, StaffingInstance, Task
from evosched.model.staffing._plan import Plan, Training, Work

__all__ = [
    "Employee",
    "Plan",
    "Project",
    "StaffingInstance",
    "Task",
    "Training",
    "Work",
    "cost_bound",
    "duration_bound",
]

KIND = ProblemKind(
    name="staffing",
    summary="Who works or trains on what in each period, at the least cost.",
    instance=StaffingInstance,
    schedule=Plan,
    goals={
        "cost": Goal("wages plus penalties", bound=cost_bound),
        "duration": Goal("the period in which the last task finishes", bound=duration_bound),
    },
    audit=audit,
    telltales=("employees", "periods_per_month"),
)
