"""What is proved about a search's first objective, and who proved it."""

import math
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from evosched.algorithms import exact
from evosched.model import Feature, InputError, Prover, Schedule, listing, same_figure
from evosched.model.project import timing_of
from evosched.problems import SchedulingProblem, Tracker
from evosched.solving._outcome import Found, best_figure

_PATIENCE = 0.1  # the share of the budget in which the search may meet the plain bound by itself
_SHARE_OF_TIME = 0.05  # for propagation
_SHARE_OF_ENUMERATION = 0.85  # of the time that the search leaves, at most
_STEPS_A_DECODE_MICROSECOND = 150  # where schedules are counted: about a fifth of their time
_LEAST_STEPS = 2_000_000


class Proof:
    """The best bound so far. It may end a search, and never steers one.

    `propagates` lets our own provers raise the bound, and `stops` lets the search end when it meets the bound.
    """

    def __init__(self, problem: SchedulingProblem, propagates: bool, stops: bool) -> None:
        self._problem, self._first, self._stops = problem, problem.objectives[0], stops and problem.n_obj == 1
        self._built_in = self._pending = propagates and problem.n_obj == 1 and self._first.name == "makespan"
        self._due_first = exact.due_comes_first(problem.instance, self._first.name)
        self._closed = False  # whether CP-SAT has proved a plan the best
        self._bound = problem.bound
        self._by: Prover | None = None if self._bound is None else "checker"
        self.notes: list[str] = []

    @property
    def target(self) -> float:
        """The score at which the search may stop."""
        return self._first.sign * self._bound + 1e-9 if self._stops and self._bound is not None else -math.inf

    def watch(self, tracker: Tracker) -> None:
        """Propagate once the search has had some time to meet the plain bound by itself."""
        if self._pending and self._stops and tracker.share >= _PATIENCE:
            self.propagate(tracker)

    def propagate(self, tracker: Tracker) -> None:
        """Raise the bound by propagation. This is done once, and only after a plan has been found."""
        if self._pending and tracker.convergence and self._bound is not None and not tracker.interrupted:
            self._pending, found = False, round(tracker.convergence[-1][1], 6)
            bound = exact.propagated_bound(self._problem.instance, self._bound, found, self._steps(tracker))
            self._offer(bound, "propagation")
            tracker.target = self.target

    def claims(self, found: Found) -> dict[str, Any]:
        """A result's status, its bound and the name of the prover."""
        status = "not_found" if not found.solutions else "optimal" if self._settles(found) else "feasible"
        side = "upper_bound" if self._first.maximise else "lower_bound"
        return {"status": status, side: self._bound, "proved_by": self._by}

    def complete(
        self, found: Found, seed: int, took: float, left: float, progress: Callable[[float, Any], None] | None
    ) -> tuple[Found, float]:
        """Give enumeration and then CP-SAT the seconds that are `left`, after a search that `took` so many.

        Returns the plan, which CP-SAT may have improved, and the seconds in all.
        """
        problem, tracker, began = self._problem, self._problem.tracker, self._problem.tracker.seconds
        if tracker.interrupted or self._settles(found):
            return found, took

        def stopped(share: float = math.inf) -> bool:
            used = tracker.seconds - began
            if progress:
                progress(min((took + used) / (took + left), 1), best_figure(problem))
            return tracker.interrupted or used > share * left

        if found.solutions and self._built_in and self._bound is not None:
            makespan, enough = found.solutions[0].objectives["makespan"], partial(stopped, _SHARE_OF_ENUMERATION)
            self._offer(exact.enumerated_bound(problem.instance, self._bound, makespan, enough), "enumeration")
        used = tracker.seconds - began
        if not (tracker.interrupted or self._settles(found)):
            import_module("ortools.sat.python.cp_model")
            began = tracker.seconds - used  # importing is not search time
            found = self._by_cp_sat(found, max(left - used, 0), seed, stopped)
        return found, took + tracker.seconds - began

    def _settles(self, found: Found) -> bool:
        """Whether a plan has been found, and no other is better."""
        problem = self._problem
        if not found.solutions or problem.n_obj > 1 or self._bound is None:
            return False
        if not same_figure(found.solutions[0].objectives[self._first.name], self._bound):
            return False
        if self._closed or not self._due_first:
            return True
        return same_figure(self._rank(found.solutions[0])[0], problem.kind.bound("tardiness", problem.instance) or 0)

    def _by_cp_sat(self, found: Found, seconds: float, seed: int, stopped: Callable[[], bool]) -> Found:
        """Raise the bound with CP-SAT, and return its plan if that is better than the one found."""
        instance, name, plan = self._problem.instance, self._first.name, next(iter(found.solutions), None)
        ends = time.perf_counter() + seconds
        longest = plan.objectives[name] if plan and name == "makespan" and not self._due_first else None
        windows = exact.start_windows(instance, longest) if longest and self._built_in else None
        seconds = max(ends - time.perf_counter(), 0)
        settings: dict[str, Any] = {"longest": longest, "start": plan, "known": self._bound, "windows": windows}
        settings |= {"seconds": seconds, "workers": self._problem.workers, "seed": seed, "stopped": stopped}
        try:
            answer = exact.solve_exactly(instance, name, tidy=True, **settings)
        except exact.TooLarge as error:
            self.notes.append(f"CP-SAT did not run: {error}")
            return found
        if answer.status == "infeasible" and plan is None:
            raise _impossible(instance, answer.limit, found.violations)
        if plan and answer.schedule and self._rank(plan)[:2] < self._rank(answer.schedule)[:2]:
            return found
        self._closed = answer.status == "optimal"
        if answer.bound is not None:
            self._offer(answer.bound, "cp-sat")
        if self._closed and self._due_first:
            self._by = "cp-sat"
        if answer.schedule and (plan is None or self._rank(answer.schedule) < self._rank(plan)):
            return Found([answer.schedule], [])
        return found

    def _offer(self, bound: float, by: Prover) -> None:
        """Take over a bound if it is tighter than the one in hand."""
        known = self._bound
        if known is None or (self._first.sign * (bound - known) > 0 and not same_figure(bound, known)):
            self._bound, self._by = bound, by

    def _rank(self, schedule: Schedule) -> tuple[float, float, int]:
        problem = self._problem
        late = problem.kind.audit(problem.instance, schedule).objectives["tardiness"] if self._due_first else 0
        splits = sum(len(task.pieces) - 1 for task in schedule.tasks if task.pieces)
        return round(late, 6), round(self._first.sign * schedule.objectives[self._first.name], 6), splits

    def _steps(self, tracker: Tracker) -> float:
        """The work that propagation may do. Without a time limit it depends on counts alone, so a seed repeats."""
        budget = tracker.budget
        counted = (budget.schedules or 0) * self._problem.encoding.microseconds * _STEPS_A_DECODE_MICROSECOND
        timed = (budget.seconds or math.inf) * _SHARE_OF_TIME * exact.STEPS_A_SECOND
        return timed if budget.seconds and not budget.schedules else min(timed, max(counted, _LEAST_STEPS))


def _impossible(instance: Any, limit: int, faults: list[str]) -> InputError:
    """The error for a model without a solution. With calendars, a schedule may still lie beyond its `limit`."""
    if instance.problem == "staffing":
        claim = f"no plan ends by period {limit}"
    elif Feature.CALENDARS not in instance.features or limit >= (timing_of(instance).finish_by or math.inf):
        claim = "no schedule exists"
    else:
        claim = f"no schedule ends by {timing_of(instance).when(limit, True)}"
    closest = f"; in the closest attempt, {listing(faults, 2, '; ')}" if faults else ""
    return InputError(f"{claim}, as CP-SAT has proved{closest}")
