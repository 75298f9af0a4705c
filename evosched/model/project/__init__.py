"""What `rcpsp`, `multiskill` and `robust` share: tasks, links, windows, calendars, summaries and progress."""

from evosched.model.project._check import plan_of
from evosched.model.project._entries import Absence, Link
from evosched.model.project._goals import DELAYING, OBJECTIVES
from evosched.model.project._placement import (
    ExecutionMode,
    PartialDemand,
    Placement,
    SplitLimits,
    Stretch,
    stretches_of,
)
from evosched.model.project._reasons import MOST_HOLDERS, with_reasons
from evosched.model.project._timing import Arc, Timing
from evosched.model.project._work import Demand, Split, TeamRange
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

__all__ = ["Absence", "Demand", "Link", "Split", "TeamRange"]
