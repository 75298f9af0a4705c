"""Versions of one plan side by side: when each ends, and what moved against the first."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from evosched.model import Calendar, InputError, Schedule, ScheduledTask, day_text, listing
from evosched.model.project import Clock, unit_seconds
from evosched.reports._dates import Key, instants
from evosched.reports._timeline import Timeline
from evosched.reports._view import Bar, Chart, Section, Table, View
from evosched.reports._wording import clock_text, counted, number_text, shortened, signed

_MOST_SIDE_BY_SIDE = 8  # versions in the table of moved tasks
_MOST_MOVED = 200  # rows of that table; the charts have all


class Span(NamedTuple):
    """When a task runs, in periods or by the clock. A finish at midnight is the end of the day before."""

    title: str
    start: Any
    finish: Any
    timed: bool = False  # whether its times of day are worth showing


class Version(NamedTuple):
    """One plan among those compared. One that was not found has no tasks, and `figures` says why."""

    name: str
    tasks: Mapping[Key, Span]
    figures: Mapping[str, Any]  # further columns of its row

    def titles_beyond(self, other: "Version") -> list[str]:
        """The titles of the tasks that the other version lacks."""
        return [span.title for key, span in self.tasks.items() if key not in other.tasks]


def spans_of(schedule: Schedule, titles: Mapping[Key, str]) -> dict[Key, Span]:
    """A schedule's tasks, by the clock if it has dates."""
    times = instants(schedule)

    def span(entry: ScheduledTask, key: Key) -> Span:
        title, start = titles.get(key) or ":".join(filter(None, key)), times[key][0]
        if not (entry.start_date and entry.finish_date):
            return Span(title, start, entry.finish)
        closes = entry.finish_time in (None, time()) and entry.finish_date < date.max
        finish = datetime.combine(entry.finish_date, entry.finish_time or time()) + timedelta(closes)
        instant = (start, entry.start_date, entry.start_time) == (entry.finish, entry.finish_date, entry.finish_time)
        begin = finish if instant else datetime.combine(entry.start_date, entry.start_time or time())
        return Span(title, begin, finish, entry.finish_time is not None)

    return {(entry.project, entry.id): span(entry, (entry.project, entry.id)) for entry in schedule.tasks}


