"""A search under `on_time`, whose plan promises to end by a date with that chance.

It has four steps. It finds the date, if none is given. The algorithm drafts plans. Each draft is calibrated, which
squeezes its buffers until it has the chance. Last, fresh runs confirm the chance, or the plan is squeezed further.
"""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evosched.algorithms._base import Algorithm
from evosched.algorithms.robust._subsearches import (
    Shortener,
    late_finish,
    raise_on_time_chance,
    search_within,
    with_end,
)
from evosched.encodings.robust import FINISH, TOTAL, quantile
from evosched.model.robust import end_tick, stratified
from evosched.problems import SearchOver

_SHORT_PLANS = 4
_SHORTENING, _CLIMBING = 0.25, 0.25  # shares of the budget: to find those, and to make the safest of them safer
_MOST_PLANS = 20  # of a front
_CONFIRMATIONS = 5  # plans that may be tried on fresh runs, each with a wider margin
_CALIBRATION_SEED = 4
_HALVINGS = 4  # of the bisection for the least squeeze
_CLOSE = 0.003  # a chance that is no further above the aim is not worth another trial
_MOST_TRIALS = 12  # about as many as one plan takes at worst


class Trial(NamedTuple):
    """A plan, with its last finishes and its instability on the scenarios of the calibration."""

    plan: np.ndarray
    finishes: np.ndarray
    instability: float


class Calibration:
    """Brings a plan to its chance of ending on time, by squeezing its buffers no more than that takes.

    Its scenarios are neither the search's nor those that confirm a promise. Each trial counts as one schedule.
    """

    def __init__(self, problem: Any) -> None:
        self._problem, self._encoding, chance = problem, problem.encoding, problem.instance.on_time
        self._work, fresh = self._encoding.work, self._encoding.reporter.run_count
        self.runs, self._trials = fresh // 4, dict[bytes, Trial]()
        self.error = math.sqrt(chance * (1 - chance) * (1 / self.runs + 1 / fresh))  # between these and the fresh runs
        self.aim = min(chance + 0.7 * self.error, 1)

    def trial(self, plan: np.ndarray) -> Trial:
        """Simulate a plan, unless that has been done already."""
        if (key := plan.astype(np.int32).tobytes()) not in self._trials:
            runs = self._encoding.trial().run(plan, self._scenarios)
            self._trials[key] = Trial(plan, runs[:, FINISH].copy(), float(runs[:, TOTAL].mean()))
            self._problem.tracker.charge(min(self._problem.tracker.left, 1))
        return self._trials[key]

    def date(self, plan: np.ndarray, aim: float | None = None) -> float:
        """Return the time by which the plan ends with the chance aimed at."""
        return quantile(self.trial(plan).finishes, aim or self.aim)

    def squeezed(self, times: np.ndarray, share: float) -> np.ndarray | None:
        """Take that share off all times, and keep the order of tasks and the end. Returns None if infeasible."""
        now, scratch = self._work.timing.now, self._encoding.scratch()
        keys, wanted = np.ceil(times), np.ceil(times - share * np.maximum(times - now, 0) - 1e-9)
        wanted = wanted.clip(max=times[-1])
        wanted[-1] = times[-1]
        (plan,) = scratch.placed_in_order(keys[None], wanted[None])
        return plan if scratch.is_feasible(plan) and plan[-1] <= times[-1] else None

    def settled(self, times: np.ndarray, due: int, aim: float | None = None) -> np.ndarray:
        """Return the least squeezed plan that ends by `due` with the chance `aim`, or else the safest one tried.

        `times` are those of a feasible plan. Fractional ones are an estimate, and may be stretched a little too. The
        squeeze grows until the plan is on time, and bisection then takes back what it can.
        """
        aim, span = min(aim or self.aim, 1), max(times[-1] - self._work.timing.now, 1)
        plan = safest = np.ceil(times).astype(np.int32)
        low, high, growth = -2.0 * (times.dtype.kind == "f") / span, 0.0, 1.2
        while (late := self.date(plan, aim) - due) > 0:
            safest = min(safest, plan, key=self.date)
            if high == 1 or self._problem.tracker.left < 1:
                return safest
            low, high, growth = high, min(high + growth * (late + 0.5) / span, 1), 2 * growth
            plan = plan if (tighter := self.squeezed(times, high)) is None else tighter
        best = plan
        for _ in range(_HALVINGS if low < high else 0):
            if np.mean(self.trial(plan).finishes <= due) < aim + _CLOSE or self._problem.tracker.left < 1:
                break
            looser = self.squeezed(times, middle := (low + high) / 2)
            if looser is not None and self.date(looser, aim) <= due:
                plan, high = looser, middle
                best = min(best, plan, key=lambda one: self.trial(one).instability)
            else:
                low = middle
        return best

    @cached_property
    def _scenarios(self) -> np.ndarray:
        return stratified(self._work, self.runs, _CALIBRATION_SEED).durations(self._work)


