"""An instance as the arrays that kernels read, and what its links mean for a vector of start times."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evosched.core import NEVER, Calendars, Links, Numbering
from evosched.core.compiler import inlined, routine
from evosched.model.project import ALWAYS, Arc, WorkTime, earliest_finishes, earliest_starts, tails_of, timing_of
from evosched.model.robust import RobustWork, Work, buffer_weights, certain_of


def whole_fields(names: str) -> np.dtype:
    """Return the type of an array whose rows have these integer fields. Kernels read them as attributes."""
    return np.dtype([(name, np.int64) for name in names.split()])


# An arc from a summary's start has a row for each of its `sources`, up to the one that `is_last`. Only the row that
# asks for the least must hold.
_ARC = whole_fields("source target from_finish to_finish lag calendar sources is_last")


class TimeRules(NamedTuple):
    """The links and calendars of tasks or segments, for times that may lie between ticks. Calendar 0 always works."""

    predecessors: Links  # by finish-to-start links without a lag
    successors: Links
    arcs: np.ndarray  # all other links
    entering: Links  # the rows of `arcs` that lead into each node
    leaving: Links
    calendars: Calendars
    calendar: np.ndarray  # each node's
    project_calendar: int

    @classmethod
    def of(cls, work: Work, arcs: Sequence[Arc], calendars: Sequence[WorkTime]) -> "TimeRules":
        numbers, rows = Numbering({ALWAYS: 0}), list[tuple[int, ...]]()
        before, after, entering, leaving = ([dict[int, None]() for _ in calendars] for _ in range(4))
        for arc in arcs:
            if arc.plain and len(arc.sources) == 1:
                before[arc.target][arc.sources[0]] = after[arc.sources[0]][arc.target] = None
                continue
            terms = arc.target, arc.from_finish, arc.to_finish, arc.lag, numbers[arc.calendar], len(arc.sources)
            for source in arc.sources:
                entering[arc.target][len(rows)] = leaving[source][len(rows)] = None
                rows.append((source, *terms, source == arc.sources[-1]))
        own, project = np.array([numbers[calendar] for calendar in calendars]), numbers[work.timing.project_time]
        # Time runs only forwards here, so the calendars need no mirror image.
        lines = list(map(work.endless, numbers))
        columns = zip(*((line.begins, line.ends, line.before[:-1]) for line in lines), strict=True)
        first = np.cumsum([0, *(len(line.begins) for line in lines)]).astype(np.uint32)
        plain = Links.of(list(map(list, before))), Links.of(list(map(list, after)))
        further = Links.of(list(map(list, entering))), Links.of(list(map(list, leaving)))
        begins, ends, worked = map(np.concatenate, columns)
        working = Calendars(first, begins, ends, worked, np.zeros((0, 0), np.uint32))
        return cls(*plain, np.array(rows, _ARC), *further, working, own, project)

    @inlined
    def stretch(self, calendar: int, time: float) -> tuple[float, float]:
        """Return the rest of the working stretch at `time`, or else the next stretch."""
        if calendar == 0:
            return time, math.inf
        at = self.calendars.stretch_at(calendar, time)
        return max(float(self.calendars.begin[at]), time), float(self.calendars.end[at])

    @routine
    def worked(self, calendar: int, time: float) -> float:
        """Return the working time up to `time`."""
        if calendar == 0:
            return time
        at = self.calendars.stretch_at(calendar, time)
        return float(self.calendars.before[at] + max(time - self.calendars.begin[at], 0.0))

    @routine
    def after(self, calendar: int, time: float, length: float) -> float:
        """Return the first time at which `length` more has been worked than at `time`."""
        if calendar == 0 or time == math.inf:
            return time + length
        total = self.worked(calendar, time) + length
        whole = math.ceil(total)
        return float(self.calendars.reach(calendar, whole) - (whole - total)) if total > 0 else 0.0

    @inlined
    def latest_before(self, calendar: int, time: int, length: int) -> int:
        """Return the last tick from which at least `length` is worked until `time`."""
        return int(self.after(calendar, float(time), 1.0 - length)) - 1


class Tables(NamedTuple):
    """What a plan must keep, by task and in ticks. The planned end is one more task, the last, of no duration.

    The switch `general` is set where a plan must keep more than finish-to-start links and steady capacities.
    """

    duration: np.ndarray
    earliest: np.ndarray  # the critical-path window runs from here to the end less `tail`
    tail: np.ndarray
    latest: np.ndarray  # the last start that a task's window allows
    finish_by: np.ndarray  # no buffer reaches beyond this
    rules: TimeRules  # a task with no other successor has the end
    order: np.ndarray  # topological
    weight: np.ndarray  # what a tick of the task's buffer adds to the robustness
    deadline: int
    horizon: int  # no plan reaches beyond it
    scale: float  # ticks in a period
    hold: bool
    general: bool

    @classmethod
    def of(cls, work: RobustWork) -> "Tables":
        instance, timing, size = work.instance, work.timing, len(work.modes)
        durations, earliest = np.array(instance.durations), earliest_starts(instance)
        latest = np.minimum(timing.latest_start, timing.latest_finish - durations)
        latest[list(timing.started)] = [earliest[task] for task in timing.started]
        followed = {arc.sources[0] for arc in timing.arcs if arc.plain}
        arcs = [*timing.arcs, *(Arc((task,), size) for task in range(size) if task not in followed)]
        calendars = [ALWAYS if task in timing.started else mode.calendar for task, mode in enumerate(work.modes)]
        times = (
            [*durations, 0],
            [*earliest, max(earliest_finishes(instance))],
            [*(tails_of(instance) + durations), 0],
            [*latest, NEVER],
            [*timing_of(certain_of(instance)).latest_finish, NEVER],
        )
        duration, first, tail, last, finish_by = np.minimum(times, NEVER).astype(np.int32)
        return cls(
            *(duration, first, tail, last, finish_by),
            rules=TimeRules.of(work, arcs, [*calendars, ALWAYS]),
            order=np.array([*work.order, size], np.uint32),
            weight=np.append(buffer_weights(instance), 0) / timing.scale,
            deadline=work.last_end,
            horizon=max(work.last_end, instance.horizon),
            scale=float(timing.scale),
            hold=instance.hold_resources,
            general=work.general,
        )


@inlined
def finish_of(tables: Tables, task: int, start: int) -> int:
    """Return the task's finish. A `start` in a pause counts as the last working tick before it."""
    if tables.general:
        return int(tables.rules.after(tables.rules.calendar[task], start + 1.0, tables.duration[task] - 1.0))
    return int(start + tables.duration[task])


