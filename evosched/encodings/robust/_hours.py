"""The links and calendars of a simulation, whose times lie between ticks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evosched.core._calendars import Calendars, Numbering
from evosched.core.compiler import inlined, routine
from evosched.model.project._worktime import ALWAYS, WorkTime
from evosched.model.robust._work import Work

SOURCE, FROM_FINISH, TO_FINISH, LAG, CALENDAR, LAST = range(6)  # LAST: whether the row is its arc's last source


class Hours(NamedTuple):
    """Calendar 0 always works. Task t's entering arcs are the rows `first[t]` to `first[t + 1]` of `arcs`."""

    calendars: Calendars
    calendar: np.ndarray  # each task's, and last the project's
    first: np.ndarray
    arcs: np.ndarray  # the columns above

    @classmethod
    def of(cls, work: Work) -> "Hours":
        numbers, timing = Numbering({ALWAYS: 0}), work.timing
        own = [numbers[calendar] for calendar in (*(way.calendar for way in work.ways), timing.project_time)]
        rows = [
            (arc.target, source, arc.from_finish, arc.to_finish, arc.lag, numbers[arc.calendar], at == len(arc.sources))
            for arc in sorted(timing.arcs, key=lambda arc: arc.target)
            for at, source in enumerate(arc.sources, 1)
        ]
        table = np.array(rows, np.int64).reshape(-1, 7)
        first = np.searchsorted(table[:, 0], np.arange(len(own)))
        return cls(_calendars(list(map(work.endless, numbers))), np.array(own), first, table[:, 1:].copy())

    @inlined
    def stretch(self, calendar: int, time: float) -> tuple[float, float]:
        """The rest of the stretch at `time`, or the next one."""
        if calendar == 0:
            return time, math.inf
        at = self.calendars.stretch_at(calendar, time)
        return max(float(self.calendars.begin[at]), time), float(self.calendars.end[at])

    @routine
    def worked(self, calendar: int, time: float) -> float:
        at = self.calendars.stretch_at(calendar, time)
        return float(self.calendars.before[at] + max(time - self.calendars.begin[at], 0.0))

    @inlined
    def after(self, calendar: int, time: float, length: float) -> float:
        """The first time at which `length` more is worked than at `time`."""
        if calendar == 0 or time == math.inf:
            return time + length
        total = self.worked(calendar, time) + length
        whole = math.ceil(total)
        return float(self.calendars.reach(calendar, whole) - (whole - total)) if total > 0 else 0.0


def _calendars(lines: Sequence[WorkTime]) -> Calendars:
    """Time runs only forwards here, so the core's mirror image is left out."""
    columns = zip(*((line.begins, line.ends, line.before[:-1]) for line in lines), strict=True)
    first = np.cumsum([0, *(len(line.begins) for line in lines)]).astype(np.uint32)
    return Calendars(first, *map(np.concatenate, columns))
