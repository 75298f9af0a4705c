"""The calendars of MS Project XML, to and from `Hours`."""

import re
from calendar import monthrange
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import groupby
from xml.etree.ElementTree import Element

from evosched.formats.planners._hours import STANDARD, Hours, clock_text, days_from, merged
from evosched.formats.planners._xml import Fields, add, drop, part, put
from evosched.model import MAX_NESTING, MAX_VALUES, InputError, midnight, quote
from evosched.model.project import DAY, Shifts

# The types of an exception. Those by position fall on such days as the second Monday of a month.
_ONCE, _YEARLY, _YEARLY_BY_POSITION, _MONTHLY, _MONTHLY_BY_POSITION, _WEEKLY, _DAILY = range(1, 8)
_YEARS = 60  # from the project's start, for which exceptions are read


class Calendars:
    """A file's calendars by their UID, from the day `first` on. Each is worked out when it is first asked for."""

    def __init__(self, project: Fields, first: date) -> None:
        self._first, self._last = first, first + timedelta(366 * _YEARS)
        self._week_start = project.code("WeekStartDay", 0, range(7))  # 0 is Sunday
        self._known: dict[int, Hours] = {}
        self._days_seen = 0
        self.undated: dict[str, None] = {}  # the names of calendars in use with an exception that covers no day
        self.entries: dict[int, Fields] = {}
        for entry in project.each("Calendars/Calendar"):
            uid = entry.code("UID", -1)
            entry.place = f"calendar {quote(entry.text('Name') or f'calendar {uid}')}"
            if uid > 0 and uid in self.entries:
                raise InputError(f"its UID {uid} is also that of {self.entries[uid].place}", place=entry.place)
            self.entries[uid] = entry

    def name(self, uid: int) -> str:
        return self.entries[uid].text("Name") or f"calendar {uid}"

    def name_of(self, hours: Hours) -> str | None:
        """The name of a calendar in use that has these hours."""
        return next((self.name(uid) for uid, known in sorted(self._known.items()) if known == hours), None)

    def named_by(self, owner: Fields) -> Hours | None:
        """The hours of the calendar that a task, a resource or the project names, if it names one."""
        uid = owner.code("CalendarUID", -1)
        if uid > 0 and uid not in self.entries:
            raise InputError(f"its calendar, with the UID {uid}, is not in the file", place=owner.place)
        return self.hours(uid) if uid >= 0 and uid in self.entries else None

    def hours(self, uid: int) -> Hours:
        if uid not in self._known:
            week = list(STANDARD.week)
            days: dict[date, Shifts] = {}
            lineage = self._lineage(uid)
            for entry in lineage:
                week = [own if own is not None else base for own, base in zip(_week(entry), week, strict=True)]
            for period in (period for entry in lineage for period in entry.each("WorkWeeks/WorkWeek")):
                other = _week(period)
                days |= {day: shifts for day in self._days(period) if (shifts := other[day.weekday()]) is not None}
            for entry in lineage:
                days.update(self._exceptions(entry))
            hours = Hours(tuple(week), days)
            self._known[uid] = next((known for known in self._known.values() if known == hours), hours)
        return self._known[uid]

    def _lineage(self, uid: int) -> list[Fields]:
        """A calendar's base calendars, and last itself."""
        lineage = [self.entries[uid]]
        while (base := lineage[0].code("BaseCalendarUID", -1)) > 0 and self.entries.get(base) is not lineage[0]:
            if base not in self.entries or len(lineage) > MAX_NESTING:
                cause = "is based on itself" if base in self.entries else "has a base calendar that is not in the file"
                raise InputError(cause, place=lineage[0].place)
            lineage.insert(0, self.entries[base])
        return lineage

    def _exceptions(self, calendar: Fields) -> Iterator[tuple[date, Shifts]]:
        """A later exception overrules an earlier one. Files from before 2007 list theirs among the weekdays."""
        entries = calendar.each("Exceptions/Exception") or calendar.each("WeekDays/WeekDay[DayType='0']")
        for entry in sorted(entries, key=lambda entry: entry.code("Type", _ONCE, range(1, 9)) == _ONCE):
            since, until = entry.moment("TimePeriod/FromDate"), entry.moment("TimePeriod/ToDate")
            if since is None or (until or since).date() < since.date():
                self.undated[self.name(calendar.code("UID", -1))] = None
            shifts, falls_on = _shifts(entry) or (), self._recurrence(entry)
            yield from ((day, shifts) for day in self._days(entry) if falls_on(day))

    def _days(self, entry: Fields) -> Iterator[date]:
        since, until = entry.moment("TimePeriod/FromDate"), entry.moment("TimePeriod/ToDate")
        if since is None:
            return iter(())
        first, last = max(since.date(), self._first), min((until or since).date(), self._last)
        self._days_seen += max((last - first).days, 0)
        if self._days_seen > MAX_VALUES:
            raise InputError(f"the calendars' exceptions cover more than {MAX_VALUES:,} days, which is the limit")
        return days_from(first, last)

    def _recurrence(self, entry: Fields) -> Callable[[date], bool]:
        """A test of whether an exception falls on a day within its period."""
        kind, every = entry.code("Type", _ONCE), max(entry.code("Period", 1), 1)
        first = (entry.moment("TimePeriod/FromDate") or midnight(self._first)).date()
        if kind == _WEEKLY:
            weekdays, lead = entry.code("DaysOfWeek", 0), (first.isoweekday() - self._week_start) % 7
            return lambda day: (
                bool(weekdays >> day.isoweekday() % 7 & 1) and not ((day - first).days + lead) // 7 % every
            )
        if not _YEARLY <= kind <= _MONTHLY_BY_POSITION:
            return lambda day: kind != _DAILY or not (day - first).days % every
        month, number = entry.code("Month", 0, range(12)) + 1, entry.code("MonthDay", 1, range(32))
        item, position = entry.code("MonthItem", 0, range(10)), entry.code("MonthPosition", 0, range(5))

        def falls_on(day: date) -> bool:
            months = 12 * (day.year - first.year) + day.month - first.month
            if day.month != month if kind < _MONTHLY else months % every:
                return False
            opening, length = monthrange(day.year, day.month)
            if kind in (_YEARLY, _MONTHLY):
                return day.day == min(number, length)
            weekdays = (range(7), range(5), (5, 6))[item] if item < 3 else ((item - 4) % 7,)
            choices = [at + 1 for at in range(length) if (opening + at) % 7 in weekdays]
            return day.day == choices[position if position < 4 else -1]

        return falls_on


