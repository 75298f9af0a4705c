"""What is proved about a search's first objective, and who proved it."""

import math
import time
from collections.abc import Callable
from typing import Any

from evosched.algorithms.exact import (
    STEPS_A_SECOND,
    Runs,
    TooLarge,
    due_comes_first,
    enumerated_bound,
    propagated_bound,
    solve_exactly,
    start_windows,
)
from evosched.model import Feature, InputError, Prover, Schedule, listing, same_figure
from evosched.model.project import ProjectInstance, timing_of
from evosched.problems import Budget, SchedulingProblem, Tracker

_PATIENCE = 0.1  # the share of the budget in which the search may meet the plain bound by itself
_SHARE_OF_TIME = 0.05
_STEPS_A_DECODE_MICROSECOND = 150  # where schedules are counted: about a fifth of their time
_LEAST_STEPS = 2_000_000


class Proof:
    """The best bound so far. It may end a search, and never steers one."""

    def __init__(self, problem: SchedulingProblem, propagates: bool, stops: bool) -> None:
        self._problem, self._first, self._stops = problem, problem.objectives[0], stops and problem.n_obj == 1
        self._built_in = self._pending = propagates and problem.n_obj == 1 and self._first.name == "makespan"
        self._due_first = due_comes_first(problem.instance, self._first.name)
        self._closed = False  # whether CP-SAT has proved a plan the best
        self.bound = problem.bound
        self.by: Prover | None = None if self.bound is None else "checker"
        self.notes: list[str] = []

    @property
    def target(self) -> float:
        """The score at which the search may stop."""
        return self._first.sign * self.bound + 1e-9 if self._stops and self.bound is not None else -math.inf

    def watch(self, tracker: Tracker) -> None:
        """Called as the search goes on."""
        if self._pending and self._stops and tracker.share >= _PATIENCE:
            self.propagate(tracker)

    def propagate(self, tracker: Tracker) -> None:
        """Once, and only if a plan has been found that does not meet the plain bound."""
        if self._pending and tracker.convergence and self.bound is not None and not tracker.interrupted:
            self._pending, found = False, round(tracker.convergence[-1][1], 6)
            bound = propagated_bound(self._problem.instance, self.bound, found, self._steps(tracker))
            self._offer(bound, "propagation")
            tracker.target = self.target

    def settles(self, schedule: Schedule) -> bool:
        """Whether no schedule is better."""
        problem, figure = self._problem, schedule.objectives[self._first.name]
        if problem.n_obj > 1 or self.bound is None or not same_figure(figure, self.bound):
            return False
        if self._closed or not self._due_first:
            return True
        return same_figure(self._rank(schedule)[0], problem.kind.bound("tardiness", problem.instance) or 0)

    def by_enumeration(self, plan: Schedule, stopped: Callable[[], bool]) -> None:
        """Raise the bound of a small project by trying every shorter schedule."""
        if self._built_in and self.bound is not None:
            bound = enumerated_bound(self._problem.instance, self.bound, plan.objectives["makespan"], stopped)
            self._offer(bound, "enumeration")

    def by_cp_sat(
        self, plan: Schedule | None, faults: list[str], seconds: float, seed: int, stopped: Callable[[], bool]
    ) -> Schedule | None:
        """A better plan than this, if CP-SAT finds one. Where there is no plan, `faults` are the closest attempt's."""
        instance, name = self._problem.instance, self._first.name
        if instance.problem == "staffing":
            return self._of_staffing(plan, faults, Runs(seconds, self._problem.workers, seed, stopped))
        assert isinstance(instance, ProjectInstance)
        ends = time.perf_counter() + seconds
        longest = plan.objectives[name] if plan and name == "makespan" and not self._due_first else None
        windows = start_windows(instance, longest) if longest and self._built_in else None
        seconds = max(ends - time.perf_counter(), 0)
        settings: dict[str, Any] = {"longest": longest, "start": plan, "known": self.bound, "windows": windows}
        settings |= {"seconds": seconds, "workers": self._problem.workers, "seed": seed, "stopped": stopped}
        try:
            exact = solve_exactly(instance, name, tidy=True, **settings)
        except TooLarge as error:
            self.notes.append(f"CP-SAT did not run: {error}")
            return None
        if exact.status == "infeasible" and plan is None:
            raise _impossible(instance, exact.limit, faults)
        found = exact.schedule
        if found is None or (plan and self._rank(plan)[:2] < self._rank(found)[:2]):
            return None
        self._closed = exact.status == "optimal"
        if exact.bound is not None:
            self._offer(exact.bound, "cp-sat")
        if self._closed and self._due_first:
            self.by = "cp-sat"
        return found if plan is None or self._rank(found) < self._rank(plan) else None

    def _of_staffing(self, plan: Any, faults: list[str], runs: Runs) -> Schedule | None:
        from evosched.algorithms.exact._staffing import solve_staffing

        instance: Any = self._problem.instance
        try:
            status, bound, found = solve_staffing(instance, self._first.name, plan, runs)
        except TooLarge as error:
            self.notes.append(f"CP-SAT did not run: {error}")
            return None
        if status == "infeasible" and plan is None:
            claim = f"no plan ends by period {instance.last_period}, as CP-SAT has proved"
            raise InputError(f"{claim}; in the closest attempt, {listing(faults, 2, '; ')}")
        if bound is not None:
            self._offer(bound, "cp-sat")
        return found if found and (plan is None or self._rank(found) < self._rank(plan)) else None

    def _offer(self, bound: float, by: Prover) -> None:
        if self.bound is None or (self._first.sign * (bound - self.bound) > 0 and not same_figure(bound, self.bound)):
            self.bound, self.by = bound, by

    def _rank(self, schedule: Schedule) -> tuple[float, float, int]:
        problem = self._problem
        late = problem.kind.audit(problem.instance, schedule).objectives["tardiness"] if self._due_first else 0
        splits = sum(len(task.pieces) - 1 for task in schedule.tasks if task.pieces)
        return round(late, 6), round(self._first.sign * schedule.objectives[self._first.name], 6), splits

    def _steps(self, tracker: Tracker) -> float:
        """Without a time limit they depend on counts alone, so the result follows from the seed."""
        budget: Budget = tracker.budget
        counted = (budget.schedules or 0) * self._problem.encoding.microseconds * _STEPS_A_DECODE_MICROSECOND
        timed = (budget.seconds or math.inf) * _SHARE_OF_TIME * STEPS_A_SECOND
        return timed if budget.seconds and not budget.schedules else min(timed, max(counted, _LEAST_STEPS))


def _impossible(instance: ProjectInstance, limit: int, faults: list[str]) -> InputError:
    """With calendars, no horizon is known to hold a schedule if there is one."""
    timing = timing_of(instance)
    whole = Feature.CALENDARS not in timing.features or (timing.finish_by is not None and limit >= timing.finish_by)
    claim = "no schedule exists" if whole else f"no schedule ends by {timing.when(limit, True)}"
    closest = f"; in the closest attempt, {listing(faults, 2, '; ')}" if faults else ""
    return InputError(f"{claim}, as CP-SAT has proved{closest}")
