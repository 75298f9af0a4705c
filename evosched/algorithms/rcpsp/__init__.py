"""Algorithms for `rcpsp`."""

from evosched.algorithms._base import Recipe
from evosched.algorithms.rcpsp._default import Default
from evosched.algorithms.rcpsp._zhang import Zhang

__all__ = ["Default", "Zhang"]

ALGORITHMS = (Default, Zhang)
RECIPES = {
    "activity-list": Recipe("latest-finish", "stretch", "insert", "justify"),
    "random-key": Recipe("uniform", "gene-uniform", {"use": "gene-reset", "count": 2}, "justify"),
    "two-way-list": Recipe("either-end", "stretch", "insert", "turn"),
}
