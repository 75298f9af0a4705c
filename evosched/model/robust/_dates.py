"""Deadlines, due dates and planned ends, as ticks."""

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from evosched.model._errors import InputError, owned_by
from evosched.model.project import ALWAYS, ProjectInstance, Timing
from evosched.model.project._scale import Scale


class DueDate(NamedTuple):
    """The tick by which some tasks should have finished. `names` are the keys by which a result reports it."""

    names: dict[str, Any]
    tasks: Sequence[int]
    tick: int


def due_dates(instance: ProjectInstance) -> list[DueDate]:
    """List each `due` and `finish_by` of a task, a summary, a project or the whole plan."""
    outline, tasks, scale = instance._timing.outline, range(len(instance.network)), cache(partial(scale_of, instance))
    owners: list[tuple[Any, dict[str, Any], Sequence[int]]] = [
        (entry, {"id": entry.id, "project": outline.entries.project_id(number)}, outline.members[number])
        for number, entry in enumerate(outline.entries.tasks)
    ]
    for number, project in enumerate(instance._projects):
        members = [task for task in tasks if instance.network.project_of[task] == number]
        owners.append((project, {"project": project.id}, members))
    return [
        DueDate(names | {"name": owner.name, "kind": kind}, members, scale().time(time, finish=True))
        for owner, names, members in [*owners, (instance, {}, tasks)]
        for kind in ("due", "finish_by")
        if (time := getattr(owner, kind)) is not None and members
    ]


def scale_of(instance: ProjectInstance) -> Scale:
    """Return what converts further lengths and times into the instance's ticks."""
    scale = Scale(instance, instance._timing.outline.entries.tasks)
    scale.begin(instance._timing.tick)
    return scale


def deadline_tick(instance: ProjectInstance, deadline: Any) -> int:
    """Return the last tick that keeps a deadline, which is a time or a date."""
    timing = instance._timing
    if isinstance(deadline, int) and timing.project_time is ALWAYS:
        return deadline * timing.scale
    if isinstance(deadline, float) and not math.isclose(deadline * timing.scale, round(deadline * timing.scale)):
        raise InputError(bad_deadline(deadline), ("deadline",))
    with owned_by("the deadline", ("deadline",)):
        return scale_of(instance).time(deadline, finish=True)


def bad_deadline(given: object) -> str:
    return f"deadline must be a time such as 45, a date, or a multiple such as 1.2x, not {given!r}"


def end_tick(timing: Timing, end: float, deadline: int | None) -> int:
    """Convert a planned end from periods to a tick.

    Nights and weekends count no periods, so several ticks may fit. This takes the last of them, or the `deadline`.
    """
    if deadline is not None and abs(timing.periods(deadline) - end) < 1e-6:
        return deadline
    tick = round(end * timing.scale)
    return tick if timing.project_time is ALWAYS else timing.project_time.leave(tick)
