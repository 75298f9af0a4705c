"""One search of an instance, within a budget, down to a checked result."""

import math
import os
import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from threading import Event
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.algorithms import Algorithm, algorithm_for
from evosched.algorithms.exact import CpSat, refuse_unprovable
from evosched.model import Feature, InputError, Instance, Record, Result
from evosched.model.project import timing_of, with_timing
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust import RobustInstance
from evosched.problems import Budget, ObjectiveSpec, SchedulingProblem, SearchOver, Tracker
from evosched.solving._outcome import Found, best_figure, checked_solutions, result_of
from evosched.solving._proof import Proof
from evosched.solving._start import StartSpec, baseline_start, stored_start
from evosched.solving._two_steps import search_in_two_steps

_PROOF_SECONDS = 10.0  # where CP-SAT is given no time limit
_SHARE_OF_ENUMERATION = 0.85  # of the time that evolution leaves, at most

# Told the share of the budget that is gone, and the best first objective so far.
Progress = Callable[[float, float | None], None]


class _Request(Record):
    seed: Annotated[int | None, Field(ge=0)] = None
    workers: Annotated[int | None, Field(ge=1, le=1024)] = None
    time_limit: Annotated[float | None, Field(gt=0)] = None


def search(
    instance: Instance,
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
) -> tuple[Result, SchedulingProblem]:
    """`solve`, which also gives the problem, whose tracker knows the operators that ran."""
    request = _Request.parse({"seed": seed, "workers": workers, "time_limit": time_limit})
    budget = Budget.parse({"schedules": schedules, "seconds": request.time_limit, "generations": generations})
    chosen = algorithm_for(instance.problem, algorithm)
    if isinstance(instance, RobustInstance) and instance._needs_choices:
        limits = {"seed": seed, "schedules": schedules, "time_limit": time_limit, "generations": generations}
        others = {"objectives": objectives, "workers": workers, "progress": progress, "stop": stop, "prove": prove}
        return search_in_two_steps(
            search, instance, chosen, **limits, **others, constraints=constraints, start_from=start_from
        )
    problem = _problem_for(chosen, instance, objectives, constraints)
    usual = start_from is None and chosen.name == "default"
    start = baseline_start(problem) if usual else stored_start(problem, start_from)
    alone = isinstance(chosen, CpSat)
    seconds = _proof_seconds(problem, budget, alone) if prove or alone else None
    if seconds and (budget.seconds or not budget.limited):
        budget = budget.replace(seconds=_evolution_seconds(problem, seconds))
    if not budget.limited:
        budget = chosen.own_budget(problem) or Budget(seconds=_usual_seconds(problem))
    problem.workers = request.workers or (available_cores() if budget.seconds and not budget.schedules else 1)
    seed = secrets.randbelow(2**31) if request.seed is None else request.seed
    proof = Proof(problem, propagates=not alone, stops=chosen.stop_at_bound or prove)

    def watch(tracker: Tracker) -> None:
        proof.watch(tracker)
        if progress:
            progress(tracker.seconds / seconds if seconds else tracker.share, best_figure(problem))

    tracker = problem.tracker = Tracker(budget, proof.target, stop, watch)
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
    if seconds and not tracker.interrupted and not (found.solutions and proof.settles(found.solutions[0])):
        left = max(seconds - took, 0) if budget.seconds else seconds
        found, more = _run_provers(problem, proof, found, seed, left, took, progress)
        took += more
    proof.notes += start.notes
    run = {"algorithm": chosen.name, "seed": seed, "seconds": round(took, 4)}
    return result_of(problem, proof, found, run), problem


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
    """Half a second for about 30 tasks, and a second for 120."""
    return float(np.clip(0.6 * math.sqrt(problem.encoding.microseconds), 0.5, 5)) * min(problem.n_obj, 2)


def _proof_seconds(problem: SchedulingProblem, budget: Budget, alone: bool) -> float:
    refuse_unprovable(problem)
    if alone and budget.limited and not budget.seconds:
        raise InputError("cp-sat counts neither schedules nor generations; give it a time limit")
    return budget.seconds or _PROOF_SECONDS


def _evolution_seconds(problem: SchedulingProblem, seconds: float) -> float:
    """Its usual time, if that is at most half. A large project gets more, since a proof is less likely."""
    share = min(len(problem.instance.network) / 400, 0.6)
    return max(share * seconds, min(_usual_seconds(problem), seconds / 2))


def _run_provers(
    problem: SchedulingProblem,
    proof: Proof,
    found: Found,
    seed: int,
    left: float,
    took: float,
    progress: Progress | None,
) -> tuple[Found, float]:
    """What is found once the provers have had the seconds that are `left`, and how many they used."""
    tracker, plan = problem.tracker, next(iter(found.solutions), None)
    began = tracker.seconds

    def stopped(share: float = math.inf) -> bool:
        used = tracker.seconds - began
        if progress:
            progress(min((took + used) / (took + left), 1), best_figure(problem))
        return tracker.interrupted or used > share * left

    if plan:
        proof.by_enumeration(plan, partial(stopped, _SHARE_OF_ENUMERATION))
    used = tracker.seconds - began
    if tracker.interrupted or (plan and proof.settles(plan)):
        return found, used
    import_module("ortools.sat.python.cp_model")
    began = tracker.seconds - used  # importing is not search time
    better = proof.by_cp_sat(plan, found.violations, max(left - used, 0), seed, stopped)
    return Found([better], []) if better else found, tracker.seconds - began
