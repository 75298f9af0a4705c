"""A schedule's dates, written into a plan's tree so that they stay when its tool recalculates it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import reduce
from itertools import pairwise
from operator import and_
from typing import NamedTuple
from xml.etree.ElementTree import Element

from evosched.formats.planners._calendars import add_calendar
from evosched.formats.planners._columns import hold
from evosched.formats.planners._hours import ELAPSED, Hours
from evosched.formats.planners._plan import Plan
from evosched.formats.planners._rows import CONTOURED, DAYS, ELAPSED_DAYS, FIXED_DURATION, Constraint, Row, placing
from evosched.formats.planners._work import Demand, Work
from evosched.formats.planners._xml import Fields, add, drop, length_text, put, update
from evosched.model import midnight

Span = tuple[datetime, datetime]


class Planned(NamedTuple):
    """A task's work, and the pieces in which it is done. One that is not split has a single piece."""

    work: Work
    pieces: Sequence[Span]


class Dating:
    """Writes the planned dates into the tree. Only what they make untrue is changed."""

    def __init__(self, plan: Plan, tasks: Mapping[Row, Planned]) -> None:
        self._plan, self._tasks = plan, tasks
        self._spans: dict[Row, Span] = {}
        for row in reversed(plan.rows):
            if row.children:
                starts, finishes = zip(*map(self._spans.__getitem__, row.children), strict=True)
                self._spans[row] = min(starts), max(finishes)
                continue
            work, pieces = tasks[row]
            start, finish = row.started or pieces[0][0], row.finished or pieces[-1][1]
            if row.elapsed and work.length and not row.has_begun and len(pieces) == 1:
                finish = ELAPSED.later(start, work.length)  # our schedule skips the night in which nothing works
            self._spans[row] = start, finish
        self._tool = Recalculation(plan, self._spans)
        self._calendars: dict[Hours, int] = {}

    def write_dates(self) -> None:
        plan, durations = self._plan, {row: row.fields.text("Duration") for row in self._plan.rows}
        for row in plan.rows:
            with placing(row):
                if row.children:
                    self._span_summary(row.fields, plan.own_hours(row), self._spans[row])
                else:
                    self._move(row)
        for link in (link for row in plan.rows for link in row.links if link.before in durations):
            if link.in_percent is not None and link.before.fields.text("Duration") != durations[link.before]:
                put(link.in_percent, LinkLag=round(link.lag / 6), LagFormat=ELAPSED_DAYS if link.elapsed else DAYS)
        starts, finishes = zip(*self._spans.values(), strict=True)
        if plan.top_row is not None:
            self._span_summary(plan.top_row, plan.hours, (min(starts), max(finishes)))
        put(plan.root, FinishDate=plan.finish or max(finishes), StartDate=min(starts) if plan.finish else None)

    def hold_dates(self) -> None:
        """Constrain the tasks that their links alone would not put on their dates."""
        holds = []
        for row in self._plan.rows:
            if not (row.children or row.manual or row.finished):
                with placing(row):
                    holds += [(row, *found)] if (found := self._hold(row)) else []
        hold(self._plan.root, holds)
        if any(kind is Constraint.MUST_START_ON for _, kind, _ in holds):
            update(self._plan.root, HonorConstraints=True)

    def _hold(self, row: Row) -> tuple[Constraint, datetime] | None:
        start, finish = self._spans[row]
        if row.started:
            floor = row.constraint_date if row.constraint is Constraint.FINISH_NO_EARLIER_THAN else None
            stays = max(*self._tool.finishes(row, start), floor or start) == finish
            return None if stays else (Constraint.FINISH_NO_EARLIER_THAN, finish)
        # In a plan that is scheduled from its finish, no weaker constraint holds in both directions.
        kind = Constraint.MUST_START_ON if self._plan.finish else self._tool.constraint_for(row)
        if kind is None:
            return None
        if row.constraint_date and row.constraint.limits and not row.fields.text("Deadline"):  # so a miss still shows
            hours, length, *_ = self._tasks[row].work
            put(row.fields.element, Deadline=hours.later(row.constraint_date, length * (not row.constraint.on_finish)))
        return kind, start

    def _span_summary(self, fields: Fields, hours: Hours, span: Span) -> None:
        if span != (fields.moment("Start"), fields.moment("Finish")):
            _put_span(fields, span)
            length = hours.work(*span)
            left = max(length - (fields.seconds("ActualDuration") or 0), 0)
            lengths = {"Duration": length, "ManualDuration": length, "RemainingDuration": left}
            update(fields.element, **{name: length_text(seconds) for name, seconds in lengths.items()})

    def _move(self, row: Row) -> None:
        (work, pieces), (start, finish) = self._tasks[row], self._spans[row]
        moved = (start, finish) != (row.start, row.finish) or work.changed or len(pieces) > 1
        if row.has_begun:
            row.started = start
            row.finished = finish if row.is_done or not work.length else None
            put(row.fields.element, ActualStart=start, ActualFinish=row.finished)
        update(row.fields.element, LevelingDelay=0)
        if moved:
            _put_span(row.fields, (start, finish))
        if row.finished:
            return
        pieces = pieces if len(pieces) > 1 else [(start, finish)]
        hours = self._hours_of(row, work, pieces)
        if work.changed:
            _put_duration(row, work.length)
        for entry in row.all_assignments:
            demands = work.demands.get(entry.element)
            if row.started and moved and not entry.text("ActualFinish"):
                _reset(entry, demands if work.changed else None, Finish=finish)
            elif not row.started:
                self._place(row, entry, _stretches(demands or [], hours, pieces), hours, moved)
        self._plan.reread_assignments(row)
        self._fit(row, hours)
        if row.started and (moved or self._plan.origin.primavera):
            resume = max(hours.later(finish, -work.remaining), start)
            done = row.fields.seconds("ActualDuration") or max(work.length - work.remaining, 0)
            stop = min(hours.later(start, done), resume)
            put(row.fields.element, Stop=stop, Resume=resume)
            for entry in row.all_assignments:
                update(entry.element, Resume=None if entry.text("ActualFinish") else resume)

    def _hours_of(self, row: Row, work: Work, pieces: Sequence[Span]) -> Hours:
        """The calendar by which the schedule has a task work."""
        own = self._plan.own_hours(row)
        everyone = reduce(and_, (one.resource.calendar for one in row.crew if one.resource.calendar), own)
        fitting = [one for one in (work.hours, everyone, own, ELAPSED) if all(_fits(one, *span) for span in pieces)]
        return next((one for one in fitting if sum(one.work(*span) for span in pieces) == work.length), fitting[0])

    def _place(
        self, row: Row, entry: Fields, stretches: list[tuple[datetime, datetime, float]], hours: Hours, moved: bool
    ) -> None:
        """Date an assignment. One that is interrupted or uneven gets its work day by day."""
        (start, finish), work = self._spans[row], self._tasks[row].work
        begin, end = (stretches[0][0], stretches[-1][1]) if stretches else (start, finish)
        if len(stretches) > 1 or entry.code("WorkContour", 0):
            self._tool.lengths[entry.element] = hours.work(start, end)
        if not moved:
            return
        _reset(entry, work.demands.get(entry.element) if work.changed else None, Start=begin, Finish=end)
        update(entry.element, Stop=begin, Resume=begin)
        if delay := hours.work(start, begin):
            put(entry.element, Delay=round(delay / 6))  # in tenths of a minute
        else:
            update(entry.element, Delay=0)
        if len(stretches) > 1:
            _put_timephased(entry, stretches, hours)

    def _fit(self, row: Row, hours: Hours) -> None:
        """Make the tool work on a task when we do: by a calendar of its own, and failing that by a fixed duration."""
        start, finish = self._spans[row]
        if row.started and max(self._tool.finishes(row, start)) <= finish:
            return
        worked = {own.work(start, finish) for own, _ in self._tool.shares(row)}
        if row.duration is not None and self._tool.finishes(row, start) == {finish} and len(worked) == 1:
            return
        element, length = row.fields.element, hours.work(start, finish)
        if not row.elapsed and hours != self._plan.own_hours(row) and length:
            row.calendar = hours
            put(element, CalendarUID=self._calendar(hours, row))
        if self._tool.finishes(row, start) != {finish} or row.duration is None:
            _put_duration(row, length)
        if self._tool.finishes(row, start) != {finish}:
            put(element, Type=FIXED_DURATION, EffortDriven=False, IgnoreResourceCalendar=row.calendar is not None)
        elif row.duration != length and len(self._tasks[row].pieces) == 1 and not self._tool.is_contoured(row):
            _put_duration(row, length)

    def _calendar(self, hours: Hours, row: Row) -> int:
        if hours not in self._calendars:
            names = " + ".join(one.resource.name for one in row.crew) if hours is not ELAPSED else "Day and night"
            name = f"{names[:36]} (levelled {len(self._plan.root.findall('Calendars/Calendar')) + 1})"
            self._calendars[hours] = add_calendar(self._plan.root, name, hours)
        return self._calendars[hours]


