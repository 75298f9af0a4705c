"""Encodings for `staffing`."""

from evosched.encodings.staffing._allocation import HEURISTICS, Allocation
from evosched.encodings.staffing._base import Neighbours
from evosched.encodings.staffing._dispatch import Dispatch
from evosched.encodings.staffing._dispatcher import Dispatcher
from evosched.encodings.staffing._genes import LEVEL_STEPS, TOP_PRIORITY, Gene, Market
from evosched.encodings.staffing._heuristics import Loads, PeriodState
from evosched.encodings.staffing._simulation import filled_cells
from evosched.encodings.staffing._tables import Tables, fields
from evosched.encodings.staffing._timeline import Scores, Team, Timeline, decode_genome, score_genome, slowdown_of

__all__ = ["HEURISTICS", "Allocation", "Dispatch", "Loads", "PeriodState"]

ENCODINGS = (Allocation, Dispatch)
