"""One run: an instance, an algorithm, a seed and a budget in; a checked result out."""

from collections.abc import Mapping, Sequence
from os import PathLike
from threading import Event
from typing import Any

from evosched.algorithms import Algorithm
from evosched.model import Instance, Result, doubts_about
from evosched.problems import ObjectiveSpec
from evosched.solving._read import read
from evosched.solving._search import Progress, Request, search
from evosched.solving._start import StartSpec


def solve(
    instance: Instance | str | PathLike[str],
    algorithm: str | Mapping[str, Any] | Algorithm = "default",
    *,
    objectives: ObjectiveSpec | Sequence[ObjectiveSpec] | None = None,
    seed: int | None = None,
    schedules: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    stop: Event | None = None,
    prove: bool = False,
    constraints: Any = (),
    start_from: StartSpec = None,
) -> Result:
    """Search for the best schedule, or with several objectives for the Pareto front.

    The search ends at the first limit that it reaches. With no limit, a paper's method runs as published and any
    other gets a few seconds.

    Args:
        instance: An instance, a file's path, or the name of a bundled example.
        algorithm: A name, an `Algorithm`, or a mapping of `use` and settings as in an experiment file.
        objectives: Names, `Objective`s or functions of an instance and a schedule. Unset: the problem's first.
        seed: Unset: one is picked, and the result reports it.
        schedules: The most decodes, every justification pass counted.
        time_limit: Seconds of search.
        generations: Generations after the first population.
        workers: Threads. Unset: every core under a time limit, and else one.
        progress: Told the share of the budget that is gone, and the best first objective so far.
        stop: Set it to end the search early.
        prove: Hand the plan to CP-SAT, which improves it or proves it within the time limit, or else 10 seconds.
            It needs the extra `exact`.
        constraints: Your own rules: functions of an instance and a schedule that return by how much it breaks them,
            or their `module:name`s.
        start_from: A result, its file or a schedule to go on from. If that plan is feasible for this instance, the
            result is never worse. If not, its order of work is used, and a note says so.

    Returns:
        The result. Each of its schedules has passed the checker, and it has none if the status is `not_found`.

    Raises:
        InputError: The instance or a setting is bad, a part does not fit the problem, or CP-SAT proves that no
            schedule exists.
        CheckerError: The checker refused a schedule that the search took for feasible.
    """
    settings = {name: value for name, value in locals().items() if name in Request.model_fields}
    instance = instance if isinstance(instance, Instance) else read(instance)
    result, _ = search(instance, algorithm, **settings)
    return result.replace(notes=(*doubts, *result.notes)) if (doubts := doubts_about(instance)) else result
