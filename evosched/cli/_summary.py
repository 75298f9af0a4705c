"""A result as text for the terminal."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from rich.cells import cell_len

from evosched.cli._console import number
from evosched.model import Instance, Result, Schedule
from evosched.reports._dates import dated_table
from evosched.reports._palette import shortened
from evosched.reports._view import front_table, view_of

_MOST_ROWS = 40


def summary(instance: Instance, result: Result, with_plan: bool) -> str:
    effort = f"{result.algorithm}, seed {result.seed}, {result.schedules:,} schedules, {result.seconds:.2f} s"
    lines = [f"{result.instance}: {_outcome(result)} [{effort}{', interrupted' * result.interrupted}]"]
    if not result.feasible:
        lines += [f"  {violation}" for violation in result.violations[:_MOST_ROWS]]
        lines += ["The algorithm 'default' is stronger, and may find one."] * (result.algorithm != "default")
    elif with_plan and len(result.objectives) > 1:
        lines += ["", *_front(result)]
    elif with_plan and len(result.best.tasks) <= _MOST_ROWS:
        table = dated_table(view_of(instance, result.best).tables["schedule"], result.calendar, result.best)
        lines += ["", *aligned(table.columns, table.rows)]
    return "\n".join(lines)


def _front(result: Result) -> list[str]:
    table = front_table(result)
    rows = [[*row, _last_day(result, plan)] for row, plan in zip(table.rows, result.solutions, strict=True)]
    return aligned([*table.columns, "finish_date"], rows)


def _last_day(result: Result, plan: Schedule) -> date | None:
    return result.calendar.last_day(max(task.finish for task in plan.tasks)) if result.calendar else None


def _outcome(result: Result) -> str:
    if not result.feasible:
        return "no feasible schedule was found; the closest attempt is below"
    if len(result.objectives) > 1:
        return f"a front of {len(result.solutions)} plan{'s' * (len(result.solutions) > 1)}"
    name = result.objectives[0]
    text = f"{name} {number(result.best.objectives[name])}, {result.status}"
    for side, bound in (("lower", result.lower_bound), ("upper", result.upper_bound)):
        if bound is not None and result.status != "optimal":
            text += f", {side} bound {number(bound)}"
    return text + (f"; work ends {day}" if (day := _last_day(result, result.best)) else "")


def aligned(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    """A table's lines, with numbers to the right and without its empty columns."""
    padded = []
    for title, *cells in zip(columns, *rows, strict=True):
        if any(cell not in ("", None) for cell in cells):
            numeric = all(isinstance(cell, int | float) for cell in cells if cell not in ("", None))
            texts = [title, *map(_text, cells)]
            gaps = [" " * (max(map(cell_len, texts)) - cell_len(text)) for text in texts]
            padded.append([gap + text if numeric else text + gap for text, gap in zip(texts, gaps, strict=True)])
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def _text(cell: Any) -> str:
    return number(cell) if isinstance(cell, int | float) else shortened(str(cell or ""), 60)
