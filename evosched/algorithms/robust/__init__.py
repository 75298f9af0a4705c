"""Algorithms for `robust`."""

from evosched.algorithms._base import Recipe
from evosched.algorithms.robust._default import BufferSearch
from evosched.algorithms.robust._published import (
    CriticalChain,
    HeMultiStart,
    HeRandomSearch,
    HeTabu,
    StartingTimeCriticality,
)

__all__ = ["BufferSearch", "CriticalChain", "HeMultiStart", "HeRandomSearch", "HeTabu", "StartingTimeCriticality"]

ALGORITHMS = (BufferSearch, HeTabu, HeMultiStart, HeRandomSearch, StartingTimeCriticality, CriticalChain)
RECIPES = {
    "start-times": Recipe("time-windows", "time-slice", "leap", "fit-resources", move="one-period"),
    "policy-list": Recipe("latest-finish", "two-point", "insert"),
}
