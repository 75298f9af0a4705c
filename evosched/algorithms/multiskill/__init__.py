"""Algorithms for `multiskill`."""

from evosched.algorithms._base import Recipe
from evosched.algorithms.multiskill._default import Default
from evosched.algorithms.multiskill._hu import DynamicWeights, RandomWeights, StaticWeights

__all__ = ["Default", "DynamicWeights", "RandomWeights", "StaticWeights"]

ALGORITHMS = (Default, DynamicWeights, StaticWeights, RandomWeights)
RECIPES = {
    "staffed-list": Recipe(
        ["plain-crews", "latest-finish"],
        "stretch",
        ["rebalance", "staffed-move"],
        "justify",
        move="staffed-move",
    ),
    "priority-key": Recipe("priority-rules", "gene-uniform", {"use": "gene-reset", "count": 2}),
}
