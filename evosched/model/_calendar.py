"""When work is done: the project's calendar, and the working patterns that tasks and resources may have instead."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from evosched.model._dates import DAYS, is_region, parse_date, parse_holidays, parse_shifts, parse_week, public_holidays
from evosched.model._errors import InputError
from evosched.model._records import FrozenDict, Record, listed

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
PeriodLength = Literal["minute", "hour", "day", "week", "month"]
_MOST_DAYS = 4_000_000  # more than there are up to the year 9999
_HOLIDAY_YEARS = 60  # from the start, for which a region's holidays are looked up


def _weekdays(value: Any) -> Any:
    days = listed(value)
    plain = not isinstance(days, list | tuple) or all(day in Weekday.__args__ for day in days)  # type: ignore[attr-defined]
    return days if plain else parse_week(",".join(map(str, days)))


def _days(value: Any) -> Any:
    entries = [value] if isinstance(value, str | date) else value
    if not isinstance(entries, list | tuple):
        return value
    return [day for entry in entries for day in (parse_holidays(entry) if isinstance(entry, str) else [entry])]


def _checked_shifts(text: str) -> str:
    parse_shifts(text)
    return text


Week = Annotated[tuple[Weekday, ...], Field(min_length=1), BeforeValidator(_weekdays)]
Day = Annotated[date, BeforeValidator(lambda value: parse_date(value) if isinstance(value, str) else value)]
Shifts = Annotated[str, AfterValidator(_checked_shifts)]


class WorkPattern(Record):
    """The days in `week`, but for `holidays` and the public holidays of `regions`, such as `DE-BY`.

    `hours` reads like `08:00-12:00, 13:00-17:00`, or `22:00-06:00` for the night that begins on a working day.
    `hours_on` gives other hours for a weekday, and `exceptions` for a date, even one that would be a day off.
    """

    week: Week = ("Mon", "Tue", "Wed", "Thu", "Fri")
    holidays: Annotated[tuple[date, ...], BeforeValidator(_days)] = ()
    regions: Annotated[tuple[str, ...], BeforeValidator(listed)] | None = None
    hours: Shifts | None = None
    hours_on: Annotated[Mapping[Weekday, Shifts], AfterValidator(FrozenDict)] | None = None
    exceptions: Annotated[Mapping[Day, Shifts], AfterValidator(FrozenDict)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _regions_among_holidays(cls, data: Any) -> Any:
        days = data.get("holidays") if isinstance(data, dict) else None
        days = days.split(",") if isinstance(days, str) else days
        if not isinstance(days, list | tuple) or not any(map(is_region, days)):
            return data
        regions = [*listed(data.get("regions") or ()), *(day.strip() for day in days if is_region(day))]
        return data | {"holidays": [day for day in days if not is_region(day)], "regions": regions}

    def model_post_init(self, context: Any) -> None:
        for region in self.regions or ():
            try:
                public_holidays(region, range(0))
            except InputError as error:
                raise error.under("holidays") from None

    def special_days(self, first: date) -> dict[date, str | None]:
        """The hours of each day from `first` on that departs from the week: empty if it is off, None for the usual.

        A region's holidays count for sixty years. Its make-up days are worked by those who work its whole usual week.
        """
        years = range(first.year, min(first.year + _HOLIDAY_YEARS, 9999))
        public = [public_holidays(region, years) for region in self.regions or ()]
        make_up = (day for one in public if one.usual_week.issubset(self.week) for day in one.make_up_days)
        days: dict[date, str | None] = {day: None for day in make_up if DAYS[day.weekday()][:3] not in self.week}
        days |= dict.fromkeys((*self.holidays, *(day for one in public for day in one.days_off)), "")
        return {day: hours for day, hours in {**days, **(self.exceptions or {})}.items() if day >= first}

    def days_off(self, first: date) -> tuple[date, ...]:
        """The days from `first` on that are off whatever their weekday."""
        return tuple(day for day, hours in self.special_days(first).items() if hours == "")


class Calendar(WorkPattern):
    """Period 0 begins on the first working day from `start`, and lasts `days_per_period` working days.

    A day of work is `hours_per_day` long: 8, or as long as `hours` if those are given.
    """

    start: Day
    days_per_period: Annotated[int, Field(ge=1, le=366)] = 1
    hours_per_day: Annotated[float, Field(ge=0.25, le=24)] | None = None

    @cached_property
    def _irregular_days(self) -> tuple[tuple[date, ...], tuple[date, ...]]:
        """The days off, and in their order the days that are worked although they are not in the week."""
        worked = (day for day, hours in self.special_days(self.start).items() if hours != "")
        return self.days_off(self.start), tuple(
            sorted(day for day in worked if DAYS[day.weekday()][:3] not in self.week)
        )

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
        off, extra = self._irregular_days
        days = _working_days(self.week, off)
        for added in extra:
            if (regular_before := np.busday_count(self.start, added, busdaycal=days)) > number:
                break
            if regular_before == number:
                return added
            number -= 1
        day = np.busday_offset(self.start, number, "forward", busdaycal=days).item() if number < _MOST_DAYS else None
        if not isinstance(day, date):
            raise InputError(f"working day {number:,} from {self.start} falls after the year 9999")
        return day


@lru_cache(maxsize=8)
def _working_days(week: tuple[str, ...], holidays: tuple[date, ...]) -> np.busdaycalendar:
    return np.busdaycalendar(" ".join(week), list(holidays))
