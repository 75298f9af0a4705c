"""A table's columns of dates, and the working time between dates."""

from datetime import date, datetime, time
from functools import cached_property

from evosched.formats.tables._cells import Length, figure, is_blank, tidy
from evosched.formats.tables._dates import ends_of, moment, possible_orders, spelt, without_usual_time
from evosched.formats.tables._rows import TaskRows
from evosched.model._dates import parse_date
from evosched.model._errors import InputError, quote
from evosched.model.project._clock import Clock

Time = int | float | date
KEYS = ("release", "start_at", "finish_by", "due", "baseline", "started", "finished")  # these may count periods too
_ROLES = ("start", "finish", "dates", "constraint_date", *KEYS)
_FINISHES = ("finish", "finish_by", "due", "finished")


class Timeline:
    """Reads the dates, and gives the project the first of them as its start unless it has one."""

    def __init__(self, rows: TaskRows) -> None:
        self._rows = rows
        self._given = _given_start(rows)
        self._day_first = self._order()
        self.starts, self.finishes = self._ends("start", 0), self._ends("finish", 1)
        self.times = {key: self.column(rows.columns.first(key), key) for key in KEYS}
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

    def work(self, length: Length | None) -> float:
        units = self._rows.units
        return units.periods(length) * units.seconds[units.period] if length else 0

    def between(self, start: Time, finish: Time) -> float:
        """The working days from a start to a finish."""
        return (self.seconds(finish, True) - self.seconds(start)) / self._rows.units.seconds["day"]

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
        number = figure(cell, rows.units.delimiter) if counts or not spelt(cell) else None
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
                    if (parts := spelt(text)) and not parts.sure and (orders := possible_orders(parts)):
                        shown.setdefault(frozenset(orders), (number, column, text))
        day, month, either = (shown.get(frozenset(orders)) for orders in ({True}, {False}, {True, False}))
        if day and month:
            cause = f"{quote(month[2])} has the month first, but {quote(day[2])} the day; write all dates one way"
            raise rows.error(month[0], month[1], cause)
        if either and not (day or month):
            cause = f"{quote(either[2])} may have the day or the month first; give --day-first or --month-first"
            raise rows.error(either[0], either[1], cause)
        return not month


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