def _week(owner: Fields) -> list[Shifts | None]:
    """The shifts from Monday on, with None for a day that is left to the base calendar."""
    week: list[Shifts | None] = [None] * 7
    for entry in owner.each("WeekDays/WeekDay") or owner.each("WeekDay"):
        if number := entry.code("DayType", 0, range(8)):
            week[(number - 2) % 7] = _shifts(entry)
    return week


def _shifts(day: Fields) -> Shifts | None:
    spans = []
    for entry in day.each("WorkingTimes/WorkingTime"):
        if entry.text("FromTime") or entry.text("ToTime"):
            begin, end = _time_of_day(entry, "FromTime") % DAY, _time_of_day(entry, "ToTime")
            spans += [(begin, end)] if begin < end else [(begin, DAY), (0, end)]
    if not day.flag("DayWorking", bool(spans)):
        return () if day.text("DayWorking") else None
    return merged(spans) or STANDARD.week[0]


def _time_of_day(entry: Fields, name: str) -> int:
    found = re.fullmatch(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)(?::([0-5]\d).*)?", entry.text(name))
    if not found:
        raise entry.fault(name, "a time such as 08:00:00")
    return 3600 * int(found[1]) + 60 * (int(found[2]) + round(int(found[3] or 0) / 60))


def add_calendar(root: Element, name: str, hours: Hours, base: tuple[int, Hours] | None = None) -> int:
    """Add a base calendar to a file; or a resource's, derived from `base`. Returns its UID."""
    calendars = part(root, "Calendars")
    uid = max((Fields(entry).code("UID", 0) for entry in calendars), default=0) + 1
    set_hours(add(calendars, "Calendar", UID=uid, Name=name), hours, base)
    return uid


def set_hours(calendar: Element, hours: Hours, base: tuple[int, Hours] | None = None) -> None:
    """Give a calendar these hours in place of its own. `base` is the UID and hours of one to derive it from."""
    drop(calendar, "WeekDays", "Exceptions", "WorkWeeks")
    put(calendar, IsBaseCalendar=base is None, BaseCalendarUID=base[0] if base else -1)
    days = hours.days
    if base and base[1].week == hours.week:
        days = {day: hours.on(day) for day in sorted({*days, *base[1].days}) if hours.on(day) != base[1].on(day)}
    else:
        days = {day: hours.on(day) for day in sorted({*days, *(base[1].days if base else ())})}
        for number in range(1, 8):
            _put_shifts(add(part(calendar, "WeekDays"), "WeekDay", DayType=number), hours.week[(number - 2) % 7])
    # Days that follow each other have the same distance from their places in the list, and make one exception.
    for _, numbered in groupby(enumerate(days), lambda pair: (pair[1].toordinal() - pair[0], days[pair[1]])):
        run = [day for _, day in numbered]
        entry = add(part(calendar, "Exceptions"), "Exception", EnteredByOccurrences=False)
        add(entry, "TimePeriod", FromDate=midnight(run[0]), ToDate=midnight(run[-1]) + timedelta(seconds=DAY - 60))
        put(entry, Occurrences=len(run), Type=1)
        _put_shifts(entry, days[run[0]])


def _put_shifts(day: Element, shifts: Shifts) -> None:
    put(day, DayWorking=bool(shifts))
    for begin, end in shifts:
        times = {"FromTime": f"{clock_text(begin)}:00", "ToTime": f"{clock_text(end % DAY)}:00"}
        add(part(day, "WorkingTimes"), "WorkingTime", **times)
