"""The checks of time that every project problem shares: tasks, durations, windows, links, progress and summaries."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from evosched.model._errors import quote
from evosched.model._network import Network, task_label
from evosched.model._schedule import Piece, Schedule, ScheduledTask
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import ExecutionMode, Placement, Precedence, Timing
from evosched.model.project._worktime import ALWAYS, WorkTime

Entry = TypeVar("Entry", bound=ScheduledTask)


def match_tasks(network: Network[Any], entries: Sequence[Entry], violations: list[str]) -> dict[int, Entry]:
    """The schedule's entries by task number. Unknown, repeated and missing tasks are violations."""
    matched: dict[int, Entry] = {}
    for entry in entries:
        project = entry.project
        if project is None and len(network.project_ids) == 1:
            project = network.project_ids[0]
        task = network.index.get((project, entry.id))
        if task is None:
            violations.append(f"{task_label(entry.project, entry.id)} is not in the instance")
        elif task in matched:
            violations.append(f"{network.label(task)} is scheduled twice")
        else:
            matched[task] = entry
    violations += [f"{network.label(task)} is not scheduled" for task in range(len(network)) if task not in matched]
    return matched


def placements(
    instance: ProjectInstance, matched: Mapping[int, ScheduledTask], violations: list[str]
) -> dict[int, Placement]:
    """Each entry in ticks. One that names no mode of its task, or lies between two ticks, is a violation."""
    timing, label, placed = instance._timing, instance.network.label, {}
    for task, entry in matched.items():
        mode = timing.find_mode(task, entry.mode, entry.team)
        if mode is None:
            violations.append(f"{label(task)} {_unknown_mode(timing.modes[task], entry)}")
            continue
        own = placed[task] = placement_of(timing, entry, mode)
        faults = _misstated(timing, entry, own.start, own.finish)
        for piece, span in zip(entry.pieces or (), own.pieces, strict=True):
            faults += [f"has a piece that {fault}" for fault in _misstated(timing, piece, *span)]
        violations += [f"{label(task)} {fault}" for fault in faults]
    return placed


def plan_of(instance: ProjectInstance, schedule: Schedule) -> dict[int, Placement]:
    """Each task of a valid schedule in ticks. Its workers count among its mode's `uses`, and in its calendar."""
    timing, matched = instance._timing, match_tasks(instance.network, schedule.tasks, [])
    plan, common = {}, cache(WorkTime.common)
    for task, entry in sorted(matched.items()):
        if (mode := timing.find_mode(task, entry.mode, entry.team)) is None:
            raise instance.network.error(task, "the schedule names none of its modes")
        if crew := {post.worker: 1 for post in getattr(entry, "staff", ())}:
            calendars = frozenset({mode.calendar, *(timing.resources[name].calendar for name in crew)} - {ALWAYS})
            pauses = calendars and task not in timing.started  # a started task's times stand, whoever is away
            mode = mode._replace(uses={**mode.uses, **crew}, calendar=common(calendars) if pauses else mode.calendar)
        plan[task] = placement_of(timing, entry, mode)
    return plan


def placement_of(timing: Timing, entry: ScheduledTask, mode: ExecutionMode) -> Placement:
    """A schedule's entry and its pieces in ticks."""
    return Placement(*ticks_of(timing, entry), mode, [ticks_of(timing, piece) for piece in entry.pieces or ()])


def _unknown_mode(modes: Sequence[ExecutionMode], entry: ScheduledTask) -> str:
    if all(mode.id != entry.mode for mode in modes):
        return f"has no mode {quote(entry.mode)}" if entry.mode else "names no mode"
    return "names no size of its team" if entry.team is None else f"cannot have a team of {entry.team}"


def ticks_of(timing: Timing, entry: ScheduledTask | Piece) -> tuple[int, int]:
    """An entry's start and finish in ticks. Where something works on the project's days off, its dates give them."""
    start, finish = round(entry.start * timing.scale), round(entry.finish * timing.scale)
    if timing.clock is None or timing.project_time is ALWAYS:
        return start, finish
    if not (entry.start_date and entry.finish_date):
        last = timing.project_time.reach(finish)
        return (timing.project_time.leave(start) if start < finish else last), last
    begin, end = entry.start_time or time(), entry.finish_time or time()
    last_day = entry.finish_date if end == time() else datetime.combine(entry.finish_date, end)
    finish = timing.clock.seconds(last_day, True) // timing.tick
    first = timing.clock.seconds(datetime.combine(entry.start_date, begin), False) // timing.tick
    same_ends = (entry.start_date, begin) == (entry.finish_date, end)
    if not same_ends or isinstance(entry, Piece) or not _is_instant(timing, entry):
        return first, finish
    return (0, 0) if timing.dates(0, 0).items() <= vars(entry).items() else (finish, finish)


