"""`evosched tune`."""

from collections import Counter

import typer

import evosched
from evosched.cli import _console
from evosched.cli._report import show
from evosched.cli._run import ConfigFile, Data, Out, Quick, Workers


def command(
    config: ConfigFile, out: Out = None, workers: Workers = None, data: Data = None, quick: Quick = False
) -> None:
    """Search the ranges and choices in an algorithm's settings, or resume that, and test the best on other instances.

    Exit status 1: some run of that test failed or found no feasible schedule.
    """
    with _console.stop_on_interrupt() as stop, _console.progress_bar(config.stem) as bar:
        tuned = evosched.experiments.tune(config, out, workers=workers, data=data, quick=quick, progress=bar, stop=stop)
    states = Counter(trial.state for trial in tuned.trials)
    print(f"{states.total():,} trials: {states['complete']:,} complete, {states['stopped']:,} stopped early")
    if faulty := [trial.error for trial in tuned.trials if trial.error]:
        _console.tell(f"{len(faulty):,} trials were refused or had a run that failed, such as: {faulty[0]}")
    if tuned.best is None or tuned.report is None:
        _console.tell("tuning is not done; run it again to go on")
        raise typer.Exit(_console.INTERRUPTED)
    chosen = ", ".join(f"{name}={value}" for name, value in tuned.best.chosen.items())
    print(_console.printable(f"best: {chosen}"))
    if (tuned.best.gap or 0) >= 0:
        print("no trial beat the untuned algorithm, so keep its usual settings")
    print(f"the best trial's mean gap to the untuned is {tuned.best.gap:+.2f}% where it was tuned; on other instances:")
    show(tuned.report, "text", with_tests=True)
    print(f"wrote {tuned.folder}: tuned.yaml, trials.csv")
    raise typer.Exit(_console.NOT_FOUND if tuned.report.failed or tuned.report.infeasible else 0)