class Comparison:
    """Sets each version against the first. Dated ones are measured in the working days of `calendar`."""

    def __init__(self, versions: Sequence[Version], calendar: Calendar | None, unit: str = "period") -> None:
        self.versions, self._first = versions, versions[0].tasks
        spans = [span for version in versions for span in version.tasks.values()]
        days = [_days(span)[0] for span in spans if isinstance(span.start, datetime)]
        if days and (len(days) < len(spans) or calendar is None):
            raise InputError("one plan is in dates and the other in periods; solve both with --start-date")
        self._clock = Clock(calendar.replace(start=min(days)), (), ()) if calendar and days else None
        self._day = unit_seconds("day", calendar)["day"]
        self.unit = "working day" if self._clock else unit
        self._origin = min(days, default=date.min)

    def _between(self, earlier: Any, later: Any) -> float:
        if self._clock is None:
            return float(round(later - earlier, 6))
        return round((self._clock.seconds(later, False) - self._clock.seconds(earlier, False)) / self._day, 3)

    def moves(self, version: Version) -> dict[Key, tuple[float, float]]:
        """By how much the start and the finish of each moved task are later than in the first version."""
        found = {}
        for key, span in version.tasks.items():
            if (old := self._first.get(key)) is None:
                continue
            milestone = self._clock and span.start == span.finish and not (span.timed and old.timed)
            move = self._between(old.start, span.start), self._between(old.finish, span.finish)
            if any(move) and not (milestone and _days(span) == _days(old)):
                found[key] = move
        return dict(sorted(found.items(), key=lambda item: -max(map(abs, item[1]))))

    def gain(self, version: Version) -> float:
        """By how much a version, which must have tasks, ends sooner than the first."""
        return self._between(_last(version.tasks).finish, _last(self._first).finish) or 0

    def overview(self) -> Table:
        """A row for each version."""
        names = list(dict.fromkeys(name for version in self.versions for name in version.figures))
        rows = []
        for number, version in enumerate(self.versions):
            changes = [self.gain(version), len(self.moves(version))] if number and version.tasks else [None, None]
            ends = _texts(_last(version.tasks))[1] if version.tasks else ""
            rows.append([version.name, ends, *changes, *map(version.figures.get, names)])
        return Table(["plan", "ends", f"{self.unit}s gained", "tasks moved", *names], rows, {})

    def moved(self, version: Version) -> Table:
        """A row for each task that moved, the furthest first."""
        rows = []
        for key, move in self.moves(version).items():
            (start, finish), (was, ended) = _texts(version.tasks[key]), _texts(self._first[key])
            rows.append([version.tasks[key].title, was, start, move[0], ended, finish, move[1]])
        return Table(
            ["task", "old start", "new start", "start moved", "old finish", "new finish", "finish moved"], rows, {}
        )

    def differences(self, version: Version) -> list[str]:
        """Name the tasks that only one of the two has."""
        first = self.versions[0]
        only = {own.name: own.titles_beyond(other) for own, other in ((first, version), (version, first))}
        return [f"Only in {name}: {listing(map(shortened, titles))}." for name, titles in only.items() if titles]

    def page(self, title: str, notes: Sequence[str]) -> str:
        """The overview, the moved tasks side by side, and for each later version a chart over the first."""
        from evosched.reports._page import render

        others, timeline = self.versions[1:], Timeline()
        if self._clock:
            timeline = timeline.under(Calendar.parse({"start": self._origin, "week": "Mon-Sun"}))
        timeline.unit = "day" if self._clock else self.unit
        plans = [
            (self._view(version), {"number": number, "heading": version.name, "choice": version.name})
            for number, version in enumerate(others, 1)
        ]
        sections = [Section("The plans", table=self.overview()), *self._side_by_side(others[:_MOST_SIDE_BY_SIDE])]
        subtitle = f"Each plan is set against {self.versions[0].name}. Moves are in {self.unit}s."
        return render(title, subtitle, timeline, plans, sections, notes=notes)

    def _side_by_side(self, versions: Sequence[Version]) -> list[Section]:
        moves = [self.moves(version) for version in versions]
        keys = list(dict.fromkeys(key for own in moves for key in own))
        rows = [
            [
                self._first[key].title,
                _texts(self._first[key])[1],
                *(signed(own[key][1]) if key in own else "" for own in moves),
            ]
            for key in sorted(keys, key=lambda key: -max(abs(own.get(key, (0, 0))[1]) for own in moves))[:_MOST_MOVED]
        ]
        table = Table(["task", f"finish in {self.versions[0].name}", *(one.name for one in versions)], rows, {})
        cut = [f"These are the {len(rows)} furthest of {len(keys):,}."] * (len(rows) < len(keys))
        return [Section("How far each task's finish moved", cut, table)] * bool(rows)

    def _view(self, version: Version) -> View:
        moves, bars = self.moves(version), []
        keys = sorted(version.tasks, key=lambda key: (version.tasks[key].start, version.tasks[key].finish))
        for row, key in enumerate(keys):
            bars.append(self._bar(row, version.tasks[key]))
            bars += [self._bar(row, self._first[key])._replace(style="baseline")] if key in moves else []
        columns = {
            name: [signed(moves[key][end]) if moves.get(key, (0, 0))[end] else "" for key in keys]
            for end, name in enumerate(("start moved", "finish moved"))
        }
        chart = Chart("Tasks", [version.tasks[key].title for key in keys], bars, columns=columns)
        told = [f"{counted(len(moves), 'task')} moved.", *self.differences(version)] if keys else ["It has no plan."]
        return View({"gantt": chart} if keys else {}, {}, lead=" ".join(told))

    def _bar(self, row: int, span: Span) -> Bar:
        """The chart of dated plans counts whole calendar days, so that each bar lies on its own dates."""
        if self._clock is None:
            return Bar(row, span.start, span.finish, span.title)
        first, last = ((day - self._origin).days for day in _days(span))
        details = " to ".join(_texts(span)) * span.timed
        return Bar(row, first + (span.start == span.finish), last + 1, span.title, details=details)


def _last(tasks: Mapping[Key, Span]) -> Span:
    return max(tasks.values(), key=lambda span: span.finish)


def _days(span: Span) -> tuple[date, date]:
    last = (span.finish - timedelta(seconds=1)).date()
    return last if span.start == span.finish else span.start.date(), last


def _texts(span: Span) -> tuple[str, str]:
    if not isinstance(span.start, datetime):
        return number_text(span.start), number_text(span.finish)
    first, last = map(day_text, _days(span))
    hours = clock_text(span.start.time(), span.start == span.finish), clock_text(span.finish.time(), True)
    return (f"{first} {hours[0]}", f"{last} {hours[1]}") if span.timed else (first, last)
