"""What a plan gains over the original one, which is a planner's own or an earlier result, and which dates it misses."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from evosched.model import listing
from evosched.model.project import FAR, Placement, Stretch, WorkTime, stretches_of
from evosched.reports._project._layout import Layout, spare_levels, use_levels
from evosched.reports._timeline import Sides
from evosched.reports._view import Section, Table, task_title
from evosched.reports._wording import counted, number_text, shortened, signed

_NAMED = 5
_NAMED_OVERLOADS = 3


class Overload(NamedTuple):
    """For how long and by how much a resource is used beyond its capacity."""

    length: float  # in periods, all told
    excess: float  # the most that is used above the capacity
    name: str
    first: int  # the tick at which it begins


def moves(layout: Layout) -> dict[int, float]:
    """The periods by which each task that has a baseline starts after it."""
    return {task: round(layout.entries[task].start - told, 6) for task, told in layout.timing.baselines.items()}


def original_plan(layout: Layout) -> dict[int, Placement]:
    """Where each task stood in the baseline, with the finish, the mode and the crew that it had there."""
    plan = {}
    for task in layout.timing.baselines:
        placed = layout.timing.baseline_plan.get(task) or _from_start_alone(layout, task)
        if crew := layout.workers & (layout.network.tasks[task].baseline_staff or ()):
            calendar = WorkTime.common(
                [placed.mode.calendar, *(layout.timing.resources[name].calendar for name in crew)]
            )
            uses = {**placed.mode.uses, **dict.fromkeys(crew, 1)}
            placed = placed._replace(mode=placed.mode._replace(uses=uses, calendar=calendar))
        plan[task] = placed
    return plan


def _from_start_alone(layout: Layout, task: int) -> Placement:
    """Place a task whose baseline has no finish. It is taken to last as planned, in this plan's mode."""
    timing, own, told = layout.timing, layout.placed[task], layout.network.tasks[task].baseline
    mode = timing.find_mode(task, own.mode.id, own.mode.team) or own.mode
    ready = round(layout.timeline.tick(timing.baselines[task]))
    if timing.clock and isinstance(told, date):  # which may be a day on which only the task works
        ready = timing.clock.seconds(told, False) // timing.tick
    start, finish = mode.calendar.span(ready, mode.duration)
    if own.start in (ready, start) and layout.state(task) in ("", "not started"):
        return Placement(own.start, own.finish, mode, own.pieces)
    return Placement(start, finish, mode) if finish < FAR else Placement(ready, ready + mode.duration, mode)


def original_sides(layout: Layout, task: int, placed: Placement) -> Sides | None:
    """On which side of a night or a weekend a milestone stood in the baseline. None for any other task."""
    if placed.start < placed.finish:
        return None
    if layout.placed[task].start == layout.placed[task].finish == placed.start:
        return layout.sides(layout.timing.outline.entry_of[task])
    told, usual = layout.network.tasks[task].baseline, layout.timing.dates(placed.start, placed.finish)
    if isinstance(told, date) and usual:
        closes = told.toordinal() <= usual["finish_date"].toordinal()
    else:
        closes = not (task in layout.timing.mornings and layout.timing.release[task] == placed.start)
    return closes, closes


def gains(layout: Layout, original: Mapping[int, Placement]) -> tuple[list[str], list[Section]]:
    """The original plan's finish and overloads, this one's, and what moved; and a table, if the overloads are many."""
    if not original:
        return [], []
    timeline, tasks = layout.timeline, layout.network.tasks
    end = max(own.finish for own in original.values())
    sides = (original_sides(layout, task, own) for task, own in original.items() if own.finish == end)
    ending = timeline.span(end, end, min(one or (True, True) for one in sides))[1]
    part = f", which has {len(original):,} of the {len(tasks):,} tasks," * (len(original) < len(tasks))
    guessed = any(len(layout.timing.modes[task]) > 1 for task in original.keys() - layout.timing.baseline_plan.keys())
    theirs = f"The original plan{part or ', in the same modes,' * guessed} ends {timeline.phrase(ending)}"
    last = (task for task, own in enumerate(layout.placed) if own.finish == layout.end)
    ours = f"This plan ends {timeline.phrase(layout.finish_text(last))}"
    if unconfirmed := [f"“{layout.mention(task)}”" for task in original if tasks[task].baseline_unconfirmed]:
        cause = f"the file's dates for {listing(unconfirmed, _NAMED)} do not follow from its links and calendars"
        changes, comma = [f"The two ends cannot be compared, since {cause}."], ""
    else:
        change = timeline.between(end, layout.end)
        ours += f", {timeline.length(abs(change))} {'later' if change > 0 else 'sooner'}" if change else ", no later"
        changes, comma = [_moved(layout), *_overran(layout, original)], ","
    if over := [shortened(layout.names.get(name, name)) for name in layout.instance.over_assigned]:
        changes.insert(0, f"In both plans, single assignments of the file exceed the limit of {listing(over)}.")
    unstaffed = any(
        layout.workers & layout.placed[task].mode.uses.keys() and not tasks[task].baseline_staff for task in original
    )
    # Overloads say nothing if the baseline does not tell who does what, or if the limits were lifted.
    if unstaffed or not (_limited(layout, layout.placed) or _limited(layout, original.values())):
        return [f"{theirs}.", f"{ours}.", *changes], []
    before = _overloads(layout, [one for task, own in original.items() for one in stretches_of(task, own)])
    theirs += f" and {_overload_text(layout, before)}."
    ours += f"{comma} and {_overload_text(layout, _overloads(layout, layout.booked))}."
    rows = [[one.name, timeline.when(one.first, finish=False), one.length, one.excess] for one in before]
    table = Table(["resource", "first", f"{timeline.unit}s in all", "most above capacity"], rows, {})
    sections = [Section("Overloads in the original plan", table=table)] * (len(rows) > _NAMED_OVERLOADS)
    return [theirs, ours, *changes], sections


