"""Sampling, selection, crossover, mutation, repair and survival. A problem's own are in the package of its name."""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports
from evosched.operators._base import Crossover, Improvement, Mutation, Operator, Repair, Sampling, Selection, Survival
from evosched.operators._evolution import DeterministicCrowding, Population, evolve
from evosched.operators._external import External, seeded_globals
from evosched.operators._general import GeneReset, GeneTwoPoint, GeneUniform, Justify, UniformSampling
from evosched.operators._learning import AdaptiveCrossover, AdaptiveMutation
from evosched.operators._list_building import LatestFinish, Topological
from evosched.operators._list_crossovers import OnePoint, Stretch, TwoPoint, UniformCrossover
from evosched.operators._list_moves import Insert, Jump, Micro
from evosched.operators._niches import Niches, usual_radius
from evosched.operators._registry import ROLES, built_in_operators, operator_named, resolve, resolve_setting
from evosched.operators._selection import Best, RandomSelection, RankAndCrowding, Tournament
from evosched.operators._toolkit import Toolkit

if TYPE_CHECKING:
    from evosched.operators._deap import for_deap
    from evosched.operators._pymoo import for_pymoo

__all__ = [
    "AdaptiveCrossover",
    "AdaptiveMutation",
    "Best",
    "Crossover",
    "GeneReset",
    "GeneTwoPoint",
    "GeneUniform",
    "Improvement",
    "Insert",
    "Jump",
    "Justify",
    "LatestFinish",
    "Micro",
    "Mutation",
    "Niches",
    "OnePoint",
    "Operator",
    "RandomSelection",
    "RankAndCrowding",
    "Repair",
    "Sampling",
    "Selection",
    "Stretch",
    "Survival",
    "Topological",
    "Tournament",
    "TwoPoint",
    "UniformCrossover",
    "UniformSampling",
    "for_deap",
    "for_pymoo",
]

__getattr__, __dir__ = lazy_exports(__name__, {"for_deap": "._deap", "for_pymoo": "._pymoo"})
