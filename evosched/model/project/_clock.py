"""The axis of time: every second in which anything in the project can work, counted from 0.

Mostly that is just the project's working time. Where a task has more working days, or a length is elapsed time, the
axis has those too, and the project's own working time is one `WorkTime` on it among others.
"""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

import numpy as np

from evosched.model._calendar import Calendar, WorkPattern
from evosched.model._dates import DAY, DAYS, midnight, parse_shifts
from evosched.model._errors import InputError
from evosched.model.project._values import Measure
from evosched.model.project._worktime import ALWAYS, WorkTime

Shifts = tuple[tuple[int, int], ...]  # in seconds from midnight, in order and apart

_ELAPSED = {"minute": 60, "hour": 3600, "day": DAY, "week": 7 * DAY, "month": 30 * DAY}


def unit_seconds(period: str, calendar: Calendar | None) -> dict[str, float]:
    """The seconds of work in each unit, and in the instance's own "period"."""
    day = sum(end - begin for begin, end in usual_shifts(calendar))
    day = round(60 * calendar.hours_per_day) * 60 if calendar and calendar.hours_per_day else day
    week = len(calendar.week) if calendar else 5
    units = {"minute": 60, "hour": 3600, "day": day, "week": week * day, "month": round(week * 52 / 12) * day}
    chosen = calendar and (calendar.days_per_period > 1 or "days_per_period" in calendar.model_fields_set)
    whole_days = calendar and chosen and (period not in ("minute", "hour") or calendar.days_per_period > 1)
    return units | {"period": calendar.days_per_period * day if calendar and whole_days else units[period]}


def usual_shifts(calendar: Calendar | None) -> Shifts:
    """The project's `hours`; or else a day of `hours_per_day` from 08:00, with a lunch break if it is eight hours."""
    length = round(60 * ((calendar and calendar.hours_per_day) or 8)) * 60
    if calendar and calendar.hours:
        return parse_shifts(calendar.hours)
    begin = 8 * 3600 * (length <= 16 * 3600)
    return parse_shifts("8-12, 13-17") if length == 8 * 3600 else ((begin, begin + length),)


def shifts_of(pattern: WorkPattern, calendar: Calendar) -> tuple[list[Shifts], dict[date, Shifts]]:
    """The shifts that begin on each weekday from Monday, and on each date that departs from its weekday."""
    usual = usual_shifts(calendar) if pattern.hours is None else parse_shifts(pattern.hours)
    other = {str(name): parse_shifts(text) for name, text in (pattern.hours_on or {}).items()}
    week = [other.get(name[:3], usual) if name[:3] in pattern.week else () for name in DAYS]
    special = pattern.special_days(calendar.start)
    return week, {day: usual if text is None else parse_shifts(text) for day, text in special.items()}


def elapsed_seconds(measure: Measure) -> float:
    return measure.amount * _ELAPSED[measure.unit]


