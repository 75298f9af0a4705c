"""A table's columns of dates, and the working time between dates."""

from datetime import date, datetime, time, timedelta
from functools import cached_property

import numpy as np

from evosched.formats.tables._cells import Length, figure, is_blank, tidy
from evosched.formats.tables._dates import date_parts, ends_of, moment, possible_orders, without_usual_time
from evosched.formats.tables._links import Links
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import Midnight
from evosched.formats.tables._words import meanings
from evosched.model import InputError, parse_date, quote
from evosched.model.project import Clock

Time = int | float | date
KEYS = (
    "release",
    "start_at",
    "finish_by",
    "due",
    "baseline",
    "baseline_finish",
    "started",
    "finished",
)  # these may count periods too
_ROLES = ("start", "finish", "dates", "constraint_date", *KEYS)
_FINISHES = ("finish", "finish_by", "due", "finished", "baseline_finish")


class Timeline:
    """Reads the dates, and gives the project the first of them as its start unless it has one."""

    def __init__(self, rows: TaskRows, links: Links) -> None:
        self._rows, self._links = rows, links
        self._given = _given_start(rows)
        lengths = rows.lengths_of("duration") if rows.data.get("period", "day") == "day" else ()
        self.days = {at: one.amount for at, one in enumerate(lengths) if one and one.unit in (None, "day")}  # as given
        self._day_first = self._order()
        self.starts, self.finishes = self._ends("start", 0), self._ends("finish", 1)
        self.times = {key: self.column(rows.columns.first(key), key) for key in KEYS}
        self.exclusive = not rows.exact and self._ends_at_midnight()  # a finish names the day after the work
        if self.exclusive:
            self.finishes = list(map(_last_day, self.starts, self.finishes))
            if any(map(_shows_midnight, rows.texts("finished"))):
                self.times["finished"] = list(map(_last_day, self.times["started"], self.times["finished"]))
        begun = [
            *self.starts,
            *(self.finishes if any(self.starts) else ()),
            *self.times["started"],
            *self.times["finished"],
        ]
        self._first = min((_day(one) for one in begun if isinstance(one, date)), default=None)
        self.start = self._given or self._first
        if self.start and not self._given:
            rows.data["calendar"] = (rows.data.get("calendar") or {}) | {"start": self.start}
        elif self._given and self._first and self._first < self._given and any(self.starts):
            rows.note(f"the table's dates begin on {self._first}, but nothing is planned before {self._given}")

    def column(self, column: int | None, role: str, end: int = 0) -> list[Time | None]:
        rows = self._rows
        if column is None:
            return [None] * len(rows.entries)

        def read(cell: str) -> Time:
            if role in KEYS and (periods := self._periods(cell)) is not None:
                return periods
            return moment(ends_of(cell)[end] if role == "dates" else cell, self._day_first, self._given)

        found = rows.read(column, read, dates=True)
        if rows.exact and role in KEYS:
            return found
        dates = without_usual_time(
            (one if isinstance(one, date) else None for one in found), end > 0 or role in _FINISHES
        )
        return [day or given for day, given in zip(dates, found, strict=True)]

    def seconds(self, when: Time, finish: bool = False) -> float:
        """The working time up to then. A date for a `finish` is the end of that day."""
        if isinstance(when, date):
            return self._clock.seconds(when, finish)
        return self._origin + when * self._rows.units.seconds[self._rows.units.period]

    def time(self, seconds: float, finish: bool = False) -> Time:
        """The reverse of `seconds`, as a plain date where that will do."""
        if self.start is None:
            return tidy(max(seconds, 0) / self._rows.units.seconds[self._rows.units.period])
        whole = round(max(seconds, self._origin))
        found = self._clock.moment(whole, finish and whole > self._origin)
        return found.date() if self._clock.seconds(found.date(), finish) == whole else found

    def instant(self, start: Time) -> Time:
        """A start as a time that means the same for a finish, where a date alone would be the end of its day."""
        return self._clock.moment(round(self.seconds(start)), False) if type(start) is date else start

    def work(self, length: Length | None) -> float:
        units = self._rows.units
        return units.periods(length) * units.seconds[units.period] if length else 0

    def between(self, start: Time, finish: Time) -> float:
        """The working days from a start to a finish."""
        return (self.seconds(finish, True) - self.seconds(start)) / self._rows.units.seconds["day"]

    def spans(self, numbers: list[int]) -> dict[int, tuple[date, date]]:
        """The start and finish of each of these rows that has both."""
        pairs = ((number, self.starts[number], self.finishes[number]) for number in numbers)
        return {at: (start, end) for at, start, end in pairs if isinstance(start, date) and isinstance(end, date)}

    def adopt_week(self, week: str) -> None:
        """Before any working time is counted."""
        rows = self._rows
        rows.data["calendar"] = (rows.data.get("calendar") or {}) | {"week": week}
        rows.units.seconds = rows.unit_seconds()

    @cached_property
    def _clock(self) -> Clock:
        if self.start is None:
            raise InputError("the table's dates need a first day: give --start-date")
        return Clock(self._rows.calendar(min(self.start, self._first or self.start)), (), ())

    @cached_property
    def _origin(self) -> int:
        return self._clock.seconds(self.start, False) if self.start else 0

    def _periods(self, cell: str) -> float | None:
        """A number, unless it is a spreadsheet's count of days. In an exact table only a dated plan has those."""
        rows = self._rows
        counts = rows.exact and (self._given is None or rows.data.get("period") == "minute")
        number = figure(cell, rows.units.delimiter) if counts or not date_parts(cell) else None
        return None if number is None or cell.endswith("%") else number

    def _ends(self, role: str, end: int) -> list[Time | None]:
        columns = self._rows.columns
        own, ranges = self.column(columns.first(role), role), self.column(columns.first("dates"), "dates", end)
        return [one or other for one, other in zip(own, ranges, strict=True)]

    def _order(self) -> bool:
        """Whether the day stands before the month."""
        rows = self._rows
        if rows.hints.day_first is not None:
            return rows.hints.day_first
        shown: dict[frozenset[bool], tuple[int, int, str]] = {}
        for column in (column for role in _ROLES for column in rows.columns.roles.get(role, ())):
            for number, row in enumerate(rows.table.rows):
                for text in () if is_blank(row.cell(column)) else ends_of(row.cell(column)):
                    if (parts := date_parts(text)) and not parts.sure and (orders := possible_orders(parts)):
                        shown.setdefault(frozenset(orders), (number, column, text))
        day, month, either = (shown.get(frozenset(orders)) for orders in ({True}, {False}, {True, False}))
        if day and month:
            cause = f"{quote(month[2])} has the month first, but {quote(day[2])} the day; write all dates one way"
            raise rows.error(month[0], month[1], cause)
        if either and not (day or month):
            fits = {order: self._fitting_durations(order) for order in (True, False)}
            if max(fits.values()) > 2 * min(fits.values()):
                first = "day" if fits[True] > fits[False] else "month"
                rows.note(f"the dates are read with the {first} first, since they then agree with the durations")
                return first == "day"
            cause = f"{quote(either[2])} may have the day or the month first; give --day-first or --month-first"
            raise rows.error(either[0], either[1], cause)
        return not month

    def _fitting_durations(self, day_first: bool) -> int:
        """How many rows of over a day have about as many days from start to finish as their duration needs."""
        count = 0
        for number, days in self.days.items():
            parts = (date_parts(self._rows.cell(number, role)) for role in ("start", "finish"))
            start, finish = (one and one.read(day_first) for one in parts)
            if start and finish and days > 1:
                count += days - 1 <= (_day(finish) - _day(start)).days <= 1.5 * days + 4
        return count

    def _ends_at_midnight(self) -> bool:
        """Whether a finish on the 3rd is the midnight before it. The time 00:00 says so, unless the rows do not."""
        rows, column = self._rows, self._rows.columns.first("finish")
        if column is None or (told := rows.columns.units.get(column)) in ("inclusive", "exclusive"):
            return column is not None and told == "exclusive"
        before, after = self._midnight_votes()
        due = "due" in meanings("headings", rows.heading("finish"))  # Jira gives each due date the time 00:00
        if before >= after and not due and any(map(_shows_midnight, rows.texts(column))):
            flag = rows.table.flag(column, "finish (inclusive)")
            rows.note(f"a finish at 00:00 ends the day before it; if its own day is worked too, give {flag}")
            return True
        if before > after == 0 and not self.days:
            flag = rows.table.flag(column, "finish (exclusive)")
            rows.note(f"tasks start on the day when others finish; if a finish is the day after the work, give {flag}")
        return before > after == 0 and bool(self.days)

    def _midnight_votes(self) -> tuple[int, int]:
        """How many rows and links agree only with the midnight before a finish's date, and only with that after it."""
        rows, before, after = self._rows, 0, 0
        spans = {number: span for number, span in self.spans(rows.tasks()).items() if type(span[1]) is date}
        for number, (start, finish) in spans.items():
            days, passed = self.days.get(number), int(np.busday_count(_day(start), finish))
            before += days == passed != 0 and finish.weekday() < 5
            after += days == passed + 1 if number in self.days else start == finish
            waits_for = [link.row for link in self._links.before[number] if link.type in (None, "FS") and not link.lag]
            for other in waits_for if "after" in rows or "before" in rows else [number - 1]:
                if other in spans and spans[other][0] != (end := spans[other][1]) and not self.days:
                    before += _day(start) == end
                    after += end.weekday() < 5 and int(np.busday_count(end, _day(start))) == 1
        return before, after


def _shows_midnight(cell: str) -> bool:
    return isinstance(cell, Midnight) or getattr(date_parts(cell), "clock", None) == time()


def _last_day(start: Time | None, finish: Time | None) -> Time | None:
    """The day before a finish that is a midnight. A milestone stays at that midnight."""
    if type(finish) is not date:
        return finish
    return midnight(finish) if start == finish else finish - timedelta(1)


def _given_start(rows: TaskRows) -> date | None:
    given = rows.given_start
    try:
        return None if given is None else _day(given) if isinstance(given, date) else parse_date(str(given))
    except InputError as error:
        raise error.under("calendar", "start") from None


def _day(when: date) -> date:
    return when.date() if isinstance(when, datetime) else when


def midnight(when: date) -> datetime:
    return datetime.combine(_day(when), time())
