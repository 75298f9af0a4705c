"""Lengths, times and amounts as a file may spell them."""

import math
import re
from datetime import date, datetime
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from evosched.model._dates import DATE, parse_date
from evosched.model._errors import quote
from evosched.model._limits import MAX_AMOUNT, MAX_PERIODS

_SPELLINGS = {
    "minute": "m min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d dy dys day days",
    "week": "w wk wks week weeks",
    "month": "mo mon mons month months",
    "percent": "%",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_MEASURE = re.compile(r"([-+]?\s*(?:\d+\.?\d*|\.\d+))\s*(e?)\s*([a-z]+|%)")


class Measure(NamedTuple):
    amount: float
    unit: str  # "period" for a plain number
    elapsed: bool  # it runs through days off


@lru_cache(maxsize=1024)
def measure_of(given: float | str) -> Measure:
    if not isinstance(given, str):
        return Measure(given, "period", False)
    found = _MEASURE.fullmatch(given.strip().lower())
    if not found or found[3] not in _UNITS:
        raise ValueError(f"must be a number, or a length such as 4h, 2 weeks or 2 edays, not {quote(given)}")
    return Measure(float(found[1].replace(" ", "")), _UNITS[found[3]], bool(found[2]))


def _number(value: Any, least: float, most: float) -> int | float:
    """A whole number stays one, and keeps all its digits."""
    if type(value) is not int:
        try:
            whole = isinstance(value, str) and len(value) < 40 and value.strip().isdecimal()
            number = math.nan if isinstance(value, bool) else int(value) if whole else float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise ValueError(f"must be a number, not {quote(value)}")
        value = int(number) if number == int(number) else number
    if not least <= value <= most:
        raise ValueError(f"must be at {f'least {least}' if value < least else f'most {most}'}, not {value:.15g}")
    return value


def length(value: Any, least: int = 0) -> int | float | str:
    if not (isinstance(value, str) and re.search(r"[a-z%]\s*$", value.lower())):
        return _number(value, least, MAX_PERIODS)
    measure = measure_of(value)
    _number(measure.amount, least, MAX_PERIODS)
    if measure.unit == "percent" and not least:
        raise ValueError(f"must be a length of time, not {quote(value)}")
    return value.strip()


def _time(value: Any) -> int | float | date:
    if isinstance(value, date):
        return value.replace(tzinfo=None) if isinstance(value, datetime) else value
    if not isinstance(value, str) or not re.match(r"\s*\d+[-/.]\d+[-/.]\d", value):
        if isinstance(value, str) and re.search(r"[^\d\s.eE+-]", value):
            raise ValueError(f"must be a number of periods, or a date such as 2027-03-01, not {quote(value)}")
        return _number(value, 0, MAX_PERIODS)
    found = re.fullmatch(rf"({DATE})[T ]\s*([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", value.strip())
    if not found and re.match(rf"{DATE}[T ]", value.strip()):
        raise ValueError(f"must be a date and a time of day such as 2027-03-01 13:30, not {quote(value)}")
    if not found:
        return parse_date(value)
    day = parse_date(found[1])
    return datetime(day.year, day.month, day.day, int(found[2]), int(found[3]), int(found[4] or 0))


def _percent(value: Any) -> int | float:
    return _number(value.strip().removesuffix("%") if isinstance(value, str) else value, 0, 100)


def quantity(value: Any) -> int | float:
    return _number(value, 0, MAX_AMOUNT)


_AS_IS = PlainSerializer(lambda value: value)
# Periods, or text with a unit.
Length = Annotated[int | float | str, PlainValidator(lambda value: length(value)), _AS_IS]
Lag = Annotated[int | float | str, PlainValidator(lambda value: length(value, -MAX_PERIODS)), _AS_IS]
Time = Annotated[int | float | date, PlainValidator(_time), _AS_IS]  # periods from 0, a date, or a date and a time
Quantity = Annotated[int | float, PlainValidator(quantity), _AS_IS]
Signed = Annotated[int | float, PlainValidator(lambda value: _number(value, -MAX_AMOUNT, MAX_AMOUNT)), _AS_IS]
Percent = Annotated[int | float, PlainValidator(_percent), _AS_IS]
