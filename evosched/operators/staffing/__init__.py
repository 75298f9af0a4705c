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
from evosched.operators.staffing._policies import Policies, apply_policy, draw_policy, policy_size, vary_policy
from evosched.operators.staffing._reassign import Reassign
from evosched.operators.staffing._refine import Dispatched, Refine
from evosched.operators.staffing._repack import Repack
from evosched.operators.staffing._restaff import JobUniform, Restaff, Restaffer, restaff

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
