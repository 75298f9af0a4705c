"""Algorithms for `rcpsp`."""

from evosched.algorithms.exact import CpSat
from evosched.algorithms.rcpsp._default import RECIPES, Default
from evosched.algorithms.rcpsp._rule import Rule
from evosched.algorithms.rcpsp._zhang import Zhang

__all__ = ["Default", "Rule", "Zhang"]

ALGORITHMS = (Default, Zhang, Rule, CpSat)
