"""Tune an algorithm's settings with Optuna, and compare the result with its usual ones on other instances.

Poor trials are stopped as in Li et al., "A System for Massively Parallel Hyperparameter Tuning". Only the runs are
stored. The tuner is seeded, so after a kill it asks for the same trials again and finds their runs done.
"""

import random
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from threading import Event
from typing import Any, NamedTuple

from evosched.experiments._run import local_pool, run
from evosched.experiments._store import Store
from evosched.experiments.analysis._outcomes import Trace, hypervolume, scaling, signs, trace_of
from evosched.experiments.analysis._report import Report
from evosched.experiments.file._code import activate
from evosched.experiments.file._config import ConfigFile, Location, Range
from evosched.experiments.file._grid import Point
from evosched.experiments.file._study import Case, Run
from evosched.experiments.file._tuning import TuningPlan, settle
from evosched.experiments.running._workers import Pool
from evosched.model import InputError
from evosched.reports import write_csv
from evosched.solving import Progress

_FIRST_RUNS = 4  # of a trial, before it may be stopped; each later batch doubles its runs
_UNSOLVED = 1000.0  # the gap in percent of a run that fails or finds no plan


class Trial(NamedTuple):
    """One set of settings, and its mean gap in percent to the untuned algorithm. Below 0 is better."""

    settings: dict[str, Any]
    chosen: dict[str, Any]  # the settings that are tuned
    state: str  # complete, stopped or refused
    runs: int = 0
    gap: float | None = None
    error: str = ""


class Tuned(NamedTuple):
    """What `tune` found. Without a `report`, it was ended early."""

    folder: Path
    trials: list[Trial]
    best: Trial | None
    report: Report | None


class _Interrupted(Exception):
    pass


def tune(
    config: Location,
    out: Location | None = None,
    *,
    workers: int | None = None,
    data: Location | None = None,
    quick: bool = False,
    progress: Progress | None = None,
    stop: Event | None = None,
) -> Tuned:
    """Search the ranges and choices in one algorithm's settings, or go on with that. Needs the extra `tune`.

    Args:
        config: An experiment file with ranges or choices.
        out: The folder for `tuned.yaml`, `trials.csv` and the report under `test`. Unset: `out/<the file's name>`.
        workers: Local processes. Unset: one for each core.
        data: The folder in which to look for instance files. Unset: that of the experiment file.
        quick: Use the small size under the file's key `quick`.
        progress: Told the share of the trials that is done, and the best gap so far.
        stop: Set it to end early. Finished runs are kept.

    Returns:
        The `folder`, the `trials`, the `best` of them, and the `report` on the instances that were held out.

    Raises:
        InputError: The file, an instance or an argument is bad, `out` is taken, or no trial found a plan.
    """
    file = ConfigFile(config, data, quick)
    folder, stop = file.out(out), stop or Event()
    with ExitStack() as stack:
        stack.callback(activate, {})
        with file.opened() as keys:
            setup = TuningPlan(keys, file)
        pool, store = local_pool(setup.plan, workers), _trial_store(folder)
        stack.enter_context(store.locked())
        with pool:
            trials = list(_search(setup, _Evaluator(setup, store, pool, stop), progress))
        _write_trials(folder / "trials.csv", trials)
        best = min((trial for trial in trials if trial.state == "complete"), key=lambda one: one.gap or 0, default=None)
        if stop.is_set():
            return Tuned(folder, trials, best, None)
        if best is None or (best.gap or 0) >= _UNSOLVED:
            cause = next((f": {trial.error}" for trial in trials if trial.error), "")
            raise InputError(f"no trial found a plan{cause}", place=str(config))
        setup.write(best.settings, folder)
        report = run(folder / "tuned.yaml", folder / "test", workers=workers, stop=stop)
        return Tuned(folder, trials, best, None if report.missing else report)


def _trial_store(folder: Path) -> Store:
    if find_spec("optuna") is None:
        raise InputError("tuning needs Optuna: install evosched[tune]")
    if folder.exists() and not (folder / "trials").is_dir() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError("holds what `evosched tune` did not write; choose another --out", place=str(folder))
    return Store(folder / "trials")


