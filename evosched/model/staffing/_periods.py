"""A staffing instance's periods, laid over the project model's axis of working seconds."""

import math
from bisect import bisect_left, bisect_right
from datetime import date, timedelta

import numpy as np

from evosched.model._calendar import Calendar
from evosched.model._dates import DAYS, day_text
from evosched.model._errors import InputError, quote
from evosched.model.project._clock import Clock, unit_seconds
from evosched.model.project._values import measure_of
from evosched.model.project._worktime import FAR, WorkTime
from evosched.model.staffing._entries import Employee

_WEEKS = {4: 1, 2: 2}  # the calendar weeks in a period, by the periods in a month
_WEEKS_A_MONTH = 52 / 12


class PeriodAxis:
    """Period t runs from the instant t - 1 to the instant t.

    With a calendar, 4 periods a month are calendar weeks and 2 are fortnights, so a day off shortens its period.
    Any other period, and one that `days_per_period` sets, is a run of working days.
    """

    def __init__(self, calendar: Calendar | None, periods_per_month: float) -> None:
        self._units, week = unit_seconds("day", calendar), len(calendar.week) if calendar else 5
        chosen = calendar is not None and "days_per_period" in calendar.model_fields_set
        self.weeks = 0 if chosen else _WEEKS.get(periods_per_month, 0)  # type: ignore[call-overload]
        month = week * (4 if periods_per_month in _WEEKS else _WEEKS_A_MONTH)
        days = calendar.days_per_period if calendar and chosen else max(round(month / periods_per_month), 1)
        self.calendar = calendar and calendar.model_copy(update={"days_per_period": days})
        self.length = round(days * self._units["day"])  # the seconds of work in a period with no day off
        self.month = self.length * periods_per_month  # likewise in a month
        self.notes: list[str] = []
        if calendar and not chosen and abs(days * periods_per_month / month - 1) > 0.1:
            self.notes.append(
                f"a month has about {month:.0f} working days, but {periods_per_month:g} periods take "
                f"{days * periods_per_month:g}, so the dates drift from the months; see periods_per_month and --week"
            )
        self._clock = Clock(calendar, (), ()) if calendar else None
        self._edges = {0: 0}

    def second(self, time: float | date, finish: bool = False) -> int:
        """A time on the axis. A date is its beginning, or for a `finish` its end."""
        if isinstance(time, date):
            return self._dated(f"the date {time}").seconds(time, finish)
        whole = math.floor(time)
        return self.edge(whole) + round((time - whole) * (self.edge(math.ceil(time)) - self.edge(whole)))

    def instants(self, time: float | date, finish: bool = False) -> tuple[int, int]:
        """The last whole instant that is no later than a time, and the first that is no earlier."""
        if not isinstance(time, date):
            return math.floor(time), math.ceil(time)
        second, beyond = self.second(time, finish), 1
        while self.edge(beyond) <= second:
            beyond *= 2
        instants = range(beyond + 1)
        return bisect_right(instants, second, key=self.edge) - 1, bisect_left(instants, second, key=self.edge)

    def periods_in(self, lag: float | str) -> float:
        """A lag's length in periods."""
        amount, unit, elapsed = measure_of(lag)
        if elapsed or unit == "percent":
            raise InputError(f"staffing counts a lag in periods or in working time, not as {quote(lag)}")
        seconds = {"period": self.length, "month": self.month}.get(unit) or self._units[unit]
        return round(amount * seconds / self.length, 9)

    def edge(self, instant: int) -> int:
        """The seconds of work from the start to a whole instant."""
        if self._clock is None:
            return instant * self.length
        if instant not in self._edges:
            self._edges[instant] = self._clock.seconds(self._begin(instant), False)
        return self._edges[instant]

    def days(self, period: int) -> tuple[date, date]:
        """A period's first and last working day. Period 0, in which nothing is worked, stands for the first day."""
        clock, period, opening = self._dated("a date"), max(period, 1), period < 1
        begin, end = self.edge(period - 1), self.edge(period)
        if begin == end:
            return self._begin(period - 1), self._begin(period) - timedelta(1)
        first = clock.moment(begin, False).date()
        return first, first if opening else (clock.moment(end, True) - timedelta(seconds=1)).date()

    def name(self, period: int) -> str:
        """A period as messages call it."""
        return f"period {period}" + (f" (to {day_text(self.days(period)[1])})" if self.calendar else "")

    def absences(self, employee: Employee) -> list[tuple[int, int]]:
        """The stretches of the axis in which an employee is away."""
        stretches = []
        for number, absence in enumerate(employee.away):
            try:
                stretches.append(self._stretch(absence.since, absence.until))
            except InputError as error:
                raise error.under("away", number) from None
        return stretches

    def shares(self, employee: Employee, now: float | date, count: int) -> np.ndarray:
        """For each period from 0 to `count`, the time that an employee has from `now` on, as a share of a full one."""
        edges = np.array([self.edge(instant) for instant in range(count + 1)])
        since, until = self._stretch(employee.first_day or 0, employee.last_day)
        working = WorkTime.outside([(0, max(since, self.second(now))), (until, FAR), *self.absences(employee)])
        if employee.week:
            clock = self._dated("'week'")
            own_week = clock.on_axis(clock.calendar.model_copy(update={"week": employee.week}))
            working = WorkTime.common([working, own_week])
        return np.append(0.0, np.diff(working.worked_by(edges)) / self.length)

    def _stretch(self, first: float | date, last: float | date | None) -> tuple[int, int]:
        since, until = self.second(first), FAR if last is None else self.second(last, finish=True)
        if until < since or (type(first) is type(last) and last < first):  # type: ignore[operator]
            raise InputError(f"the time from {first} until {last} runs backwards")
        if first == last and first != 0 and not isinstance(first, date):
            raise InputError(f"from {first} until {last} is no time at all: 'until' is the first period after it")
        return since, until

    def _begin(self, instant: int) -> date:
        """The day on which the period after an instant begins, whether or not it is worked."""
        assert self.calendar
        if not self.weeks:
            return self.calendar.first_day(instant)
        start, worked = self.calendar.start, [day[:3] in self.calendar.week for day in DAYS]
        # A week begins after its longest rest: on Monday for most, and on Sunday for Sun-Thu.
        openings = [day for day in range(7) if worked[day] and not worked[day - 1]] or [0]
        opening = max(openings, key=lambda day: not worked[day - 2])
        first = self.calendar.first_day(0)
        days = 7 * self.weeks * instant - (first.weekday() - opening) % 7
        if days > (date.max - first).days - 7:
            raise InputError(f"period {instant:,} from {start} falls after the year 9999")
        return first + timedelta(days)

    def _dated(self, what: str) -> Clock:
        if self._clock is None:
            raise InputError(f"{what} needs a first day: give --start-date, or 'calendar' with its 'start'")
        return self._clock
