"""Algorithms for `rcpsp`."""

from evosched.algorithms._base import Recipe
from evosched.algorithms._memetic import Memetic
from evosched.algorithms.rcpsp._zhang import Zhang

__all__ = ["Zhang"]

ALGORITHMS = (Memetic, Zhang)
RECIPES = {
    "activity-list": Recipe("latest-finish", "two-point", {"use": "insert", "count": 2}, "justify", move="insert"),
    "random-key": Recipe("uniform", "gene-uniform", {"use": "gene-reset", "count": 2}, "justify"),
}
