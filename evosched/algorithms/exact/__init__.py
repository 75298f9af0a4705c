"""Proofs, by propagation and by CP-SAT. OR-Tools, the extra `exact`, is imported only when a model is built."""

from evosched.algorithms.exact._bounds import (
    STEPS_A_SECOND,
    confirms,
    enumerated_bound,
    propagated_bound,
    start_windows,
)
from evosched.algorithms.exact._runs import TooLarge
from evosched.algorithms.exact._solve import CpSat, due_comes_first, refuse_unprovable, solve_exactly

__all__ = ["CpSat"]
