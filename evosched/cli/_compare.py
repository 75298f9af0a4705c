"""`evosched compare`."""

import json as json_module
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from evosched.cli import _console

Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write a page here that sets the plans side by side.")]
_MOST_ROWS = 20


def command(
    first: Annotated[Path, typer.Argument(metavar="A", help="The earlier plan: a result, or a planner's file.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="The later one.")],
    out: Out = None,
    json: Annotated[bool, typer.Option("--json", help="Print the differences as one line of JSON.")] = False,
) -> None:
    """Set two plans side by side, such as last week's and this week's, with what moved."""
    from evosched.solving import compared

    comparison = compared(first, second)
    old, new = comparison.versions
    if json:
        moves = comparison.moves(new).items()
        moved = [_named(key) | {"start": start, "finish": finish} for key, (start, finish) in moves]
        line: dict[str, Any] = {"unit": comparison.unit, "gained": -(comparison.delay(new) or 0) or 0, "moved": moved}
        line["added"] = [span.title for key, span in new.tasks.items() if key not in old.tasks]
        line["removed"] = [span.title for key, span in old.tasks.items() if key not in new.tasks]
        print(json_module.dumps(line))
    show_comparison(comparison, f"{old.name} and {new.name}", (), out and out / "compare.html", json, with_tasks=True)


def _named(key: tuple[str | None, str]) -> dict[str, Any]:
    return {"id": key[1]} | ({"project": key[0]} if key[0] else {})


def show_comparison(
    comparison: Any, title: str, notes: Sequence[str], page: Path | None, quietly: bool, with_tasks: bool
) -> None:
    """Print the overview, and perhaps the tasks that moved furthest in each plan; and write the page."""
    from evosched._files import write_atomically
    from evosched.cli._summary import aligned
    from evosched.reports import add_to_report

    if page:
        add_to_report(page.parent, {page.name: partial(write_atomically, content=comparison.page(title, notes))})
    if quietly:
        return
    overview = comparison.overview()
    lines = [title, "", *aligned(overview.columns, overview.rows, longest=200)]
    for version in comparison.versions[1:] if with_tasks else ():
        columns, rows, _ = comparison.moved(version)
        if rows:
            lines += ["", f"Moved in {version.name}, in {comparison.unit}s:", *aligned(columns, rows[:_MOST_ROWS])]
            lines += [f"and {len(rows) - _MOST_ROWS:,} more"] * (len(rows) > _MOST_ROWS)
        lines += comparison.differences(version) if version.tasks else []
    print(_console.printable("\n".join(lines + [f"wrote {page}"] * bool(page))))
