"""Algorithms for `staffing`."""

from typing import Any

from evosched.algorithms._base import Recipe
from evosched.algorithms.exact import CpSat
from evosched.algorithms.staffing._default import DispatchSearch

__all__ = ["DispatchSearch"]


def _allocation_recipe(problem: Any) -> Recipe:
    """To choose the heuristics is to ask for the paper's operators, which rely on them."""
    if problem.encoding.chooses_heuristics:
        return Recipe("random-loads", "period-cut", "cell-reset", "heuristics", move_repair="heuristics")
    if not problem.plain:  # `dispatched` and `refine` judge a plan by the built-in objectives alone
        return Recipe("random-loads", "task-uniform", "reassign", "repack", move_repair="repack")
    return Recipe("dispatched", "task-uniform", "reassign", "refine", move_repair="refine")


ALGORITHMS = (DispatchSearch, CpSat)
RECIPES = {
    "allocation": _allocation_recipe,
    "dispatch": Recipe("policies", "job-uniform", {"use": "restaff", "count": 2}, move="restaff"),
}