def _fits(hours: Hours, start: datetime, finish: datetime) -> bool:
    return start == finish or (hours.ends_work(finish) and hours.next_work(start) == start)


def _put_span(task: Fields, span: Span) -> None:
    start, finish = span
    put(task.element, Start=start, Finish=finish)
    update(task.element, ManualStart=start, ManualFinish=finish, EarlyStart=start, EarlyFinish=finish)


def _put_duration(row: Row, length: int) -> None:
    row.duration, left = length, max(length - (row.fields.seconds("ActualDuration") or 0), 0)
    put(row.fields.element, Duration=length_text(length), RemainingDuration=length_text(left))


def _reset(assignment: Fields, demands: list[Demand] | None, **dates: datetime) -> None:
    """Give an assignment new dates and perhaps new units, and drop what belonged to the old ones."""
    element = assignment.element
    drop(element, "TimephasedData[Type='1']")
    put(element, **dates, Units=float(max(one.units for one in demands)) if demands else None)
    put(element, WorkContour=0 if assignment.code("WorkContour", 0) == CONTOURED else None)
    update(element, LevelingDelay=0)


def _stretches(demands: list[Demand], hours: Hours, pieces: Sequence[Span]) -> list[tuple[datetime, datetime, float]]:
    """When these demands fall, each with its units, if the task works in these pieces."""
    found, done = [], 0
    for start, finish in pieces:
        length = hours.work(start, finish)
        for since, until, units in demands:
            begin, end = max(since - done, 0), min(until - done, length)
            if begin < end:
                found.append((hours.next_work(hours.later(start, begin)), hours.later(start, end), units))
        done += length
    return found


