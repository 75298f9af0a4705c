"""An instance, and perhaps its schedule, to a file of MS Project XML."""

import warnings
from collections.abc import Collection, Mapping
from datetime import date, datetime, timedelta
from os import PathLike
from pathlib import Path
from typing import Any

from evosched._files import write_atomically
from evosched.formats._document import naming
from evosched.formats.planners._build import Builder
from evosched.formats.planners._calendars import add_calendar, set_hours
from evosched.formats.planners._columns import mark_splits, release_holds, release_splits
from evosched.formats.planners._completion import clean_names, complete
from evosched.formats.planners._dating import Dating, Planned, Span
from evosched.formats.planners._hours import Hours
from evosched.formats.planners._open import open_tree
from evosched.formats.planners._plan import Plan, anchor_of
from evosched.formats.planners._read import read_planner_file
from evosched.formats.planners._rows import Origin, Row, placing
from evosched.formats.planners._work import Demand, Work, work_of
from evosched.formats.planners._xml import Fields, drop, put, serialised
from evosched.model import Feature, InputError, Instance, Schedule, ScheduledTask, day_text, listing, midnight, quote
from evosched.model.project import (
    Placement,
    ProjectInstance,
    earliest_finishes,
    earliest_starts,
    match_tasks,
    placements,
    timing_of,
)
from evosched.model.rcpsp import RcpspInstance

# The features that `Builder` writes. The user is told of any other.
_WRITTEN = {
    *(Feature.CALENDARS, Feature.CAPACITY_CHANGES, Feature.LAGS, Feature.WINDOWS, Feature.WORK_UNDER_WAY, Feature.LATE),
    *(Feature.PRIORITIES, Feature.KEEP_DUE, Feature.PARTIAL_DEMANDS, Feature.SUMMARIES, Feature.PROJECTS),
    *(Feature.RELEASES, Feature.STATUS_DATE, Feature.FRACTIONAL_TIMES, Feature.FRACTIONAL_AMOUNTS, Feature.EFFORT),
    *(Feature.DUE_DATES, Feature.COSTS, Feature.NAMED_STAFF),
}
_CHOICES = {Feature.MODES, Feature.TEAMS, Feature.SPLITS}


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
            Of a portfolio, only that file's project is written.
        capacities: The limits that were given in place of those in `source`.

    Raises:
        InputError: `path` is `source`; or the instance is of another problem; or the schedule or `source` does not
            have the instance's tasks.
    """
    file = None if source is None else Path(source)
    ids = [project.id for project in getattr(instance, "projects", ())] if file else []
    own = [file.stem] if file and file.stem in ids else []
    if len(ids) > 1 and not own:
        raise InputError(f"is none of the portfolio's projects, {listing(map(quote, ids))}", place=str(source))
    write_projects(instance, Path(path), schedule, file, capacities or {}, own)


def write_projects(
    instance: Instance,
    path: Path,
    schedule: Schedule | None,
    source: Path | None,
    capacities: Mapping[str, float],
    projects: Collection[str] = (),
    number: int = 0,
) -> None:
    """`write_project_xml` for only some `projects` of a portfolio. `number` is that of the project within `source`."""
    if not isinstance(instance, ProjectInstance):
        raise InputError(f"a {instance.problem} instance cannot be written as MS Project XML", place=str(path))
    if source is not None and path.exists() and path.samefile(source):
        raise InputError("is the input, which is never overwritten; choose another name", place=str(path))
    instance, faults = _dated(instance, path), list[str]()
    matched = match_tasks(instance.network, schedule.tasks, faults) if schedule else {}
    placed = placements(instance, matched, faults) if schedule else _earliest(instance)
    if faults:
        raise InputError(f"the schedule is not of this instance: {faults[0]}", place=str(path))
    if projects:
        placed = {task: own for task, own in placed.items() if instance.network.project_id(task) in projects}
    with naming(source or path):
        if source is None:
            builder = Builder(instance, placed, matched)
            plan = Plan(builder.root, Origin())
            rows = {task: plan.by_uid[uid] for task, uid in builder.uids.items()}
            works = {task: builder.with_demands(work_of(plan, row, {})) for task, row in rows.items()}
        else:
            ids = {instance.network.tasks[task].id: task for task in placed}
            plan = _reopened(instance, open_tree(source, capacities, number), capacities, ids, bool(schedule))
            rows = {ids[row.id]: row for row in plan.rows if not row.children}
            works = _works(instance, plan, rows, capacities, placed if schedule else {})
        if schedule or source is None or any(work.changed for work in works.values()):
            pieces = {task: _pieces(instance, task, placed[task], matched.get(task)) for task in rows}
            dating = Dating(plan, {row: Planned(works[task], pieces[task]) for task, row in rows.items()})
            dating.write_dates()
            if schedule:
                dating.hold_dates()
                mark_splits(plan.root, [row for task, row in rows.items() if len(pieces[task]) > 1])
        put(plan.root, StatusDate=_status_date(instance))
        complete(plan)
    notes = clean_names(plan) if source is None or plan.origin.name not in ("MS Project", Origin.name) else []
    write_atomically(path, serialised(plan.root))
    if not schedule and source is None:
        notes += [*builder.notes(), *_losses(instance, path, {task: row.id for task, row in rows.items()})]
    elif not schedule and instance.features.keys() & _CHOICES:
        notes.append("MS Project XML has no place for a choice of people, teams or splits, so the file's own stay")
    for note in notes:
        warnings.warn(f"{path}: {note}", stacklevel=3)


def _status_date(instance: ProjectInstance) -> datetime | None:
    timing = timing_of(instance)
    if instance.now is None and not timing.started:
        return None
    return instance.now if isinstance(instance.now, datetime) else timing.moments(timing.now, timing.now + 1)[0]


def _dated(instance: ProjectInstance, path: object) -> ProjectInstance:
    if instance.calendar is not None:
        return instance
    monday = date.today() + timedelta(7 - date.today().weekday())
    warnings.warn(
        f"{path}: the project has no dates, so it starts on {day_text(monday)}; see --start-date", stacklevel=3
    )
    return instance.parse(instance.to_dict() | {"calendar": {"start": monday}})


def _earliest(instance: ProjectInstance) -> dict[int, Placement]:
    """The dates that links alone give, in the baseline's modes or else in those that end first."""
    timing, placed = timing_of(instance), {}
    for task, (start, finish) in enumerate(zip(earliest_starts(instance), earliest_finishes(instance), strict=True)):
        modes, told = timing.modes[task], timing.baseline_plan.get(task)
        mode = told.mode if told else min(modes, key=lambda one: one.calendar.span(start, one.duration)[1])
        if len(modes) > 1 or task in timing.splits:  # its earliest times are then only bounds
            ready = max(start, mode.calendar.ready_for(finish, mode.duration))
            start, finish = mode.calendar.span(ready, mode.duration)
        placed[task] = Placement(start, finish, mode)
    return placed


