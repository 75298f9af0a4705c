"""A table's columns of dates, and the working time between dates."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import cached_property

import numpy as np

from evosched.formats.tables._cells import figure, tidy
from evosched.formats.tables._dates import date_order, date_parts, day_of, ends_of, moment
from evosched.formats.tables._links import Links
from evosched.formats.tables._rows import Source, TaskRows
from evosched.formats.tables._sheet import Midnight
from evosched.formats.tables._words import meanings
from evosched.model import InputError, midnight, parse_date
from evosched.model.project import Clock, unit_seconds

Time = int | float | date
Times = dict[int, Time]  # by the number of the row
# The keys of a task that hold a time. Unlike the other columns of dates, these may count periods too.
TIME_KEYS = ("release", "start_at", "finish_by", "due", "baseline", "baseline_finish", "started", "finished")
_FINISHES = ("finish", "finish_by", "due", "finished", "baseline_finish")


class Timeline:
    """Reads the dates, and gives the project the first of them as its start unless it has one."""

    def __init__(self, rows: TaskRows, links: Links) -> None:
        self._rows, self._links, self._given = rows, links, _given_start(rows)
        lengths = rows.lengths_of("duration") if rows.data.get("period", "day") == "day" else {}
        self.days = {at: one.amount for at, one in lengths.items() if one.unit in (None, "day")}  # as given
        columns = rows.columns_of("start", "finish", "dates", "constraint_date", *TIME_KEYS)
        self._day_first = date_order(rows.table, columns, rows.hints.day_first, self._order_by_durations)
        self.starts = self.read("dates", "start") | self.read("start", "start")
        self.finishes = self.read("dates", "finish") | self.read("finish", "finish")
        self.times = {key: self.read(key, key) for key in TIME_KEYS}
        self.exclusive = not rows.exact and self._ends_at_midnight()  # a finish names the day after the work
        if self.exclusive:
            self.finishes = _last_days(self.starts, self.finishes)
            if any(map(_shows_midnight, rows.texts("finished"))):
                self.times["finished"] = _last_days(self.times["started"], self.times["finished"])
        begun = (self.starts, self.finishes if self.starts else {}, self.times["started"], self.times["finished"])
        self._first = min((day_of(one) for own in begun for one in own.values() if isinstance(one, date)), default=None)
        self.start = self._given or self._first
        if self.start and not self._given:
            rows.data["calendar"] = (rows.data.get("calendar") or {}) | {"start": self.start}
        elif self._given and self._first and self._first < self._given and self.starts:
            rows.note(f"the table's dates begin on {self._first}, but nothing is planned before {self._given}")

    def read(self, source: Source, role: str) -> Times:
        """Read a column's times for a role. Of the ranges in a column `dates`, that is the start or the finish."""

        def parse(cell: str) -> Time:
            if role in TIME_KEYS and (periods := self._periods(cell)) is not None:
                return periods
            return moment(ends_of(cell)[role == "finish"] if source == "dates" else cell, self._day_first, self._given)

        found = self._rows.read(source, parse, dates=True)
        return found if self._rows.exact and role in TIME_KEYS else _without_usual_time(found, role in _FINISHES)

    def seconds(self, when: Time, finish: bool = False) -> float:
        """The working time up to then. A date for a `finish` is the end of that day."""
        return self._clock.seconds(when, finish) if isinstance(when, date) else self._origin + when * self._period

    def time(self, seconds: float, finish: bool = False) -> Time:
        """The reverse of `seconds`, as a plain date where that will do."""
        if self.start is None:
            return tidy(max(seconds, 0) / self._period)
        whole = round(max(seconds, self._origin))
        found = self._clock.moment(whole, finish and whole > self._origin)
        return found.date() if self._clock.seconds(found.date(), finish) == whole else found

    def instant(self, start: Time) -> Time:
        """A start as a time that means the same for a finish, where a date alone would be the end of its day."""
        return self._clock.moment(round(self.seconds(start)), False) if type(start) is date else start

    def work(self, number: int) -> float:
        """A row's duration in seconds, or 0 if it has none."""
        return self._rows.units.periods(length) * self._period if (length := self._rows.lengths.get(number)) else 0

    def start_for(self, number: int, finish: Time) -> Time:
        """When a row's task must start in order to finish then."""
        return self.time(self.seconds(finish, True) - self.work(number))

    def between(self, start: Time, finish: Time) -> float:
        """The working days from a start to a finish."""
        return (self.seconds(finish, True) - self.seconds(start)) / self._rows.units.seconds["day"]

    def spans(self, numbers: Iterable[int]) -> dict[int, tuple[date, date]]:
        """The start and finish of each of these rows that has both."""
        pairs = ((number, self.starts.get(number), self.finishes.get(number)) for number in numbers)
        return {at: (start, end) for at, start, end in pairs if isinstance(start, date) and isinstance(end, date)}

    def adopt_week(self, week: str) -> None:
        """Give the project these working days. Call it before any working time is counted."""
        rows = self._rows
        rows.data["calendar"] = (rows.data.get("calendar") or {}) | {"week": week}
        rows.units.seconds = unit_seconds("day", rows.calendar(date.min))

    @property
    def _period(self) -> float:
        return self._rows.units.seconds[self._rows.units.period]

    @cached_property
    def _clock(self) -> Clock:
        if self.start is None:
            raise InputError("the table's dates need a first day: give --start-date")
        return Clock(self._rows.calendar(min(self.start, self._first or self.start)), (), ())

    @cached_property
    def _origin(self) -> int:
        return self._clock.seconds(self.start, False) if self.start else 0

    def _periods(self, cell: str) -> float | None:
        """A cell's number, unless it is a spreadsheet's count of days. Of exact tables, only a dated one has those."""
        rows = self._rows
        counts = rows.exact and (self._given is None or rows.data.get("period") == "minute")
        number = figure(cell, rows.units.delimiter) if counts or not date_parts(cell) else None
        return None if cell.endswith("%") else number

    def _order_by_durations(self) -> bool | None:
        """Whether the day stands before the month, if that makes far more of the dates fit their durations."""
        fits = {True: 0, False: 0}
        for number, days in self.days.items():
            parts = [date_parts(self._rows.cell(number, role)) for role in ("start", "finish")]
            for day_first in fits:
                start, finish = (one and one.read(day_first) for one in parts)
                if start and finish and days > 1:
                    fits[day_first] += days - 1 <= (day_of(finish) - day_of(start)).days <= 1.5 * days + 4
        if max(fits.values()) <= 2 * min(fits.values()):
            return None
        first = "day" if fits[True] > fits[False] else "month"
        self._rows.note(f"the dates are read with the {first} first, since they then agree with the durations")
        return first == "day"

    def _ends_at_midnight(self) -> bool:
        """Whether a finish on the 3rd is the midnight before it. The time 00:00 says so, unless the rows do not."""
        rows = self._rows
        if "finish" not in rows or rows.unit("finish") in ("inclusive", "exclusive"):
            return rows.unit("finish") == "exclusive"
        before, after = self._midnight_votes()
        due = "due" in meanings("headings", rows.heading("finish"))  # Jira gives each due date the time 00:00
        if before >= after and not due and any(map(_shows_midnight, rows.texts("finish"))):
            flag = rows.flag("finish", "finish (inclusive)")
            rows.note(f"a finish at 00:00 ends the day before it; if its own day is worked too, give {flag}")
            return True
        if before > after == 0 and not self.days:
            flag = rows.flag("finish", "finish (exclusive)")
            rows.note(f"tasks start on the day when others finish; if a finish is the day after the work, give {flag}")
        return before > after == 0 and bool(self.days)

    def _midnight_votes(self) -> tuple[int, int]:
        """How many rows and links agree only with the midnight before a finish's date, and only with that after it."""
        rows, before, after = self._rows, 0, 0
        spans = {number: span for number, span in self.spans(rows.tasks()).items() if type(span[1]) is date}
        for number, (start, finish) in spans.items():
            days, passed = self.days.get(number), int(np.busday_count(day_of(start), finish))
            before += days == passed != 0 and finish.weekday() < 5
            after += days == passed + 1 if number in self.days else start == finish
            waits_for = [one.row for one in self._links.predecessors[number] if one.finish_to_start and not one.lag]
            for other in waits_for if rows.has("after", "before") else [number - 1]:
                if other in spans and spans[other][0] != (end := spans[other][1]) and not self.days:
                    before += day_of(start) == end
                    after += end.weekday() < 5 and int(np.busday_count(end, day_of(start))) == 1
        return before, after


def _without_usual_time(times: Times, finish: bool) -> Times:
    """A column whose every time is the same morning, or the same evening for a `finish`, means whole days."""
    timed = {number: when for number, when in times.items() if isinstance(when, datetime)}
    hours = {when.time() for when in timed.values()} - {time()}
    whole = len(hours) == 1 and (min(hours) >= time(16) if finish else min(hours) <= time(9))
    return times | {number: when.date() for number, when in timed.items() if whole or when.time() == time()}


def _shows_midnight(cell: str) -> bool:
    return isinstance(cell, Midnight) or getattr(date_parts(cell), "clock", None) == time()


def _last_days(starts: Times, finishes: Times) -> Times:
    """Move each finish that is a midnight to the day before. A milestone stays at that midnight."""
    days = {number: finish for number, finish in finishes.items() if type(finish) is date}
    return finishes | {at: midnight(day) if starts.get(at) == day else day - timedelta(1) for at, day in days.items()}


def _given_start(rows: TaskRows) -> date | None:
    given = rows.hints.calendar.get("start") or (rows.data.get("calendar") or {}).get("start")
    try:
        return None if given is None else day_of(given) if isinstance(given, date) else parse_date(str(given))
    except InputError as error:
        raise error.under("calendar", "start") from None
