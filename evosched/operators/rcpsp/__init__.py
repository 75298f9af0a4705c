"""Operators for `rcpsp` alone."""

from evosched.operators.rcpsp._two_way import EitherEnd, Turn

__all__ = ["EitherEnd", "Turn"]
