"""What `rcpsp`, `multiskill` and `robust` share: tasks, links, windows, calendars, summaries and progress."""

from evosched.model.project._bounds import critical_path, tardiness_bound
from evosched.model.project._check import match_tasks, placements, plan_of
from evosched.model.project._clock import DAY, Clock, Shifts, elapsed_seconds, shifts_of, unit_seconds
from evosched.model.project._entries import Absence, Activity, Demand, Link, Split, TeamRange, Working
from evosched.model.project._goals import DELAYING, OBJECTIVES, refuse_empty_goals
from evosched.model.project._instance import (
    ProjectInstance,
    earliest_finishes,
    earliest_starts,
    tails_of,
    timing_of,
    with_timing,
)
from evosched.model.project._outline import SUMMARY_KEYS
from evosched.model.project._placement import (
    ExecutionMode,
    PartialDemand,
    Placement,
    Stretch,
    stacked,
    stretches_of,
)
from evosched.model.project._reasons import MOST_HOLDERS, with_reasons
from evosched.model.project._timing import Arc, Precedence, ResourceLimits, Timing
from evosched.model.project._values import Time, length, measure_of, quantity
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

__all__ = ["Absence", "Demand", "Link", "Split", "TeamRange"]
