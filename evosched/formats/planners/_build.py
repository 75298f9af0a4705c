"""An instance that came from no planner's file, as a tree of MS Project XML."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from functools import reduce
from itertools import groupby, pairwise
from operator import and_
from typing import Any
from xml.etree.ElementTree import Element

from evosched.formats.planners._calendars import add_calendar
from evosched.formats.planners._columns import show_ids
from evosched.formats.planners._hours import Hours
from evosched.formats.planners._rows import DAYS, ELAPSED_DAYS, LINK_TYPES, USUAL_PRIORITY, Constraint
from evosched.formats.planners._work import Demand, Work
from evosched.formats.planners._xml import add, length_text, part, put
from evosched.model import InputError, ScheduledTask, listing, midnight, quote
from evosched.model.project import FAR, Link, Placement, elapsed_seconds, measure_of, timing_of, unit_seconds

_YEARS_AHEAD = 5  # after the plan's end, for which holidays are written


class Builder:
    """Builds `root` from the tasks in `placed`, whose workers are in `crews`. `uids` says where each task went."""

    def __init__(self, instance: Any, placed: Mapping[int, Placement], crews: Mapping[int, ScheduledTask]) -> None:
        self._instance, self._timing, self._placed, self._crews = instance, timing_of(instance), placed, crews
        assert self._timing.clock is not None  # the writer gives a calendar to an instance that has none
        self._clock, self._units = self._timing.clock, unit_seconds(instance.period, instance.calendar)
        end = self._moment(max(one.finish for one in placed.values()), True)
        if end.year + _YEARS_AHEAD >= date.max.year:
            raise InputError("the plan ends too near the year 9999 for its calendars to be written")
        self._days = instance.calendar.start, end.date() + timedelta(366 * _YEARS_AHEAD)
        self._patterns: dict[object, Hours] = {}
        self._usual = self._hours(None)
        self._start = self._usual.next_work(midnight(instance.calendar.start))
        self._calendars: dict[Hours, int] = {}
        self._resources: dict[str, tuple[int, Hours | None]] = {}
        self.root, self.uids = Element("Project"), dict[int, int]()
        self._demands: dict[Element, list[Demand]] = {}
        self._restated: dict[str, None] = {}
        self._wider: dict[str, Hours] = {}  # the hours in which each resource's tasks may work
        for task in placed:
            entry = instance.network.tasks[task]
            for name in self._held(task) if entry.week or entry.calendar else ():
                self._wider[name] = self._wider.get(name, self._usual) | self._hours(entry)
        self._add_project()
        for name, (owner, _) in self._timing.resource_entries.items():
            self._add_resource(name, owner)
        self._add_rows()

    def with_demands(self, work: Work) -> Work:
        """A task's work as it is read from the tree, with the demands that the tree does not hold until it is dated."""
        return work._replace(demands={entry: self._demands.get(entry, own) for entry, own in work.demands.items()})

    def notes(self) -> list[str]:
        remark = "MS Project counts a lag in its task's calendar, so these have lags that are right only on these dates"
        return [f"{remark}: {listing(map(quote, self._restated), 20)}"] * bool(self._restated)

    def _add_project(self) -> None:
        root, minutes, week = self.root, round(self._units["day"] / 60), len(self._instance.calendar.week)
        start = min(self._start, *(self._moment(one.start) for one in self._placed.values()))
        if self._timing.now and not self._timing.started:  # a status date holds nothing back in a plan with no progress
            start = self._moment(self._timing.now)
        put(root, SaveVersion=14, Name=self._instance.name, Title=self._instance.name, ScheduleFromStart=True)
        put(root, StartDate=start, CalendarUID=self._calendar(self._usual, "Standard"), DurationFormat=DAYS)
        put(root, MinutesPerDay=minutes, MinutesPerWeek=minutes * week, DaysPerMonth=round(week * 52 / 12))
        put(root, HonorConstraints=True, NewTasksAreManual=False)

    def _moment(self, tick: int, finish: bool = False) -> datetime:
        return self._clock.moment(tick * self._timing.tick, finish)

    def _when(self, time: float | date, finish: bool = False) -> datetime:
        if isinstance(time, date):
            return self._clock.moment(self._clock.seconds(time, finish), finish)
        if (tick := self._timing.project_time.reach(round(time * self._timing.scale))) < FAR:
            return self._moment(tick, True) if finish else self._usual.next_work(self._moment(tick))
        return self._usual.later(self._start, time * self._units["period"])

    def _hours(self, owner: Any) -> Hours:
        """The hours that a task or a resource names, or else the project's."""
        calendar = self._instance.calendar
        pattern = self._instance.calendars[owner.calendar] if owner and owner.calendar else calendar
        pattern = pattern.model_copy(update={"week": owner.week}) if getattr(owner, "week", None) else pattern
        if pattern not in self._patterns:
            self._patterns[pattern] = Hours.of(pattern, calendar).between(*self._days)
        return self._patterns[pattern]

    def _calendar(self, hours: Hours, name: str) -> int:
        if hours not in self._calendars:
            self._calendars[hours] = add_calendar(self.root, name, hours)
        return self._calendars[hours]

    def _add_resource(self, name: str, owner: Any) -> None:
        limits, uid = self._timing.resources[name], len(self._resources) + 1
        works = bool(limits.steps) or limits.budget is None
        entry = add(part(self.root, "Resources"), "Resource", UID=uid, ID=uid, Name=owner.name or name, Type=works)
        put(entry, StandardRate=(owner.rate or 0) * (3600 / self._units["period"] if works else 1.0))
        # With no week of its own it works whenever its task does.
        hours = self._hours(owner) if owner.week or owner.calendar else self._wider.get(name, self._usual)
        steps = [(self._moment(tick), level / limits.scale) for tick, level in limits.steps] or [(self._start, 1.0)]
        for absence in owner.away:
            since = self._when(absence.since)
            if absence.until is None:
                steps = [*(step for step in steps if step[0] < since), (since, 0.0)]
            else:
                hours = hours.without(since, min(self._when(absence.until, True), midnight(self._days[1])))
        self._resources[name] = uid, hours if works else None
        if works:
            base = self._calendars[self._usual], self._usual
            put(entry, MaxUnits=steps[0][1], CalendarUID=add_calendar(self.root, owner.name or name, hours, base))
        for (since, units), (until, _) in pairwise([*steps, (datetime(2150, 1, 1), 0)]) if len(steps) > 1 else ():
            last = until - timedelta(minutes=1)
            period = {"AvailableFrom": since, "AvailableTo": last, "AvailableUnits": units}
            add(part(entry, "AvailabilityPeriods"), "AvailabilityPeriod", **period)

    def _outline(self) -> Iterator[tuple[int | None, Any, int]]:
        """Each entry after its parent, with its number and level. A project is a summary that has no number."""
        outline, projects = self._timing.outline, self._timing.projects
        # Sorted by their lines of descent, the entries come in the outline's order.
        descents = [outline.lineage(at)[::-1] for at, tasks in enumerate(outline.members) if tasks[0] in self._placed]
        descents.sort(key=lambda descent: (outline.entries.project_of[descent[0]], descent))
        for at, own in groupby(descents, lambda descent: outline.entries.project_of[descent[0]]):
            if projects:
                yield None, projects[at], 1
            for *above, number in own:
                yield number, outline.entries.tasks[number], len(above) + 1 + bool(projects)

    def _add_rows(self) -> None:
        outline, rows = self._timing.outline, list(self._outline())
        uids = {number: uid for uid, (number, _, _) in enumerate(rows, 1)}
        tasks = {number: task for task, number in enumerate(outline.entry_of)}
        ids = []
        for uid, (number, entry, level) in enumerate(rows, 1):
            row = add(part(self.root, "Tasks"), "Task", UID=uid, ID=uid, Name=entry.name or entry.id, Active=True)
            priority = min(max(round(USUAL_PRIORITY + getattr(entry, "priority", 0)), 0), 999)
            put(row, Manual=False, OutlineLevel=level, Priority=priority, Summary=number not in tasks)
            put(row, Duration=length_text(0), DurationFormat=DAYS)
            self._add_window(row, entry)
            if number in tasks:
                self.uids[tasks[number]] = uid
            hours = self._add_work(row, tasks[number], entry) if number in tasks else self._usual
            for before, link in dict.fromkeys(outline.links(number)) if number is not None else ():
                if before in uids:  # or else it is in another file of a portfolio
                    link = link or Link(task="-")
                    lag = self._lag(link, before, hours, entry.id)
                    add(row, "PredecessorLink", PredecessorUID=uids[before], Type=LINK_TYPES.index(link.type), **lag)
            ids.append((row, entry.id))
        show_ids(self.root, ids, "Task id")

    def _add_window(self, row: Element, entry: Any) -> None:
        """Write a task's dates, as far as its one constraint and its one deadline can hold them."""
        start_at, finish_by = getattr(entry, "start_at", None), getattr(entry, "finish_by", None)
        deadlines = [] if entry.due is None else [self._when(entry.due, True)]
        if start_at is not None:
            put(row, ConstraintType=Constraint.MUST_START_ON, ConstraintDate=self._when(start_at))
        elif entry.release:
            put(row, ConstraintType=Constraint.START_NO_EARLIER_THAN, ConstraintDate=self._when(entry.release))
        elif getattr(entry, "late", False):
            put(row, ConstraintType=Constraint.AS_LATE_AS_POSSIBLE)
        elif finish_by is not None:
            put(row, ConstraintType=Constraint.FINISH_NO_LATER_THAN, ConstraintDate=self._when(finish_by, True))
            finish_by = None
        put(row, Deadline=min(deadlines + ([] if finish_by is None else [self._when(finish_by, True)]), default=None))

    def _seconds(self, length: float | str | None, whole: float | str | None = None) -> tuple[float, bool]:
        """The seconds, and whether they are elapsed time. A percentage is of `whole`."""
        measure = measure_of(length or 0)
        if measure.unit == "percent":
            seconds, elapsed = self._seconds(whole)
            return seconds * measure.amount / 100, elapsed
        if measure.elapsed:
            return elapsed_seconds(measure), True
        return measure.amount * self._units[measure.unit], False

    def _lag(self, link: Link, before: int, hours: Hours, name: str) -> dict[str, int]:
        """MS Project counts a lag in its successor's `hours`, so one that counts other hours is restated in those."""
        outline = self._timing.outline
        placed = [self._placed[task] for task in outline.members[before]]
        whole = outline.entries.tasks[before].duration or placed[0].mode.duration / self._timing.scale
        seconds, elapsed = self._seconds(link.lag, whole)
        counted = self._hours(link) if link.calendar else self._usual
        if seconds and not elapsed and counted != hours:
            from_finish = link.type[0] == "F"
            tick = max(own.finish for own in placed) if from_finish else min(own.start for own in placed)
            origin = self._moment(tick, from_finish)
            reached = counted.later(origin, seconds)
            seconds = hours.work(origin, reached) - hours.work(reached, origin)
            self._restated[name] = None
        return {"LinkLag": round(seconds / 6), "LagFormat": ELAPSED_DAYS if elapsed else DAYS}

    def _held(self, task: int) -> dict[str, list[Demand]]:
        """What a task takes of each resource and worker, in ticks. Of a budget it takes its amount once."""
        mode, limits, entry = self._placed[task].mode, self._timing.resources, self._instance.network.tasks[task]
        staff = [post.worker for post in getattr(self._crews.get(task), "staff", ())] or getattr(entry, "staff", [])
        held = {name: [Demand(0, mode.duration, 1)] for name in staff}
        budgets = {name: amount for name, amount in mode.spends.items() if not limits[name].steps}
        for name, amount in {**budgets, **mode.uses}.items():
            held[name] = [Demand(0, mode.duration, amount / limits[name].scale)]
        for name, amount, since, until in mode.partial:
            held.setdefault(name, []).append(Demand(since, until, amount / limits[name].scale))
        return held

    def _add_work(self, row: Element, task: int, entry: Any) -> Hours:
        """Write a task's duration, cost and assignments. Returns the hours of its own calendar, or the project's."""
        mode, held, hours = self._placed[task].mode, self._held(task), self._hours(entry)
        given = entry.modes[mode.source] if getattr(entry, "modes", ()) else entry
        seconds, elapsed = self._seconds(given.duration)
        ahead = begun.work_left if (begun := self._timing.started.get(task)) else 0
        seconds = seconds if elapsed else max(mode.duration, ahead * (entry.finished is None)) * self._timing.tick
        put(row, Type=0, EffortDriven=given.work is not None, Duration=length_text(seconds), Milestone=not seconds)
        put(row, DurationFormat=ELAPSED_DAYS if elapsed else DAYS, LevelingCanSplit=False if entry.unbroken else None)
        put(row, FixedCost=100.0 * (entry.cost + (given is not entry and given.cost)))
        # With no calendar of its own, MS Project would have it work whenever its resources do.
        crew = [theirs for name in held if (theirs := self._resources[name][1])]
        if elapsed:
            hours = self._usual
        elif hours != self._usual or any(theirs & hours != theirs for theirs in crew):
            put(row, CalendarUID=self._calendar(hours, entry.calendar or " ".join(entry.week or ())))
        span = self._timing.moments(self._placed[task].start, self._placed[task].finish)
        if not elapsed and len({(theirs & hours).work(*span) for theirs in crew}) > 1:  # each would work on their days
            hours = reduce(and_, crew, hours)
            put(row, CalendarUID=self._calendar(hours, " + ".join(held)))
        done, tick = self._add_progress(row, task, seconds), seconds / (mode.duration or 1)
        for name, parts in held.items():
            (uid, works), assignments = self._resources[name], part(self.root, "Assignments")
            demands = [Demand(round(since * tick), round(until * tick), units) for since, until, units in parts]
            work = sum((until - since if works else 3600) * units for since, until, units in demands)
            share = add(assignments, "Assignment", UID=len(assignments) + 1, TaskUID=self.uids[task], ResourceUID=uid)
            put(share, Units=float(max(one.units for one in demands)), Work=length_text(work))
            put(share, ActualWork=length_text(work * done), RemainingWork=length_text(work * (1 - done)))
            put(share, PercentWorkComplete=int(100 * done))
            self._demands[share] = demands
        return hours

    def _add_progress(self, row: Element, task: int, seconds: float) -> float:
        """Write a task's actual dates and lengths, and return the share of it that is done."""
        timing = self._timing
        if (begun := timing.started.get(task)) is None:
            return 0
        entry = timing.outline.tasks.tasks[task]
        start, finish = timing.moments(begun.start, begun.finish, entry.opens)
        left = 0 if entry.finished is not None else min(begun.work_left * timing.tick, seconds)
        done = 1 - left / seconds if seconds else 1
        put(row, ActualStart=start, ActualFinish=None if left else finish, PercentComplete=int(100 * done))
        put(row, ActualDuration=length_text(seconds - left), RemainingDuration=length_text(left))
        return done
