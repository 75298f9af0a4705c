"""`evosched run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import evosched
from evosched.cli import _console
from evosched.cli._report import show

ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="An experiment file.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Default: out/ and the file's name.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Runs at a time. Default: one a core.")]
Data = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the instances are. Default: beside the file.")]
Quick = Annotated[bool, typer.Option("--quick", help="Apply the file's `quick` block.")]


def command(
    config: ConfigFile,
    out: Out = None,
    workers: Workers = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the runs to a Dask cluster.")] = None,
    data: Data = None,
    quick: Quick = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check everything and count the runs.")] = False,
) -> None:
    """Run an experiment, or resume it, and write its report.

    Exit status 1: some run failed or found no feasible schedule.
    """
    if dry_run:
        print(_size(evosched.experiments.dry_run(config, out, data=data, quick=quick)))
        return
    with _console.stop_on_interrupt() as stop, _console.progress_bar(config.stem) as bar:

        def progress(done: int, tally: Any) -> None:
            if done == 0:
                print(_size(tally), flush=True)
            elif bar:
                bar((tally.stored + done) / tally.runs, None)

        report = evosched.experiments.run(
            config, out, workers=workers, scheduler=scheduler, data=data, quick=quick, progress=progress, stop=stop
        )
    show(report, "text")
    if report.missing:
        raise typer.Exit(_console.INTERRUPTED)
    raise typer.Exit(_console.NOT_FOUND if report.failed or report.infeasible else 0)


def _size(tally: Any) -> str:
    counts = {"run": tally.runs, "instance": tally.instances, "algorithm": tally.algorithms, "seed": tally.seeds}
    runs, *factors = (f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    left = tally.runs - tally.stored
    return f"{runs}: {' x '.join(factors)}; {tally.stored:,} already in {tally.folder}, {left:,} to do"
