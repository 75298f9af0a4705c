"""A project's chart of tasks: its outline, links, pieces, pauses, changeovers, progress, slack and baseline."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from evosched.model import listing
from evosched.model.project import Placement
from evosched.reports._palette import BROKEN, counted, signed
from evosched.reports._project._baseline import moves, original_sides
from evosched.reports._project._chain import Reasons
from evosched.reports._project._dues import dues
from evosched.reports._project._layout import Layout
from evosched.reports._project._people import changeovers
from evosched.reports._timeline import number_text
from evosched.reports._view import Arrow, Bar, Chart, Mark, RowTags, task_title

_MOST_CAUSES = 3  # of the tasks that hold one back, as many as its reason names


@dataclass
class TaskChart:
    """Builds the chart. The mappings are by task; `latest` and `buffers` hold the ticks at which those bars end."""

    layout: Layout
    reasons: Reasons | None = None
    critical: Collection[int] = ()
    latest: Mapping[int, int] = field(default_factory=dict)
    buffers: Mapping[int, int] = field(default_factory=dict)
    original: Mapping[int, Placement] = field(default_factory=dict)
    details: Callable[[int], str] | None = None
    faults: Mapping[int, list[str]] = field(default_factory=dict)  # what each entry of the outline breaks

    def __post_init__(self) -> None:
        self._outline = self.layout.timing.outline
        self._task_of = {entry: task for task, entry in enumerate(self._outline.entry_of)}

    def chart(self, title: str, marks: Sequence[Mark]) -> Chart:
        order = self._order()
        rows = {entry: row for row, (entry, _) in enumerate(order)}
        groups = self._groups()
        bars = [bar for entry, row in rows.items() for bar in self._bars(entry, row, groups[entry])]
        for name in self.layout.timing.resources:
            bars += [bar._replace(row=rows[self._outline.entry_of[bar.row]]) for bar in changeovers(self.layout, name)]
        links = self.layout.timing.precedences
        return Chart(
            title,
            [task_title(self._outline.entries, entry) for entry in rows],
            bars,
            (*marks, *self._marks(rows)),
            [Arrow(rows[link.before], rows[link.after], link.from_finish, link.to_finish) for link in links],
            [depth for _, depth in order] if self._outline.summaries else (),
            self._columns([self._task_of.get(entry, -1) for entry in rows]),
            [self._tags(self._task_of[entry], rows) if entry in self._task_of else RowTags() for entry in rows],
        )

    def _tags(self, task: int, rows: Mapping[int, int]) -> RowTags:
        layout = self.layout
        own = layout.placed[task]
        late = task in self._overdue or own.finish > self.original.get(task, own).finish
        tags = RowTags(layout.resources(task), layout.state(task), late)
        if self.reasons is None:
            return tags
        causes = [rows[self._outline.entry_of[cause]] for cause in self.reasons.causes[task][:_MOST_CAUSES]]
        return tags._replace(reason=self.reasons.sentence(task), causes=causes)

    @cached_property
    def _overdue(self) -> set[int]:
        placed = self.layout.placed
        return {task for due in dues(self.layout) if due.late for task in due.tasks if placed[task].finish > due.tick}

    def _order(self) -> list[tuple[int, int]]:
        """Each entry and its depth: as the file's outline has them, or without one by project and time."""
        outline, placed = self._outline, self.layout.placed
        if not outline.summaries:
            keys = ((outline.tasks.project_of[task], own.start, own.finish, task) for task, own in enumerate(placed))
            return [(task, 0) for *_, task in sorted(keys)]
        children = defaultdict(list)
        for entry, parent in enumerate(outline.parents):
            children[parent].append(entry)
        order, stack = [], [(entry, 0) for entry in reversed(children[None])]
        while stack:
            entry, depth = stack.pop()
            order.append((entry, depth))
            stack += [(child, depth + 1) for child in reversed(children[entry])]
        return order

    def _groups(self) -> list[str]:
        names = {project.id: project.name or f"Project {project.id}" for project in self.layout.timing.projects}
        return [names.get(self._outline.entries.project_id(entry), "") for entry in range(len(self._outline.entries))]

    def _bars(self, entry: int, row: int, group: str) -> Iterator[Bar]:
        layout, title = self.layout, task_title(self._outline.entries, entry)
        if entry not in self._task_of:
            spans = [layout.placed[task] for task in self._outline.members[entry]]
            start, finish = min(own.start for own in spans), max(own.finish for own in spans)
            details = "; ".join([*self.faults.get(entry, ()), counted(len(spans), "task"), *self._after(entry)])
            yield Bar(row, start, finish, title, group, "summary", details, sides=layout.sides(entry))
            return
        task = self._task_of[entry]
        start, finish = layout.placed[task].start, layout.placed[task].finish
        bar = Bar(row, start, finish, title, group, "work", self._details(entry, task), task in self.critical)
        bar = bar._replace(sides=layout.sides(entry)) if start == finish else bar
        if entry in self.faults:
            bar = bar._replace(group=BROKEN, details="; ".join(filter(None, (*self.faults[entry], bar.details))))
        team = layout.placed[task].mode.team
        pieces = list(_cut_at_gaps(layout, task, bar._replace(badge=f"team {number_text(team)}") if team else bar))
        yield from pieces
        if task in layout.timing.started:
            now = max(layout.timing.now, finish * (layout.state(task) == "done"))
            past = (piece for piece in pieces if piece.style == "work" and piece.start < min(now, piece.finish))
            yield from (Bar(row, piece.start, min(piece.finish, now), title, group, "done") for piece in past)
        if self.buffers.get(task, 0) > finish:
            yield Bar(row, finish, self.buffers[task], title, group, "buffer", bar.details)
        if self._slack(task):
            yield Bar(row, finish, self.latest[task], title, group, "slack")
        if (told := self.original.get(task)) and (told.start, told.finish) != (start, finish):
            yield Bar(row, told.start, told.finish, title, group, "baseline", sides=original_sides(layout, task, told))

    def _slack(self, task: int) -> float | None:
        if task not in self.latest:
            return None
        return self.layout.timeline.between(self.layout.placed[task].finish, self.latest[task])

    def _details(self, entry: int, task: int) -> str:
        mode, demands = self.layout.placed[task].mode, self.layout.demands(task, budgets=True)
        parts = [self.details(task) if self.details else "", f"mode {mode.id}" if mode.id else ""]
        parts += [f"a team of {number_text(mode.team)}" if mode.team else ""]
        parts += [f"uses {listing(demands, 6)}" if {*mode.peaks, *mode.spends} - self.layout.workers else ""]
        parts += [*self._after(entry), f"costs {number_text(mode.cost)}" if mode.cost else ""]
        return "; ".join(filter(None, parts))

    def _after(self, entry: int) -> list[str]:
        links = [task_title(self._outline.entries, before) + kind for before, kind in predecessors(self.layout, entry)]
        return [f"after {listing(links, 6)}"] if links else []

    def _marks(self, rows: Mapping[int, int]) -> list[Mark]:
        layout, timing = self.layout, self.layout.timing
        marks = [Mark(timing.now, "status date", finish=False)] * bool(timing.now)
        marks += [] if timing.finish_by is None else [Mark(timing.finish_by, "finish by")]
        for due in dues(layout):
            label = f"due, {due.name}" if due.entry is None else "due, missed" if due.late else "due"
            marks.append(Mark(due.tick, label, None if due.entry is None else rows[due.entry]))
        for task, tick in enumerate(timing.latest_finish):
            if layout.network.tasks[task].finish_by is not None:
                marks.append(Mark(tick, "must finish by", rows[self._outline.entry_of[task]]))
        # A date far beyond the plan's end would squeeze the bars into a corner.
        return [mark for mark in marks if mark.time <= 1.5 * layout.end + 2 * timing.scale]

    def _columns(self, tasks: list[int]) -> dict[str, list[str]]:
        held = {task: ", ".join(self.layout.resources(task)) for task in tasks if task >= 0}
        placed, between = self.layout.placed, self.layout.timeline.between
        ends = {task: between(own.finish, placed[task].finish) for task, own in self.original.items()}
        texts = {
            "resources": {task: names for task, names in held.items() if names},
            "mode": {task: own.mode.id for task, own in enumerate(placed) if own.mode.id},
            "team": {task: number_text(own.mode.team) for task, own in enumerate(placed) if own.mode.team},
            "slack": {task: number_text(self._slack(task) or 0) for task in self.latest},
            "moved": {task: f"end {signed(by)}" for task, by in ends.items() if by}
            | {task: signed(by) for task, by in moves(self.layout).items() if by},
        }
        return {name: [cells.get(task, "") for task in tasks] for name, cells in texts.items() if cells}


def predecessors(layout: Layout, entry: int) -> list[tuple[int, str]]:
    """The entries that an entry of the outline follows, each with its link's type and lags unless it is plain."""
    found = []
    for before, link in layout.timing.outline.links(entry):
        if link is None:
            found.append((before, ""))
        else:
            lags = [f"lag {link.lag}"] * bool(link.lag) + [f"at most {link.max_lag}"] * (link.max_lag is not None)
            found.append((before, f" ({', '.join([link.type, *lags])})"))
    return list(dict.fromkeys(found))


def _cut_at_gaps(layout: Layout, task: int, bar: Bar) -> Iterator[Bar]:
    """A task's bar, cut where the task pauses or is split, with a thin bar across each gap."""
    start = bar.start
    for gap in layout.gaps(task):
        yield bar._replace(start=start, finish=gap[0])
        yield Bar(bar.row, *gap, bar.label, bar.group, "split" if layout.splits(task, gap) else "pause")
        start = gap[1]
    yield bar._replace(start=start)
