"""Everything that `solve --out` writes."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from inspect import signature
from os import PathLike
from pathlib import Path
from typing import Any

from evosched._files import write_atomically
from evosched.model import InputError, Instance, Result
from evosched.reports._csv import write_csv
from evosched.reports._dates import dated_table
from evosched.reports._view import Table, View, reporter, task_table, view_of

# Lists the files of the last report, so that the next removes these and none of the user's own.
_RECORD = ".evosched-files"
_USUAL_NAMES = ("result.json", "report.html", "schedule.xlsx", "schedule.csv", "front.csv", "plans.csv")
_MOST_SHEET_ROWS = 200_000


def write_report(
    instance: Instance, result: Result, folder: str | PathLike[str], inputs: Iterable[str | PathLike[str]] = ()
) -> list[Path]:
    """Write the result, its page, and the tables and pictures of its best schedule. Returns the files.

    What an earlier report left in the folder is removed. The files in `inputs` are never touched.
    """
    folder, kept = Path(folder), [Path(path) for path in inputs]
    refuse_overwriting(folder, kept, ["result.json"])
    write_atomically(folder / "result.json", result.to_json() + "\n")  # first, since all else can be made from it
    _clear(folder, [*kept, folder / "result.json"])
    writers = _writers(instance, result) if result.feasible else {}
    refuse_overwriting(folder, kept, writers)
    write_atomically(folder / _RECORD, "".join(f"{name}\n" for name in ("result.json", *writers)))
    for name, write in writers.items():
        write(folder / name)
    return [folder / name for name in ("result.json", *writers)]


def refuse_overwriting(folder: Path, inputs: list[Path], names: Iterable[str] = _USUAL_NAMES) -> None:
    for name in names:
        if _is_among(folder / name, inputs):
            cause = "is an input, which is never overwritten; choose another folder for --out"
            raise InputError(cause, place=str(folder / name))


def _is_among(path: Path, others: list[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def _clear(folder: Path, inputs: list[Path]) -> None:
    with suppress(FileNotFoundError):
        listed = (folder / _RECORD).read_text(errors="replace").split("\n")
        for path in list(folder.iterdir()):
            if path.name in listed and path.is_file() and not _is_among(path, inputs):
                path.unlink()


def _writers(instance: Instance, result: Result) -> dict[str, Callable[[Path], None]]:
    from evosched.reports._page import page, page_plans
    from evosched.reports._style import save_picture

    best = view_of(instance, result.best)
    views = {plan: view_of(instance, result.solutions[plan]) if plan else best for plan in page_plans(result, best)}
    tables = {name: dated_table(table, result.calendar, result.best) for name, table in best.tables.items()}
    if len(result.objectives) > 1:
        tables |= _front_tables(instance, result)
    writers: dict[str, Callable[[Path], None]] = {
        "report.html": lambda path: write_atomically(path, page(instance, result, views)),
        "schedule.xlsx": lambda path: write_atomically(path, _workbook(result, best, tables)),
    }
    for name, table in tables.items():
        writers[f"{name}.csv"] = partial(write_csv, columns=table.columns, rows=table.rows)
    for name, picture in _pictures(instance, result, best).items():
        writers[f"{name}.png"] = partial(save_picture, picture)
    return writers


def _front_tables(instance: Instance, result: Result) -> dict[str, Table]:
    """Each plan's objectives, and every plan's schedule."""
    plans = list(enumerate(result.solutions, 1))
    figures = [[plan, *(schedule.objectives[name] for name in result.objectives)] for plan, schedule in plans]
    network, rows = instance.network, []
    for plan, schedule in plans:
        table = dated_table(task_table(network, schedule), result.calendar, schedule)
        rows += [[plan, *row] for row in table.rows]
    return {
        "front": Table(["plan", *result.objectives], figures, {}),
        "plans": Table(["plan", *table.columns], rows, {}),
    }


def _workbook(result: Result, view: View, tables: dict[str, Table]) -> bytes:
    from evosched._workbook import workbook_bytes
    from evosched.reports._headline import headline_figures

    summary: list[list[Any]] = [["figure", "value", "note"], ["project", result.instance, ""]]
    summary += [list(figure) for figure in headline_figures(result, result.best, view)]
    summary += [["finding", finding, ""] for finding in view.findings]
    sheets = {}
    for name in sorted(tables, key=lambda name: name != "schedule"):
        if len(tables[name].rows) <= _MOST_SHEET_ROWS:
            sheets[name] = [tables[name].columns, *tables[name].rows]
        else:
            summary.append([name, f"too long for a sheet: see {name}.csv", ""])
    return workbook_bytes(sheets | {"summary": summary})


def _pictures(instance: Instance, result: Result, view: View) -> dict[str, Any]:
    from evosched.reports._gantt import chart_figure
    from evosched.reports._plots import headline, plot_convergence, plot_front
    from evosched.reports._style import plain_style

    title = headline(instance, result.best)
    pictures = {
        name: chart_figure(chart, view.profiles if name == "gantt" else (), title, result.calendar)
        for name, chart in view.charts.items()
    }
    if len(result.objectives) > 1:
        pictures["front"] = plot_front(result)
    elif result.convergence:
        pictures["convergence"] = plot_convergence(result)
    if further := getattr(reporter(instance.problem), "pictures", None):
        dating = {"calendar": result.calendar} if "calendar" in signature(further).parameters else {}
        with plain_style():
            pictures |= further(instance, result.best, **dating)
    return pictures
