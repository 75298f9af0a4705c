"""Dates, times of day, working weeks and lists of holidays, as people type them."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from evosched.model._errors import InputError, quote

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DATE = r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}"
DAY = 86_400  # seconds
_LONGEST_BREAK = 3660  # days
_LONGEST_NIGHT_BREAK = 4 * 3600


def parse_date(text: str) -> date:
    """Only the year-first order is taken: 01/02/2027 is January to some and February to others."""
    if not re.fullmatch(DATE, text.strip()):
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
    return tuple(DAYS[day][:3] for day in sorted(days))


def _weekday(name: str) -> int:
    for number, day in enumerate(DAYS):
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


def parse_shifts(text: str) -> tuple[tuple[int, int], ...]:
    """`08:00-12:00, 13:00-17:00` as seconds from midnight. The empty text is a day off.

    A night such as `22:00-06:00` belongs to the day on which it begins, so its seconds go beyond that day's.
    """
    shifts: list[tuple[int, int]] = []
    for span in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*-\s*", "-", text))):
        found = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?-(\d\d?)(?::([0-5]\d))?", span)
        if not found:
            raise InputError(f"write working hours as 08:00-12:00, 13:00-17:00, not {quote(text)}")
        begin, end = (3600 * int(found[at]) + 60 * int(found[at + 1] or 0) for at in (1, 3))
        if end < begin < 13 * 3600 and len(found[3]) == 1:
            raise InputError(f"write the hours {quote(text)} by the 24-hour clock, as 09:00-17:00 or 09:00-05:00")
        valid = max(begin, end) <= DAY and begin != end
        resumed = shifts[-1][1] if shifts else 0
        if begin < resumed and (resumed > DAY or begin + DAY - resumed <= _LONGEST_NIGHT_BREAK):
            begin += DAY  # after a longer break, the shifts are more likely out of order
        end += DAY * (end < begin)
        if not valid or not resumed <= begin < end <= (shifts[0][0] if shifts else begin % DAY) + DAY:
            raise InputError(f"the hours {quote(text)} must run forwards, for 24 hours at the most")
        shifts.append((begin, end))
    return tuple(shifts)


def is_region(text: object) -> bool:
    """Whether it looks like `DE`, `DE-BY` or `CH-Stadt Zurich`."""
    return isinstance(text, str) and bool(re.fullmatch(r"[A-Za-z]{2,3}(-\w{1,30}( [^\W\d]+){0,3})?", text.strip()))


class PublicHolidays(NamedTuple):
    """A region's days off, and the days of its weekend that are worked to make up for a bridge day."""

    days_off: tuple[date, ...]
    make_up_days: tuple[date, ...]
    usual_week: frozenset[str]


@lru_cache(maxsize=32)
def public_holidays(region: str, years: range) -> PublicHolidays:
    """The case, accents and spaces in the name of a country's part do not matter."""
    import holidays

    country, _, part = region.strip().partition("-")
    unknown = f"no public holidays are known for {quote(region)}"
    try:
        whole = holidays.country_holidays(country.upper())
    except (NotImplementedError, TypeError):  # the second for a word such as MON, which the package has for a number
        raise InputError(f"{unknown}; write it as DE or DE-BY") from None
    parts = {_letters(name): name for name in (*whole.subdivisions_aliases, *whole.subdivisions)}
    if part and _letters(part) not in parts:
        raise InputError(f"{unknown}; {country.upper()} has {', '.join(whole.subdivisions) or 'no parts'}")
    found = holidays.country_holidays(country.upper(), subdiv=parts[_letters(part)] if part else None, years=years)
    week = frozenset(name[:3] for number, name in enumerate(DAYS) if number not in found.weekend)
    return PublicHolidays(tuple(sorted(found)), tuple(sorted(found.weekend_workdays)), week)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def day_text(day: date) -> str:
    """A day as messages give it, such as 1 Mar 2027."""
    return f"{day.day} {day:%b} {day.year}"


def midnight(day: date) -> datetime:
    """The beginning of a day, or of the day on which a moment falls."""
    return datetime.combine(day, time())
