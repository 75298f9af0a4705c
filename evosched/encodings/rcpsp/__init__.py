"""Encodings for `rcpsp`."""

from evosched.encodings.rcpsp._encodings import ActivityList, RandomKey, TwoWayList

__all__ = ["ActivityList", "RandomKey", "TwoWayList"]

ENCODINGS = (ActivityList, RandomKey, TwoWayList)
