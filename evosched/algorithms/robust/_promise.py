"""A search under `on_time`: find the date if none is given, let the algorithm draft plans, settle and confirm them."""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from evosched.algorithms._base import Algorithm
from evosched.algorithms.robust._calibration import MOST_TRIALS, Calibration
from evosched.algorithms.robust._shares import search_within
from evosched.algorithms.robust._shortest import Shortener
from evosched.algorithms.robust._surest import late_finish, surer
from evosched.model.robust._work import end_tick
from evosched.problems._tracker import SearchOver

_SEEDS, _SHORTENING, _CLIMBING = 4, 0.25, 0.25  # short plans, and the shares of the budget for them and the surest
_MOST_PLANS = 20  # of a front
_CONFIRMATIONS = 5  # plans that may be tried on fresh runs, each with a wider margin


class Promise:
    """An algorithm may have `drafts(promise)`, which returns feasible times, perhaps fractional, or None."""

    def __init__(self, problem: Any, seed: int) -> None:
        self.problem = problem
        self.rng, self.calibration = np.random.default_rng(seed), Calibration(problem)
        self.chance: float = self.problem.instance.on_time
        self.tight = False  # whether even the `seeds` barely keep the promise

    @cached_property
    def seeds(self) -> np.ndarray:
        """Short plans, the surest first."""
        problem = self.problem
        plans = Shortener(problem).shortest(_SEEDS, _SHORTENING, self.rng)
        plans = plans[np.argsort([late_finish(problem, plan, self.chance) for plan in plans], kind="stable")]
        if problem.encoding.judge(plans[:1])[0, 0]:
            raise SearchOver
        due, sigma = problem.instance._due, problem.instance._work.usual_sigma
        self.tight = due is None or late_finish(problem, plans[0], self.chance) > due - sigma
        if self.tight:
            climbed = surer(problem, plans[0], self.chance, _CLIMBING, self.rng)
            plans[0] = min(plans[0].copy(), climbed, key=self.calibration.date)
        return np.asarray(plans)

    @cached_property
    def due(self) -> int:
        """The deadline; or without one, the date of the surest plan."""
        given = self.problem.instance._due
        return self._tick(self.calibration.date(self.seeds[0])) if given is None else int(given)

    def ending(self, plan: np.ndarray, end: int) -> np.ndarray:
        return np.append(plan[:-1], end).astype(plan.dtype)

    def keep(self, algorithm: Algorithm, seed: int) -> None:
        """Search, and leave the settled plans in the tracker's archive."""
        tracker, encoding = self.problem.tracker, self.problem.encoding
        budget, drafts = tracker.budget, None
        runs = 5 * self.calibration.runs + 1.3 * encoding.reporter.run_count
        if budget.seconds:
            settling = 1.6e-6 * encoding.run_microseconds * runs * (1 if self.problem.n_obj == 1 else _MOST_PLANS / 2)
            tracker.budget = budget.replace(seconds=max(budget.seconds - settling, 0.4 * budget.seconds))
        kept_back = min(MOST_TRIALS * (2 if self.problem.n_obj == 1 else _MOST_PLANS), (budget.schedules or 0) // 2)
        tracker.start()
        with suppress(SearchOver), tracker.reserving(kept_back):
            drafts = getattr(algorithm, "drafts", lambda _: None)(self) or self._searched(algorithm, seed)
        tracker.budget = budget
        archive = tracker.archive
        drafts = drafts or _feasible(self.problem, archive)
        if drafts:
            plans = self._chosen([(self._settled(draft), draft) for draft in drafts])
            archive.genomes, archive.scores = np.array(plans), np.zeros((len(plans), 1 + self.problem.n_obj))

    def _searched(self, algorithm: Algorithm, seed: int) -> list[np.ndarray]:
        problem, instance = self.problem, self.problem.instance
        if instance._due is not None:
            algorithm.search(problem, seed)
            return []
        dated = instance.replace(deadline=instance._timing.periods(self.due))
        inner = algorithm.problem(dated, problem.objectives, problem.workers)
        inner.constraints, inner.plain = problem.constraints, problem.plain
        search_within(problem.tracker, inner, 1, lambda: algorithm.search(inner, seed))
        return [self.ending(plan, self.due) for plan in _feasible(inner, inner.tracker.archive)]

    def _settled(self, draft: np.ndarray, margin: float = 0) -> np.ndarray:
        """Without a deadline, a plan that cannot keep its end gets a later one."""
        calibration, given = self.calibration, self.problem.instance._due
        aim, due = calibration.aim + margin, self._tick(draft[-1]) if given is None else given
        if given is None and "due" not in vars(self):  # the budget ended before a date was found
            due = self._tick(calibration.date(draft))
        if not {"makespan", "cost", "on-time"} & {*self.problem.encoding.objectives} or given is None:
            draft = self.ending(draft, due)
        plan = calibration.settled(draft, due, aim)
        return plan if given is not None else self.ending(plan, max(due, self._tick(calibration.date(plan, aim))))

    def _chosen(self, pairs: list[tuple[np.ndarray, np.ndarray]]) -> list[np.ndarray]:
        """Of settled plans and their drafts: the whole front, or the best that is confirmed; the surest first."""
        calibration, reporter = self.calibration, self.problem.encoding.reporter

        def rank(pair: tuple[np.ndarray, np.ndarray]) -> tuple[float, float, float]:
            due, trial = reporter.due_of(pair[0]), calibration.trial(pair[0])
            return max(calibration.aim - float(np.mean(trial.finishes <= due)), 0), due, trial.instability

        pairs.sort(key=rank)
        plans = []
        for pair in pairs:
            plans.append(self._confirmed(*pair))
            if self.problem.n_obj == 1 and self._holds(plans[-1]):
                return plans[-1:]
        return plans

    def _holds(self, plan: np.ndarray) -> bool:
        encoding = self.problem.encoding
        return bool(encoding.reporter.chance(encoding.scratch(), plan) >= self.chance - 1e-9)

    def _confirmed(self, plan: np.ndarray, draft: np.ndarray) -> np.ndarray:
        encoding = self.problem.encoding
        for attempt in range(1, _CONFIRMATIONS):
            if self._holds(plan):
                break
            reached = np.mean(self.calibration.trial(plan).finishes <= encoding.reporter.due_of(plan))
            plan = self._settled(draft, max(reached - self.calibration.aim, 0) + attempt * self.calibration.error / 2)
        return plan

    def _tick(self, time: float) -> int:
        """The first planned end from `time` on."""
        instance = self.problem.instance
        tick = min(math.ceil(time), instance._last_end)
        return min(end_tick(instance._timing, instance._timing.periods(tick), instance._due), int(instance._last_end))


def _feasible(problem: Any, archive: Any) -> list[np.ndarray]:
    """The archive's plans that break nothing but perhaps the promise."""
    if not len(archive.genomes):
        return []
    plans = archive.genomes[archive.spread(_MOST_PLANS)]
    return list(plans[problem.encoding.judge(plans)[:, 0] == 0])
