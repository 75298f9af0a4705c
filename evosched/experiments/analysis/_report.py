"""Everything that is made from an experiment's stored results. No code of the user's is needed or imported."""

from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from evosched._files import write_atomically
from evosched.experiments._statistics import STATISTICS, Outcome
from evosched.experiments._store import Store
from evosched.experiments.analysis._charts import Charts
from evosched.experiments.analysis._outcomes import Entry, Outcomes
from evosched.experiments.analysis._tables import compared, operator_tables, overview, significance_tables, table
from evosched.experiments.file._study import Study
from evosched.reports import write_csv
from evosched.reports.study import Page, Table, tables_as


class Report(NamedTuple):
    """What an experiment's folder holds."""

    folder: Path
    tables: list[Table]  # those that the config asks for, or else the overview; then any on operators
    tests: list[Table]
    runs: int
    failed: int
    infeasible: int
    missing: int  # not done yet
    errors: dict[str, list[str]]  # the runs that met each error


def report(folder: str | PathLike[str]) -> Report:
    """Rebuild `report.html`, its `figures`, the tables and the CSV files from the stored results.

    Args:
        folder: An experiment's folder. Its runs need not be finished.

    Returns:
        The `folder`, the `tables` and the `tests`; the counts of `runs` and of those `failed`, `infeasible` and
        `missing`; and under `errors` the runs that met each error.

    Raises:
        InputError: The folder holds no experiment, or a damaged result.
    """
    from evosched.reports.study._page import write_page

    store = Store(Path(folder))
    study = store.study()
    outcomes, charts = Outcomes(), Charts(study)
    for case, traces in outcomes.read(study, store):
        charts.add(case, traces)
    entries = compared(outcomes.entries)
    _write_summary(store.folder / "summary.csv", entries)
    _write_runs(store.folder / "runs.csv", entries)
    usual = overview(entries)
    specs = list(study.tables or [usual])
    tables, tests = [table(spec, entries) for spec in specs] + operator_tables(outcomes), significance_tables(entries)
    exported = [*tables, *([table(usual, entries)] if study.tables else []), *tests]
    for name, style in (("tables.md", "markdown"), ("tables.tex", "latex")):
        write_atomically(store.folder / name, tables_as(exported, style))
    ends = Counter(outcome.status for entry in entries for outcome in entry.cell.outcomes)
    counts = ends.total(), ends["failed"], ends["not_found"], ends["missing"]
    found = Report(store.folder, tables, tests, *counts, outcomes.errors)
    details = [table(usual.replace(title="Each instance", by=("instance",)), entries)] if len(study.cases) > 1 else []
    used = {name for spec in (*specs, usual) for name in spec.show}
    page = _page(study, found, outcomes, used)._replace(tables=exported, details=details, charts=charts.finish(entries))
    write_page(page, store.folder)
    return found


def _write_summary(path: Path, entries: list[Entry]) -> None:
    """A row for each instance and algorithm."""
    fronts = any(len(entry.variant.objectives) > 1 for entry in entries)
    names = [name for name, statistic in STATISTICS.items() if fronts or not statistic.of_fronts]
    parameters = list(dict.fromkeys(name for entry in entries for name in _parameters(entry)))
    columns = ["instance", "algorithm", "objective", *(name.replace("-", "_") for name in names), *parameters]
    rows = (
        [
            entry.case.label,
            entry.variant.label,
            next(iter(entry.variant.objectives)),
            *(_plain(STATISTICS[name].compute([entry.cell])) for name in names),
            *map(_parameters(entry).get, parameters),
        ]
        for entry in entries
    )
    write_csv(path, columns, rows)


def _parameters(entry: Entry) -> dict[str, Any]:
    owners = (("instance", entry.case.parameters), ("algorithm", entry.variant.parameters))
    return {f"{owner}.{name}": value for owner, parameters in owners for name, value in parameters.items()}


def _write_runs(path: Path, entries: list[Entry]) -> None:
    rows = ([one.case.label, one.variant.label, *map(_plain, run)] for one in entries for run in one.cell.outcomes)
    write_csv(path, ["instance", "algorithm", *Outcome._fields], rows)


def _plain(figure: Any) -> Any:
    if not isinstance(figure, float):
        return figure
    return int(figure) if figure.is_integer() else float(f"{figure:.12g}")


def _page(study: Study, found: Report, outcomes: Outcomes, used: set[str]) -> Page:
    objectives = {name: most for variant in study.variants for name, most in variant.objectives.items()}
    labels = list(dict.fromkeys(variant.label for variant in study.variants))
    counts = {"instances": len(study.cases), "algorithms": len(labels), "seeds": len(study.seeds), "runs": found.runs}
    unsolved = {"failed": found.failed, "infeasible": found.infeasible, "not run": found.missing}
    return Page(
        title=study.title,
        description=study.description,
        objectives=", ".join(f"{'maximise' if most else 'minimise'} {name}" for name, most in objectives.items()),
        counts=counts,
        unsolved=unsolved,
        errors=found.errors,
        algorithms=labels,
        glossary={one.heading: one.summary for name, one in STATISTICS.items() if name in used},
        settings={one.label: one.settings | {"budget": one.budget or "its own"} for one in study.variants},
        versions=dict(outcomes.versions),
        config=study.config_text,
    )
