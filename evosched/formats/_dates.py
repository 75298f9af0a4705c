"""Dates, working weeks and lists of holidays, as people type them."""

import re
from datetime import date, timedelta
from pathlib import Path

from evosched.formats._document import naming
from evosched.formats._text import read_text
from evosched.model._errors import InputError, quote

_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_DATE = r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}"
_LONGEST_BREAK = 3660


def parse_date(text: str) -> date:
    """Only the year-first order is taken: 01/02/2027 is January to some and February to others."""
    if not re.fullmatch(_DATE, text.strip()):
        raise InputError(f"write the date as year-month-day, such as 2027-03-01, not {quote(text)}")
    try:
        return date(*map(int, re.split("[-/.]", text)))
    except ValueError:
        raise InputError(f"there is no such day as {quote(text)}") from None


def parse_week(text: str) -> tuple[str, ...]:
    """`Mon-Fri`, `Sun-Thu` or `Mon,Tue,Thu-Sat` as the short names of the days."""
    days: set[int] = set()
    for span in re.split(r"[,;\s]+", re.sub(r"\s*-\s*", "-", text.strip(", "))):
        first, last = _weekday(span.partition("-")[0]), _weekday(span.rpartition("-")[2])
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(_DAYS[day][:3] for day in sorted(days))


def _weekday(name: str) -> int:
    for number, day in enumerate(_DAYS):
        if len(name) >= 2 and day.casefold().startswith(name.casefold()):
            return number
    raise InputError(f"{quote(name)} is not a day; write the working days as Mon-Fri or Mon,Tue,Thu")


def parse_holidays(text: str) -> list[date]:
    """Dates, and ranges such as `2027-12-24..2027-12-31`, between commas or spaces."""
    days = []
    for span in re.findall(r"[^,;\s]+", re.sub(r"\s*\.\.\s*|\s+(?:to|-)\s+", "..", text)):
        first, last = parse_date(span.partition("..")[0]), parse_date(span.rpartition("..")[2])
        if not 0 <= (last - first).days <= _LONGEST_BREAK:
            raise InputError(f"the range {quote(span)} must run forwards, for at most ten years")
        days += [first + timedelta(step) for step in range((last - first).days + 1)]
    return days


def read_holidays(path: Path) -> list[date]:
    """A file with dates or a range on each line. Words beside them, a header and `#` comments are passed over."""
    days: list[date] = []
    with naming(path):
        for number, line in enumerate(read_text(path).split("\n"), 1):
            text = line.partition("#")[0]
            spans = re.findall(rf"{_DATE}(?:(?:\s*\.\.\s*|\s+(?:to|-)\s+){_DATE})?", text)
            spans += re.findall(r"(?<![\d/.-])\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}", text)
            with naming(f"line {number}"):
                if not spans and days and re.search(r"\w", text):
                    parse_date(text)
                days += parse_holidays(" ".join(spans))
        if not days:
            raise InputError("holds no date written as year-month-day, such as 2027-03-01")
    return days
