"""A result as text for the terminal."""

from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len

from evosched.cli._console import number
from evosched.model import Instance, Result
from evosched.reports._view import view_of

_MOST_ROWS = 40


def summary(instance: Instance, result: Result, with_plan: bool) -> str:
    effort = f"{result.algorithm}, seed {result.seed}, {result.schedules:,} schedules, {result.seconds:.2f} s"
    lines = [f"{result.instance}: {_outcome(result)} [{effort}{', interrupted' * result.interrupted}]"]
    if not result.feasible:
        lines += [f"  {violation}" for violation in result.violations[:_MOST_ROWS]]
    elif with_plan and len(result.objectives) > 1:
        rows = [[solution.objectives[name] for name in result.objectives] for solution in result.solutions]
        lines += ["", *aligned(["plan", *result.objectives], [[plan, *row] for plan, row in enumerate(rows, 1)])]
    elif with_plan and len(result.best.tasks) <= _MOST_ROWS:
        table = view_of(instance, result.best).tables["schedule"]
        lines += ["", *aligned(table.columns, table.rows)]
    return "\n".join(lines)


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
    return text


def aligned(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    """A table's lines, with numbers to the right and without its empty columns."""
    padded = []
    for title, *cells in zip(columns, *rows, strict=True):
        if any(cell not in ("", None) for cell in cells):
            numeric = all(isinstance(cell, int | float) for cell in cells)
            texts = [title, *(number(cell) if numeric else " ".join(str(cell or "").split()) for cell in cells)]
            gaps = [" " * (max(map(cell_len, texts)) - cell_len(text)) for text in texts]
            padded.append([gap + text if numeric else text + gap for text, gap in zip(texts, gaps, strict=True)])
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]
