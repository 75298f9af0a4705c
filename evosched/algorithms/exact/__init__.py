"""Proofs, by propagation and by CP-SAT. OR-Tools, the extra `exact`, is imported only when a model is built."""

from evosched.algorithms.exact._solve import CpSat

__all__ = ["CpSat"]
