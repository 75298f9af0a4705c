"""Where a view's times lie on an axis, and how they are put in words."""

import math
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from datetime import date, timedelta
from itertools import count, pairwise
from typing import Any

from evosched.model import Calendar, InputError, ScheduledTask, day_text
from evosched.model.project import Clock, ProjectInstance, timing_of, unit_seconds
from evosched.reports._wording import clock_text, number_text

# Friday's end and Monday's beginning are one tick. This says, for a span's start and its finish, whether the earlier
# of the two dates is meant. Work starts on the later and finishes on the earlier; a milestone may lie on either.
Sides = tuple[bool, bool]

_MOST_WEEKS = 320
_MOST_SHADED_DAYS = 800  # beyond which a day off is thinner than a pixel


class Timeline:
    """Turns times into words and into places on an axis. They are the ticks of `instance`, or else plain periods.

    If the instance has a calendar, the axis counts calendar days, so that days off show, and each day's working hours
    fill its width. Otherwise it counts periods, which a result's calendar may still name.
    """

    def __init__(self, instance: ProjectInstance | None = None, end: int = 0) -> None:
        self._timing = timing = timing_of(instance) if instance else None
        self.own_calendar = instance.calendar if instance else None
        # A plan that runs past the last date there is stays in periods.
        self._clock = timing.clock if timing and timing.dates(end, end) else None
        self.calendar = self.own_calendar if self._clock else None
        self.unit = _unit(instance) if instance else "period"
        self.first_period = 0  # 1 where a start names the first period of work, and not the instant before it
        self._places: dict[tuple[int, bool], float] = {}
        self._texts: dict[tuple[int, bool, str], str] = {}

    def under(self, calendar: Calendar | None) -> "Timeline":
        """The same times, dated by a result's calendar if that is not the instance's own."""
        if calendar is None or (self.own_calendar and calendar.model_dump() == self.own_calendar.model_dump()):
            return self
        other = copy(self)
        other._clock, other.calendar = None, calendar
        return other

    @property
    def shows_days_off(self) -> bool:
        return self._clock is not None

    @property
    def tells_time(self) -> bool:
        return bool(self._clock and self._timing and self._timing.tells_time)

    def periods(self, tick: float) -> float:
        return self._timing.periods(tick) if self._timing else tick  # type: ignore[arg-type]

    def tick(self, periods: float) -> float:
        """The first tick by which so many periods are worked."""
        if self._timing is None:
            return periods
        return self._timing.project_time.reach(math.ceil(round(periods * self._timing.scale, 6)))

    def between(self, start: float, finish: float) -> float:
        """The periods of the project's working time from one tick to another."""
        return round(self.periods(finish) - self.periods(start), 6)

    def length(self, periods: float) -> str:
        """So many periods, in the user's unit."""
        return f"{number_text(periods)} {self.unit}{'s' * (periods != 1)}"

    def unit_of(self, objective: str) -> str:
        """What an objective counts, if that is time and has a name."""
        return f"{self.unit}s" if objective == "makespan" and self.unit != "period" else ""

    def sides(self, entry: ScheduledTask, start: int, finish: int) -> Sides:
        """Find from an entry's stored dates which `Sides` it is on. It runs between these ticks."""
        usual = self._timing.dates(start, finish) if self._timing and self._clock and entry.finish_date else {}
        as_usual = [all(getattr(entry, key) == usual[key] for key in usual if key.startswith(end)) for end in "sf"]
        return as_usual[0] == (start == finish), as_usual[1]

    def span(self, start: float, finish: float, sides: Sides | None = None) -> tuple[str, str]:
        """When work begins and ends, in words."""
        if self._clock and self._timing:
            first, last = round(start), round(finish)
            closes = sides or (first == last, True)
            opening = self._dated(first, closes[0], milestone=first == last)
            if opening and (closing := self._dated(last, closes[1], milestone=True)):
                return opening, closing
        periods = self.periods(start), self.periods(finish)
        with suppress(InputError):  # a time past the year 9999 stays in periods
            if self.calendar and not self._clock:
                days = period_days(self.calendar, *periods)
                return day_text(days[0]), day_text(days[1])
        return number_text(periods[0] + self.first_period * (finish > start)), number_text(periods[1])

    def cells(self, start: int, finish: int, sides: Sides | None = None) -> tuple[Any, Any]:
        """When work begins and ends, as cells of a table: dates, texts of a date and a time of day, or periods."""
        dated = self._timing.dates(start, finish, bool(sides and not sides[0])) if self._timing and self._clock else {}
        if not dated:
            return self.periods(start), self.periods(finish)
        if not self.tells_time:
            return dated["start_date"], dated["finish_date"]
        hours = clock_text(dated["start_time"], start == finish > 0), clock_text(dated["finish_time"], finish > 0)
        return f"{dated['start_date']} {hours[0]}", f"{dated['finish_date']} {hours[1]}"

    def _dated(self, tick: int, closes: bool, milestone: bool) -> str:
        """A tick as the end of the work before it, or else as the beginning of the next. Empty past the year 9999."""
        assert self._timing is not None
        end = "finish" if closes or milestone else "start"
        if (key := (tick, closes, end)) not in self._texts:
            found = self._timing.dates(tick, tick + (end == "start"), opens=not closes)
            hour = clock_text(found.get(f"{end}_time"), end == "finish" and tick > 0)
            self._texts[key] = f"{day_text(found[f'{end}_date'])} {hour}".rstrip() if found else ""
        return self._texts[key]

    def when(self, tick: float, finish: bool = True) -> str:
        """An instant in words, as one at which work ends if `finish`, and else as one at which it begins."""
        return self.span(tick, tick)[1] if finish else self.span(tick, tick + 1)[0]

    def with_unit(self, when: str) -> str:
        """A time from `when`, `span` or `moment`, with its unit if it is no date: "3 Mar 2027", or "day 72"."""
        return when if self.calendar else f"{self.unit} {when}"

    def phrase(self, when: str) -> str:
        """A time from `when` or `span` as it stands in a sentence: "on 3 Mar 2027", or "at day 72"."""
        return f"{'on' if self.calendar else 'at'} {self.with_unit(when)}"

    def moment(self, periods: float) -> str:
        """A time in periods by which something ends, in words."""
        return self.when(self.tick(periods)) if self.calendar else f"{round(periods, 1):,.10g}"

    def moment_with_unit(self, periods: float) -> str:
        return self.with_unit(self.moment(periods))

    def place(self, tick: float, finish: bool = True) -> float:
        """A tick's place on the axis. Friday's end and Monday's beginning are one tick: a `finish` is the earlier."""
        if self._clock is None or self._timing is None:
            return self.periods(tick)
        key = round(tick), finish and tick > 0
        if key not in self._places:
            self._places[key] = _days_to(self._clock, key[0] * self._timing.tick, key[1])
        return self._places[key]

    def ticks(self, end: float, most: int) -> list[tuple[float, str]]:
        """Up to `most` labelled places on the axis, up to the place `end`."""
        if self._clock is None:
            return time_ticks(end, self.calendar, most)
        start = self._clock.calendar.start
        return _hour_ticks(self._clock, end, most) if self.tells_time and end < 2.5 else _day_ticks(start, end, most)

    def weeks(self, end: float) -> tuple[str, list[tuple[float, str]]]:
        """Cut the axis, up to the place `end`, into the spans in which loads are summed: weeks, if it has them.

        Returns what such a span is called, and each one's first tick and name. The last only closes the one before.
        """
        if self._clock is None or self._timing is None:
            week = len(self.calendar.week) // self.calendar.days_per_period if self.calendar else 0
            marks = time_ticks(end, None, _MOST_WEEKS if self.calendar or self.first_period else 20)
            step = max(week, marks[1][0] if len(marks) > 1 else 1)
            edges = [self.tick(step * number) for number in range(math.ceil(end / step) + 1)]
            names = [" to ".join(self.span(*pair)) for pair in pairwise(edges)]
            return f"each {self.length(step).removeprefix('1 ')}", list(zip(edges, [*names, ""], strict=True))
        start, size = self._clock.calendar.start, math.ceil(end / 7 / _MOST_WEEKS)
        offsets = range(-start.weekday(), math.ceil(end) + 7 * size, 7 * size)
        days = [start + timedelta(min(max(offset, 0), (date.max - start).days)) for offset in offsets]
        name = "week" if size == 1 else f"{size} weeks"
        ticks = (self._clock.seconds(day, False) // self._timing.tick for day in days)
        return f"each {name}", [(tick, f"{name} from {day_text(day)}") for tick, day in zip(ticks, days, strict=True)]

    def days_off(self, end: float) -> list[tuple[float, float]]:
        """The stretches of the axis, up to the place `end`, in which the project does not work."""
        if self._clock is None or self._timing is None or end > _MOST_SHADED_DAYS:
            return []
        start, timing = self._clock.calendar.start, self._timing
        days = range(min(math.ceil(end), (date.max - start).days))
        stretches: list[tuple[float, float]] = []
        for day in days:
            begin, close = (self._clock.seconds(start + timedelta(day), finish) for finish in (False, True))
            ticks = begin // timing.tick, -(-close // timing.tick)
            if begin == close or not timing.project_time.within(*ticks):
                first = stretches.pop()[0] if stretches and stretches[-1][1] == day else day
                stretches.append((first, min(day + 1, end)))
        return stretches


def period_days(calendar: Calendar, start: float, finish: float) -> tuple[date, date]:
    """`Calendar.days`, for times that may be fractions of a period."""
    if start == int(start) and finish == int(finish):
        return calendar.days(int(start), int(finish))
    first, last = (round(time * calendar.days_per_period, 6) for time in (start, finish))
    daily = calendar.model_copy(update={"days_per_period": 1})
    return daily.days(math.floor(first) if finish > start else math.ceil(last), math.ceil(last))


def _unit(instance: ProjectInstance) -> str:
    """What a period is called. A file that names neither a calendar nor a unit may mean anything by it."""
    if instance.calendar is None:
        return instance.period if "period" in instance.model_fields_set else "period"
    seconds = unit_seconds(instance.period, instance.calendar)
    name = next(name for name in (instance.period, "day", "week", "period") if seconds[name] == seconds["period"])
    return f"working {name}" if name in ("minute", "hour", "day") else name


def _days_to(clock: Clock, seconds: int, finish: bool) -> float:
    """The calendar days from the project's first day to a working second. The axis ends with the year 9999."""
    try:
        day = (clock.moment(seconds, finish) - timedelta(seconds=finish)).date()
    except InputError:
        return (date.max - clock.calendar.start).days
    begin, close = clock.seconds(day, False), clock.seconds(day, True)
    return (day - clock.calendar.start).days + (seconds - begin) / max(close - begin, 1)


def time_ticks(end: float, calendar: Calendar | None, most: int) -> list[tuple[float, str]]:
    """Up to `most` round periods from 0 to `end`, with their labels. A calendar's fall whole weeks apart."""
    week = len(calendar.week) if calendar and calendar.days_per_period == 1 else 1
    steps = (unit * 10**power for power in count() for unit in (1, 2, 5))
    step = 1 if end < most else week * next(step for step in steps if end / (step * week) < most)
    marks = range(0, int(end) + 1, step)
    if calendar is None:
        return [(mark, f"{mark:,}") for mark in marks]
    days = []
    for mark in marks:
        try:
            days.append((mark, calendar.first_day(mark)))
        except InputError:  # the axis runs a little past the plan, and so perhaps past the last date there is
            break
    return _labelled(days)


def _day_ticks(first: date, end: float, most: int) -> list[tuple[float, str]]:
    """Up to `most` days, Mondays or firsts of a month, counted in calendar days from `first`."""
    last = min(int(end), (date.max - first).days)
    for step in (1, 2, 7, 14, 21):
        if end / step < most:
            days = range(-first.weekday() % 7 if step >= 7 else 0, last + 1, step)
            return _labelled((day, first + timedelta(day)) for day in days)
    years = (12 * unit * 10**power for power in count() for unit in (1, 2, 5))
    step = next(step for steps in ((1, 2, 3, 6), years) for step in steps if end / (30.4 * step) < most)
    months = range(12 * first.year // step * step, 12 * (first + timedelta(last)).year + 12, step)
    firsts = (date(month // 12, month % 12 + 1, 1) for month in months if month >= 12)
    return [((day - first).days, f"{day:%b} {day.year}") for day in firsts if 0 <= (day - first).days <= last]


def _labelled(days: Iterable[tuple[int, date]]) -> list[tuple[float, str]]:
    """Label each day, with the year only where it changes."""
    ticks: list[tuple[float, str]] = []
    year = None
    for place, day in days:
        ticks.append((place, day_text(day) if day.year != year else f"{day.day} {day:%b}"))
        year = day.year
    return ticks


def _hour_ticks(clock: Clock, end: float, most: int) -> list[tuple[float, str]]:
    """About `most` whole hours of working time, for a plan of a day or two."""
    ticks: list[tuple[float, str]] = []
    for number in range(math.ceil(end)):
        day = clock.calendar.start + timedelta(number)
        begin, close = clock.seconds(day, False), clock.seconds(day, True)
        step = 3600 * max(math.ceil((close - begin) / 3600 * end / most), 1)
        for seconds in range(begin, max(close - step, begin) + (close > begin), step):
            label = f"{day.day} {day:%b}" if seconds == begin else f"{clock.moment(seconds, False):%H:%M}"
            ticks.append((_days_to(clock, seconds, False), label))
    return [tick for tick in ticks if tick[0] <= end]
