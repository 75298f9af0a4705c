"""Many runs: plan them, do those that are not stored yet, and report."""

import warnings
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from threading import Event
from typing import NamedTuple

from evosched.experiments._store import Store
from evosched.experiments.analysis._report import Report, report
from evosched.experiments.file._code import activate
from evosched.experiments.file._config import Location
from evosched.experiments.file._plan import Plan, plan
from evosched.experiments.file._study import Study
from evosched.experiments.running._cluster import connected, run_on_cluster
from evosched.experiments.running._workers import Pool
from evosched.model import InputError
from evosched.solving import Request, available_cores


class Tally(NamedTuple):
    """The size of an experiment."""

    folder: Path
    instances: int
    algorithms: int
    seeds: int
    runs: int
    stored: int  # finished before, and so not done again


def dry_run(
    config: Location, out: Location | None = None, *, data: Location | None = None, quick: bool = False
) -> Tally:
    """Check an experiment file, its instances and the user's code, and count the runs. Nothing is written.

    Args:
        config: The experiment file.
        out: The folder for the results. Unset: `out/<the file's name>`.
        data: The folder in which to look for instance files. Unset: that of the experiment file.
        quick: Use the small size under the file's key `quick`.

    Returns:
        The `folder`, and the counts of `instances`, `algorithms`, `seeds`, `runs` and runs `stored` already.

    Raises:
        InputError: The file, an instance or the user's code is bad, or `out` holds another experiment.
    """
    try:
        planned = plan(config, data, quick, thorough=True)
    finally:
        activate({})
    store = Store(planned.file.out(out))
    store.check_owner(planned.study)
    return _tally(planned.study, store, store.recoverable(planned.study))


def run(
    config: Location,
    out: Location | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    data: Location | None = None,
    quick: bool = False,
    progress: Callable[[int, Tally], None] | None = None,
    stop: Event | None = None,
) -> Report:
    """Do the runs of an experiment file that `out` does not hold yet, and write the report.

    Args:
        config: The experiment file.
        out: The folder for the results. Unset: `out/<the file's name>`.
        workers: Local processes. Unset: one for each core.
        scheduler: The address of a Dask scheduler, whose workers take the place of local ones.
        data: The folder in which to look for instance files. Unset: that of the experiment file.
        quick: Use the small size under the file's key `quick`.
        progress: Told the runs done in this call, first with 0, and the experiment's size as `dry_run` gives it.
        stop: Set it to end early. Finished runs are kept.

    Returns:
        What `report` returns. A run that raises an error is counted there, and does not end the others.

    Raises:
        InputError: The file, an instance or an argument is bad, or `out` is taken. Nothing has run.
    """
    if scheduler is not None and workers is not None:
        raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
    with ExitStack() as stack:
        stack.callback(activate, {})
        planned = plan(config, data, quick)
        store, stop = Store(planned.file.out(out)), stop or Event()
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        pool = stack.enter_context(local_pool(planned, workers))
        stack.enter_context(store.claimed(planned.study, planned.instances))
        tally = _tally(planned.study, store, sum(map(store.finished, planned.study.runs())))
        jobs = (planned.job(one) for one in planned.study.runs() if not store.finished(one))
        results = pool.run(jobs, stop) if client is None else run_on_cluster(jobs, client, stop)
        if progress:
            progress(0, tally)
        for done, finished in enumerate(stack.enter_context(closing(results)), 1):
            store.save(finished.run, finished.text)
            if progress:
                progress(done, tally)
        return report(store.folder)


def _tally(study: Study, store: Store, stored: int) -> Tally:
    algorithms = len({variant.label for variant in study.variants})
    return Tally(store.folder, len(study.cases), algorithms, len(study.seeds), study.size, stored)


def local_pool(planned: Plan, workers: int | None) -> Pool:
    Request.parse({"workers": workers})
    cores = available_cores()
    if (workers or 0) > cores and any("seconds" in variant.budget for variant in planned.study.variants):
        warnings.warn(f"{workers} workers share {cores} cores, so a second buys less search", stacklevel=3)
    return Pool(workers or cores)
