"""Encodings for `multiskill`."""

from evosched.encodings.multiskill._encodings import PriorityKey, StaffedList
from evosched.encodings.multiskill._weights import Decision, WeightRule, named_rule, rule_values

__all__ = ["Decision", "PriorityKey", "StaffedList"]

ENCODINGS = (StaffedList, PriorityKey)
