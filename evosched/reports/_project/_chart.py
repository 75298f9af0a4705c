"""A project's chart of tasks: its outline, links, pauses, progress, slack and baseline."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from evosched.model._errors import listing
from evosched.model.project._timing import Precedence
from evosched.reports._palette import BROKEN, counted
from evosched.reports._project._baseline import moves
from evosched.reports._project._dues import dues
from evosched.reports._project._layout import Layout
from evosched.reports._timeline import number_text
from evosched.reports._view import Arrow, Bar, Chart, Mark, RowTags, task_title


@dataclass
class TaskChart:
    """The mappings are by task, and hold ticks. `latest` is its finish once its slack is used."""

    layout: Layout
    critical: set[int]
    latest: Mapping[int, int]
    buffers: Mapping[int, int]
    baselines: Mapping[int, tuple[int, int]]
    details: Callable[[int], str] | None
    faults: Mapping[int, list[str]] = field(default_factory=dict)  # what each entry of the outline breaks

    def __post_init__(self) -> None:
        self._outline = self.layout.timing.outline
        self._task_of = {entry: task for task, entry in enumerate(self._outline.entry_of)}
        self._links: dict[int, list[Precedence]] = defaultdict(list)
        for bond in self.layout.timing.precedences:
            self._links[bond.after].append(bond)

    def chart(self, title: str, marks: Sequence[Mark]) -> Chart:
        order = self._order()
        rows = {entry: row for row, (entry, _) in enumerate(order)}
        groups = self._groups()
        bars = [bar for entry, row in rows.items() for bar in self._bars(entry, row, groups[entry])]
        bonds = self.layout.timing.precedences
        return Chart(
            title,
            [task_title(self._outline.entries, entry) for entry in rows],
            bars,
            (*marks, *self._marks(rows)),
            [Arrow(rows[bond.before], rows[bond.after], bond.from_finish, bond.to_finish) for bond in bonds],
            [depth for _, depth in order] if self._outline.summaries else (),
            self._columns([self._task_of.get(entry, -1) for entry in rows]),
            [self._tags(self._task_of[entry]) if entry in self._task_of else RowTags() for entry in rows],
        )

    def _tags(self, task: int) -> RowTags:
        layout = self.layout
        late = task in self._overdue or layout.placed[task].finish > self.baselines.get(task, (0, layout.end))[1]
        return RowTags(layout.resources(task), layout.state(task), late)

    @cached_property
    def _overdue(self) -> set[int]:
        placed = self.layout.placed
        return {task for due in dues(self.layout) if due.late for task in due.tasks if placed[task].finish > due.tick}

    def _order(self) -> list[tuple[int, int]]:
        """Each entry and its depth: as the file's outline has them, or without one by project and time."""
        outline, placed = self._outline, self.layout.placed
        if not outline.summaries:
            tasks = sorted(range(len(placed)), key=lambda task: (outline.tasks.project_of[task], placed[task][:2]))
            return [(task, 0) for task in tasks]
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
        names = {project.id: project.name or f"Project {project.id}" for project in self.layout.instance._projects}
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
        start, finish, _ = layout.placed[task]
        bar = Bar(row, start, finish, title, group, "work", self._details(entry, task), task in self.critical)
        bar = bar._replace(sides=layout.sides(entry)) if start == finish else bar
        if entry in self.faults:
            bar = bar._replace(group=BROKEN, details="; ".join(filter(None, (*self.faults[entry], bar.details))))
        pieces = list(paused(layout, task, bar))
        yield from pieces
        if task in layout.timing.started:
            now = max(layout.timing.now, finish * (layout.network.tasks[task].finished is not None))
            past = (piece for piece in pieces if piece.style == "work" and piece.start < min(now, piece.finish))
            yield from (Bar(row, piece.start, min(piece.finish, now), title, group, "done") for piece in past)
        if self.buffers.get(task, 0) > finish:
            yield Bar(row, finish, self.buffers[task], title, group, "buffer", bar.details)
        if self._slack(task):
            yield Bar(row, finish, self.latest[task], title, group, "slack")
        if task in self.baselines and self.baselines[task][0] != start:
            yield Bar(row, *self.baselines[task], title, group, "baseline")

    def _slack(self, task: int) -> float | None:
        if task not in self.latest:
            return None
        return self.layout.timeline.between(self.layout.placed[task].finish, self.latest[task])

    def _details(self, entry: int, task: int) -> str:
        layout, supplies = self.layout, self.layout.timing.resources
        way = layout.placed[task].way
        amounts = {} if layout.timing.crewed else {**way.uses, **way.spends}
        uses = [
            f"{number_text(amount / supplies[name].scale)} {layout.names[name]}" for name, amount in amounts.items()
        ]
        parts = [self.details(task) if self.details else "", f"mode {way.id}" if way.id else ""]
        parts += [f"uses {listing(uses, 6)}" if uses else "", *self._after(entry)]
        parts += [f"costs {number_text(way.cost)}" if way.cost else ""]
        return "; ".join(filter(None, parts))

    def _after(self, entry: int) -> list[str]:
        links = [task_title(self._outline.entries, bond.before) + self._kind(bond) for bond in self._links[entry]]
        return [f"after {listing(links, 6)}"] if links else []

    def _kind(self, bond: Precedence) -> str:
        """A link's type and lags as the file spells them, unless it is a plain one."""
        if bond == Precedence(bond.before, bond.after):
            return ""
        ends = "SF"[bond.from_finish] + "SF"[bond.to_finish]
        links = (link for before, link in self._outline.links(bond.after) if link and before == bond.before)
        link = next(link for link in links if link.type == ends)
        lags = [f"lag {link.lag}"] * bool(link.lag) + [f"at most {link.max_lag}"] * (link.max_lag is not None)
        return f" ({', '.join([ends, *lags])})"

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
        texts = {
            "resources": {task: names for task, names in held.items() if names},
            "mode": {task: own.way.id for task, own in enumerate(self.layout.placed) if own.way.id},
            "slack": {task: number_text(self._slack(task) or 0) for task in self.latest},
            "moved": {task: "+" * (by > 0) + number_text(by) for task, by in moves(self.layout).items() if by},
        }
        return {name: [cells.get(task, "") for task in tasks] for name, cells in texts.items() if cells}


def paused(layout: Layout, task: int, bar: Bar) -> Iterator[Bar]:
    """A task's bar, cut where the task pauses."""
    start = bar.start
    for begin, end in layout.pauses(task):
        yield bar._replace(start=start, finish=begin)
        yield Bar(bar.row, begin, end, bar.label, bar.group, "pause")
        start = end
    yield bar._replace(start=start)