def _is_instant(timing: Timing, entry: ScheduledTask) -> bool:
    """From midnight to midnight on one date is a whole day, unless the task takes no time."""
    entries = timing.outline.entries
    number = entries.index.get((entry.project or entries.project_ids[0], entry.id))
    return all(
        timing.shortest(task) == 0 if task in timing.started else mode.duration == 0
        for task in (() if number is None else timing.outline.members[number])
        for mode in timing.modes[task]
        if entry.mode in (None, mode.id)
    )


def _misstated(timing: Timing, entry: ScheduledTask | Piece, start: int, finish: int) -> list[str]:
    if abs(timing.periods(start) - entry.start) + abs(timing.periods(finish) - entry.finish) > 1e-6:
        return [f"runs from {entry.start} to {entry.finish}, which are not times that the instance has, or its dates'"]
    datings = (timing.dates(start, finish, opens) for opens in (False, True))
    if (entry.start_date or entry.finish_date) and not any(one.items() <= vars(entry).items() for one in datings):
        return [f"is dated {entry.start_date} to {entry.finish_date}, which does not follow from the calendar"]
    return []


def check_times(
    instance: ProjectInstance,
    schedule: Schedule,
    placed: Mapping[int, Placement],
    calendars: Mapping[int, WorkTime] | None = None,
) -> list[str]:
    """Durations, pauses, windows, progress, links and summaries. `calendars` replace those of some tasks' modes."""
    timing, label = instance._timing, instance.network.label
    violations = [
        f"{label(task)} {fault}"
        for task, own in placed.items()
        for fault in _task_faults(timing, task, own, (calendars or {}).get(task, own.mode.calendar))
    ]
    spans = entry_spans(timing, placed)
    for link in timing.precedences:
        if link.before in spans and link.after in spans:
            violations += _link_faults(timing, link, spans[link.before], placed)
    return violations + _summary_faults(timing, schedule, spans)


def entry_spans(timing: Timing, placed: Mapping[int, Placement]) -> dict[int, tuple[int, int]]:
    """The start and finish of each task or summary of the outline, if all its tasks are placed."""
    return {
        entry: (min(placed[task].start for task in tasks), max(placed[task].finish for task in tasks))
        for entry, tasks in enumerate(timing.outline.members)
        if all(task in placed for task in tasks)
    }


def _task_faults(timing: Timing, task: int, placed: Placement, calendar: WorkTime) -> Iterator[str]:
    start, finish, when = placed.start, placed.finish, timing.when
    if task in timing.started:
        begun = timing.started[task]
        if (start, finish) != begun[:2] or len(placed.pieces) > 1:
            yield f"is under way or done, from {when(begun.start)} to {when(begun.finish, True)}, and cannot be moved"
    else:
        yield from islice(_work_faults(timing, task, placed, calendar), 1)
        if start < timing.release[task]:
            limit = "the status date" if 0 < timing.now == timing.release[task] else "its release"
            yield f"starts at {when(start)}, before {limit} at {when(timing.release[task])}"
        if start > timing.latest_start[task]:
            yield f"starts at {when(start)}, but must start by {when(timing.latest_start[task])}"
    if finish > timing.latest_finish[task]:
        yield f"finishes at {when(finish, True)}, but must finish by {when(timing.latest_finish[task], True)}"


