"""Everything that `solve --out` writes."""

from os import PathLike
from pathlib import Path

from evosched._files import write_atomically
from evosched.model import Instance, Result
from evosched.reports._csv import write_csv
from evosched.reports._gantt import chart_figure
from evosched.reports._plots import headline, plot_convergence, plot_front
from evosched.reports._style import plain_style, save_picture
from evosched.reports._view import reporter, view_of


def write_report(instance: Instance, result: Result, folder: str | PathLike[str]) -> list[Path]:
    """Write the result, and the tables and pictures of its best schedule. Returns the files."""
    folder = Path(folder)
    written = [folder / "result.json"]
    write_atomically(written[0], result.to_json() + "\n")
    if not result.feasible:
        return written
    view = view_of(instance, result.best)
    for name, table in view.tables.items():
        written.append(folder / f"{name}.csv")
        write_csv(written[-1], table.columns, table.rows)
    title = headline(instance, result.best)
    pictures = {
        name: chart_figure(chart, view.profiles if name == "gantt" else (), title)
        for name, chart in view.charts.items()
    }
    if len(result.objectives) > 1:
        pictures["front"] = plot_front(result)
    elif result.convergence:
        pictures["convergence"] = plot_convergence(result)
    if further := getattr(reporter(instance.problem), "pictures", None):
        with plain_style():
            pictures |= further(instance, result.best)
    for name, picture in pictures.items():
        written.append(folder / f"{name}.png")
        save_picture(picture, written[-1])
    return written
