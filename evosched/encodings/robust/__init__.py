"""Encodings for `robust`."""

from evosched.encodings.robust._encoding import StartTimes

__all__ = ["StartTimes"]

ENCODINGS = (StartTimes,)
