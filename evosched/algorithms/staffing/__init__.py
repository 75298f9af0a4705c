"""Algorithms for `staffing`."""

from evosched.algorithms._base import Recipe
from evosched.algorithms.staffing._default import DispatchSearch

__all__ = ["DispatchSearch"]

ALGORITHMS = (DispatchSearch,)
RECIPES = {
    "allocation": Recipe("random-loads", "period-cut", "cell-reset", "heuristics", move_repair="heuristics"),
    "dispatch": Recipe("policies", "job-uniform", {"use": "restaff", "count": 2}, move="restaff"),
}
