"""Operators for `multiskill`. The list operators serve a staffed list too, on its list segment."""

from evosched.operators.multiskill._moves import HandBack, PlainCrews, StaffedMove
from evosched.operators.multiskill._priorities import PAPERS_RULES, PriorityRules, Rules
from evosched.operators.multiskill._rebalance import Rebalance

__all__ = ["HandBack", "PlainCrews", "PriorityRules", "Rebalance", "StaffedMove"]
