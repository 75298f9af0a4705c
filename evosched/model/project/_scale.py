"""From a file's lengths, times and working patterns to ticks."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

import numpy as np

from evosched.model._calendar import WorkPattern
from evosched.model._errors import InputError, quote, unknown
from evosched.model.project._clock import DAY, Clock, elapsed_seconds, unit_seconds
from evosched.model.project._entries import Link
from evosched.model.project._values import measure_of
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

FINEST = 60  # the shortest tick, in seconds
TOLERANCE = 0.02  # seconds, so that 0.333333 is a third


class Scale:
    """Converts into ticks of `tick` seconds, and notes the coarsest tick that would have held all it has seen.

    So a project is converted twice if it has fractions: the first time shows which tick it needs.
    """

    def __init__(self, instance: Any, entries: tuple[Any, ...]) -> None:
        self._instance, self.units = instance, unit_seconds(instance.period, instance.calendar)
        self.period = round(self.units["period"])
        self.clock = self._new_clock(entries) if instance.calendar else None
        self.begin(self.period)

    def begin(self, tick: int) -> None:
        """Start a conversion into ticks of this length."""
        self.tick, self.coarsest, self.rounded = tick, self.period, False
        self._on_axis: dict[WorkPattern, WorkTime] = {}
        self._project_seconds = self.clock.on_axis(self.clock.calendar) if self.clock else ALWAYS
        self.project_time = self._in_ticks(self._project_seconds)

    @contextmanager
    def keeping_tick(self) -> Iterator[None]:
        """Round the times that are converted meanwhile, so that they do not make the tick finer."""
        coarsest, rounded = self.coarsest, self.rounded
        yield
        self.coarsest, self.rounded = coarsest, rounded

    def length(self, length: float | str, whole: float | None = None) -> tuple[int, bool]:
        """The ticks, rounded up, and whether they are elapsed time. A percentage is of `whole` seconds."""
        if type(length) is int:
            return length * self.period // self.tick, False
        seconds, elapsed = self.seconds(length, whole)
        return self.ticks(seconds), elapsed

    def seconds(self, length: float | str, whole: float | None = None) -> tuple[float, bool]:
        """`length`, in seconds and not rounded."""
        measure = measure_of(length)
        if measure.unit == "percent":
            if whole is None or measure.elapsed:
                raise InputError("a lag in percent needs a predecessor with one duration, and counts working time")
            return whole * measure.amount / 100, False
        if measure.elapsed:
            clock = self._clock_for(f"the elapsed time {quote(length)}")
            return elapsed_seconds(measure) * clock.elapsed_day / DAY, True
        return measure.amount * self.units[measure.unit], False

    def time(self, time: float | date, finish: bool = False, latest: bool | None = None) -> int:
        """A time or a date as a tick. A date for a `finish` is the end of that day.

        Several ticks can count as the same period, across a day off. `latest` takes the last of them.
        """
        latest = finish if latest is None else latest
        rounding = math.floor if latest else math.ceil
        if isinstance(time, date):
            return self.ticks(self._clock_for(f"the date {time}").seconds(time, finish), rounding)
        ticks = self.ticks(time * self.period, rounding)
        return self.project_time.leave(ticks) if latest else self.project_time.reach(ticks)

    def in_day(self, time: float | date, calendar: WorkTime, finish: bool = False) -> int:
        """`time`, but a date alone is the first tick that the calendar works on that day, or the end of the last."""
        tick = self.time(time, finish, latest=False)
        calendar = self.project_time if calendar is ALWAYS else calendar
        if type(time) is not date or calendar is ALWAYS:
            return tick
        begin, end = (calendar.worked(self.time(time, side)) for side in (False, True))
        return tick if begin == end else calendar.reach(end) if finish else calendar.leave(begin)

    def refuse_before_start(self, key: str, time: float | date) -> None:
        if self.clock and on_earlier_day(time, self.clock.calendar.start):
            raise InputError(f"{key} {time} is before the project's start, {self.clock.calendar.start}")

    def is_morning(self, time: float | date) -> bool:
        """Whether a date lies after the end of the work before it, so that a milestone there is dated forwards."""
        if not isinstance(time, date) or self.clock is None:
            return False
        return not isinstance(time, datetime) or time > self.clock.moment(self.clock.seconds(time, False), True)

    def is_day_off(self, time: float | date) -> bool:
        """Whether it is a date on which nothing at all works, so that the axis has no instant for it."""
        if not isinstance(time, date) or self.clock is None:
            return False
        day = date.fromordinal(time.toordinal())
        return self.clock.seconds(day, False) == self.clock.seconds(day, True)

    def pattern(self, owner: Any) -> WorkPattern | None:
        """The working pattern that a task, a link or a resource names."""
        week, name = vars(owner).get("week"), owner.calendar
        if week is None and name is None:
            return None
        calendar, known = self._instance.calendar, self._instance.calendars
        if calendar is None:
            raise _undated("'week'" if week else "a named calendar")
        if name is not None and name not in known:
            raise InputError(unknown("calendar", name, known))
        pattern: WorkPattern = calendar if name is None else known[name]
        return pattern.model_copy(update={"week": week}) if week else pattern

    @property
    def patterns(self) -> list[WorkTime]:
        """The project's working time, and each weekly pattern that has been asked for."""
        return [self.project_time, *self._on_axis.values()]

    def work_time(self, owner: Any, usual: WorkTime) -> WorkTime:
        """The ticks in which a task, a link or a resource works: by the pattern that it names, or else `usual`."""
        pattern = self.pattern(owner)
        if pattern is None or self.clock is None:
            return usual
        if pattern not in self._on_axis:
            self._on_axis[pattern] = self._in_ticks(self.clock.on_axis(pattern))
        return self._on_axis[pattern]

    def ticks(self, seconds: float, rounding: Callable[[float], int] = math.ceil) -> int:
        exact = abs(seconds - round(seconds)) < TOLERANCE
        self.coarsest = math.gcd(self.coarsest, round(seconds) if exact else 1)
        if exact and round(seconds) % self.tick == 0:
            return round(seconds) // self.tick
        self.rounded = True
        return rounding(seconds / self.tick)

    def _in_ticks(self, seconds: WorkTime) -> WorkTime:
        if seconds is ALWAYS:
            return ALWAYS
        self.coarsest = math.gcd(self.coarsest, int(np.gcd.reduce(np.append(seconds.begins, seconds.ends))))
        return WorkTime(seconds.begins // self.tick, np.minimum(seconds.ends // self.tick, FAR))

    def _clock_for(self, what: str) -> Clock:
        if self.clock is None:
            raise _undated(what)
        return self.clock

    def _new_clock(self, entries: tuple[Any, ...]) -> Clock:
        patterns, elapsed = [], []
        for owner in _timed_parts(entries):
            keys = vars(owner)
            if keys.get("calendar") in self._instance.calendars or (keys.get("week") and not keys.get("calendar")):
                patterns.append(self.pattern(owner))
            lengths = map(keys.get, ("duration", "remaining", "lag", "max_lag"))
            measures = [measure_of(length) for length in lengths if isinstance(length, str)]
            elapsed += [elapsed_seconds(one) for one in measures if one.elapsed and one.unit != "percent"]
        return Clock(self._instance.calendar, filter(None, patterns), elapsed)


def on_earlier_day(first: Any, second: Any) -> bool:
    """Whether both are dates, and the first is on an earlier day. Ticks cannot tell one day's end from the next."""
    return isinstance(first, date) and isinstance(second, date) and first.toordinal() < second.toordinal()


def _timed_parts(entries: tuple[Any, ...]) -> Iterator[Any]:
    for entry in entries:
        yield from (entry, *vars(entry).get("modes", ()), *(link for link in entry.after if isinstance(link, Link)))


def _undated(what: str) -> InputError:
    return InputError(f"{what} needs a first day: give --start-date, or 'calendar' with its 'start'")
