"""The frameworks' algorithms by name, and single-solution searches. A paper's are in its problem's package."""

from evosched.algorithms._base import Algorithm, suited_encodings
from evosched.algorithms._deap import DeapGA, DeapNSGA2, DeapNSGA3
from evosched.algorithms._genetic import PymooGA, PymooNSGA2
from evosched.algorithms._local_search import Annealing, HillClimbing, MultiStart, RandomSearch, Tabu
from evosched.algorithms._pymoo import (
    PymooAGEMOEA,
    PymooBRKGA,
    PymooDE,
    PymooMOEAD,
    PymooNSGA3,
    PymooSMSEMOA,
    PymooSPEA2,
)
from evosched.algorithms._registry import algorithm_class, algorithm_for, algorithms_of

__all__ = [
    "Algorithm",
    "Annealing",
    "DeapGA",
    "DeapNSGA2",
    "DeapNSGA3",
    "HillClimbing",
    "MultiStart",
    "PymooAGEMOEA",
    "PymooBRKGA",
    "PymooDE",
    "PymooGA",
    "PymooMOEAD",
    "PymooNSGA2",
    "PymooNSGA3",
    "PymooSMSEMOA",
    "PymooSPEA2",
    "RandomSearch",
    "Tabu",
    "algorithms_of",
]
