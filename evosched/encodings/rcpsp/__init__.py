"""Encodings for `rcpsp`."""

from evosched.encodings.rcpsp._encodings import ActivityList, RandomKey

__all__ = ["ActivityList", "RandomKey"]

ENCODINGS = (ActivityList, RandomKey)
