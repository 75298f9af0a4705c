"""`evosched what-if`."""

import json as json_module
from pathlib import Path
from typing import Annotated, Any

import typer

import evosched
from evosched.cli import _console, _dating, _reading
from evosched.cli._compare import Out, show_comparison

_TRY = """A scenario of your own: 'capacity crane=2', 'capacity crane=+1 during FIRST..LAST', 'longer TASK=3 days',
'release TASK=DATE' or 'leave NAME=FIRST..LAST'. Join changes with ';'. Repeat the option for each scenario."""


@_reading.reads_a_file
def command(
    file: _reading.File,
    changes: Annotated[list[str] | None, typer.Option("--try", metavar="CHANGE", help=_TRY)] = None,
    start_from: Annotated[
        Path | None, typer.Option(metavar="RESULT.json", help="The current plan. Default: it is searched for.")
    ] = None,
    objectives: Annotated[str | None, typer.Option(metavar="NAME", help="Default: the project's length.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Default: a random one, which is reported.")] = None,
    schedules: Annotated[int | None, typer.Option(metavar="N", help="The most decodes for each search.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds for each search.")] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Cores for one search.")] = None,
    out: Out = None,
    json: Annotated[bool, typer.Option("--json", help="Print each scenario as one line of JSON.")] = False,
    *,
    reading: _reading.Reading,
) -> None:
    """Try one more of each resource that holds work back, or changes of your own, and rank them."""
    from evosched.formats import naming
    from evosched.solving import load
    from evosched.solving._what_if import what_if

    _console.announce_compiling()
    start = evosched.read_result(start_from) if start_from else None
    instance, _, left, _ = load(file, (reading.replaying(start) if start else reading).options)
    search = {"objectives": objectives, "seed": seed, "schedules": schedules, "time_limit": time_limit}
    with naming(file), _console.stop_on_interrupt() as stop, _console.progress_bar(instance.name) as progress:
        calendar = _dating.report_calendar(left, instance) if left else None
        study = what_if(instance, changes or (), start, search | {"workers": workers}, progress, stop)
    if (current := study.current.result) is None:
        _console.tell(f"{file}: {study.current.failure}")
        raise typer.Exit(_console.NOT_FOUND)
    notes = study.notes + ["no resource holds any work back, so there is nothing to try"] * (not study.trials)
    for note in notes:
        _console.tell(f"note: {note}")
    comparison = _comparison(instance, [study.current, *study.trials], calendar)
    for trial, version in zip(study.trials, comparison.versions[1:], strict=True) if json else ():
        outcome = {"objectives": trial.figures, "gained": -(comparison.delay(version) or 0) or 0}
        line = dict(trial.scenario.keys) | (outcome if trial.result else {"objectives": {}, "failure": trial.failure})
        print(json_module.dumps(line | {"seed": current.seed}))
    title = f"{instance.name}: what if (seed {current.seed})"
    show_comparison(comparison, title, notes, out and out / "what-if.html", quietly=json, with_tasks=bool(changes))
    raise typer.Exit(_console.INTERRUPTED if stop.is_set() else 0)


def _comparison(instance: Any, trials: list[Any], calendar: Any) -> Any:
    from evosched.model.project import ProjectInstance
    from evosched.reports import Comparison, Timeline, Version, spans_of
    from evosched.solving import task_titles

    titles = task_titles(instance)

    def spans(result: Any) -> Any:
        return spans_of((evosched.reports.with_dates(result, calendar) if calendar else result).best, titles)

    versions = []
    for trial in trials:
        figures: dict[str, Any] = trial.figures or {"why not": trial.failure}
        if trial.scenario.rate and "makespan" in figures:
            figures["hired throughout"] = round(trial.scenario.rate * figures["makespan"], 2)
        versions.append(Version(trial.scenario.name, spans(trial.result) if trial.result else {}, figures))
    unit = Timeline(instance).unit if isinstance(instance, ProjectInstance) else "period"
    return Comparison(versions, calendar or trials[0].result.calendar, unit)