class _Evaluator:
    """Runs settings on pairs of an instance and a seed, and measures them against the untuned algorithm's runs."""

    def __init__(self, setup: TuningPlan, store: Store, pool: Pool, stop: Event) -> None:
        self._setup, self._store, self._pool, self._stop = setup, store, pool, stop
        self.pairs: list[tuple[Case, int]] = []
        for seed in setup.config.seeds:  # every instance once, before any has its second seed
            cases = random.Random(f"{setup.tuning.seed} {seed}").sample(setup.training, len(setup.training))
            self.pairs += [(case, seed) for case in cases]
        self.error = ""  # of the last run that failed
        self._references: dict[str, list[Trace]] = {}  # by an instance's digest

    def begin(self) -> None:
        """Run the untuned algorithm on every pair."""
        for one, trace in self._done(self._setup.usual, self.pairs):
            self._references.setdefault(one.case.digest, []).extend([trace] if trace else [])
        if self.error and not any(self._references.values()):
            raise InputError(f"the untuned algorithm fails: {self.error}", place=str(self._setup.file.path))

    def gaps(self, settings: dict[str, Any], first: int, last: int) -> list[float]:
        return [
            _UNSOLVED if trace is None else self._gap(one, trace)
            for one, trace in self._done(settings, self.pairs[first:last])
        ]

    def _done(self, settings: dict[str, Any], pairs: list[tuple[Case, int]]) -> Iterator[tuple[Run, Trace | None]]:
        variants = {problem: self._setup.variant(settings, problem) for problem in {case.problem for case, _ in pairs}}
        runs = [Run(case, variants[case.problem], seed) for case, seed in pairs]
        jobs = (self._setup.plan.job(one) for one in runs if not self._store.finished(one))
        for finished in self._pool.run(jobs, self._stop):
            self._store.save(finished.run, finished.text)
            self.error = finished.error or self.error
        if self._stop.is_set():
            raise _Interrupted
        for one in runs:
            result = self._store.load(one)
            yield one, trace_of(one, result) if result and result["solutions"] else None

    def _gap(self, one: Run, trace: Trace) -> float:
        """Where the untuned algorithm found no plan, the first one that a trial finds is the reference."""
        usual = self._references[one.case.digest] = self._references[one.case.digest] or [trace]
        if trace.front is None:
            losses = [int(signs(one.variant)[0]) * (other.outcome.value or 0) for other in (trace, *usual)]
        else:
            fronts = [other.front for other in (trace, *usual) if other.front is not None]
            losses = [-hypervolume(scaled) for scaled in map(scaling(fronts[1:]), fronts)]
        reference = fmean(losses[1:])
        return min(100 * (losses[0] - reference) / (abs(reference) or 100), _UNSOLVED / 2)


def _search(setup: TuningPlan, evaluator: _Evaluator, progress: Progress | None) -> Iterator[Trial]:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    pruner = optuna.pruners.SuccessiveHalvingPruner(min_resource=_FIRST_RUNS, reduction_factor=2)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=setup.tuning.seed), pruner=pruner)
    ends = {"stopped": optuna.trial.TrialState.PRUNED, "refused": optuna.trial.TrialState.FAIL}
    gaps: list[float] = []
    with suppress(_Interrupted):
        evaluator.begin()
        for number in range(setup.tuning.trials):
            asked = study.ask()
            trial = _try(settle(setup.space, partial(_suggest, asked)), asked, evaluator)
            study.tell(asked, None if trial.state in ends else trial.gap, ends.get(trial.state))
            gaps += [trial.gap] if trial.state == "complete" and trial.gap is not None else []
            if progress:
                progress((number + 1) / setup.tuning.trials, min(gaps, default=None))
            yield trial


def _suggest(asked: Any, name: str, space: Range | int) -> Any:
    if isinstance(space, int):
        return asked.suggest_categorical(name, range(space))
    if all(isinstance(end, int) for end in space.range):
        return asked.suggest_int(name, *space.range, log=space.log)
    rounded = float(f"{asked.suggest_float(name, *space.range, log=space.log):.3g}")
    return min(max(rounded, space.range[0]), space.range[1])


def _try(point: Point, asked: Any, evaluator: _Evaluator) -> Trial:
    gaps, evaluator.error = list[float](), ""
    while len(gaps) < len(evaluator.pairs) and not (gaps and asked.should_prune()):
        try:
            gaps += evaluator.gaps(point.settings, len(gaps), max(2 * len(gaps), _FIRST_RUNS))
        except InputError as error:  # settings that are sound one by one, but not together
            return Trial(*point, "refused", error=str(error))
        asked.report(fmean(gaps), len(gaps))
    state = "complete" if len(gaps) == len(evaluator.pairs) else "stopped"
    return Trial(*point, state, len(gaps), fmean(gaps), evaluator.error)


def _write_trials(path: Path, trials: list[Trial]) -> None:
    names = list(dict.fromkeys(name for trial in trials for name in trial.chosen))
    rows = (
        [number, one.state, one.runs, one.gap and round(one.gap, 6), *map(one.chosen.get, names), one.error]
        for number, one in enumerate(trials, 1)
    )
    write_csv(path, ["trial", "state", "runs", "gap_to_untuned", *names, "error"], rows)