@inlined
def arc_time(tables: Tables, starts: np.ndarray, row: int) -> int:
    """Return the earliest time that a row of `arcs` allows its target's start or finish."""
    arc = tables.rules.arcs[row]
    time = finish_of(tables, arc.source, starts[arc.source]) if arc.from_finish else starts[arc.source]
    return int(tables.rules.after(arc.calendar, float(time), float(arc.lag)))


@inlined
def ready_time(tables: Tables, starts: np.ndarray, task: int) -> int:
    """Return the earliest start that the task's release and its links allow, while all other tasks stay."""
    time, rules, links = np.int64(tables.earliest[task]), tables.rules, tables.rules.predecessors
    for link in range(links.first[task], links.first[task + 1]):
        time = max(time, finish_of(tables, links.tasks[link], starts[links.tasks[link]]))
    if tables.general:
        least = NEVER
        for row in rules.entering.tasks[rules.entering.first[task] : rules.entering.first[task + 1]]:
            least = min(least, arc_time(tables, starts, row))
            if rules.arcs[row].is_last:
                if rules.arcs[row].to_finish:
                    least = int(rules.after(rules.calendar[task], least - 1.0, 1.0 - tables.duration[task]))
                time, least = max(time, least), NEVER  # type: ignore[arg-type]
    return int(time)


@inlined
def buffer_end(tables: Tables, starts: np.ndarray, task: int) -> int:
    """Return the latest finish that the task's links, its window and the end allow, while all other tasks stay."""
    time, links = np.int64(starts[-1]), tables.rules.successors
    for link in range(links.first[task], links.first[task + 1]):
        time = min(time, starts[links.tasks[link]])
    if tables.general:
        time = min(time, tables.finish_by[task], _arc_limit(tables, starts, task, 1))
    return int(time)


@routine
def _arc_limit(tables: Tables, starts: np.ndarray, task: int, from_finish: int) -> int:
    """Return the latest start, or the latest finish, that the task's rows of `arcs` allow."""
    time, rules = NEVER, tables.rules
    for row in rules.leaving.tasks[rules.leaving.first[task] : rules.leaving.first[task + 1]]:
        arc = rules.arcs[row]
        if arc.from_finish == from_finish and arc.sources == 1:
            target = finish_of(tables, arc.target, starts[arc.target]) if arc.to_finish else starts[arc.target]
            time = min(time, rules.latest_before(arc.calendar, target, arc.lag))
    return time


@routine
def push_later(tables: Tables, starts: np.ndarray) -> None:
    """Move tasks later until the links hold."""
    for task in tables.order:
        starts[task] = max(starts[task], ready_time(tables, starts, task))
        if tables.general:
            working = tables.rules.stretch(tables.rules.calendar[task], float(starts[task]))[0]
            starts[task] = min(int(working), tables.horizon)


@routine
def push_earlier(tables: Tables, starts: np.ndarray) -> None:
    """Move tasks earlier until the links hold."""
    for position in range(len(starts) - 2, -1, -1):
        task = tables.order[position]
        finish, duration = buffer_end(tables, starts, task), tables.duration[task]
        if tables.general:
            start = min(starts[task], _arc_limit(tables, starts, task, 0))
            finish = min(finish, finish_of(tables, task, start))
            start = tables.rules.latest_before(tables.rules.calendar[task], finish, duration)
            starts[task] = max(start, tables.earliest[task])
        else:
            starts[task] = min(starts[task], finish - duration)