def _put_timephased(assignment: Fields, stretches: list[tuple[datetime, datetime, float]], hours: Hours) -> None:
    """The work of each day, with none in the gaps, which is how MS Project stores a split."""
    gaps = [(one[1], other[0], 0.0) for one, other in pairwise(stretches) if hours.work(one[1], other[0])]
    put(assignment.element, WorkContour=CONTOURED)
    for begin, end, units in sorted(stretches + gaps):
        while hours.work(begin, end):
            begin = hours.next_work(begin)
            seconds = hours.work(begin, min(end, midnight(begin) + timedelta(1)))
            period = {"Start": begin, "Finish": hours.later(begin, seconds), "Unit": 2}
            value = length_text(seconds * units)
            add(assignment.element, "TimephasedData", Type=1, UID=assignment.text("UID"), **period, Value=value)
            begin = hours.later(begin, seconds)


class Recalculation:
    """Predicts where a tool that recalculates the plan puts a task, if all other tasks are where we put them.

    Where MS Project and MPXJ differ, an answer is a set that holds both readings.
    """

    def __init__(self, plan: Plan, spans: Mapping[Row, Span]) -> None:
        self._plan, self._spans = plan, spans
        self.lengths: dict[Element, int] = {}  # from a task's start to the end of each assignment that is not flat

    def is_contoured(self, row: Row) -> bool:
        return any(entry.element in self.lengths for entry in row.all_assignments)

    def shares(self, row: Row) -> list[tuple[Hours, int]]:
        """The hours and the length of each resource's share of a task, or else of the task if its duration is fixed."""
        own, shares = row.calendar if row.fields.flag("IgnoreResourceCalendar") else None, []
        for one in row.crew:
            flat = one.length + (0 if row.has_begun else max(round(one.fields.number("Delay") * 6), 0))
            shares.append((own or row.hours_of(one), self.lengths.get(one.fields.element, flat)))
        if shares and row.type != FIXED_DURATION:
            return shares
        unassigned = [self.lengths.get(entry.element, 0) for entry in row.all_assignments if not shares]
        return [(self._plan.own_hours(row), max([row.duration or 0, *unassigned]))]

    def finishes(self, row: Row, start: datetime) -> set[datetime]:
        by_work = max(hours.later(start, length) for hours, length in self.shares(row))
        return {by_work, ELAPSED.later(start, row.duration or 0) if row.elapsed else by_work}

    def constraint_for(self, row: Row) -> Constraint | None:
        """The weakest constraint that holds a task on its start, or None if it lands there as it is."""
        start, finish = self._spans[row]
        linked = list(self._linked_starts(row))
        early = self._next_work(row, max(map(min, linked), default=self._plan.start))
        late = self._next_work(row, max([self._plan.start, *map(max, linked)]))
        may_wait = late <= start == self._next_work(row, start)
        kind, moment = row.constraint, row.constraint_date
        end = finish if kind.on_finish else start
        is_shifted = kind.on_finish and self._start_for(row, finish) != start
        if kind is Constraint.AS_SOON_AS_POSSIBLE:
            stays = early == late == start
        elif kind is Constraint.AS_LATE_AS_POSSIBLE or moment is None or is_shifted:
            stays = False
        elif kind.delays and kind.limits:
            stays = end == moment
        elif kind.limits:
            stays = early == late == start and end <= moment
        else:  # with no link, MPXJ goes to the date even if that is before the project's start
            stays = may_wait and (end == moment or (bool(linked) and early == start and end > moment))
        return None if stays else Constraint.START_NO_EARLIER_THAN if may_wait else Constraint.MUST_START_ON

    def _linked_starts(self, row: Row) -> Iterator[set[datetime]]:
        for link in (link for owner in row.lineage() for link in owner.links if link.before in self._spans):
            hours = ELAPSED if link.elapsed else row.calendar or self._plan.hours
            moment = self._spans[link.before][link.type[0] == "F"]
            lagged = hours.later(moment, link.lag)
            if link.type[1] == "F":
                yield {self._start_for(row, lagged), hours.later(self._start_for(row, moment), link.lag)}
            else:
                yield {lagged, hours.next_work(lagged)} if link.lag < 0 and not row.duration else {lagged}

    def _start_for(self, row: Row, finish: datetime) -> datetime:
        return min(hours.later(finish, -length) for hours, length in self.shares(row))

    def _next_work(self, row: Row, moment: datetime) -> datetime:
        """A milestone may stand where work ends. MPXJ starts even elapsed time only when work does."""
        usual = row.calendar or self._plan.hours
        calendars = [usual if hours is ELAPSED and row.elapsed else hours for hours, _ in self.shares(row)]
        if row.fields.flag("Milestone") and any(hours.ends_work(moment) for hours in calendars):
            return moment
        return min((hours.next_work(moment) for hours in calendars if not hours.never), default=moment)
