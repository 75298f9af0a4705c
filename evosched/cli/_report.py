"""`evosched report`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import evosched
from evosched.cli import _console

_MOST_ERRORS = 10


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out of `run`.")],
    style: Annotated[str, typer.Option("--format", metavar="F", help="Print text, markdown or latex.")] = "text",
) -> None:
    """Rebuild an experiment's summary, page and Markdown and LaTeX tables from its stored results."""
    from evosched.reports.study import tables_as

    tables_as([], style)  # refuse an unknown format before the work
    show(evosched.experiments.report(folder), style, with_tests=True)


def show(report: Any, style: str, with_tests: bool = False) -> None:
    from evosched.reports.study import tables_as

    text = _console.printable(tables_as(report.tables + report.tests * with_tests, style))
    if style == "text":
        text = f"\n{text}\nwrote {report.folder}: summary.csv, runs.csv, report.html, tables.md, tables.tex, figures/\n"
    print(text, end="", flush=True)
    for error, runs in list(report.errors.items())[:_MOST_ERRORS]:
        _console.tell(f"error: {runs[0]}{f' and {len(runs) - 1:,} more' * (len(runs) > 1)}: {error}")
    ends = {"failed": report.failed, "found no feasible schedule": report.infeasible, "are not done": report.missing}
    if unsolved := [f"{count:,} {end}" for end, count in ends.items() if count]:
        again = "; run it again to do those" if report.missing else ""
        _console.tell(f"of {report.runs:,} runs, {', '.join(unsolved)}{again}")