def _limited(layout: Layout, plan: Iterable[Placement]) -> bool:
    """Whether these tasks could overload a resource at any times. They cannot where the limits were lifted."""
    totals: Counter[str] = Counter()
    for own in plan:
        totals.update(own.mode.peaks)
    return any(total > level for name, total in totals.items() for _, level in layout.timing.resources[name].steps)


def _overloads(layout: Layout, booked: list[Stretch]) -> list[Overload]:
    """The resources that these stretches overload from the status date on, with the longest overload first."""
    timing, found = layout.timing, []
    for name, use in use_levels(booked).items():
        spare = pairwise(spare_levels(timing.resources[name].steps, use))
        over = [(max(time, timing.now), end, -level) for (time, level), (end, _) in spare if level < 0]
        if over := [stretch for stretch in over if stretch[1] > stretch[0]]:
            length = sum(layout.timeline.between(begin, end) for begin, end, _ in over)
            excess = max(excess for *_, excess in over) / timing.resources[name].scale
            found.append(Overload(length, excess, layout.names[name], over[0][0]))
    return sorted(found, reverse=True)


def _overload_text(layout: Layout, found: list[Overload]) -> str:
    parts = (
        f"{shortened(one.name)} (by up to {number_text(one.excess)}, for {layout.timeline.length(one.length)})"
        for one in found
    )
    named = f"{counted(len(found), 'resource')}: {listing(parts, _NAMED_OVERLOADS)}"
    none = "adds no overload to those named below" if layout.instance.over_assigned else "overloads no resource"
    return f"overloads {named}" if found else none


def _moved(layout: Layout) -> str:
    moved = sorted(((task, move) for task, move in moves(layout).items() if move), key=lambda pair: -abs(pair[1]))
    if not moved:
        return "No task moved."
    later = sum(move > 0 for _, move in moved)
    direction = {0: "all sooner", len(moved): "all later"}.get(
        later, f"{later:,} later and {len(moved) - later:,} sooner"
    )
    parts = (f"“{layout.mention(task)}” {signed(by)}" for task, by in moved[:_NAMED])
    which = "The furthest, in" if len(moved) > _NAMED else "In"
    counts = f"{len(moved):,} of {counted(len(layout.placed), 'task')} moved" + f", {direction}" * (len(moved) > 1)
    return f"{counts}. {which} {layout.timeline.unit}s: {', '.join(parts)}."


def _overran(layout: Layout, original: Mapping[int, Placement]) -> list[str]:
    """The tasks that take longer than they did, which their starts would not show."""
    between, placed = layout.timeline.between, layout.placed
    longer = [
        (round(between(placed[task].start, placed[task].finish) - between(own.start, own.finish), 6), task)
        for task, own in original.items()
    ]
    parts = [f"“{layout.mention(task)}” {signed(by)}" for by, task in sorted(longer, reverse=True) if by > 0]
    count = f"{counted(len(parts), 'task')} take{'s' * (len(parts) == 1)} longer than in the original plan"
    return [f"{count}. In {layout.timeline.unit}s: {listing(parts, _NAMED)}."] * bool(parts)


class DueDate(NamedTuple):
    """A due date, and by how many periods the last of its tasks misses it."""

    entry: int | None  # in the outline; None for the due date of a project
    name: str
    tasks: Sequence[int]
    tick: float
    late: float


def dues(layout: Layout) -> list[DueDate]:
    """Every due date of the instance."""
    instance, outline = layout.instance, layout.timing.outline
    # `Timing.dues` has the whole plan's, each project's, and then the entries' from the top of the outline down.
    owners: list[tuple[int | None, str]] = [(None, "the whole project")] * (instance.due is not None)
    owners += [(None, one.name or f"Project {one.id}") for one in layout.timing.projects if one.due is not None]
    dated = [number for number, entry in enumerate(outline.entries.tasks) if entry.due is not None]
    dated.sort(key=lambda number: len(outline.lineage(number)))
    owners += [(number, task_title(outline.entries, number)) for number in dated]
    found = []
    for owner, due in zip(owners, layout.timing.dues, strict=True):
        late = max(layout.entries[task].finish for task in due.tasks) - due.time
        found.append(DueDate(*owner, due.tasks, layout.timeline.tick(due.time), max(round(late, 6), 0)))
    return found


def missed_dues(layout: Layout) -> tuple[list[str], list[Section]]:
    """A sentence on the due dates, and a table if more are missed than it names.

    A planner's constraint dates are due dates that are to be kept.
    """
    timeline, given = layout.timeline, len(layout.timing.dues)
    missed = sorted((due for due in dues(layout) if due.late), key=lambda due: -due.late)
    noun = "due or constraint date" if layout.instance.keep_due else "due date"
    if not missed:
        return [f"Every {noun} is met."] * bool(given), []
    parts = (
        f"“{shortened(due.name)}” by {timeline.length(due.late)} (due {timeline.when(due.tick)})" for due in missed
    )
    count = f"{len(missed):,} of {given:,} {noun}s {'are' if len(missed) > 1 else 'is'}"
    sentence = f"{count if given > 1 else f'The {noun} is'} missed: {listing(parts, _NAMED)}."
    rows = [[due.name, timeline.when(due.tick), layout.finish_text(due.tasks), due.late] for due in missed]
    table = Table(["name", "due", "ends", f"{timeline.unit}s late"], rows, {})
    return [sentence], [Section("Missed dates", table=table)] * (len(rows) > _NAMED)
