"""A project's charts: a row for each task, for each worker, and for the load of each resource."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from evosched.model import listing
from evosched.model.multiskill import presence
from evosched.model.project import ALWAYS, Placement
from evosched.model.rcpsp import level_at
from evosched.reports._project._chain import Reasons
from evosched.reports._project._layout import Layout, Levels
from evosched.reports._project._outcomes import dues, moves, original_sides
from evosched.reports._view import BROKEN, Arrow, Bar, Chart, Mark, Profile, RowTags, outline_order, task_title
from evosched.reports._wording import counted, number_text, signed

_MOST_CAUSES = 3  # of the tasks that hold one back, as many as its reason names


@dataclass
class TaskChart:
    """Builds the chart of tasks, with their outline, links, pieces, pauses, progress, slack and original places.

    The mappings are by task. `latest` and `buffers` hold the ticks at which the bars of slack and of buffers end.
    """

    layout: Layout
    reasons: Reasons | None = None
    critical: Collection[int] = ()
    latest: Mapping[int, int] = field(default_factory=dict)
    buffers: Mapping[int, int] = field(default_factory=dict)
    original: Mapping[int, Placement] = field(default_factory=dict)
    details: Callable[[int], str] | None = None
    faults: Mapping[int, list[str]] = field(default_factory=dict)  # what each entry of the outline breaks

    def __post_init__(self) -> None:
        self._outline, self._task_of = self.layout.timing.outline, self.layout.task_of

    def chart(self, title: str, marks: Sequence[Mark]) -> Chart:
        order = self._order()
        rows = {entry: row for row, (entry, _) in enumerate(order)}
        groups = self._groups()
        bars = [bar for entry, row in rows.items() for bar in self._bars(entry, row, groups[entry])]
        for name in self.layout.timing.resources:
            bars += [bar._replace(row=rows[self._outline.entry_of[bar.row]]) for bar in _changeovers(self.layout, name)]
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
        if outline.summaries:
            return outline_order(dict(enumerate(outline.parents)))
        keys = ((outline.tasks.project_of[task], own.start, own.finish, task) for task, own in enumerate(placed))
        return [(task, 0) for *_, task in sorted(keys)]

    def _groups(self) -> list[str]:
        names = {project.id: project.name or f"Project {project.id}" for project in self.layout.timing.projects}
        return [names.get(self._outline.entries.project_id(entry), "") for entry in range(len(self._outline.entries))]

    def _bars(self, entry: int, row: int, group: str) -> Iterator[Bar]:
        layout, title = self.layout, task_title(self._outline.entries, entry)
        (start, finish), task = layout.extent(entry), self._task_of.get(entry)
        if task is None:
            size = counted(len(self._outline.members[entry]), "task")
            details = "; ".join([*self.faults.get(entry, ()), size, *self._after(entry)])
            yield Bar(row, start, finish, title, group, "summary", details, sides=layout.sides(entry))
            return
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
        parts = [
            self.details(task) if self.details else "",
            self.layout.staff(task),
            f"mode {mode.id}" if mode.id else "",
        ]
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
        marks += [] if timing.finish_by is None else [Mark(timing.finish_by, "finish by", "hard")]
        for due in dues(layout):
            label = f"due, {due.name}" if due.entry is None else "due, missed" if due.late else "due"
            row = None if due.entry is None else rows[due.entry]
            marks.append(Mark(due.tick, label, "hard" if due.late else "soft", row))
        for task, tick in enumerate(timing.latest_finish):
            if layout.network.tasks[task].finish_by is not None:
                marks.append(Mark(tick, "must finish by", "hard", rows[self._outline.entry_of[task]]))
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


def profiles(layout: Layout, use: Mapping[str, Levels]) -> list[Profile]:
    """Each resource's use against its capacity, which is none while it is away. Workers have a chart instead."""
    found, end = [], 2 * layout.end
    for name, resource in layout.timing.resources.items():
        if not resource.steps or name in layout.workers:
            continue
        limits, calendar, scale = list(resource.steps), resource.calendar, resource.scale
        if calendar is not ALWAYS:
            edges = {time for stretch in calendar.within(0, end) for time in stretch} - {end}
            times = sorted({*edges, *(time for time, _ in limits)})
            limits = [(time, level_at(resource.steps, time) * len(calendar.within(time, time + 1))) for time in times]
        steps, shown = ([(time, level / scale) for time, level in levels] for levels in (use[name], limits))
        one_at_a_time = all(before.finish <= after.start for before, after in pairwise(layout.held[name]))
        is_single = resource.most <= scale and one_at_a_time  # as one person or one machine is
        bars = [*_bookings(layout, name), *_changeovers(layout, name)] if is_single else []
        found.append(Profile(layout.names[name], resource.most / scale, steps, shown if len(limits) > 1 else (), bars))
    return found


def worker_chart(layout: Layout, critical: Collection[int]) -> Chart:
    """Each worker's tasks, coloured by the skill given, with their changeovers and absences."""
    workers, bars = list(layout.workers), []
    for row, worker in enumerate(workers):
        for bar in _bookings(layout, worker):
            crew = layout.entries[bar.row].staff
            skill = next(post.skill for post in crew if post.worker == worker)
            details = f"gives {skill}" + f", in a crew of {len(crew)}" * (len(crew) > 1)
            bars.append(bar._replace(row=row, group=skill, details=details, critical=bar.row in critical))
        at_work = presence(layout.timing.resources[worker]).within(0, layout.end)
        edges = [0, *(time for span in at_work for time in span), layout.end]
        gaps = (gap for gap in zip(edges[::2], edges[1::2], strict=True) if layout.timeline.between(*gap))
        bars += [Bar(row, *gap, layout.names[worker], style="away") for gap in gaps]
        bars += [bar._replace(row=row) for bar in _changeovers(layout, worker)]
    bars.sort(key=lambda bar: bar.group)  # so that a skill has one colour in every plan
    names = [layout.names[worker] for worker in workers]
    return Chart("Workers", names, bars, tags=[RowTags([name]) for name in names])


def _bookings(layout: Layout, name: str) -> list[Bar]:
    """What one person or machine does. A bar's row is its task, and it runs on over the project's days off."""
    bars: list[Bar] = []
    for task, start, finish, _ in layout.held[name]:
        if bars and bars[-1].row == task and not layout.timeline.between(bars[-1].finish, start):
            bars[-1] = bars[-1]._replace(finish=finish)
        else:
            bars.append(Bar(task, start, finish, layout.title(task)))
    return bars


def _changeovers(layout: Layout, name: str) -> Iterator[Bar]:
    """A resource's or worker's changeovers, each just before the work that needs it. A bar's row is that task."""
    timing, project, table = layout.timing, layout.timing.project_time, layout.timing.resources[name].changeover
    tasks = layout.network.tasks
    for before, after in pairwise(one for one in layout.held[name] if table and timing.settings[one.task] >= 0):
        needed = table[timing.settings[before.task]][timing.settings[after.task]]
        start = max(project.leave(max(project.worked(after.start) - needed, 0)), before.finish)
        if needed and start < after.start:
            label = f"{layout.names[name]}: changeover from {tasks[before.task].setting} to {tasks[after.task].setting}"
            yield Bar(after.task, start, after.start, label, style="changeover")
