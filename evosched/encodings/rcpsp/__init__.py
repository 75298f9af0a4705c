"""Encodings for `rcpsp`."""

from evosched.encodings.rcpsp._encodings import ActivityList, DelayedList, ModeList, RandomKey, TwoWayList
from evosched.encodings.rcpsp._encodings import usual_encoding as usual_encoding
from evosched.encodings.rcpsp._modes import ModeTable

__all__ = ["ActivityList", "DelayedList", "ModeList", "RandomKey", "TwoWayList"]

ENCODINGS = (ActivityList, RandomKey, TwoWayList, ModeList, DelayedList)
