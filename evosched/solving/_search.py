"""One search of an instance, within a budget, down to a checked result."""

import math
import os
import secrets
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from importlib import import_module
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.algorithms import Algorithm, algorithm_for
from evosched.algorithms.exact import CpSat, refuse_unprovable
from evosched.model import Feature, InputError, Instance, Record, Result
from evosched.model.project import timing_of, with_timing
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust import RobustInstance, needs_choices
from evosched.problems import Budget, SchedulingProblem, SearchOver, Tracker
from evosched.solving._outcome import best_figure, checked_solutions, result_of
from evosched.solving._proof import Proof
from evosched.solving._start import baseline_start, stored_start

_PROOF_SECONDS = 10.0  # where CP-SAT is given no time limit

# Told the share of the budget that is gone, and the best first objective so far.
Progress = Callable[[float, float | None], None]


class Request(Record):
    """The keywords of `solve`. Those without a type are checked by the parts that take them."""

    objectives: Any = None
    constraints: Any = ()
    seed: Annotated[int | None, Field(ge=0)] = None
    workers: Annotated[int | None, Field(ge=1, le=1024)] = None
    time_limit: Annotated[float | None, Field(gt=0)] = None
    schedules: Any = None
    generations: Any = None
    prove: Any = False
    start_from: Any = None
    progress: Any = None
    stop: Any = None


def search(
    instance: Instance, algorithm: str | Mapping[str, Any] | Algorithm = "default", **settings: Any
) -> tuple[Result, SchedulingProblem]:
    """Solve as `solve` does. The problem is returned too, since its tracker knows the operators that ran."""
    request = Request.parse(settings)
    budget = Budget.parse(request.model_dump(include={"schedules", "generations"}) | {"seconds": request.time_limit})
    chosen, progress = algorithm_for(instance.problem, algorithm), request.progress
    if isinstance(instance, RobustInstance) and needs_choices(instance):
        from evosched.solving._two_steps import search_in_two_steps

        return search_in_two_steps(search, instance, chosen, dict(request))
    problem = _problem_for(chosen, instance, request.objectives, request.constraints)
    usual = request.start_from is None and chosen.name == "default"
    start = baseline_start(problem) if usual else stored_start(problem, request.start_from)
    alone = isinstance(chosen, CpSat)
    seconds = _proof_seconds(problem, budget, alone) if request.prove or alone else None
    if seconds and (budget.seconds or not budget.limited):
        budget = budget.replace(seconds=_evolution_seconds(problem, seconds))
    if not budget.limited:
        budget = chosen.own_budget(problem) or Budget(seconds=_usual_seconds(problem))
    problem.workers = request.workers or (available_cores() if budget.seconds and not budget.schedules else 1)
    seed = secrets.randbelow(2**31) if request.seed is None else request.seed
    proof = Proof(problem, propagates=not alone, stops=chosen.stop_at_bound or request.prove)

    def watch(tracker: Tracker) -> None:
        proof.watch(tracker)
        if progress:
            progress(tracker.seconds / seconds if seconds else tracker.share, best_figure(problem))

    tracker = problem.tracker = Tracker(budget, proof.target, request.stop, watch)
    tracker.called, tracker.rates_operators = {}, chosen.rate_operators
    problem.rng = np.random.default_rng([seed, 2])
    report_passes = min(problem.encoding.report_passes, (budget.schedules or 2) - 1)
    with suppress(SearchOver), tracker.reserving(report_passes), tracker.counting_decodes():
        if start.genomes:
            problem.starts = list(problem.sound(start.genomes))
            with suppress(SearchOver) if chosen._breaks_ties else nullcontext():
                problem.measure(np.array(problem.starts))
        if getattr(instance, "on_time", None) is None:
            chosen.search(problem, seed)
        else:
            import_module("evosched.algorithms.robust._promise").Promise(problem, seed).keep(chosen, seed)
    tracker.charge(report_passes)
    took, found = tracker.seconds, checked_solutions(problem, start.feasible, start.wins_ties)
    proof.propagate(tracker)  # here for a search that does not stop at the bound, and so should not pay for it
    if seconds:
        found, took = proof.complete(found, seed, took, max(seconds - took, 0) if budget.seconds else seconds, progress)
    run = {"algorithm": chosen.name, "seed": seed, "seconds": round(took, 4)}
    return result_of(problem, found, run | proof.claims(found), proof.notes + start.notes), problem


def _problem_for(algorithm: Algorithm, instance: Instance, objectives: Any, constraints: Any) -> SchedulingProblem:
    """A user's own objective or constraint may prefer any mode, so then none counts as dominated."""
    problem = algorithm.problem(instance, objectives)
    by_user = constraints or not problem.plain
    if by_user and isinstance(instance, RcpspInstance) and Feature.MODES in instance.features:
        problem = algorithm.problem(with_timing(instance, replace(timing_of(instance), every_mode=True)), objectives)
    problem.constrain(constraints)
    return problem


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _usual_seconds(problem: SchedulingProblem) -> float:
    """The budget where none is given: half a second for about 30 tasks, and a second for 120."""
    return float(np.clip(0.6 * math.sqrt(problem.encoding.microseconds), 0.5, 5)) * min(problem.n_obj, 2)


def _proof_seconds(problem: SchedulingProblem, budget: Budget, alone: bool) -> float:
    """The time limit of a search that ends with CP-SAT. `alone` says that CP-SAT is the algorithm."""
    refuse_unprovable(problem)
    if alone and budget.limited and not budget.seconds:
        raise InputError("cp-sat counts neither schedules nor generations; give it a time limit")
    return budget.seconds or _PROOF_SECONDS


def _evolution_seconds(problem: SchedulingProblem, seconds: float) -> float:
    """The search before a proof gets its usual time, up to half. A large project gets more: a proof is unlikely."""
    share = min(len(problem.instance.network) / 400, 0.6)
    return max(share * seconds, min(_usual_seconds(problem), seconds / 2))
