"""Dates as tables spell them. Whether the day or the month comes first is settled by all of a table's together."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from evosched.formats.tables._sheet import Row, Table
from evosched.formats.tables._words import positions
from evosched.model import InputError, quote

_TIME = re.compile(r"(?:t|\b)(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)?\s*(?:([ap])\.?\s?m\b\.?)?(?:z|\s*[-+]\d\d:?\d\d$)?")
_FILLERS = frozenset(("st", "nd", "rd", "th", "of", "de", "er", "at", "a", "uhr", "\N{CYRILLIC SMALL LETTER GHE}"))
_RANGE = re.compile(r"\s+(?:-|to|bis)\s+|\s*(?:\.\.|[~\N{EN DASH}\N{EM DASH}])\s*")
_SERIALS = range(30_000, 80_000)  # a spreadsheet's count of days, from 1982 to 2118


class DateParts(NamedTuple):
    """A date's parts. Unless it is `sure`, the day and the month may be each other."""

    year: int | None
    month: int
    day: int
    sure: bool
    clock: time | None = None
    weekdays: frozenset[int] = frozenset()

    def read(self, day_first: bool, year: int = 2000) -> date | None:
        """The date, or None if there is no such day. `year` serves where it has none."""
        month, day = (self.month, self.day) if self.sure or day_first else (self.day, self.month)
        with suppress(ValueError):
            found = date(year if self.year is None else self.year, month, day)
            return found if self.clock is None else datetime.combine(found, self.clock)
        return None


@lru_cache(maxsize=8192)
def date_parts(cell: str) -> DateParts | None:
    """The parts of a cell that looks like a date."""
    if len(cell) > 60:
        return None
    text = re.sub(r"[年月日년월일]|\(\w\)", " ", unicodedata.normalize("NFKC", cell).casefold())
    if serial := re.fullmatch(r"([0-9]{5})(?:[.,]([0-9]+))?", text):
        if int(serial[1]) not in _SERIALS:
            return None
        since = timedelta(int(serial[1]), minutes=round(float(f"0.{serial[2] or 0}") * 1440))
        text = str(datetime(1899, 12, 30) + since).removesuffix(" 00:00:00")
    clock = None
    if found := _TIME.search(text):
        hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
        if (hour, int(found[2])) > (24, 0) or int(found[2]) > 59:
            return None
        clock = time(hour, int(found[2])) if hour < 24 else None  # 24:00 is what a date alone means for a finish
        text = f"{text[: found.start()]} {text[found.end() :]}"
    if re.search(r"[^\w\s.,/*'-]", text):
        return None
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)\s*$", r"\1-\2-\3", text)
    numbers = re.findall(r"[0-9]+", text)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    parts = _named(numbers, words) or _numbered(numbers, words, text, cell)
    return parts and parts._replace(clock=clock)


def _named(numbers: list[str], words: list[str]) -> DateParts | None:
    """Read a date that names its month: `1 Mar 27`, `Monday, March 1, 2027` or `2027 March 01`."""
    months = positions("months", words[-1]) if 0 < len(words) < 3 and len(words[-1]) > 2 else frozenset()
    if len(months) != 1 or len(numbers) not in (1, 2):
        return None
    day, *year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    if len(day) > 2 or (year and len(year[0]) not in (2, 4)) or (words[1:] and not positions("weekdays", words[0])):
        return None
    return DateParts(_year(year[0]) if year else None, min(months) + 1, int(day), True)


def _numbered(numbers: list[str], words: list[str], text: str, cell: str) -> DateParts | None:
    """Read a date in numbers, perhaps after a weekday: `2027-03-01`, `01.03.27` or `Mon 3/1/27`."""
    weekdays = positions("weekdays", words[0]) if words else frozenset()
    if len(words) > bool(weekdays) or len(numbers) not in (2, 3):
        return None
    if len(numbers) == 3 and len(numbers[0]) == 4 and max(map(len, numbers[1:])) < 3:
        return DateParts(int(numbers[0]), int(numbers[1]), int(numbers[2]), True)
    if max(map(len, numbers[:2])) > 2 or (numbers[2:] and len(numbers[2]) not in (2, 4)):
        return None
    if re.search("[月월]", cell):
        return DateParts(_year(numbers[0]) if numbers[2:] else None, int(numbers[-2]), int(numbers[-1]), True)
    if not re.search(r"\d([-/.]) ?\d+\1 ?\d" if numbers[2:] else r"\d/\d|\d\.\d+\.", text):
        return None
    day, month = map(int, numbers[:2])
    dotted = bool(re.search(r"\d\. ?\d+\.", text)) and month <= 12  # those who write points put the day first
    return DateParts(_year(numbers[2]) if numbers[2:] else None, month, day, dotted or day == month, None, weekdays)


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 80 else 1900)


def ends_of(cell: str) -> tuple[str, str]:
    """The first and last day of `1/3 - 5/3`. One date is both."""
    parts = _RANGE.split(cell[:130])
    return (parts[0], parts[1]) if len(parts) == 2 else (cell, cell)


def _possible_orders(parts: DateParts) -> set[bool]:
    """The values of `day_first` that give a day, and the weekday that it names."""
    days = {order: day for order in (True, False) if (day := parts.read(order))}
    named = {order for order, day in days.items() if parts.year and day.weekday() in parts.weekdays}
    return named or set(days)


def date_order(
    table: Table, columns: Iterable[int], given: bool | None, guess: Callable[[], bool | None] = lambda: None
) -> bool:
    """Whether the day stands before the month: as `given`, or else as the columns' dates show, or else by a `guess`."""
    if given is not None:
        return given
    shown: dict[frozenset[bool], tuple[Row, int, str]] = {}  # the first date that allows each set of orders
    for column in columns:
        for row in table.rows:
            for text in ends_of(row.cell(column)):
                if (parts := date_parts(text)) and not parts.sure:
                    shown.setdefault(frozenset(_possible_orders(parts)), (row, column, quote(text)))
    day, month, either = (shown.get(frozenset(orders)) for orders in ({True}, {False}, {True, False}))
    if day and month:
        raise table.error(*month[:2], f"{month[2]} has the month first, but {day[2]} the day; write all dates one way")
    if day or month or not either:
        return not month
    if (guessed := guess()) is None:
        cause = f"{either[2]} may have the day or the month first; give --day-first or --month-first"
        raise table.error(*either[:2], cause)
    return guessed


def moment(cell: str, day_first: bool, near: date | None) -> date:
    """The cell's date. One without a year is the first such day from a month before `near`."""
    parts = date_parts(cell)
    if parts is None:
        raise InputError(f"write a date such as 2027-03-01, not {quote(cell)}")
    if parts.year is None and near is None:
        raise InputError(f"{quote(cell)} has no year; give the project's first day as --start-date")
    year = near.year if near else 0
    days = [day for step in (-1, 0, 1) if (day := parts.read(day_first, year + step))]
    found = next((day for day in days if parts.year or (near and day.toordinal() > near.toordinal() - 32)), None)
    if found is None or not 1900 <= found.year < 9000:
        order = "" if parts.sure else f", with the {'day' if day_first else 'month'} first"
        raise InputError(f"there is no such day as {quote(cell)}{order}")
    return found


def day_of(when: date) -> date:
    return when.date() if isinstance(when, datetime) else when