def _work_faults(timing: Timing, task: int, placed: Placement, calendar: WorkTime) -> Iterator[str]:
    """Whether the task's pieces hold its work, and are as few and as long as its `split` demands."""
    when, duration, pieces = timing.when, placed.mode.duration, placed.pieces or [(placed.start, placed.finish)]
    edges, limits = [edge for piece in pieces for edge in piece], timing.splits.get(task)
    if placed.pieces and (edges != sorted(edges) or (edges[0], edges[-1]) != (placed.start, placed.finish)):
        yield "has pieces that do not follow each other from its start to its finish"
    if len(pieces) > (limits.pieces if limits else 1):
        allowed = f"{limits.pieces} are the most" if limits else "may not be"
        yield f"is split into {len(pieces)} pieces, but {allowed}"
    spans = [[piece] if calendar is ALWAYS or duration == 0 else calendar.within(*piece) for piece in pieces]
    worked = [sum(end - begin for begin, end in own) for own in spans]
    if sum(worked) != duration:
        runs = f"runs from {when(placed.start)} to {when(placed.finish, True)}"
        runs = f"works for {timing.lasting(sum(worked))} in its pieces" if placed.pieces else runs
        yield f"{runs}, but its duration is {timing.length(duration)}"
    for (start, finish), own, work in zip(pieces, spans, worked, strict=True):
        if limits and len(pieces) > 1 and work < limits.shortest:
            yield f"has a piece of {timing.lasting(work)}, but the shortest is {timing.lasting(limits.shortest)}"
        elif (own[0][0], own[-1][1]) != (start, finish):
            yield f"runs from {when(start)} to {when(finish, True)}, but does not work in its first or last period"
        elif len(own) > 1 and placed.mode.unbroken:
            yield f"is unbroken, but pauses at {when(own[0][1], True)}"


def _link_faults(
    timing: Timing, link: Precedence, before: tuple[int, int], placed: Mapping[int, Placement]
) -> Iterator[str]:
    """How a link is broken, if it is. It binds only the tasks that have not started."""
    tasks = timing.outline.members[link.after]
    waiting = [placed[task] for task in tasks if task not in timing.started]
    free = [own.finish if link.to_finish else own.start for own in waiting]
    if not free:
        return
    origin, first = before[link.from_finish], min(free)
    gaps = gap(link.calendar, origin, first), gap(link.max_calendar, origin, first)
    early = gaps[0] < link.lag
    if early or (link.max_lag is not None and len(free) == len(tasks) and gaps[1] > link.max_lag):
        label, verbs = timing.outline.entries.label, ("starts", "finishes")
        own = f"{label(link.after)} {verbs[link.to_finish]} at {timing.when(first, link.to_finish)}"
        other = f"its predecessor {label(link.before)} {verbs[link.from_finish]}"
        other += f" at {timing.when(origin, link.from_finish)}"
        if early and link.lag == 0:
            yield f"{own}, before {other}"
        else:
            typed, ticks = timing.links[link][0], gaps[not early]
            limit = f"lag is {typed.lag}" if early else f"max_lag is {typed.max_lag}"
            yield f"{own}, {timing.lasting(abs(ticks))} {'before' if ticks < 0 else 'after'} {other}, but the {limit}"


def gap(calendar: WorkTime, origin: int, end: int) -> int:
    """The calendar's working time from one tick to another, which is negative if that is earlier."""
    return end - origin if calendar is ALWAYS else calendar.worked(end) - calendar.worked(origin)


def _summary_faults(timing: Timing, schedule: Schedule, spans: Mapping[int, tuple[int, int]]) -> list[str]:
    entries, summaries, faults = timing.outline.entries, set(timing.outline.summaries), []
    for entry in schedule.summaries or ():
        number = entries.index.get((entry.project or entries.project_ids[0], entry.id), -1)
        if number not in summaries:
            faults.append(f"{task_label(entry.project, entry.id)} is not a summary in the instance")
        elif (span := spans.get(number)) and not _spans(timing, entry, *span):
            faults.append(f"{entries.label(number)} is a summary, and does not span its tasks")
    return faults


def _spans(timing: Timing, entry: ScheduledTask, start: int, finish: int) -> bool:
    """Either end may be dated as a milestone there would be."""
    for side, tick in (("start", start), ("finish", finish)):
        datings = (timing.dates(start, finish), timing.dates(tick, tick), timing.dates(tick, tick, opens=True))
        keys = f"{side}_date", f"{side}_time"
        dated = [getattr(entry, key) for key in keys]
        if abs(timing.periods(tick) - getattr(entry, side)) > 1e-6:
            return False
        if timing.clock and dated[0] and all(dated != [*map(one.get, keys)] for one in datings):
            return False
    return True
