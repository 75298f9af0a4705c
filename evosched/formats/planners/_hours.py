"""When something works, in dates and times of day, and the arithmetic of working time on it."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import accumulate
from typing import Any

from evosched.model import DAY, DAYS, Calendar, InputError, WorkPattern, midnight
from evosched.model.project import Shifts, shifts_of

_LONGEST_WALK = 40_000  # days


def merged(spans: list[tuple[int, int]]) -> Shifts:
    """Spans as shifts: sorted, and joined where they touch."""
    shifts: list[tuple[int, int]] = []
    for begin, end in sorted(span for span in spans if span[0] < span[1]):
        if shifts and begin <= shifts[-1][1]:
            begin, end = shifts[-1][0], max(end, shifts.pop()[1])
        shifts.append((begin, end))
    return tuple(shifts)


@lru_cache(maxsize=4096)
def _overlap(one: Shifts, other: Shifts) -> Shifts:
    return merged([(max(a, c), min(b, d)) for a, b in one for c, d in other])


def _second_of(moment: datetime) -> int:
    return 3600 * moment.hour + 60 * moment.minute + moment.second


def _length(shifts: Shifts) -> int:
    return sum(end - begin for begin, end in shifts)


class Hours:
    """A calendar. `week` has the shifts of each weekday from Monday, and `days` those of the dates that differ."""

    def __init__(self, week: tuple[Shifts, ...], days: Mapping[date, Shifts] | None = None) -> None:
        self.week = week
        self.days = {day: shifts for day, shifts in sorted((days or {}).items()) if shifts != week[day.weekday()]}
        self._hash = hash((week, *self.days.items()))
        self._shared: dict[Hours, Hours] = {}
        # The work before each weekday, and what the exceptions before each of their dates add to the usual weeks.
        self._weekly, self._dates = [0, *accumulate(map(_length, week))], list(self.days)
        self._added = [0, *accumulate(_length(own) - _length(week[day.weekday()]) for day, own in self.days.items())]

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Hours) and (self.week, self.days) == (other.week, other.days))

    def __and__(self, other: "Hours") -> "Hours":
        """When both work."""
        if other not in self._shared:
            days = {day: _overlap(self.on(day), other.on(day)) for day in (*self.days, *other.days)}
            both = Hours(tuple(map(_overlap, self.week, other.week)), days)
            self._shared[other] = self if both == self else other if both == other else both
        return self._shared[other]

    def __or__(self, other: "Hours") -> "Hours":
        """When either works."""
        days = {day: merged([*self.on(day), *other.on(day)]) for day in (*self.days, *other.days)}
        return Hours(tuple(merged([*one, *two]) for one, two in zip(self.week, other.week, strict=True)), days)

    @property
    def never(self) -> bool:
        return not any(self.week) and not any(self.days.values())

    def on(self, day: date) -> Shifts:
        return self.days.get(day, self.week[day.weekday()])

    def without(self, since: datetime, until: datetime) -> "Hours":
        """These hours, but for an absence."""
        days = dict(self.days)
        for day in days_from(since.date(), until.date()):
            begin, end = (int((moment - midnight(day)).total_seconds()) for moment in (since, until))
            days[day] = _overlap(self.on(day), merged([(0, begin), (end, DAY)]))
        return Hours(self.week, days)

    def work(self, start: datetime, finish: datetime) -> int:
        """The working seconds between two moments, or 0 if the second is not later."""
        return max(self._worked_before(finish) - self._worked_before(start), 0)

    def _worked_before(self, moment: datetime) -> int:
        """The working seconds since the year 1, which began on a Monday."""
        day, second = moment.date(), _second_of(moment)
        weeks, weekday = divmod(day.toordinal() - 1, 7)
        earlier_days = weeks * self._weekly[7] + self._weekly[weekday] + self._added[bisect_left(self._dates, day)]
        return earlier_days + _length(_overlap(self.on(day), ((0, second),)))

    def later(self, start: datetime, seconds: float) -> datetime:
        """The first moment by which so much is worked. For a negative length, the last from which it is."""
        left, direction = abs(seconds), 1 if seconds > 0 else -1
        if not left:
            return start
        day, ahead = midnight(start), (_second_of(start), DAY) if direction > 0 else (0, _second_of(start))
        for _ in range(_LONGEST_WALK):
            for begin, end in _overlap(self.on(day.date()), (ahead,))[::direction]:
                if left <= end - begin:
                    return day + timedelta(seconds=begin + left if direction > 0 else end - left)
                left -= end - begin
            day, ahead = day + timedelta(direction), (0, DAY)
        raise InputError(f"its calendar has too little working time in the hundred years from {start.date()}")

    def next_work(self, moment: datetime) -> datetime:
        """This moment, or else the beginning of the next shift."""
        return self.later(moment, 1) - timedelta(seconds=1)

    def ends_work(self, moment: datetime) -> bool:
        """Whether the second before this moment is worked."""
        return bool(self.work(moment - timedelta(seconds=1), moment))

    def between(self, first: date, last: date) -> "Hours":
        """These hours without the exceptions outside a range of days."""
        return Hours(self.week, {day: shifts for day, shifts in self.days.items() if first <= day <= last})

    def as_data(self) -> dict[str, Any]:
        """The keys of a `WorkPattern`."""
        usual = Counter(filter(None, self.week)).most_common(1) or [(((8 * 3600, 16 * 3600),), 0)]
        week = {name[:3]: shifts for name, shifts in zip(DAYS, self.week, strict=True) if shifts} or {"Mon": ()}
        keys = {
            "week": list(week),
            "hours": _worded(usual[0][0]),
            "hours_on": {name: _worded(shifts) for name, shifts in week.items() if shifts != usual[0][0]},
            "holidays": [day for day, shifts in self.days.items() if not shifts],
            "exceptions": {day: _worded(shifts) for day, shifts in self.days.items() if shifts},
        }
        return {key: value for key, value in keys.items() if value}

    @classmethod
    def of(cls, pattern: WorkPattern, calendar: Calendar) -> "Hours":
        """A working pattern of the project that has this calendar."""
        week, special = shifts_of(pattern, calendar)
        days = special | {calendar.start - timedelta(1): ()}  # no night runs into the first day

        def begun_on(day: date) -> Shifts:
            return days.get(day, week[day.weekday()])

        touched = {*special, *(day + timedelta(1) for day in days if day < date.max)}
        return cls(
            tuple(_by_the_clock(week[day - 1], week[day]) for day in range(7)),
            {day: _by_the_clock(begun_on(day - timedelta(1)), begun_on(day)) for day in touched},
        )


def _by_the_clock(yesterday: Shifts, today: Shifts) -> Shifts:
    """What is worked from midnight to midnight, of the shifts that begin on two days."""
    return _overlap((*((begin - DAY, end - DAY) for begin, end in yesterday), *today), ((0, DAY),))


ELAPSED = Hours((((0, DAY),),) * 7)
STANDARD = Hours((((8 * 3600, 12 * 3600), (13 * 3600, 17 * 3600)),) * 5 + ((), ()))


def days_from(first: date, last: date) -> Iterator[date]:
    """The days from one to another, both included."""
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def clock_text(seconds: int) -> str:
    """A time of day, such as 08:30."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"


def _worded(shifts: Shifts) -> str:
    return ", ".join(f"{clock_text(begin)}-{clock_text(end)}" for begin, end in shifts)
