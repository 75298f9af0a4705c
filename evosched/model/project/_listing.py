"""A schedule in ticks as the entries of a result: in periods and dates, and with its summaries."""

from collections.abc import Mapping, Sequence
from typing import Any


def listed(
    timing: Any,
    starts: Sequence[int],
    finishes: Sequence[int],
    modes: Sequence[int],
    pieces: Mapping[int, Sequence[tuple[int, int]]],
) -> dict[str, Any]:
    """What `Timing.entries` returns."""
    outline, mornings = timing.outline, _opening_milestones(timing, starts, finishes) if timing.clock else ()

    def entry(number: int, start: int, finish: int) -> dict[str, Any]:
        names = {"id": outline.entries.tasks[number].id, "project": outline.entries.project_id(number)}
        return names | {"start": timing.periods(start), "finish": timing.periods(finish)}

    tasks = list(map(entry, outline.entry_of, starts, finishes))
    for task, listing in enumerate(tasks if timing.clock else ()):
        listing |= timing.dates(starts[task], finishes[task], task in mornings)
    for task, listing in enumerate(tasks):
        mode = timing.modes[task][modes[task] if len(modes) else 0]
        if mode.id or mode.team:
            listing |= {"mode": mode.id, "team": mode.team}
        if task in pieces and len(own := _joined(timing, task, mode, pieces[task])) > 1:
            listing["pieces"] = [
                {"start": timing.periods(start), "finish": timing.periods(finish)} | timing.dates(start, finish)
                for start, finish in own
            ]
    summaries = []
    for number in outline.summaries:
        # Of tasks that begin or end at one instant, a milestone may be dated before the others, or after them.
        first = min(outline.members[number], key=lambda task: (starts[task], finishes[task], task in mornings))
        last = max(outline.members[number], key=lambda task: (finishes[task], task in mornings, -starts[task]))
        summary = entry(number, starts[first], finishes[last])
        summary |= {key: tasks[first].get(key) for key in ("start_date", "start_time")}
        summaries.append(summary | {key: tasks[last].get(key) for key in ("finish_date", "finish_time")})
    return {"tasks": tasks, "summaries": summaries or None}


def _joined(timing: Any, task: int, mode: Any, pieces: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Pieces with no working time between them are one, since a pause is no split."""
    joined: list[tuple[int, int]] = []
    pauses = timing.may_pause(task, mode)
    for start, finish in sorted(pieces):
        if joined and (joined[-1][1] == start or (pauses and not mode.calendar.within(joined[-1][1], start))):
            start = joined.pop()[0]
        joined.append((start, finish))
    return joined


def _opening_milestones(timing: Any, starts: Sequence[int], finishes: Sequence[int]) -> set[int]:
    """The milestones that are dated by the work after them.

    Friday's end and Monday's beginning are one tick. A milestone there is dated Monday if its release is on Monday, if
    it `opens`, or if a link ties it to something that starts then.
    """
    milestones = {task for task, start in enumerate(starts) if start == finishes[task]}
    found = [task for task in timing.mornings & milestones if starts[task] == timing.release[task]]
    found += [task for task in milestones if timing.outline.tasks.tasks[task].opens]
    following: dict[int, list[int]] = {}
    for arc in timing.arcs if milestones else ():
        if arc.target in milestones and arc.lag == 0:
            for source in (source for source in arc.sources if starts[source] == starts[arc.target]):
                if source in milestones:
                    following.setdefault(source, []).append(arc.target)
                else:
                    found.append(arc.target)
    for task in found:
        found += following.pop(task, ())
    return set(found)
