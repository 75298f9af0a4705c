"""What a plan gains over the original one: a planner's own, or an earlier result."""

from collections import Counter
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from evosched.model._errors import listing
from evosched.model.project._worktime import FAR
from evosched.model.rcpsp._check import Booking
from evosched.reports._palette import counted, shortened
from evosched.reports._project._layout import Layout, spare_levels, use_levels
from evosched.reports._timeline import number_text
from evosched.reports._view import Section, Table

_NAMED = 5
_NAMED_OVERLOADS = 3


def moves(layout: Layout) -> dict[int, float]:
    """The periods by which each task that has a baseline starts after it."""
    return {task: round(layout.entries[task].start - told, 6) for task, told in layout.timing.baselines.items()}


def baseline_spans(layout: Layout) -> dict[int, tuple[int, int]]:
    """A baseline holds only starts, so each task is taken to last as long as it does in the plan's mode."""
    timing, spans = layout.timing, {}
    for task, periods in timing.baselines.items():
        told, (start, finish, way) = layout.network.tasks[task].baseline, layout.placed[task]
        ready = round(layout.timeline.tick(periods))
        if timing.clock and isinstance(told, date):  # which may be a day on which only the task works
            ready = timing.clock.seconds(told, False) // timing.tick
        calendar = timing.modes[task][0].calendar if timing.crewed else way.calendar
        span = calendar.span(ready, way.duration)
        span = span if span[1] < FAR else (ready, ready + way.duration)
        spans[task] = (start, finish) if start in (ready, span[0]) else span
    return spans


class Overload(NamedTuple):
    length: float  # in periods, all told
    excess: float  # the most that is used above the capacity
    name: str
    first: int  # the tick at which it begins


def gains(layout: Layout, spans: dict[int, tuple[int, int]]) -> tuple[list[str], list[Section]]:
    """The original plan's finish and overloads, this one's, and what moved; and a table, if the overloads are many."""
    if not spans:
        return [], []
    timeline, size = layout.timeline, len(layout.placed)
    told = max(finish for _, finish in spans.values())
    change = timeline.between(told, layout.end)
    later = f"{timeline.length(abs(change))} {'later' if change > 0 else 'sooner'}" if change else "no later"
    part = f", which has {len(spans):,} of the {size:,} tasks," * (len(spans) < size)
    modes = ", in this plan's modes," * ("modes" in layout.timing.features and not part)
    theirs, ours = (
        f"The original plan{part}{modes} ends {timeline.at(told)}",
        f"This plan ends {timeline.phrase(layout.ending)}",
    )
    if layout.timing.crewed or not _limited(layout):  # a baseline does not say who does what
        return [f"{theirs}.", f"{ours}, {later}.", _moved(layout)], []
    booked = [
        Booking(task, *stretch, layout.placed[task].way.uses)
        for task, span in spans.items()
        for stretch in layout.placed[task].way.calendar.within(*span)
    ]
    before = _overloads(layout, booked)
    sentences = [
        f"{theirs} and {_overload_text(layout, before)}.",
        f"{ours}, {later}, and {_overload_text(layout, _overloads(layout, layout.booked))}.",
        _moved(layout),
    ]
    rows = [[one.name, timeline.when(one.first, finish=False), one.length, one.excess] for one in before]
    table = Table(["resource", "first", f"{timeline.unit}s in all", "most above capacity"], rows, {})
    return sentences, [Section("Overloads in the original plan", table=table)] * (len(rows) > _NAMED_OVERLOADS)


def _limited(layout: Layout) -> bool:
    """Whether any plan could overload a resource. None can where the limits were lifted."""
    totals: Counter[str] = Counter()
    for own in layout.placed:
        totals.update(own.way.uses)
    return any(total > level for name, total in totals.items() for _, level in layout.timing.resources[name].steps)


def _overloads(layout: Layout, booked: list[Booking]) -> list[Overload]:
    """From the status date on, the longest first."""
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
    return f"overloads {named if found else 'no resource'}"


def _moved(layout: Layout) -> str:
    moved = sorted(((task, move) for task, move in moves(layout).items() if move), key=lambda pair: -abs(pair[1]))
    if not moved:
        return "No task moved."
    later = sum(move > 0 for _, move in moved)
    ways = {0: "all sooner", len(moved): "all later"}.get(later, f"{later:,} later and {len(moved) - later:,} sooner")
    parts = (f"“{layout.mention(task)}” {'+' * (by > 0)}{number_text(by)}" for task, by in moved[:_NAMED])
    which = "The furthest, in" if len(moved) > _NAMED else "In"
    counts = f"{len(moved):,} of {counted(len(layout.placed), 'task')} moved" + f", {ways}" * (len(moved) > 1)
    return f"{counts}. {which} {layout.timeline.unit}s: {', '.join(parts)}."
