"""How far ahead a project's schedules can reach, and what to do if that is too far to lay out."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from evosched.model._errors import InputError
from evosched.model._features import Feature
from evosched.model.project._timing import Timing
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

_SAMPLE = 2000  # stretches
_MOST_OVERLAPS = 128  # as many as there are sets of weekdays


def horizon_of(timing: Timing, patterns: Sequence[WorkTime]) -> int:
    """A time by which all tasks can finish one after another, once every date that the file names has passed."""
    fixed = _named_ticks(timing)
    fixed += [timing.project_time.reach(round(start * timing.scale)) for start in timing.baselines.values()]
    fixed += [timing.finish_by or 0] * timing.gains_from_waiting
    spans: dict[WorkTime, tuple[float, int, int]] = {ALWAYS: (1, 0, 0)}
    unbroken = Feature.UNBROKEN in timing.features
    fortnight = 14 * timing.clock.elapsed_day // timing.tick if timing.clock and not unbroken else FAR

    def longest(calendar: WorkTime, work: int) -> int:
        if calendar not in spans:
            spans[calendar] = _stretching(calendar, fortnight)
        return int(work * spans[calendar][0]) + spans[calendar][1]

    # A worker's calendar may stretch any task. Those of resources are part of each mode's own.
    workers = [limits.calendar for limits in timing.workers.values() if limits.calendar is not ALWAYS]
    if workers:
        tasks = zip(timing.outline.tasks.tasks, timing.modes, strict=True)
        crew = max(sum(task._headcounts(mode).values()) for task, modes in tasks for mode in modes)
        workers = [*dict.fromkeys(workers), *_overlaps(patterns, crew)]
    if Feature.CALENDARS in timing.features or Feature.MODES in timing.features:
        work = [
            max(longest(one, mode.duration) for mode in modes for one in (mode.calendar, *workers))
            for modes in timing.modes
        ]
    else:
        work = [modes[0].duration for modes in timing.modes]
    lags = [0] * len(work)
    for arc in timing.arcs:
        if arc.lag > 0:
            lags[arc.target] = max(lags[arc.target], longest(arc.calendar, arc.lag))
    lags += [longest(timing.project_time, ticks) for ticks in _changeovers(timing) if ticks]
    holidays = timing.clock.own_holidays // timing.tick if timing.clock and len(spans) > 1 else 0
    return max(fixed) + sum(work) + sum(lags) + holidays + max(wait for *_, wait in spans.values())


def _named_ticks(timing: Timing) -> list[int]:
    """The times that work may have to wait for: releases, started tasks' finishes, and changes to resources."""
    ticks = [*timing.release, *(begun.finish for begun in timing.started.values() if begun.finish < FAR)]
    return ticks + [tick for limits in timing.resources.values() for tick in (limits.back, *dict(limits.steps))]


def _changeovers(timing: Timing) -> list[int]:
    """For each task with a setting, the longest changeover that it may have to wait for."""
    tables = {limits.changeover for limits in timing.resources.values() if limits.changeover}
    longest = [max(column) for column in zip(*(row for table in tables for row in table), strict=True)]
    return [longest[setting] for setting in timing.settings if setting >= 0 and tables]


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


def shorten_horizon(timing: Timing, affordable: int) -> bool:
    """Cut the horizon towards `affordable` ticks, and return whether it was cut.

    Many calendars, each as long as all tasks one after another, can fill the memory. No real plan is nearly that long.
    Beyond the horizon a decoder lets everything work, and needs room for all tasks and lags without their pauses.
    """
    if timing.horizon <= affordable:
        return False
    lags = {arc.target: arc.lag for arc in sorted(timing.arcs, key=lambda arc: arc.lag) if arc.lag > 0}
    work = sum(max(mode.duration for mode in modes) for modes in timing.modes)
    unpaused = max(_named_ticks(timing)) + work + sum(lags.values()) + sum(_changeovers(timing))
    if (horizon := max(affordable, unpaused)) < timing.horizon // 2:
        timing.horizon = horizon
        return True
    return False


def too_long(timing: Timing, limit: int) -> InputError:
    plain = timing.scale == 1
    ticks = "periods" if plain else f"steps of {timing.tick / 60:g} minutes"
    advice = "use a longer period" if plain else "round the lengths and times, so that a longer step holds them all"
    total = f"the latest release and all durations add up to {timing.horizon:,} {ticks}"
    return InputError(f"{total}, beyond the limit of {limit:,}; {advice}")
