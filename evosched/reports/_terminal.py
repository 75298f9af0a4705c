"""Results, simulations and comparisons as text for the terminal."""

from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len

from evosched.model import Instance, Result, Schedule
from evosched.model.multiskill import MultiskillInstance
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust import Simulation
from evosched.reports._comparison import Comparison
from evosched.reports._dates import dated_table, last_day
from evosched.reports._front import front_table
from evosched.reports._headline import PROVERS, caveats
from evosched.reports._plain import closest_view
from evosched.reports._project import brief_view
from evosched.reports._robust import cost_figures, due_table, risk_table
from evosched.reports._timeline import Timeline
from evosched.reports._view import View, view_of
from evosched.reports._wording import chance_within, clock_text, counted, first_lines, padded, shortened

_MOST_ROWS = 40
_MOST_MOVED = 20
_MOST_SIMULATED = 10
_FILES_ONLY = ("original_start", "original_finish", "resources", "predecessors", "reason")  # too wide for a terminal


def summary(instance: Instance, result: Result, with_plan: bool) -> str:
    """A line on the result and its search. `with_plan` adds what it gains and misses, and a table of a short plan."""
    effort = f"{result.algorithm}, seed {result.seed}, {result.schedules:,} schedules, {result.seconds:.2f} s"
    effort += ", interrupted" * result.interrupted
    if not result.feasible:
        first = f"{result.instance}: no feasible schedule was found; the closest attempt is below [{effort}]"
        lines = [first, *first_lines(result.violations, _MOST_ROWS, "  ")]
        lines += ["The algorithm 'default' is stronger, and may find one."] * (result.algorithm != "default")
        if with_plan and result.closest and (attempt := closest_view(instance, result)):
            lines += _tasks(result, result.closest, attempt)
        return "\n".join(lines)
    if len(result.objectives) > 1:
        first = f"{result.instance}: a front of {counted(len(result.solutions), 'plan')} [{effort}]"
        if not with_plan:
            return first
        columns, rows, _ = front_table(instance, result, most_modes=1)
        return "\n".join([first, *caveats(result), *(result.outcomes or ()), "", *_aligned(columns, rows)])
    if len(result.best.tasks) > _MOST_ROWS and isinstance(instance, RcpspInstance | MultiskillInstance):
        view = brief_view(instance, result.best)
    else:
        view = view_of(instance, result.best)
    lead = f"{view.lead}\n" if view.lead else ""
    prover = f"; bound proved by {PROVERS[result.proved_by]}" if result.proved_by else ""
    first = f"{result.instance}: {lead}{_outcome(result, view)} [{effort}{prover}]"
    outcomes = [*caveats(result), *view.outcomes, *(result.outcomes or ())]
    return "\n".join([first, *outcomes, *_tasks(result, result.best, view)]) if with_plan else first


def _tasks(result: Result, plan: Schedule, view: View) -> list[str]:
    """A short plan's table, with each time of day beside its date."""
    if len(plan.tasks) > _MOST_ROWS:
        return []
    headings, rows, _ = dated_table(view.tables["schedule"], result.calendar, plan)
    columns, finish = list(zip(headings, *rows, strict=True)), headings.index("finish")
    for side in ("start", "finish") if "start_time" in headings else ():
        day, hour = headings.index(f"{side}_date"), headings.index(f"{side}_time")
        closing = (row[finish] > 0 and row[finish] == row[headings.index(side)] for row in rows)
        moments = (f"{row[day]} {clock_text(row[hour], closes)}" for row, closes in zip(rows, closing, strict=True))
        columns[day], columns[hour] = (headings[day], *moments), (headings[hour], *[None] * len(rows))
    headed, *cells = zip(*(column for column in columns if column[0] not in _FILES_ONLY), strict=True)
    return ["", *_aligned(headed, cells)]


def _outcome(result: Result, view: View) -> str:
    name = result.objectives[0]
    text = f"{name} {_text(result.best.objectives[name])} {view.timeline.unit_of(name)}".rstrip() + f", {result.status}"
    for side, bound in (("lower", result.lower_bound), ("upper", result.upper_bound)):
        if bound is not None and result.status != "optimal":
            text += f", {side} bound {_text(bound)}"
    return text + (f"; work ends {day}" if (day := last_day(result.best)) else "")


