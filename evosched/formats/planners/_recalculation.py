"""Where a tool that recalculates a plan puts a task, if all other tasks are where we put them."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from xml.etree.ElementTree import Element

from evosched.formats.planners._hours import ELAPSED, Hours
from evosched.formats.planners._plan import Plan
from evosched.formats.planners._rows import FIXED_DURATION, Constraint, Row

Span = tuple[datetime, datetime]


class Recalculation:
    """Predicts the tool's dates. Where MS Project and MPXJ differ, an answer is a set that holds both readings."""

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
