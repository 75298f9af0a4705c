"""Algorithms for `multiskill`."""

from evosched.algorithms.exact import CpSat
from evosched.algorithms.multiskill._default import RECIPES, Default
from evosched.algorithms.multiskill._hu import DynamicWeights, RandomWeights, StaticWeights

__all__ = ["Default", "DynamicWeights", "RandomWeights", "StaticWeights"]

ALGORITHMS = (Default, DynamicWeights, StaticWeights, RandomWeights, CpSat)