def _pieces(instance: ProjectInstance, task: int, placed: Placement, entry: ScheduledTask | None) -> list[Span]:
    """A milestone between two working days is on the side that the schedule says."""
    timing, span, opens = timing_of(instance), (placed.start, placed.finish), instance.network.tasks[task].opens
    if entry and entry.finish_date and placed.start == placed.finish:
        opens = any(getattr(entry, key) != value for key, value in timing.dates(*span).items())
    return [timing.moments(*piece, opens) for piece in placed.pieces or [span]]


def _works(
    instance: ProjectInstance,
    plan: Plan,
    rows: Mapping[int, Row],
    capacities: Mapping[str, float],
    placed: Mapping[int, Placement],
) -> dict[int, Work]:
    """Each task's work as it was read from the source, and as the schedule changed it if that has `placed` it."""
    works, rejoined = {}, release_splits(plan.root) if placed else set()
    for task, row in rows.items():
        entry = instance.network.tasks[task]
        with placing(row):
            works[task] = work_of(plan, row, capacities, row.uid in rejoined or bool(placed and entry.split))
            if placed:
                works[task] = _staffed(plan, row, works[task], entry, placed[task], timing_of(instance).tick)
    return works


def _staffed(plan: Plan, row: Row, work: Work, entry: Any, placed: Placement, tick: int) -> Work:
    """A task's work, once its assignments have the people and the size of team that the schedule chose."""
    if entry.modes:
        before = list(dict.fromkeys(one.resource for one in row.crew))
        uids = {resource.name: uid for uid, resource in plan.resources.items()}
        chosen = dict(zip(before, entry.modes[placed.mode.source].uses, strict=False))
        if handed := [one for one in row.crew if chosen[one.resource] != one.resource.name]:
            for one in handed:
                put(one.fields.element, ResourceUID=uids[chosen[one.resource]])
                drop(one.fields.element, "Cost", "RemainingCost")  # the tool works them out from the new rate
            plan.reread_assignments(row)
            work = work._replace(hours=work_of(plan, row, {}).hours, changed=True)
    total = sum(own[0].units for own in work.demands.values() if own)
    if (team := placed.mode.team) and total and team != total:
        length, busy = placed.mode.duration * tick, round(work.length * total / team)
        demands = {at: [Demand(0, busy, own[0].units * team / total)] for at, own in work.demands.items()}
        work = Work(work.hours, length, length, demands, changed=True)
    return work


