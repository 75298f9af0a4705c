"""From a planner's file to the document of an `rcpsp` instance."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import reduce
from operator import and_, or_
from pathlib import Path
from typing import Any

from evosched.formats._document import Document, Hints
from evosched.formats.planners._calendars import Calendars
from evosched.formats.planners._columns import estimates, release_holds, release_splits
from evosched.formats.planners._constraints import late_rows, links_of, retain_logic, window
from evosched.formats.planners._hours import ELAPSED, Hours
from evosched.formats.planners._open import open_tree
from evosched.formats.planners._plan import Plan, anchor_of
from evosched.formats.planners._progress import Progress
from evosched.formats.planners._resources import Limits, fixed_cost
from evosched.formats.planners._rows import USUAL_PRIORITY, Constraint, Link, OutsideLink, Resource, Row, placing
from evosched.formats.planners._work import Demand, Work, work_of
from evosched.formats.planners._xml import put
from evosched.model import DAY, InputError, day_text, listing, midnight, parse_date, quote


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Python's garbage collector would go through the file's tree again and again, for half of the reading time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read_planner_file(
    path: Path, capacities: Mapping[str, float] | None = None, hints: Hints | None = None
) -> Document:
    """Read a file of MS Project, Primavera, GanttProject, ProjectLibre or Planner.

    Args:
        path: The file. It is only read.
        capacities: Limits by resource, in place of the file's own.
        hints: What else the user says: such as a status date, keys of the calendar or pools.

    Returns:
        The document. A date that a task should not pass is its `due`, and its stored dates are its baseline. The
        notes name whatever is approximated.

    Raises:
        InputError: The file cannot be read, or needs the extra `planners` or Java, which is missing.
    """
    hints = hints or Hints()
    root, origin = open_tree(Path(path), capacities or {}, hints.project or 0)
    if hints.project is None and len(origin.projects) > 1:
        read, *others = map(quote, origin.projects)
        origin.note(f"only the project {read} is read, not {listing(others)}; see --together")
    for name in release_holds(root):
        origin.explain("these are free again of the dates of an earlier levelling", name)
    plan = Plan(root, origin, hints.anchors)
    if hints.start_shift:
        hours = Calendars(plan.fields, plan.first_day - timedelta(366 * 20)).named_by(plan.fields) or plan.hours
        put(root, StartDate=hours.next_work(hours.later(plan.start, hints.start_shift)))
        plan = Plan(root, origin, hints.anchors)
    if origin.primavera:
        retain_logic(plan)
    else:
        origin.anchors = {anchor_of(f"{Path(path).name}/{row.id}"): row.id for row in plan.rows}
    return _Reader(plan, capacities or {}, hints).document()


class _Reader:
    def __init__(self, plan: Plan, capacities: Mapping[str, float], hints: Hints) -> None:
        self._plan, self._hints = plan, hints
        self._works: dict[Row, Work] = {}
        rejoined = release_splits(plan.root)
        for row in plan.rows:
            if not row.children:
                with placing(row):
                    rejoin = row.uid in rejoined or bool(hints.split and row.crew and plan.may_split(row))
                    self._works[row] = work_of(plan, row, capacities, rejoin)
        self._progress = Progress(plan, self._works, hints.now is not None)
        pools = [[plan.workforce[name] for name in pool if name in plan.workforce] for pool in hints.pools.values()]
        self._roles = {
            plan.resources[uid]: [plan.resources[one] for one in members] for uid, members in plan.origin.roles.items()
        }
        self._stand_ins = {member: pool for pool in pools for member in pool} | self._roles
        offered = {member for pool in self._stand_ins.values() for member in pool}
        self._limits = Limits(plan, self._works, capacities, offered)
        self._names: dict[Hours, str] = {}
        self._calendared = self._resources_with_calendars()
        self._has_other_hours = any(work.hours != plan.hours for work in self._works.values())
        self._late = late_rows(plan, self._works)
        self._outside_links: list[tuple[str, dict[str, Any]]] = []
        # A summary has no cost of its own in our model, so its fixed cost waits here for its first task to bear it.
        self._summary_cost = plan.top_row.number("FixedCost") / 100 if plan.top_row else 0.0

    def _resources_with_calendars(self) -> set[Resource]:
        """A resource gets its calendar only if all its tasks heed it. Otherwise those that do name their hours.

        People who may stand in for each other always get theirs, since a task's hours then depend on who does it.
        """
        plan, forced = self._plan, set[Resource]()
        found = {resource for resource in self._limits.periods if resource.hours != plan.hours}
        for row, work in self._works.items():
            for resource in (one.resource for one in row.crew if work.length):
                pool = self._stand_ins.get(resource, ())
                if pool and (row.heeds_crew or resource not in self._roles):
                    forced.update(pool if any(member.hours != plan.hours for member in pool) else ())
                else:
                    found -= {one for one in pool or [resource] if work.hours & one.hours != work.hours}
        for row, work in self._works.items():
            ignored = (one.resource in forced and work.hours & one.resource.hours != work.hours for one in row.crew)
            if work.length and not row.is_done and any(ignored):
                plan.explain("these have someone from a pool, and so pause when that person is off", row.id)
        return found | forced

    def document(self) -> Document:
        plan, tasks = self._plan, []
        for row in plan.rows:
            with placing(row):
                tasks.append({key: value for key, value in self._entry(row).items() if value or key == "duration"})
        for name in plan.calendars.undated:
            plan.note("these calendars have an exception that covers no day, which is left out", name)
        if self._hints.three_point and not any("likely" in task for task in tasks):
            raise InputError("--three-point finds no estimates in the columns Duration1, Duration2 and Duration3")
        resources = {resource.name: self._resource(resource) for resource in self._limits.periods}
        deadline = plan.top_row.moment("Deadline") if plan.top_row else None
        due = min(filter(None, [plan.finish, deadline]), default=None)
        data: dict[str, Any] = {
            "problem": "rcpsp",
            "calendar": {"start": self._begin(tasks).date(), "hours_per_day": plan.day / 3600, **plan.hours.as_data()},
            "calendars": {name: hours.as_data() for hours, name in self._names.items()},
            "now": self._progress.now,
            "due": due,
            "keep_due": bool(due) or any("due" in task for task in tasks),
            "over_assigned": list(self._limits.over_assigned),
            "resources": resources,
            "tasks": tasks,
        }
        if self._hints.calendar.keys() & {"week", "holidays"}:
            for name in self._names.values():
                plan.note("--week and --holidays change the project's calendar, but not these", name)
        saved, rows = plan.fields.moment("LastSaved"), self._works
        return Document(
            {key: value for key, value in data.items() if value},
            notes=plan.origin.notes(),
            understood=[f"from a file of {plan.origin.name}" + (f", saved {day_text(saved)}" if saved else "")],
            computed_dates=True,
            explained=plan.origin.explained,
            barred={
                "split": {row.id for row in rows if not plan.may_split(row)},
                "teams": {row.id for row in rows if not plan.is_effort_driven(row)},
                "pool": {row.id for row in rows if row.resumed},
            },
            roles={role.name: [member.name for member in members] for role, members in self._roles.items()},
            finish=plan.finish,
            projects=plan.origin.projects,
            resource_hours={name: one.hours for name, one in plan.workforce.items()},
            anchors=plan.origin.anchors,
            outside_links=self._outside_links,
        )

    def _begin(self, tasks: list[dict[str, Any]]) -> datetime:
        """Time 0 is the morning of the first day with anything in it. Tasks wait for the project's start if later."""
        plan, given = self._plan, self._hints.calendar.get("start")
        if given is not None:
            return midnight(parse_date(str(given)))
        placed = [row.start for row in self._works if row.start and row.manual and row not in self._progress.spans]
        begin = min([plan.start, *placed, *(start for start, _ in self._progress.spans.values())])
        elapsed = [work.length for work in self._works.values() if work.hours is ELAPSED]
        elapsed += [link.lag for row in plan.rows for link in row.links if link.elapsed]
        used = {plan.hours, *self._names}
        opening = min((one[0][0] for hours in used for one in (*hours.week, *hours.days.values()) if one), default=0)
        if any(length % DAY for length in elapsed):
            opening = 0
        for row, task in zip(plan.rows, tasks, strict=True):
            free = not row.children and not row.has_begun and not (row.manual and row.start)
            if free and midnight(begin) + timedelta(seconds=opening) < plan.start:
                task["release"] = max(task.get("release", plan.start), plan.start)
        return begin

    def _entry(self, row: Row) -> dict[str, Any]:
        plan, fields = self._plan, row.fields
        priority = fields.code("Priority", USUAL_PRIORITY)
        entry: dict[str, Any] = {"id": row.id, "name": fields.text("Name"), "parent": row.parent and row.parent.id}
        entry["after"] = self._links(row)
        if row.children:
            self._summary_cost += fixed_cost(row)
            if row.crew:
                plan.note("resources that are assigned to these summaries are not levelled", row.id)
            return entry | window(plan, row, None) | {"priority": priority - USUAL_PRIORITY}
        work = self._works[row]
        demands, cost = self._limits.uses(row)
        cost, self._summary_cost = cost + self._summary_cost, 0.0
        uses = {name: self._use(own, work.length, row.elapsed) for name, own in demands.items() if own}
        entry |= {"duration": self._length(work.length, row.elapsed), "calendar": self._calendar(row), "uses": uses}
        entry |= {"cost": round(max(cost, 0), 2), "cash": round(max(-cost, 0), 2), "baseline": row.start}
        entry |= {"baseline_finish": row.start and row.finish and max(row.start, row.finish)}
        entry |= {"opens": not work.length and self._opens_work(row)}
        entry |= self._estimates(row) if self._hints.three_point and not row.is_done else {}
        if fields.flag("IsSubproject"):
            plan.explain("these stand for projects in other files, and are planned as single tasks", row.id)
        if fields.number("LevelingDelay") and not row.has_begun:
            plan.explain("the file's own levelling delays are dropped", row.id)
        times = window(plan, row, work, self._limits.last_day(row))
        if not row.has_begun:
            return entry | times | {"priority": priority - USUAL_PRIORITY, "late": row in self._late}
        keys = self._progress.keys(row)
        if "remaining" in keys:
            keys["remaining"] = self._length(keys["remaining"], row.elapsed) or "0h"
            keys["due"] = times["due"]
        return entry | keys

    def _opens_work(self, row: Row) -> bool:
        """Whether a milestone stands before a day's work in the file, and not after it."""
        start = row.started or row.start
        hours = self._works[row].hours
        return bool(start and hours.on(start.date()) and not hours.work(midnight(start), start))

    def _use(self, demands: list[Demand], length: int, elapsed: bool) -> float | list[dict[str, Any]]:
        if demands[0][:2] == (0, length):
            return demands[0].units
        return [
            {"amount": units, "from": self._length(since, elapsed), "until": self._length(until, elapsed)}
            for since, until, units in demands
        ]

    def _estimates(self, row: Row) -> dict[str, Any]:
        lengths = estimates(row.fields)
        low, likely, high = lengths.values()
        if (low or likely or high) and not 0 < low <= likely <= high:
            hours = ", ".join(f"{seconds / 3600:g}" for seconds in lengths.values())
            raise InputError(f"Duration1 to 3 must be optimistic, likely and pessimistic, but are {hours} hours")
        return {key: self._length(seconds, row.elapsed) for key, seconds in lengths.items()}

    def _links(self, row: Row) -> list[str | dict[str, Any]]:
        """Links from other projects are set aside for the portfolio, or else the task keeps its stored start."""
        plan = self._plan
        for link in plan.outside_links.get(row.uid, ()):
            if link.before in self._hints.anchors:
                self._outside_links.append((row.id, self._link(row, link)))
            elif not row.has_begun:
                remark = "these have a predecessor in another project or not in the file, so they are not advanced"
                plan.explain(remark, row.id)
                plan.origin.constraints.setdefault(row.uid, []).append((Constraint.START_NO_EARLIER_THAN, row.start))
        links = links_of(plan, row)
        return [link.before.id if link.type == "FS" and not link.lag else self._link(row, link) for link in links]

    def _link(self, row: Row, link: Link | OutsideLink) -> dict[str, Any]:
        plan = self._plan
        before, name = (link.before, link.before.id) if isinstance(link, Link) else (row, link.before)
        hours = ELAPSED if link.elapsed else plan.lag_hours(before, row)
        entry = {"task": name, "type": link.type, "lag": self._length(link.lag, hours is ELAPSED)}
        if link.type == "SF" and not link.lag and row in self._works and self._has_other_hours:
            # Its work may end on the evening before, though others work through the night.
            hours = self._works[row].hours
            return entry | ({} if hours is ELAPSED else {"calendar": self._name(hours)})
        return entry | ({"calendar": self._name(hours)} if link.lag and hours not in (plan.hours, ELAPSED) else {})

    def _length(self, seconds: int, elapsed: bool) -> float | str:
        """A length as our own files spell it: in whole days if it can be."""
        day = DAY if elapsed else self._plan.day
        if seconds % day == 0:
            return f"{seconds // day} edays" if elapsed and seconds else seconds // day
        amount, unit = (seconds / 3600, "h") if seconds % 900 == 0 else (seconds / 60, "m")
        return f"{amount:.6f}".rstrip("0").rstrip(".") + "e" * elapsed + unit

    def _calendar(self, row: Row) -> str | None:
        """The name of a task's calendar, or None if those of the project and its resources give it its hours."""
        hours, length, *_ = self._works[row]
        if not length or row.elapsed:
            return None
        pools = [self._stand_ins.get(one.resource, [one.resource]) for one in row.crew]
        if row.heeds_crew and not row.has_begun and any(one.resource in self._stand_ins for one in row.crew):
            # Whoever gets the task narrows these hours down to their own.
            widest = [reduce(or_, (one.hours for one in pool)) for pool in pools if any(one.calendar for one in pool)]
            hours = reduce(and_, [*widest, *filter(None, [row.calendar])] or [self._plan.hours])
            return None if hours == self._plan.hours else self._name(hours)
        heeded = (one.resource.hours for one in row.crew if one.resource in self._calendared)
        return None if reduce(and_, heeded, self._plan.hours) == hours else self._name(hours)

    def _resource(self, resource: Resource) -> dict[str, Any]:
        own = {"calendar": self._name(resource.hours)} if resource in self._calendared else {}
        return self._limits.entry(resource) | own

    def _name(self, hours: Hours) -> str:
        """The name under which these hours are listed in the document's `calendars`."""
        if hours not in self._names:
            name = self._plan.calendars.name_of(hours) or "shared hours"
            self._names[hours] = f"{name} ({len(self._names) + 1})" if name in self._names.values() else name
        return self._names[hours]