class Promise:
    """A search for a plan that ends by the time `due` with the chance `on_time`.

    An algorithm that has its own search for this has a method `drafts(promise)`. That returns the times of feasible
    plans, which may be fractional, or None. For any other algorithm the drafts are the plans in its archive.
    """

    def __init__(self, problem: Any, seed: int) -> None:
        self.problem, self.work = problem, problem.encoding.work
        self.rng, self.calibration = np.random.default_rng(seed), Calibration(problem)
        self.chance: float = self.problem.instance.on_time
        self.tight = False  # whether even the `short_plans` barely keep the promise

    @cached_property
    def short_plans(self) -> np.ndarray:
        """Short plans without buffers. The first is the safest, which is the likeliest to keep the promise."""
        problem = self.problem
        plans = Shortener(problem).shortest(_SHORT_PLANS, _SHORTENING, self.rng)
        plans = plans[np.argsort([late_finish(problem, plan, self.chance) for plan in plans], kind="stable")]
        if not problem.encoding.scratch().is_feasible(plans[0]):
            raise SearchOver
        due, sigma = self.work.due, self.work.usual_sigma
        self.tight = due is None or late_finish(problem, plans[0], self.chance) > due - sigma
        if self.tight:
            climbed = raise_on_time_chance(problem, plans[0], self.chance, _CLIMBING, self.rng)
            plans[0] = min(plans[0].copy(), climbed, key=self.calibration.date)
        return np.asarray(plans)

    @cached_property
    def due(self) -> int:
        """The deadline; or without one, the date of the safest plan."""
        given = self.work.due
        return self._tick(self.calibration.date(self.short_plans[0])) if given is None else int(given)

    def keep(self, algorithm: Algorithm, seed: int) -> None:
        """Search, and leave the settled plans in the tracker's archive."""
        tracker, encoding = self.problem.tracker, self.problem.encoding
        budget, drafts = tracker.budget, None
        runs = 5 * self.calibration.runs + 1.3 * encoding.reporter.run_count
        if budget.seconds:  # time is kept back for calibrating and confirming
            settling = 1.6e-6 * encoding.run_microseconds * runs * (1 if self.problem.n_obj == 1 else _MOST_PLANS / 2)
            tracker.budget = budget.replace(seconds=max(budget.seconds - settling, 0.4 * budget.seconds))
        kept_back = min(_MOST_TRIALS * (2 if self.problem.n_obj == 1 else _MOST_PLANS), (budget.schedules or 0) // 2)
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
        """Run the algorithm's usual search. If that needs a copy of the problem with a deadline, return its plans."""
        problem = self.problem
        if self.work.due is not None:
            algorithm.search(problem, seed)
            return []
        dated = problem.instance.replace(deadline=self.work.timing.periods(self.due))
        inner = algorithm.problem(dated, problem.objectives, problem.workers)
        inner.constraints, inner.plain = problem.constraints, problem.plain
        search_within(problem.tracker, inner, 1, lambda: algorithm.search(inner, seed))
        return [with_end(plan, self.due) for plan in _feasible(inner, inner.tracker.archive)]

    def _settled(self, draft: np.ndarray, margin: float = 0) -> np.ndarray:
        """Calibrate a draft to the chance plus `margin`. Without a deadline, one that falls short gets a later end."""
        calibration, given = self.calibration, self.work.due
        aim, due = calibration.aim + margin, self._tick(draft[-1]) if given is None else given
        if given is None and "due" not in vars(self):  # the budget ended before a date was found
            due = self._tick(calibration.date(draft))
        if not {"makespan", "cost", "on-time"} & {*self.problem.encoding.objectives} or given is None:
            draft = with_end(draft, due)
        plan = calibration.settled(draft, due, aim)
        return plan if given is not None else with_end(plan, max(due, self._tick(calibration.date(plan, aim))))

    def _chosen(self, pairs: list[tuple[np.ndarray, np.ndarray]]) -> list[np.ndarray]:
        """Confirm settled plans, each paired with its draft. Returns the whole front, or the best plan that holds."""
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
        return bool(self.problem.encoding.reporter.keeps_promise(self.problem.encoding.trial(), plan))

    def _confirmed(self, plan: np.ndarray, draft: np.ndarray) -> np.ndarray:
        """Return the plan if fresh runs confirm it, and else the draft settled with ever wider margins."""
        encoding = self.problem.encoding
        for attempt in range(1, _CONFIRMATIONS):
            if self._holds(plan):
                break
            reached = np.mean(self.calibration.trial(plan).finishes <= encoding.reporter.due_of(plan))
            plan = self._settled(draft, max(reached - self.calibration.aim, 0) + attempt * self.calibration.error / 2)
        return plan

    def _tick(self, time: float) -> int:
        """Return the first tick from `time` on at which a plan can be said to end."""
        timing, last_end = self.work.timing, int(self.work.last_end)
        return min(end_tick(timing, timing.periods(min(math.ceil(time), last_end)), self.work.due), last_end)


def _feasible(problem: Any, archive: Any) -> list[np.ndarray]:
    """Return the archive's plans that break nothing, except perhaps the promise."""
    if not len(archive.genomes):
        return []
    plans = archive.genomes[archive.spread(_MOST_PLANS)]
    return list(plans[problem.encoding.judge(plans)[:, 0] == 0])
