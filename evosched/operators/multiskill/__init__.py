"""Operators for `multiskill`. The list operators serve a staffed list too, on its list segment."""

from evosched.operators.multiskill._moves import StaffedMove
from evosched.operators.multiskill._priorities import PriorityRules
from evosched.operators.multiskill._rebalance import Rebalance
from evosched.operators.multiskill._sampling import PlainCrews

__all__ = ["PlainCrews", "PriorityRules", "Rebalance", "StaffedMove"]
