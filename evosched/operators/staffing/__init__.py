"""Operators for `staffing`."""

from evosched.operators.staffing._allocation import Block, CellReset, EmployeeCut, Heuristics, PeriodCut, RandomLoads
from evosched.operators.staffing._crossover import JobUniform
from evosched.operators.staffing._moves import Restaff
from evosched.operators.staffing._policies import Policies

__all__ = [
    "Block",
    "CellReset",
    "EmployeeCut",
    "Heuristics",
    "JobUniform",
    "PeriodCut",
    "Policies",
    "RandomLoads",
    "Restaff",
]
