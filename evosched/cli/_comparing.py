"""The commands that set plans side by side: `compare` and `what-if`."""

from json import dumps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import evosched
from evosched.cli._console import (
    INTERRUPTED,
    NOT_FOUND,
    announce_compiling,
    progress_bar,
    show,
    stop_on_interrupt,
    tell,
)
from evosched.cli._reading import File, Reading, reads_a_file, report_calendar
from evosched.cli._solve import Seed

Out = Annotated[Path | None, Option(metavar="DIR", help="Write a page here that sets the plans side by side.")]
_TRY = """A scenario of your own: 'capacity crane=2', 'capacity crane=+1 during FIRST..LAST', 'longer TASK=3 days',
'release TASK=DATE' or 'leave NAME=FIRST..LAST'. Join changes with ';'. Repeat the option for each scenario."""


def compare(
    first: Annotated[Path, Argument(metavar="A", help="The earlier plan: a result, or a planner's file.")],
    second: Annotated[Path, Argument(metavar="B", help="The later one.")],
    out: Out = None,
    json: Annotated[bool, Option("--json", help="Print the differences as one line of JSON.")] = False,
) -> None:
    """Set two plans side by side, such as last week's and this week's, with what moved."""
    comparison = evosched.solving.compared(first, second)
    old, new = comparison.versions
    if json:
        moved = [
            {"id": task} | ({"project": project} if project else {}) | {"start": start, "finish": finish}
            for (project, task), (start, finish) in comparison.moves(new).items()
        ]
        changes = {"moved": moved, "added": new.titles_beyond(old), "removed": old.titles_beyond(new)}
        print(dumps({"unit": comparison.unit, "gained": comparison.gain(new)} | changes))
    _present(comparison, f"{old.name} and {new.name}", [], out and out / "compare.html", json, with_tasks=True)


@reads_a_file
def what_if(
    file: File,
    changes: Annotated[list[str] | None, Option("--try", metavar="CHANGE", help=_TRY)] = None,
    start_from: Annotated[
        Path | None, Option(metavar="RESULT.json", help="The current plan. Default: it is searched for.")
    ] = None,
    objectives: Annotated[str | None, Option(metavar="NAME", help="Default: the project's length.")] = None,
    seed: Seed = None,
    schedules: Annotated[int | None, Option(metavar="N", help="The most decodes for each search.")] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds for each search.")] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Cores for one search.")] = None,
    out: Out = None,
    json: Annotated[bool, Option("--json", help="Print each scenario as one line of JSON.")] = False,
    *,
    reading: Reading,
) -> None:
    """Try one more of each resource that holds work back, or changes of your own, and rank them."""
    from evosched.solving._what_if import what_if as try_scenarios

    announce_compiling()
    start = evosched.read_result(start_from) if start_from else None
    loaded = evosched.solving.load(file, (reading.replaying(start) if start else reading).options)
    instance = loaded.instance
    search = {"objectives": objectives, "seed": seed, "schedules": schedules, "time_limit": time_limit}
    with evosched.formats.naming(file), stop_on_interrupt() as stop, progress_bar(instance.name) as progress:
        calendar = report_calendar(loaded.calendar, instance)
        study = try_scenarios(instance, changes or (), start, search | {"workers": workers}, progress, stop)
    if (current := study.current.result) is None:
        tell(f"{file}: {study.current.failure}")
        raise Exit(NOT_FOUND)
    notes = study.notes + ["no resource holds any work back, so there is nothing to try"] * (not study.trials)
    for note in notes:
        tell(f"note: {note}")
    comparison = _comparison(instance, [study.current, *study.trials], calendar)
    for trial, version in zip(study.trials, comparison.versions[1:], strict=True) if json else ():
        outcome = {"objectives": version.figures, "gained": comparison.gain(version)}
        line = dict(trial.scenario.keys) | (outcome if trial.result else {"objectives": {}, "failure": trial.failure})
        print(dumps(line | {"seed": current.seed}))
    title = f"{instance.name}: what if (seed {current.seed})"
    _present(comparison, title, notes, out and out / "what-if.html", json, with_tasks=bool(changes))
    raise Exit(INTERRUPTED if stop.is_set() else 0)


def _comparison(instance: Any, trials: list[Any], calendar: Any) -> "evosched.reports.Comparison":
    from evosched.model.project import ProjectInstance
    from evosched.reports import Comparison, Timeline, Version, spans_of, with_dates

    titles, versions = evosched.solving.task_titles(instance), []
    for trial in trials:
        result = with_dates(trial.result, calendar) if trial.result and calendar else trial.result
        figures: dict[str, Any] = trial.figures or {"why not": trial.failure}
        if trial.scenario.rate and "makespan" in figures:
            figures = figures | {"hired throughout": round(trial.scenario.rate * figures["makespan"], 2)}
        versions.append(Version(trial.scenario.name, spans_of(result.best, titles) if result else {}, figures))
    unit = Timeline(instance).unit if isinstance(instance, ProjectInstance) else "period"
    return Comparison(versions, calendar or trials[0].result.calendar, unit)


def _present(comparison: Any, title: str, notes: list[str], page: Path | None, quietly: bool, with_tasks: bool) -> None:
    """Write the page, if there is to be one, and print the summary."""
    if page:
        evosched.reports.add_to_report(page.parent, {page.name: comparison.page(title, notes)})
    if not quietly:
        show(evosched.reports.comparison_summary(comparison, title, with_tasks), *[f"wrote {page}"] * bool(page))
