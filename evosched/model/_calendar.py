"""Periods as dates, for output only: the search itself counts periods."""

from datetime import date
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from evosched.model._errors import InputError
from evosched.model._records import Record

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
PeriodLength = Literal["minute", "hour", "day", "week", "month"]

_MOST_DAYS = 4_000_000  # more than there are up to the year 9999


class Calendar(Record):
    """Period 0 begins on the first working day from `start`, and lasts `days_per_period` working days."""

    start: date
    week: Annotated[tuple[Weekday, ...], Field(min_length=1)] = ("Mon", "Tue", "Wed", "Thu", "Fri")
    holidays: tuple[date, ...] = ()
    days_per_period: Annotated[int, Field(ge=1, le=366)] = 1

    def first_day(self, time: int) -> date:
        """The day on which work that starts at `time` begins."""
        return self._working_day(time * self.days_per_period)

    def last_day(self, time: int) -> date:
        """The last day worked by work that finishes at `time`."""
        return self._working_day(max(time * self.days_per_period - 1, 0))

    def days(self, start: int, finish: int) -> tuple[date, date]:
        """The first and last day of a task. One of no duration falls on the day when the work before it ends."""
        last = self.last_day(finish)
        return (self.first_day(start) if finish > start else last), last

    def _working_day(self, number: int) -> date:
        days = _working_days(self.week, self.holidays)
        day = np.busday_offset(self.start, number, "forward", busdaycal=days).item() if number < _MOST_DAYS else None
        if not isinstance(day, date):
            raise InputError(f"working day {number:,} from {self.start} falls after the year 9999")
        return day


@lru_cache(maxsize=8)
def _working_days(week: tuple[str, ...], holidays: tuple[date, ...]) -> np.busdaycalendar:
    return np.busdaycalendar(" ".join(week), list(holidays))
