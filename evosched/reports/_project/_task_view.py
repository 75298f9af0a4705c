"""The view that every project problem starts from."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from evosched.model import Schedule
from evosched.model.project import Placement, ProjectInstance, Stretch, timing_of
from evosched.reports._project._chain import Reasons, chain_findings
from evosched.reports._project._charts import TaskChart, predecessors, profiles, worker_chart
from evosched.reports._project._layout import Layout, use_levels
from evosched.reports._project._outcomes import dues, gains, missed_dues, moves, original_plan, original_sides
from evosched.reports._project._slack import latest_spans
from evosched.reports._timeline import Timeline
from evosched.reports._view import Columns, Mark, View, task_table


def task_view(
    layout: Layout,
    title: str = "Tasks",
    *,
    buffers: Mapping[int, int] | None = None,
    booked: Sequence[Stretch] | None = None,
    marks: Sequence[Mark] = (),
    details: Callable[[int], str] | None = None,
    columns: Columns | None = None,
) -> View:
    """The charts of tasks and workers, the tables, the resources' profiles, and what holds the end back.

    Args:
        layout: The schedule.
        title: The chart's.
        buffers: The tick at which each task's buffer ends. A plan with buffers shows those instead of slack.
        booked: What the profiles show, if tasks hold resources for longer than they work.
        marks: Further lines in the chart.
        details: A further text about a task, by its number.
        columns: Further columns of the schedule.

    Returns:
        A view, to which the problem adds its own figures and findings.
    """
    timing, placed, reasons = layout.timing, layout.placed, Reasons(layout)
    spans = latest_spans(layout) if buffers is None else []
    latest = {task: finish for task, (_, finish) in enumerate(spans) if task not in timing.started}
    last = max(reversed(layout.network.order), key=lambda task: placed[task].finish)
    chain = reasons.chain(last, {task for task, finish in latest.items() if finish > placed[task].finish})[::-1]
    original = original_plan(layout)
    gained, overloads = gains(layout, original)
    missed, missed_table = missed_dues(layout)
    tasks = TaskChart(layout, reasons, set(chain), latest, buffers or {}, original, details).chart(title, marks)
    charts = {"gantt": tasks}
    if any(layout.held[worker] for worker in layout.workers):
        lines = tuple(mark for mark in tasks.marks if mark.row is None)
        charts = {"gantt": worker_chart(layout, set(chain))._replace(marks=lines), "tasks": tasks}
    columns = {**(columns or {}), **_columns(layout, reasons, latest, original)}
    tables = {"schedule": task_table(layout.network, layout.schedule, columns)}
    if timing.outline.summaries:
        summaries = layout.schedule.model_copy(update={"tasks": layout.schedule.summaries or ()})
        tables["summaries"] = task_table(timing.outline.entries, summaries)
    return View(
        charts=charts,
        tables=tables,
        profiles=profiles(layout, layout.use if booked is None else use_levels(booked)),
        findings=chain_findings(layout, reasons, chain, buffered=buffers is not None),
        outcomes=gained + missed,
        sections=missed_table + overloads,
        timeline=layout.timeline,
    )


def brief_view(instance: ProjectInstance, schedule: Schedule) -> View:
    """What the plan gains and misses, without the charts, tables and findings that take long for a large one."""
    timing = timing_of(instance)
    if not (timing.baselines or timing.dues or timing.clock):
        return View({}, {}, timeline=Timeline(instance))
    layout = Layout(instance, schedule)
    outcomes = gains(layout, original_plan(layout))[0] + missed_dues(layout)[0]
    return View({}, {}, outcomes=outcomes, timeline=layout.timeline)


def attempt_view(instance: ProjectInstance, attempt: Schedule, violations: Sequence[str]) -> View:
    """A schedule that breaks some rules, and so has neither a chain nor slack. The tasks at fault stand out."""
    layout = Layout(instance, attempt)
    entries = layout.timing.outline.entries
    labels = {entries.label(entry): entry for entry in range(len(entries))}
    faults: dict[int, list[str]] = {}
    for text in violations:  # one that is about a task begins with its label
        for cut in (at for at, letter in enumerate(text) if letter == " " and text[:at] in labels):
            faults.setdefault(labels[text[:cut]], []).append(text[cut + 1 :])
    chart = TaskChart(layout, faults=faults).chart("The closest attempt", ())
    tables = {"schedule": task_table(layout.network, attempt)}
    return View({"gantt": chart}, tables, profiles(layout, layout.use), timeline=layout.timeline)


def _columns(layout: Layout, reasons: Reasons, latest: Mapping[int, int], original: Mapping[int, Placement]) -> Columns:
    """The further columns of the task table, of which this project has something to say."""
    timing, tasks, timeline, task_of = layout.timing, layout.network.tasks, layout.timeline, layout.task_of
    slack = {task: timeline.between(layout.placed[task].finish, finish) for task, finish in latest.items()}
    told = {
        task: timeline.cells(own.start, own.finish, original_sides(layout, task, own)) for task, own in original.items()
    }
    cells: dict[str, Mapping[int, Any]] = {
        "staff": {task: layout.staff(task) for task in range(len(tasks))},
        "team": {task: own.mode.team for task, own in enumerate(layout.placed)},
        "pieces": {task: _pieces(layout, own) for task, own in enumerate(layout.placed)},
        "parent": {task: entry.parent for task, entry in enumerate(tasks)},
        "slack": {} if timing.plain else slack,
        "state": {task: layout.state(task) for task in timing.started},
        "late_by": {task_of[due.entry]: due.late for due in dues(layout) if due.entry in task_of},
        "moved_by": moves(layout),
        "original_start": {task: start for task, (start, _) in told.items()},
        "original_finish": {task: finish for task, (_, finish) in told.items()},
        "resources": {task: ", ".join(layout.demands(task)) for task in range(len(tasks))},
        "predecessors": {task: _predecessor_ids(layout, entry) for entry, task in task_of.items()},
        "reason": dict(enumerate(reasons.clauses)),
    }
    return {name: values for name, values in cells.items() if {*values.values()} - {None, ""}}


def _pieces(layout: Layout, placed: Placement) -> str:
    return "; ".join(" to ".join(map(str, layout.timeline.cells(*piece))) for piece in placed.pieces)


def _predecessor_ids(layout: Layout, entry: int) -> str:
    """The ids, spelt as in `after`: one in another project has that project's before it."""
    entries, parts = layout.timing.outline.entries, []
    for before, kind in predecessors(layout, entry):
        project = f"{entries.project_id(before)}:" * (entries.project_id(before) != entries.project_id(entry))
        parts.append(f"{project}{entries.tasks[before].id}{kind}")
    return ", ".join(parts)
