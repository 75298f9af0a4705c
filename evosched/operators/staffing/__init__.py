"""Operators for `staffing`."""

from evosched.operators.staffing._allocation import (
    Block,
    CellReset,
    EmployeeCut,
    Heuristics,
    PeriodCut,
    RandomLoads,
    TaskUniform,
)
from evosched.operators.staffing._dispatch import JobUniform, Restaff, restaff
from evosched.operators.staffing._edits import Choices, choices_of
from evosched.operators.staffing._policies import Policies, apply_policy, draw_policy, policy_size, vary_policy
from evosched.operators.staffing._reassign import Reassign
from evosched.operators.staffing._refine import Dispatched, Refine
from evosched.operators.staffing._repack import Repack

__all__ = [
    "Block",
    "CellReset",
    "Dispatched",
    "EmployeeCut",
    "Heuristics",
    "JobUniform",
    "PeriodCut",
    "Policies",
    "RandomLoads",
    "Reassign",
    "Refine",
    "Repack",
    "Restaff",
    "TaskUniform",
]
