"""Software projects on a time line, after Xiao Jing and Wu Zhou: who works or trains on what in each period."""

from evosched.model._kinds import Goal, ProblemKind
from evosched.model.staffing._bounds import cost_bound, deviation_bound, duration_bound, least_work, simple_cost_bound
from evosched.model.staffing._changes import one_more, team_rows, with_leave, with_teams
from evosched.model.staffing._check import Replay, audit
from evosched.model.staffing._entries import TOLERANCE, Employee, Plan, Project, Task, Training, Work
from evosched.model.staffing._instance import (
    MAX_EMPLOYEES,
    MAX_HORIZON,
    MAX_PAIRS,
    MAX_SKILLS,
    StaffingInstance,
    axis_of,
    has_baseline,
    shares_of,
    terms_of,
)
from evosched.model.staffing._productivity import barred, cheapest_rate, fits, skill_levels, slowdowns, top_loads
from evosched.model.staffing._terms import SUMMARY_KEYS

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
        "deviation": Goal("the people who join a task that the baseline did not give them", bound=deviation_bound),
    },
    audit=audit,
    telltales=("employees", "periods_per_month"),
)