def _reopened(
    instance: Any, tree: tuple[Any, Origin], capacities: Mapping[str, float], ids: Collection[str], afresh: bool
) -> Plan:
    """The source, with the limits, the first day and the calendar that the user gave beside it."""
    (root, origin), calendar = tree, instance.calendar
    if afresh:
        release_holds(root)
    external = [one for one in Fields(root).each("Tasks/Task[ExternalTask='1']") if one.text("ID") not in ids]
    replaced = [anchor_of(one.text("ExternalTaskProject")) for one in external]  # by the tasks of a portfolio
    plan = Plan(root, origin, replaced)
    if {row.id for row in plan.rows if not row.children} != set(ids):
        raise InputError("no longer has the tasks that were read from it")
    for resource in (one for one in plan.resources.values() if one.name in capacities):
        element = resource.fields.element
        drop(element, "AvailabilityPeriods", "AvailableFrom", "AvailableTo")
        put(element, MaxUnits=float(capacities[resource.name]), CanLevel=not resource.levelled or None)
    if timing_of(instance).projects:  # the portfolio's calendar need not be this project's
        return plan
    hours = Hours.of(calendar, calendar)
    if calendar.start > plan.start.date() or calendar.start < plan.first_day:
        put(root, StartDate=hours.next_work(midnight(calendar.start)))
        plan = Plan(root, origin, replaced)
    if hours != plan.hours.between(calendar.start, date.max):
        own = plan.calendars.entries.get(plan.fields.code("CalendarUID", -1))
        hours = hours.between(calendar.start, date(2149, 12, 31))
        set_hours(own.element, hours) if own else put(root, CalendarUID=add_calendar(root, "Project", hours))
        plan = Plan(root, origin, replaced)
    return plan


def _losses(instance: ProjectInstance, path: Path, ids: Mapping[int, str]) -> list[str]:
    """What the file has no place for, and the tasks to which its links and calendars give other dates than ours do."""
    lost = [str(feature) for feature in instance.features if feature not in _WRITTEN]
    lost += [f"'{key}'" for key in ("finish_by", "due", "overhead") if getattr(instance, key)]
    timing = timing_of(instance)
    entries = timing.outline.entries.tasks
    lost += ["'late' beside a date"] * any(one.late and (one.release or one.start_at is not None) for one in entries)
    under_way = [task for task, begun in timing.started.items() if begun.stretches]
    lost += ["the parts of work under way"] * any(timing.modes[task][0].partial for task in under_way)
    notes = [f"MS Project XML has no place for these, so they are left out: {listing(lost, 20)}"] * bool(lost)
    if any(one.due is not None for one in (*entries, *timing.projects)) and not instance.keep_due:
        notes.append("due dates become deadlines, which are kept even if the project is then longer")
    try:
        back = RcpspInstance.parse(read_planner_file(path).data)
    except InputError as error:
        return [*notes, f"what is left cannot be planned: {error.cause}"]
    ours, moved = _earliest(instance), []
    theirs = {back.network.tasks[task].id: own for task, own in _earliest(back).items()}
    assert timing.clock is not None
    for task, name in ids.items():
        moments = timing_of(back).moments(theirs[name].start, theirs[name].finish)
        start, finish = (timing.clock.seconds(moment, False) / timing.tick for moment in moments)
        if (start, finish) != (ours[task].start, ours[task].finish) and ours[task].start < ours[task].finish:
            moved.append(quote(instance.network.tasks[task].id))
    return notes + [f"MS Project's rules give these other dates than ours do: {listing(moved, 20)}"] * bool(moved)
