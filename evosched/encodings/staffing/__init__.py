"""Encodings for `staffing`."""

from evosched.encodings.staffing._allocation import HEURISTICS, Allocation
from evosched.encodings.staffing._dispatch import Dispatch

__all__ = ["HEURISTICS", "Allocation", "Dispatch"]

ENCODINGS = (Allocation, Dispatch)
