"""How far ahead a project's schedules can reach."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from evosched.model._features import Feature
from evosched.model.project._timing import Timing
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

_SAMPLE = 2000  # stretches
_MOST_OVERLAPS = 128  # as many as there are sets of weekdays


def horizon_of(timing: Timing, patterns: Sequence[WorkTime]) -> int:
    """A time by which all tasks can finish one after another, once every date that the file names has passed."""
    supplies = timing.resources.values()
    fixed = [*timing.release, *(fact.finish for fact in timing.started.values() if fact.finish < FAR)]
    fixed += [timing.project_time.reach(round(start * timing.scale)) for start in timing.baselines.values()]
    fixed += [timing.finish_by or 0] * timing.cashes
    fixed += [tick for supply in supplies for tick, _ in supply.steps]
    fixed += [supply.back for supply in supplies]
    spans: dict[WorkTime, tuple[float, int, int]] = {ALWAYS: (1, 0, 0)}
    unbroken = any(task.unbroken for task in timing.outline.tasks.tasks)
    fortnight = 14 * timing.clock.elapsed_day // timing.tick if timing.clock and not unbroken else FAR

    def longest(calendar: WorkTime, work: int) -> int:
        if calendar not in spans:
            spans[calendar] = _stretching(calendar, fortnight)
        return int(work * spans[calendar][0]) + spans[calendar][1]

    # A worker's calendar may stretch any task. Those of resources are part of each way's own.
    workers = [supply.calendar for supply in supplies if supply.calendar is not ALWAYS and timing.crewed]
    if workers:
        crew = max(sum(vars(task)["needs"].values()) for task in timing.outline.tasks.tasks)
        workers = [*dict.fromkeys(workers), *_overlaps(patterns, crew)]
    if Feature.CALENDARS in timing.features or Feature.MODES in timing.features:
        work = [
            max(longest(one, way.duration) for way in ways for one in (way.calendar, *workers)) for ways in timing.modes
        ]
    else:
        work = [ways[0].duration for ways in timing.modes]
    lags = [0] * len(work)
    for arc in timing.arcs:
        if arc.lag > 0:
            lags[arc.target] = max(lags[arc.target], longest(arc.calendar, arc.lag))
    holidays = timing.clock.own_holidays // timing.tick if timing.clock and len(spans) > 1 else 0
    return max(fixed) + sum(work) + sum(lags) + holidays + max(wait for *_, wait in spans.values())


def _overlaps(patterns: Sequence[WorkTime], crew: int) -> list[WorkTime]:
    """A task works only when it and all of its crew do, which may be more seldom than by any one weekly pattern."""
    found, latest = {_edges(pattern): pattern for pattern in patterns}, list(patterns)
    for _ in range(crew):
        known = len(found)
        for pair in product(latest, patterns):
            if len(found) < len(patterns) + _MOST_OVERLAPS:
                found.setdefault(_edges(overlap := WorkTime.common(pair)), overlap)
        latest = list(found.values())[known:]
    return list(found.values())


def _edges(calendar: WorkTime) -> bytes:
    return calendar.begins.tobytes() + calendar.ends.tobytes()


def _stretching(calendar: WorkTime, fortnight: int) -> tuple[float, int, int]:
    """For a weekly pattern: the time that a tick of work takes on average, a week's wait for work, and the longest."""
    if len(calendar.begins) < 2 or calendar.ends[-1] == FAR:
        return 1, 0, 0
    begins, ends = calendar.begins[:_SAMPLE], calendar.ends[:_SAMPLE]
    gaps = np.sort(begins - np.append(0, ends[:-1]))
    if np.median(np.diff(begins)) > fortnight:  # only listed holidays break it, and those count once for all tasks
        return float(calendar.ends[-1] / calendar.before[-1]), 0, int(gaps[-1])
    # An unbroken task may have to let a stretch pass, and at least one gap in twenty is a weekend.
    usual = max(2 * int(np.median(np.diff(begins))), int(gaps[int(0.95 * len(gaps))]))
    return float(calendar.ends[-1] / calendar.before[-1]), usual, int(gaps[-1])
