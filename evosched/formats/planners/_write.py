"""An instance, and perhaps its schedule, to a file of MS Project XML."""

import warnings
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from os import PathLike
from pathlib import Path
from typing import Any

from evosched._files import write_atomically
from evosched.formats._document import naming
from evosched.formats.planners._build import Builder
from evosched.formats.planners._calendars import add_calendar, set_hours
from evosched.formats.planners._dating import Dating
from evosched.formats.planners._holds import release_holds
from evosched.formats.planners._hours import Hours, midnight
from evosched.formats.planners._open import open_tree
from evosched.formats.planners._plan import Plan
from evosched.formats.planners._recalculation import Span
from evosched.formats.planners._rows import Origin
from evosched.formats.planners._xml import drop, length_text, put, serialised
from evosched.model import InputError, Instance, Schedule
from evosched.model._dates import day_text
from evosched.model._errors import listing
from evosched.model._schedule import ScheduledTask
from evosched.model.project._check import Placed, match_tasks, placements
from evosched.model.project._instance import ProjectInstance

_LOST_FEATURES = ("modes", "maximum lags", "budgets")
_LOST_KEYS = ("needs", "sigma", "optimistic", "pessimistic", "unbroken", "weight", "cash", "baseline")
_LOST_TOP_KEYS = ("finish_by", "deadline", "overhead", "discount")


def write_project_xml(
    instance: Instance,
    path: str | PathLike[str],
    schedule: Schedule | None = None,
    *,
    source: str | PathLike[str] | None = None,
    capacities: Mapping[str, float] | None = None,
) -> None:
    """Save a project as MS Project XML.

    Args:
        instance: An `rcpsp`, `multiskill` or `robust` instance. With no calendar it starts next Monday, in a warning.
        path: The file to write.
        schedule: Its tasks get these dates, and constraints that keep them when the file is recalculated. With none,
            a warning names what the format has no place for.
        source: The planner's file that `instance` was read from. All that the schedule does not change is kept from it.
        capacities: The limits that were given in place of those in `source`.

    Raises:
        InputError: `path` is `source`; or the instance is of another problem; or the schedule or `source` does not
            have the instance's tasks.
    """
    target = Path(path)
    if not isinstance(instance, ProjectInstance):
        raise InputError(f"a {instance.problem} instance cannot be written as MS Project XML", place=str(path))
    if source is not None and target.exists() and target.samefile(source):
        raise InputError("is the input, which is never overwritten; choose another name", place=str(path))
    instance, faults = _dated(instance, path), list[str]()
    matched = match_tasks(instance.network, schedule.tasks, faults) if schedule else {}
    placed = placements(instance, matched, faults) if schedule else _earliest(instance)
    if faults:
        raise InputError(f"the schedule is not of this instance: {faults[0]}", place=str(path))
    tasks = instance.network.tasks
    with naming(source or path):
        if source is None:
            builder = Builder(instance, placed, matched)
            plan = Plan(builder.root, Origin())
            rows = {task: plan.by_uid[uid] for task, uid in builder.uids.items()}
        else:
            plan = _reopened(instance, Path(source), capacities or {}, afresh=schedule is not None)
            by_id = {row.id: row for row in plan.rows if not row.children}
            if by_id.keys() != {task.id for task in tasks}:
                raise InputError("no longer has the tasks that were read from it")
            rows = {number: by_id[task.id] for number, task in enumerate(tasks)}
        if schedule or source is None:
            spans = {rows[at]: _span(instance, at, one, matched.get(at)) for at, one in placed.items()}
            dating = Dating(plan, spans)
            dating.write_dates()
            if schedule:
                dating.hold_dates()
        _complete(plan, instance)
    if not schedule and source is None and (lost := _lost(instance)):
        warnings.warn(f"{path}: MS Project XML has no place for these, so they are left out: {lost}", stacklevel=2)
    write_atomically(target, serialised(plan.root))


def _dated(instance: ProjectInstance, path: object) -> ProjectInstance:
    if instance.calendar is not None:
        return instance
    monday = date.today() + timedelta(7 - date.today().weekday())
    warnings.warn(
        f"{path}: the project has no dates, so it starts on {day_text(monday)}; see --start-date", stacklevel=3
    )
    return instance.parse(instance.to_dict() | {"calendar": {"start": monday}})