class Clock:
    """Dates and the axis. `patterns` are those by which some task or lag counts, and `elapsed` all elapsed lengths."""

    def __init__(self, calendar: Calendar, patterns: Iterable[WorkPattern], elapsed: Iterable[float]) -> None:
        self.calendar, self._midnight = calendar, midnight(calendar.start)
        self._patterns, lengths = [calendar, *dict.fromkeys(patterns)], list(elapsed)
        # For elapsed days it is enough that every day has the same hours: those in which anything ever works.
        texts = [text for one in self._patterns for text in (one.hours, *_other_hours(one)) if text]
        shifts = [*usual_shifts(calendar), *(shift for text in texts for shift in parse_shifts(text))]
        edges = np.array([(0, DAY)] if any(length % DAY for length in lengths) else shifts)
        every_day = WorkTime(*np.concatenate([edges, edges - DAY]).clip(0, DAY).T)  # a night's end is a morning
        self._every_day = every_day if lengths else None
        self.elapsed_day = int(every_day.before[-1])  # axis seconds in a day of elapsed time
        # At most the seconds in which one pattern has a listed holiday while something else works.
        listed = [{*one.holidays, *(one.exceptions or ())} for one in self._patterns]
        common = set() if lengths else set.intersection(*listed)
        self.own_holidays = self.elapsed_day * len(set.union(*listed) - common)
        # Whether some day is shorter or longer than the others, so that whole days of work end in mid-day, or a
        # shift runs over midnight. Either way, a date alone does not say when.
        self.uneven = any(end > DAY for _, end in shifts) or any(
            sum(end - begin for begin, end in parse_shifts(text)) not in (0, self.elapsed_day) for text in texts
        )
        self._most_days = (date.max - calendar.start).days
        self._build(min(800, self._most_days))

    @property
    def length(self) -> int:
        """The axis seconds that are laid out so far."""
        return int(self._axis.before[-1])

    def extend(self, length: int | None = None) -> None:
        """Lay out about so many axis seconds, or else twice as many as now."""
        if self._days == self._most_days:
            raise InputError(f"the plan from {self.calendar.start} would run past the year 9999")
        growth = 2 if length is None else 1.1 * max(length / self.length, 1)
        self._build(min(int(growth * self._days) + 1, self._most_days))

    def on_axis(self, pattern: WorkPattern) -> WorkTime:
        """When the pattern works, as far as the axis is laid out."""
        real = self._reals[pattern] if pattern in self._reals else self._real(pattern)
        found = WorkTime(self._axis.worked_by(real.begins), self._axis.worked_by(real.ends))
        return ALWAYS if found.before[-1] == self.length else found

    def seconds(self, moment: date, finish: bool) -> int:
        """A date is its beginning, or as a `finish` its end."""
        exact = moment if isinstance(moment, datetime) else midnight(moment)
        real = int((exact - self._midnight).total_seconds()) + DAY * (finish and exact is not moment)
        if real > self._days * DAY and self._days < self._most_days:
            self._build(min(max(real // DAY + 800, 2 * self._days), self._most_days))
        return self._axis.worked(real)

    def moment(self, seconds: int, finish: bool) -> datetime:
        """Friday's end and Monday's beginning are one instant on the axis: a `finish` is the earlier."""
        while seconds >= self.length + finish:
            self.extend()
        real = self._axis.reach(seconds) if finish and seconds > 0 else self._axis.leave(max(seconds, 0))
        return self._midnight + timedelta(seconds=real)

    def _build(self, days: int) -> None:
        self._days = days
        self._reals = {pattern: self._real(pattern) for pattern in self._patterns}
        parts = [(real.begins, real.ends) for real in self._reals.values()]
        if self._every_day:  # elapsed time, too, begins on the first morning and not at the midnight before it
            midnights, morning = DAY * np.arange(days)[:, None], usual_shifts(self.calendar)[0][0]
            edges = (midnights + side for side in (self._every_day.begins, self._every_day.ends))
            begins, ends = (side.ravel().clip(morning) for side in edges)
            parts.append((begins, ends))
        self._axis = WorkTime(*np.concatenate(parts, axis=1))
        if self.length == 0 and days == self._most_days:
            cause = f"start {self.calendar.start} is too late: no work can be planned after {date.max - timedelta(1)}"
            raise InputError(cause, ("calendar", "start"))
        if self.length == 0:
            raise InputError("the calendar has no working time", ("calendar",))

    def _real(self, pattern: WorkPattern) -> WorkTime:
        """The pattern in seconds from the first midnight."""
        start, (week, by_date) = self.calendar.start, shifts_of(pattern, self.calendar)
        special = {(day - start).days: shifts for day, shifts in by_date.items()}
        days = np.delete(np.arange(self._days), [day for day in special if day < self._days])
        groups = [(days[(days + start.weekday()) % 7 == weekday], shifts) for weekday, shifts in enumerate(week)]
        groups += [(np.array([day]), shifts) for day, shifts in special.items() if shifts]
        spans = [DAY * numbers[:, None] + shift for numbers, shifts in groups for shift in shifts]
        return WorkTime(*np.concatenate([np.empty((0, 2), np.int64), *spans]).clip(0, DAY * self._days).T)


def _other_hours(pattern: WorkPattern) -> list[str]:
    return [*(pattern.hours_on or {}).values(), *(pattern.exceptions or {}).values()]