def simulation_summary(found: Simulation, timeline: Timeline) -> str:
    """A simulation's estimates, with tables of its due dates, its risks and the tasks that matter most."""
    when, (low, high) = timeline.moment_with_unit, found.instability_interval
    figures = {
        "some start or the end slips": chance_within(found.slip_probability, found.slip_interval),
        f"ends after the planned end, {when(found.end)}": chance_within(found.late_probability, found.late_interval),
    }
    if found.deadline is not None and found.deadline != found.end and found.deadline_miss_interval:
        missed = chance_within(found.deadline_miss_probability or 0, found.deadline_miss_interval)
        figures[f"ends after the deadline, {when(found.deadline)}"] = missed
    figures["instability"] = f"{found.instability:.2f} ({low:.2f} to {high:.2f})"
    figures["finish"] = ", ".join(f"{name.upper()} {when(time)}" for name, time in found.percentiles.items())
    figures["mean finish"] = when(found.mean or 0)
    figures |= {f"cost, {name}": text for name, text in cost_figures(found.cost).items()} if found.cost else {}
    settings = ", ".join(filter(None, (found.distribution, found.policy, found.rule)))
    lines = [f"{found.instance}: {found.runs:,} runs, {settings}, seed {found.seed}", ""]
    lines += _aligned(["figure", "estimate (95% interval)"], list(figures.items()), 100)
    for table in filter(None, (due_table(found, timeline), risk_table(found, timeline))):
        lines += ["", *_aligned(table.columns, table.rows)]
    late: list[Any] = [(task, f"{task.delay_probability:.1%}", f"{task.mean_delay:.2f}") for task in found.late_tasks]
    drivers: list[Any] = [(task, f"{task.correlation:.2f}") for task in found.drivers]
    for columns, tasks in ((["starts late", "mean delay"], late), (["correlation with the finish"], drivers)):
        rows = [[task.project, task.id, task.name, *cells] for task, *cells in tasks[:_MOST_SIMULATED]]
        lines += ["", *_aligned(["project", "task", "name", *columns], rows)] if rows else []
    return "\n".join(lines)


def comparison_summary(comparison: Comparison, title: str, with_tasks: bool) -> str:
    """A row for each plan. `with_tasks` adds the tasks that moved furthest in each."""
    overview = comparison.overview()
    lines = [title, "", *_aligned(overview.columns, overview.rows, longest=200)]
    for version in comparison.versions[1:] if with_tasks else ():
        columns, rows, _ = comparison.moved(version)
        if rows:
            lines += ["", f"Moved in {version.name}, in {comparison.unit}s:", *_aligned(columns, rows[:_MOST_MOVED])]
            lines += [f"and {len(rows) - _MOST_MOVED:,} more"] * (len(rows) > _MOST_MOVED)
        lines += comparison.differences(version) if version.tasks else []
    return "\n".join(lines)


def _aligned(columns: Sequence[str], rows: Sequence[Sequence[Any]], longest: int = 60) -> list[str]:
    """A table's lines, with numbers to the right and without its empty columns."""
    shown = []
    for title, *cells in zip(columns, *rows, strict=True):
        if any(cell not in ("", None) for cell in cells):
            numeric = all(isinstance(cell, int | float) for cell in cells if cell not in ("", None))
            texts = [title, *(_text(cell, longest) for cell in cells)]
            width = max(map(cell_len, texts))
            shown.append([padded(text, width, numeric) for text in texts])
    return ["  ".join(line).rstrip() for line in zip(*shown, strict=True)]


def _text(cell: Any, longest: int = 60) -> str:
    if not isinstance(cell, int | float):
        return shortened(str(cell or ""), longest)
    if abs(cell) < 1000 and cell == round(cell, 3):
        return f"{cell:g}"
    return str(int(cell)) if float(cell).is_integer() else f"{cell:.2f}" if abs(cell) >= 100 else f"{cell:.4f}"
