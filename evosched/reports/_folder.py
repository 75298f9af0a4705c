"""Everything that `--out` writes. The libraries for pictures, pages and workbooks load only when they are needed."""

import csv
import hashlib
import io
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from evosched._files import keeping_old, write_atomically
from evosched.model import InputError, Instance, Result, problem_names
from evosched.model.robust import Simulation
from evosched.reports._dates import dated_table
from evosched.reports._front import front_table
from evosched.reports._headline import caveats, headline_figures
from evosched.reports._plain import closest_view
from evosched.reports._timeline import Timeline
from evosched.reports._view import Table, View, reporter, task_table, view_of

Files = dict[str, str | bytes | Callable[[Path], None]]  # by name: the content, or a function that writes it
# The name and digest of each file of the last report, so that the next removes none that the user made or edited.
_RECORD = ".evosched-files"
_USUAL_NAMES = ("result.json", "report.html", "schedule.xlsx", "schedule.csv", "front.csv", "plans.csv")
_MOST_SHEET_ROWS = 200_000


def write_report(
    instance: Instance,
    result: Result,
    folder: str | PathLike[str],
    inputs: Iterable[str | PathLike[str]] = (),
    client_page: bool = False,
) -> list[Path]:
    """Write the result, its page, and the tables and pictures of its best schedule.

    What an earlier report left in the folder is removed, unless it has been edited: such a file stays, or is kept as a
    copy if its name is needed. If no plan was found, the page says what the closest attempt breaks.

    Args:
        instance: The instance that was solved.
        result: What `solve` returned for it.
        folder: Where to write.
        inputs: Files that must never be touched.
        client_page: Also write `client.html`, a page without money and without the details of the search.

    Returns:
        The files that were written.

    Raises:
        InputError: If a file of the report would replace one of `inputs`.
    """
    folder, kept = Path(folder), [Path(path) for path in inputs]
    refuse_overwriting(folder, kept, ["result.json"])
    # The result first, since all else can be made from it.
    add_to_report(folder, {"result.json": result.to_json() + "\n"})
    _clear(folder, [*kept, folder / "result.json"])
    files = _plan_files(instance, result, client_page) if result.feasible else _failure_files(instance, result)
    refuse_overwriting(folder, kept, files)
    add_to_report(folder, files)
    return [folder / name for name in ("result.json", *files)]


def write_simulation(simulation: Simulation, line: str, folder: Path, timeline: Timeline) -> None:
    """Write a simulation's `line` of JSON, and the picture of its finishes."""
    from evosched.reports._plots import finish_figure
    from evosched.reports._style import save_picture

    picture = finish_figure(simulation, simulation.end, simulation.deadline, timeline)
    add_to_report(folder, {"simulation.json": line + "\n", "simulation.png": partial(save_picture, picture)})


def add_to_report(folder: Path, files: Files) -> None:
    """Write files by name. If one would replace a file that the user made or edited, a copy of that is kept."""
    written = _unedited(folder)
    for name, content in files.items():
        with nullcontext() if name in written else keeping_old(folder / name):
            if callable(content):
                content(folder / name)
            else:
                write_atomically(folder / name, content)
        written[name] = _digest(folder / name)
        write_atomically(folder / _RECORD, "".join(f"{name}\t{digest}\n" for name, digest in written.items()))


def _clear(folder: Path, kept: list[Path]) -> None:
    """Remove the earlier report's files, but for `kept` and those that the user has edited."""
    for name in _unedited(folder):
        if not _is_among(folder / name, kept):
            (folder / name).unlink()


def _unedited(folder: Path) -> dict[str, str]:
    """The files that a report wrote here and that nobody has changed since, each with its digest."""
    record, found = folder / _RECORD, {}
    lines = record.read_text(errors="replace").splitlines() if record.is_file() else []
    listed = dict(line.partition("\t")[::2] for line in lines)
    for path in (path for path in folder.glob("*") if path.name in listed and path.is_file()):
        digest = _digest(path)
        # An earlier release listed only names, after writing each file.
        if listed[path.name] == digest or (not listed[path.name] and path.stat().st_mtime <= record.stat().st_mtime):
            found[path.name] = digest
    return found


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a table in which a user's text can never be a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerows([_inert(cell) for cell in row] for row in (columns, *rows))
    content = text.getvalue()
    # Spreadsheets take a file for UTF-8 only if it has the mark; other programs prefer it without.
    write_atomically(path, content if content.isascii() else f"\ufeff{content}")


