"""Algorithms for `robust`."""

from evosched.algorithms._base import Recipe
from evosched.algorithms.robust._default import BufferSearch
from evosched.algorithms.robust._he import HeMultiStart, HeRandomSearch, HeTabu

__all__ = ["BufferSearch", "HeMultiStart", "HeRandomSearch", "HeTabu"]

ALGORITHMS = (BufferSearch, HeTabu, HeMultiStart, HeRandomSearch)
RECIPES = {"start-times": Recipe("time-windows", "time-slice", "leap", "fit-resources", move="one-period")}
