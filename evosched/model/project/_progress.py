"""Work under way: the status date, and the times of the tasks that have started."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

from evosched.model._errors import owned_by
from evosched.model.project._scale import Scale, on_earlier_day
from evosched.model.project._timing import StartedTask, Timing
from evosched.model.project._worktime import ALWAYS, WorkTime

_HOUR = 3600


def add_progress(timing: Timing, scale: Scale, now: Any, numbers: Sequence[int]) -> None:
    """Set the status date and the started tasks. Only the entries in `numbers` can have progress."""
    entries, progress = timing.outline.entries.tasks, _Progress(timing, scale)
    begun = [at for at in numbers if entries[at].percent or (entries[at].started, entries[at].finished) != (None, None)]
    actual = {at: (progress.actual(at, "started"), progress.actual(at, "finished")) for at in begun}
    ticks = [tick for pair in actual.values() for tick in pair if tick is not None]
    if now is not None:
        with owned_by("the status date", ("now",)):
            timing.now = scale.time(now)
    elif ticks:
        timing.now = max(ticks)
        timing.notes.append(f"no status date is given, so it is the latest actual time, {timing.when(timing.now)}")
    elif begun:
        cause = "percent needs a status date: give 'now' or --status-date"
        raise timing.outline.entries.error(begun[0], cause, "percent")
    for number, (start, finish) in actual.items():
        timing.started[timing.outline.members[number][0]] = progress.started_task(number, start, finish)


class _Progress:
    def __init__(self, timing: Timing, scale: Scale) -> None:
        self._timing, self._scale, self._entries = timing, scale, timing.outline.entries

    def actual(self, number: int, key: str) -> int | None:
        """The tick of an entry's `started` or `finished`, if it has that key."""
        timing = self._timing
        given, task = getattr(self._entries.tasks[number], key), timing.outline.members[number][0]
        if given is None:
            return None
        with timing.outline.reading(number, key):
            tick = self._scale.in_day(given, timing.modes[task][0].calendar, finish=key == "finished")
            self._scale.refuse_before_start(key, given)
        if self._scale.is_day_off(given):
            self._note(number, "started or finished on a day off, and so dated on a working day beside it")
        if key == "started" and self._scale.is_morning(given):
            timing.mornings.add(task)
        return tick

    def started_task(self, number: int, start: int | None, finish: int | None) -> StartedTask:
        timing, entry = self._timing, self._entries.tasks[number]
        mode, *others = timing.modes[timing.outline.members[number][0]]
        if others and not others[-1].source:
            raise self._entries.error(number, "has started, so give the size of its team in place of a range", "uses")
        if others:
            raise self._entries.error(number, "has started, so give it just the mode in which it runs", "modes")
        if max(start or 0, finish or 0) > timing.now and not self._on_status_day(entry):
            self._note(number, "started or finished after the status date")
        if finish is None:
            return self._under_way(number, start)
        if start is None:
            start = self._start_before(finish, mode.duration, mode.calendar)
        elif finish < start or on_earlier_day(entry.finished, entry.started):
            cause = f"finished {entry.finished} is before started {entry.started}"
            raise self._entries.error(number, cause, "finished")
        finish = start if mode.duration == 0 and entry.started == entry.finished else finish
        return StartedTask(start, finish, mode.calendar.within(max(start, timing.now), finish))

    def _under_way(self, number: int, start: int | None) -> StartedTask:
        timing, entry = self._timing, self._entries.tasks[number]
        mode = timing.modes[timing.outline.members[number][0]][0]
        calendar, resumed = mode.calendar, max(start or 0, timing.now)
        if entry.remaining is not None:
            with timing.outline.reading(number, "remaining"):
                remaining, elapsed = self._scale.length(entry.remaining)
            calendar = ALWAYS if elapsed and not mode.peaks and not timing.crewed else calendar
        elif entry.percent is not None:
            remaining = self._share(number, mode.duration * timing.tick, 100 - entry.percent)
        else:
            remaining = mode.duration - calendar.worked(resumed) + calendar.worked(start or 0)
            if remaining < 0 < mode.duration:
                remark = "under way for longer than planned, with no 'remaining', so taken to end at the status date"
                self._note(number, remark)
        if start is None:
            self._note(number, "with 'percent' but no 'started', so taken to have worked right up to the status date")
            start = self._start_before(resumed, mode.duration - remaining, calendar)
        if entry.percent == 100 or (mode.duration == 0 and remaining <= 0):
            return StartedTask(start, min(calendar.span(start, mode.duration)[1], resumed), [])
        finish = calendar.span(resumed, max(remaining, 0))[1]
        return StartedTask(start, finish, calendar.within(resumed, finish))

    def _share(self, number: int, seconds: int, percent: float) -> int:
        """A percentage is an estimate, and not worth a time line in minutes where all else is in hours."""
        exact = round(seconds * percent / 100, 6)
        hourly = seconds % _HOUR == 0 and self._scale.period % _HOUR == 0
        if hourly and exact % _HOUR:
            self._note(number, "with a 'percent' that leaves part of an hour, which is rounded up")
        return self._scale.ticks(_HOUR * math.ceil(exact / _HOUR) if hourly else exact)

    @staticmethod
    def _start_before(finish: int, work: int, calendar: WorkTime) -> int:
        return min(calendar.leave(max(calendar.worked(finish) - work, 0)), finish)

    def _on_status_day(self, entry: Any) -> bool:
        """A status date is the day's beginning, but people also report what was done on that day."""
        timing, last = self._timing, entry.started if entry.finished is None else entry.finished
        today = timing.dates(timing.now, timing.now + 1).get("start_date")
        return isinstance(last, date) and today is not None and last.toordinal() <= today.toordinal()

    def _note(self, number: int, text: str) -> None:
        self._timing.note_on(self._entries.tasks[number].id, text)