def _inert(cell: Any) -> Any:
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
    return f"'{cell}" if risky else cell


def refuse_overwriting(folder: Path, inputs: list[Path], names: Iterable[str] = _USUAL_NAMES) -> None:
    for name in names:
        if _is_among(folder / name, inputs):
            cause = "is an input, which is never overwritten; choose another folder for --out"
            raise InputError(cause, place=str(folder / name))


def _is_among(path: Path, others: list[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def _plan_files(instance: Instance, result: Result, for_client: bool) -> Files:
    from evosched.reports._page import client_page, page, page_plans
    from evosched.reports._style import save_picture

    best = view_of(instance, result.best)
    views = {plan: view_of(instance, result.solutions[plan]) if plan else best for plan in page_plans(result, best)}
    tables = {name: dated_table(table, result.calendar, result.best) for name, table in best.tables.items()}
    if len(result.objectives) > 1:
        tables |= _front_tables(instance, result)
    files: Files = {"report.html": page(instance, result, views)}
    files["schedule.xlsx"] = _workbook(instance, result, best, tables)
    if for_client:
        files["client.html"] = client_page(instance, result, best)
    for name, table in tables.items():
        files[f"{name}.csv"] = partial(write_csv, columns=table.columns, rows=table.rows)
    for name, picture in _pictures(instance, result, best).items():
        files[f"{name}.png"] = partial(save_picture, picture)
    return files


def _failure_files(instance: Instance, result: Result) -> Files:
    from evosched.reports._page import page

    attempt = closest_view(instance, result)
    return {"report.html": page(instance, result, {0: attempt} if attempt else {})} if result.violations else {}


def _front_tables(instance: Instance, result: Result) -> dict[str, Table]:
    """Each plan's objectives, and every plan's schedule."""
    rows = []
    for plan, schedule in enumerate(result.solutions, 1):
        built_in = instance.problem in problem_names()  # whose whole view would take long, and have more columns
        table = task_table(instance.network, schedule) if built_in else view_of(instance, schedule).tables["schedule"]
        table = dated_table(table, result.calendar, schedule)
        rows += [[plan, *row] for row in table.rows]
    return {"front": front_table(instance, result), "plans": Table(["plan", *table.columns], rows, {})}


def _workbook(instance: Instance, result: Result, view: View, tables: dict[str, Table]) -> bytes:
    from evosched._workbook import workbook_bytes

    summary: list[list[Any]] = [["figure", "value", "note"], ["project", result.instance, ""]]
    summary += [["outlook", view.lead, ""]] * bool(view.lead)
    summary += [list(figure) for figure in headline_figures(instance, result, result.best, view)]
    findings = (*caveats(result), *view.outcomes, *(result.outcomes or ()), *view.findings)
    summary += [["finding", finding, ""] for finding in findings]
    summary += [[section.title, sentence, ""] for section in view.sections for sentence in section.sentences]
    summary += [["note", note, ""] for note in result.notes]
    sheets = {}
    for name in sorted(tables, key=lambda name: name != "schedule"):
        if len(tables[name].rows) <= _MOST_SHEET_ROWS:
            sheets[name] = [tables[name].columns, *tables[name].rows]
        else:
            summary.append([name, f"too long for a sheet: see {name}.csv", ""])
    return workbook_bytes(sheets | {"summary": summary})


def _pictures(instance: Instance, result: Result, view: View) -> dict[str, Any]:
    from evosched.reports._gantt import chart_figure
    from evosched.reports._plots import front_figure, headline, plot_convergence
    from evosched.reports._style import plain_style

    timeline = view.timeline.under(result.calendar)
    title = headline(instance, result.best, timeline)
    pictures = {
        name: chart_figure(chart, view.profiles if name == "gantt" else (), title, timeline)
        for name, chart in view.charts.items()
    }
    if len(result.objectives) > 1:
        pictures["front"] = front_figure(result, None, timeline)
    elif result.convergence:
        pictures["convergence"] = plot_convergence(result)
    if further := getattr(reporter(instance.problem), "pictures", None):
        with plain_style():
            pictures |= further(instance, result.best, timeline)
    return pictures
