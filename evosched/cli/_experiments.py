"""The commands for experiments: `run`, `tune`, `evolve`, `report` and `schema`."""

from collections import Counter
from json import dumps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import evosched
from evosched.cli._console import INTERRUPTED, NOT_FOUND, printable, progress_bar, show, stop_on_interrupt, tell

ConfigFile = Annotated[Path, Argument(metavar="CONFIG.yaml", help="An experiment file.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Default: out/ and the file's name.")]
Workers = Annotated[int | None, Option(metavar="N", help="Runs at a time. Default: one a core.")]
Data = Annotated[Path | None, Option(metavar="DIR", help="Where the instances are. Default: beside the file.")]
Quick = Annotated[bool, Option("--quick", help="Apply the file's `quick` block.")]
_MOST_ERRORS = 10


def run(
    config: ConfigFile,
    out: Out = None,
    workers: Workers = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Send the runs to a Dask cluster.")] = None,
    data: Data = None,
    quick: Quick = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Check everything and count the runs.")] = False,
) -> None:
    """Run an experiment, or resume it, and write its report.

    Exit status 1: some run failed or found no feasible schedule.
    """
    if dry_run:
        _show_size(evosched.experiments.dry_run(config, out, data=data, quick=quick))
        return
    with stop_on_interrupt() as stop, progress_bar(config.stem) as bar:

        def progress(done: int, tally: Any) -> None:
            if done == 0:
                _show_size(tally)
            elif bar:
                bar((tally.stored + done) / tally.runs, None)

        found = evosched.experiments.run(
            config, out, workers=workers, scheduler=scheduler, data=data, quick=quick, progress=progress, stop=stop
        )
    _show_report(found, "text", with_tests=False)
    raise Exit(INTERRUPTED if found.missing else NOT_FOUND if found.failed or found.infeasible else 0)


def _show_size(tally: Any) -> None:
    counts = {"run": tally.runs, "instance": tally.instances, "algorithm": tally.algorithms, "seed": tally.seeds}
    runs, *factors = (evosched.reports.counted(count, noun) for noun, count in counts.items())
    left = tally.runs - tally.stored
    show(f"{runs}: {' x '.join(factors)}; {tally.stored:,} already in {tally.folder}, {left:,} to do")


def tune(config: ConfigFile, out: Out = None, workers: Workers = None, data: Data = None, quick: Quick = False) -> None:
    """Search the ranges and choices in an algorithm's settings, or resume that, and test the best on other instances.

    Exit status 1: some run of that test failed or found no feasible schedule.
    """
    with stop_on_interrupt() as stop, progress_bar(config.stem) as bar:
        tuned = evosched.experiments.tune(config, out, workers=workers, data=data, quick=quick, progress=bar, stop=stop)
    states = Counter(trial.state for trial in tuned.trials)
    show(f"{states.total():,} trials: {states['complete']:,} complete, {states['stopped']:,} stopped early")
    if faulty := [trial.error for trial in tuned.trials if trial.error]:
        tell(f"{len(faulty):,} trials were refused or had a run that failed, such as: {faulty[0]}")
    if tuned.best is None or tuned.report is None:
        tell("tuning is not done; run it again to go on")
        raise Exit(INTERRUPTED)
    show("best: " + ", ".join(f"{name}={value}" for name, value in tuned.best.chosen.items()))
    if (tuned.best.gap or 0) >= 0:
        show("no trial beat the untuned algorithm, so keep its usual settings")
    show(f"the best trial's mean gap to the untuned is {tuned.best.gap:+.2f}% where it was tuned; on other instances:")
    _show_report(tuned.report, "text", with_tests=True)
    show(f"wrote {tuned.folder}: tuned.yaml, trials.csv")
    raise Exit(NOT_FOUND if tuned.report.failed or tuned.report.infeasible else 0)


def evolve(
    config: Annotated[Path, Argument(metavar="CONFIG.yaml", help="The training, validation and test sets.")],
    data: Data = None,
    quick: Quick = False,
    json: Annotated[bool, Option("--json", help="Print the outcome as one line of JSON.")] = False,
) -> None:
    """Evolve a priority rule with DEAP's genetic programming, and compare it with the classic rules."""
    with stop_on_interrupt() as stop, progress_bar(config.stem) as progress:
        found = evosched.experiments.evolve(config, data=data, quick=quick, progress=progress, stop=stop)
    if json:
        print(found.model_dump_json())
        return
    show(f"After {found.generations} generations:\n{{use: rule, scheme: {found.scheme}, formula: '{found.formula}'}}\n")
    show("Mean % above the critical path, in one pass")
    show(" " * 10 + "".join(f"{f'{name} ({count})':>19}" for name, count in found.instances.items()))
    for rule, figures in found.deviations.items():
        show(f"{rule:10}" + "".join(f"{figure:19.2f}" for figure in figures.values()))


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The --out of `run`.")],
    style: Annotated[str, Option("--format", metavar="F", help="Print text, markdown or latex.")] = "text",
) -> None:
    """Rebuild an experiment's summary, page and Markdown and LaTeX tables from its stored results."""
    from evosched.reports.study import tables_as

    tables_as([], style)  # refuse an unknown format before the work
    _show_report(evosched.experiments.report(folder), style, with_tests=True)


def _show_report(found: Any, style: str, with_tests: bool) -> None:
    from evosched.reports.study import tables_as

    text = tables_as(found.tables + found.tests * with_tests, style)
    if style == "text":
        text = f"\n{text}\nwrote {found.folder}: summary.csv, runs.csv, report.html, tables.md, tables.tex, figures/\n"
    print(printable(text), end="", flush=True)
    for error, runs in list(found.errors.items())[:_MOST_ERRORS]:
        tell(f"error: {runs[0]}{f' and {len(runs) - 1:,} more' * (len(runs) > 1)}: {error}")
    ends = {"failed": found.failed, "found no feasible schedule": found.infeasible, "are not done": found.missing}
    if unsolved := [f"{count:,} {end}" for end, count in ends.items() if count]:
        again = "; run it again to do those" if found.missing else ""
        tell(f"of {found.runs:,} runs, {', '.join(unsolved)}{again}")


def schema() -> None:
    """Print the JSON Schema of an experiment file, for an editor to complete and check it."""
    from evosched.experiments.file import experiment_schema

    print(dumps(experiment_schema(), indent=1))
