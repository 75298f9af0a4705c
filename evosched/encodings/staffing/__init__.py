"""Encodings for `staffing`."""

from evosched.encodings.staffing._allocation import HEURISTICS, Allocation
from evosched.encodings.staffing._dispatch import Dispatch
from evosched.encodings.staffing._heuristics import Loads, PeriodState

__all__ = ["HEURISTICS", "Allocation", "Dispatch", "Loads", "PeriodState"]

ENCODINGS = (Allocation, Dispatch)
