"""How far a plan has got: its status date, and what is left of the tasks that have begun."""

from datetime import datetime
from typing import Any

from evosched.formats.planners._plan import Plan
from evosched.formats.planners._rows import Assignment, Row
from evosched.formats.planners._work import Demand, Work
from evosched.model import day_text


class Progress:
    """`spans` has the start and finish of each task that has begun. `now` is None if the user gives it."""

    def __init__(self, plan: Plan, works: dict[Row, Work], now_is_given: bool) -> None:
        self._plan, self._works = plan, works
        self.spans = {row: self._span(row) for row in works if row.has_begun}
        self.now = None if now_is_given else self._status_date()
        for row in self.spans:
            if not self._is_done(row):
                works[row] = self._ahead(row)

    def keys(self, row: Row) -> dict[str, Any]:
        """A task's `started`, and `finished` or the seconds `remaining`."""
        start, finish = self.spans[row]
        return {"started": start} | (
            {"finished": finish} if self._is_done(row) else {"remaining": self._works[row].remaining}
        )

    def _is_done(self, row: Row) -> bool:
        return row.is_done or not self._works[row].length

    def _span(self, row: Row) -> tuple[datetime, datetime]:
        hours, length, *_ = self._works[row]
        start = row.started or row.start or (hours.later(row.finished, -length) if row.finished else self._plan.start)
        return start, row.finished or max(start, row.finish or hours.later(start, length))

    def _ahead(self, row: Row) -> Work:
        """The work ends when the file says, unless it is too far behind for that."""
        work, (start, finish) = self._works[row], self.spans[row]
        remaining = max(work.remaining, work.hours.work(max(start, self.now), finish) if self.now else 0)
        work = work._replace(length=max(work.length, remaining), remaining=remaining)
        return work._replace(demands={one.fields.element: self._demands_ahead(row, one, work) for one in row.crew})

    def _demands_ahead(self, row: Row, one: Assignment, work: Work) -> list[Demand]:
        """A resource is free once its share is done, and while the task waits to resume."""
        whole, fields = Demand(0, work.length, work.demands[one.fields.element][0].units), one.fields
        if fields.text("ActualFinish"):
            return []
        finish, stop, resume = self.spans[row][1], row.fields.moment("Stop"), row.fields.moment("Resume")
        stopped = stop and self.now and not work.hours.work(self.now, stop)
        begin = max(filter(None, (fields.moment("Start"), resume if stopped else None, self.spans[row][0])))
        since = work.length - work.hours.work(begin, finish)
        until = work.length - work.hours.work(fields.moment("Finish") or finish, finish)
        since = since if since > work.length - work.remaining else 0
        left = fields.seconds("RemainingWork")
        needed = min(work.remaining, self._works[row].remaining if left is None else left / one.units)
        fits = until - max(since, work.length - work.remaining) >= max(0.99 * needed, 1)
        return [whole._replace(since=since, until=until) if fits and not work.changed else whole]

    def _status_date(self) -> datetime | None:
        plan, stated = self._plan, self._plan.fields.moment("StatusDate")
        waiting = {row: row.start for row in self._works if row.start and row not in self.spans}
        for row, (start, finish) in self.spans.items():
            if not self._is_done(row):
                waiting[row] = max(start, self._works[row].hours.later(finish, -self._works[row].remaining))
        if stated and (self.spans or (plan.origin.primavera and stated > plan.start)):
            for row, start in waiting.items():
                if self._works[row].hours.work(start, stated) and not self._works[row].changed:
                    plan.explain(f"work that is not done moves to after the status date, {day_text(stated)}", row.id)
            return stated
        if stated and stated > plan.start:
            plan.note(f"the status date, {day_text(stated)}, is not used, since no task has progress")
        if not self.spans:
            return None
        latest = max(span[self._is_done(row)] for row, span in self.spans.items())
        now = min([latest, *waiting.values()])
        if now < latest:  # the day's first shift keeps the ticks coarse
            now = now.replace(hour=0, minute=0, second=0)
        why = "the first day with work left to do" if now < latest else "the latest actual date"
        plan.note(f"the file has no status date, so it is {day_text(now)}, {why}; see --status-date")
        return now
