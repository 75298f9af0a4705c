"""A result as text for the terminal."""

from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len

from evosched.cli._console import number
from evosched.model import Instance, Result, Schedule
from evosched.model.multiskill import MultiskillInstance
from evosched.model.rcpsp import RcpspInstance
from evosched.reports import (
    PROVERS,
    View,
    brief_view,
    caveats,
    clock_text,
    closest_view,
    counted,
    dated_table,
    front_table,
    last_day,
    shortened,
    view_of,
)

_MOST_ROWS = 40
_FILES_ONLY = ("original_start", "original_finish", "resources", "predecessors", "reason")  # too wide for a terminal


def summary(instance: Instance, result: Result, with_plan: bool) -> str:
    effort = f"{result.algorithm}, seed {result.seed}, {result.schedules:,} schedules, {result.seconds:.2f} s"
    effort += ", interrupted" * result.interrupted
    if not result.feasible:
        first = f"{result.instance}: no feasible schedule was found; the closest attempt is below [{effort}]"
        return "\n".join([first, *_faults(result), *(_attempt(instance, result) if with_plan else ())])
    if len(result.objectives) > 1:
        first = f"{result.instance}: a front of {counted(len(result.solutions), 'plan')} [{effort}]"
        table = front_table(instance, result, most_modes=1) if with_plan else None
        return "\n".join([first, "", *aligned(table.columns, table.rows)]) if table else first
    if len(result.best.tasks) > _MOST_ROWS and isinstance(instance, RcpspInstance | MultiskillInstance):
        view = brief_view(instance, result.best)
    else:
        view = view_of(instance, result.best)
    lead = f"{view.lead}\n" if view.lead else ""
    prover = f"; bound proved by {PROVERS[result.proved_by]}" if result.proved_by else ""
    first = f"{result.instance}: {lead}{_outcome(result, view)} [{effort}{prover}]"
    outcomes = [*caveats(result), *view.outcomes, *(result.outcomes or ())]
    return "\n".join([first, *outcomes, *_tasks(result, result.best, view)]) if with_plan else first


def _faults(result: Result) -> list[str]:
    lines = [f"  {violation}" for violation in result.violations[:_MOST_ROWS]]
    lines += [f"  and {len(result.violations) - _MOST_ROWS:,} more"] * (len(result.violations) > _MOST_ROWS)
    return lines + ["The algorithm 'default' is stronger, and may find one."] * (result.algorithm != "default")


def _attempt(instance: Instance, result: Result) -> list[str]:
    view = closest_view(instance, result)
    return _tasks(result, result.closest, view) if view and result.closest else []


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
    return ["", *aligned(headed, cells)]


def _outcome(result: Result, view: View) -> str:
    name = result.objectives[0]
    text = f"{name} {_text(result.best.objectives[name])} {view.timeline.unit_of(name)}".rstrip() + f", {result.status}"
    for side, bound in (("lower", result.lower_bound), ("upper", result.upper_bound)):
        if bound is not None and result.status != "optimal":
            text += f", {side} bound {_text(bound)}"
    return text + (f"; work ends {day}" if (day := last_day(result.best)) else "")


def aligned(columns: Sequence[str], rows: Sequence[Sequence[Any]], longest: int = 60) -> list[str]:
    """A table's lines, with numbers to the right and without its empty columns."""
    padded = []
    for title, *cells in zip(columns, *rows, strict=True):
        if any(cell not in ("", None) for cell in cells):
            numeric = all(isinstance(cell, int | float) for cell in cells if cell not in ("", None))
            texts = [title, *(_text(cell, longest) for cell in cells)]
            gaps = [" " * (max(map(cell_len, texts)) - cell_len(text)) for text in texts]
            padded.append([gap + text if numeric else text + gap for text, gap in zip(texts, gaps, strict=True)])
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def _text(cell: Any, longest: int = 60) -> str:
    if isinstance(cell, int | float):
        return f"{cell:g}" if abs(cell) < 1000 and cell == round(cell, 3) else number(cell)
    return shortened(str(cell or ""), longest)
