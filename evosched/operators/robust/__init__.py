"""Operators for the start-time vector."""

from evosched.operators.robust._repairs import FitResources, PlaceBuffers, PushLinks
from evosched.operators.robust._variation import Leap, OnePeriod, TimeSlice, TimeWindows

__all__ = ["FitResources", "Leap", "OnePeriod", "PlaceBuffers", "PushLinks", "TimeSlice", "TimeWindows"]
