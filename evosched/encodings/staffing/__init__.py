"""Encodings for `staffing`."""

from evosched.encodings.staffing._allocation import HEURISTICS, Allocation
from evosched.encodings.staffing._dispatch import Dispatch
from evosched.encodings.staffing._dispatcher import dispatch, new_dispatcher
from evosched.encodings.staffing._genes import (
    COURSE_GENES,
    CREW,
    FROM,
    KEEP,
    LEAD,
    LEVEL_STEPS,
    LOAD,
    MATE,
    OVERTIME,
    PRICE,
    PRIORITY,
    SLOWEST,
    TARGET,
    TASK_GENES,
    TOP_PRIORITY,
    Market,
)
from evosched.encodings.staffing._heuristics import Loads, PeriodState
from evosched.encodings.staffing._hiring import Dispatcher, Team, joined
from evosched.encodings.staffing._tables import State, Tables, fields, int64, new_state
from evosched.encodings.staffing._timeline import (
    TINY,
    WINDOW,
    Scores,
    advance,
    assign,
    begin,
    close_period,
    conclude,
    filled_cells,
    fit_of,
    is_ready,
    open_period,
    slowdown_of,
    teach,
    under_way,
)

__all__ = ["HEURISTICS", "Allocation", "Dispatch", "Loads", "PeriodState"]

ENCODINGS = (Allocation, Dispatch)