def _earliest(instance: ProjectInstance) -> dict[int, Placed]:
    """The dates that links alone give, in the shortest modes."""
    times = zip(instance._earliest.start, instance._earliest.finish, instance._timing.modes, strict=True)
    return {
        task: Placed(start, finish, min(ways, key=lambda way: way.duration))
        for task, (start, finish, ways) in enumerate(times)
    }


def _span(instance: ProjectInstance, task: int, placed: Placed, entry: ScheduledTask | None) -> Span:
    """A milestone between two working days is on the side that the schedule says."""
    opens = instance.network.tasks[task].opens
    if entry and entry.finish_date and placed.start == placed.finish:
        opens = any(getattr(entry, key) != value for key, value in instance._timing.dates(*placed[:2]).items())
    return instance._timing.moments(placed.start, placed.finish, opens)


def _reopened(instance: Any, source: Path, capacities: Mapping[str, float], afresh: bool) -> Plan:
    """The source, with the limits, the first day and the calendar that the user gave beside it."""
    root, origin = open_tree(source, capacities)
    if afresh:
        release_holds(root)
    plan, calendar = Plan(root, origin), instance.calendar
    for resource in plan.resources.values():
        if resource.name in capacities:
            for name in ("AvailabilityPeriods", "AvailableFrom", "AvailableTo"):
                drop(resource.fields.element, name)
            put(resource.fields.element, MaxUnits=float(capacities[resource.name]))
    hours = Hours.of(calendar, calendar)
    if calendar.start > plan.start.date() or calendar.start < plan.first_day:
        put(root, StartDate=hours.next_work(midnight(calendar.start)))
        plan = Plan(root, origin)
    if hours != plan.hours.between(calendar.start, date.max):
        own = plan.calendars.entries.get(plan.fields.code("CalendarUID", -1))
        hours = hours.between(calendar.start, date(2149, 12, 31))
        set_hours(own.element, hours) if own else put(root, CalendarUID=add_calendar(root, "Project", hours))
        plan = Plan(root, origin)
    return plan


def _complete(plan: Plan, instance: ProjectInstance) -> None:
    """Add the status date, and the values without which mpxj does not recalculate."""
    timing = instance._timing
    if instance.now is not None or timing.started:
        now = instance.now if isinstance(instance.now, datetime) else timing.moments(timing.now, timing.now + 1)[0]
        put(plan.root, StatusDate=now)
    for row in plan.rows:
        for one in row.crew:
            put(one.fields.element, Work=None if one.fields.text("Work") else length_text(one.work))
        parts = [(row.fields, "Duration"), *((one.fields, "Work") for one in row.assignments)]
        for fields, name in parts if not row.children else ():
            if fields.text(f"Actual{name}") and fields.text(f"Remaining{name}"):
                continue
            whole, left = fields.seconds(name) or 0, fields.seconds(f"Remaining{name}")
            done = fields.seconds(f"Actual{name}")
            if done is None:
                share = 1 if row.is_done else row.complete
                done = max(whole - left, 0) if left is not None and row.has_begun else round(whole * share)
                put(fields.element, **{f"Actual{name}": length_text(done)})
            if left is None:
                put(fields.element, **{f"Remaining{name}": length_text(max(whole - done, 0))})
        if not row.fields.text("ConstraintType"):
            put(row.fields.element, ConstraintType=0)


def _lost(instance: ProjectInstance) -> str:
    timing, top = instance._timing, instance.model_dump(include=set(_LOST_TOP_KEYS), exclude_defaults=True)
    entries = timing.outline.entries.tasks
    keys = {key for entry in entries for key in entry.model_dump(include=set(_LOST_KEYS), exclude_defaults=True)}
    lost = [feature for feature in _LOST_FEATURES if feature in timing.features]
    lost += ["the calendars of links"] * any(getattr(link, "calendar", None) for one in entries for link in one.after)
    lost += ["'late' beside a date"] * any(one.late and (one.release or one.start_at is not None) for one in entries)
    return listing([*lost, *(f"'{key}'" for key in (*sorted(keys), *top))], 20)
