"""Which due dates a plan misses."""

from collections.abc import Sequence
from typing import NamedTuple

from evosched.model import listing
from evosched.model.project import timing_of
from evosched.reports._palette import shortened
from evosched.reports._project._layout import Layout
from evosched.reports._view import Section, Table, task_title

_NAMED = 5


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
    owners += [(None, one.name or f"Project {one.id}") for one in timing_of(instance).projects if one.due is not None]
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
