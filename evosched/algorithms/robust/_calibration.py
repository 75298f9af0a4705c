"""Bringing a plan to a chance of ending on time, by squeezing its buffers no more than it takes."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evosched.encodings.robust._report import quantile
from evosched.encodings.robust._simulation import FINISH, TOTAL
from evosched.model.robust._durations import stratified

_SEED = 4
_HALVINGS = 4
_CLOSE = 0.003  # a chance that is no further above the aim is not worth another trial
MOST_TRIALS = 12  # about as many as one plan takes at worst


class Trial(NamedTuple):
    plan: np.ndarray
    finishes: np.ndarray
    instability: float


class Calibration:
    """Its scenarios are neither the search's nor those that confirm a promise. Each trial is one schedule."""

    def __init__(self, problem: Any) -> None:
        self._problem, self._encoding, chance = problem, problem.encoding, problem.instance.on_time
        fresh = self._encoding.reporter.run_count
        self.runs, self._trials = fresh // 4, dict[bytes, Trial]()
        self.error = math.sqrt(chance * (1 - chance) * (1 / self.runs + 1 / fresh))  # between these and the fresh runs
        self.aim = min(chance + 0.7 * self.error, 1)

    def trial(self, plan: np.ndarray) -> Trial:
        if (key := plan.astype(np.int32).tobytes()) not in self._trials:
            runs = self._encoding.scratch().runner.run(plan, self._scenarios)
            self._trials[key] = Trial(plan, runs[:, FINISH].copy(), float(runs[:, TOTAL].mean()))
            self._problem.tracker.charge(min(self._problem.tracker.left, 1))
        return self._trials[key]

    def date(self, plan: np.ndarray, aim: float | None = None) -> float:
        """The time by which the plan ends with the chance aimed at."""
        return quantile(self.trial(plan).finishes, aim or self.aim)

    def squeezed(self, times: np.ndarray, share: float) -> np.ndarray | None:
        """The same order of tasks and end, with that share off all times. None if that is infeasible."""
        now, scratch = self._problem.instance._timing.now, self._encoding.scratch()
        keys, wanted = np.ceil(times), np.ceil(times - share * np.maximum(times - now, 0) - 1e-9)
        wanted = wanted.clip(max=times[-1])
        wanted[-1] = times[-1]
        plans = scratch.pulled(keys[None], wanted[None])
        return None if self._encoding.judge(plans)[0, 0] or plans[0, -1] > times[-1] else plans[0]

    def settled(self, times: np.ndarray, due: int, aim: float | None = None) -> np.ndarray:
        """The least squeezed plan that ends by `due` with the chance `aim`; or else the surest one tried.

        `times` are those of a feasible plan. Fractional ones are an estimate, and may be stretched a little too.
        """
        aim, span = min(aim or self.aim, 1), max(times[-1] - self._problem.instance._timing.now, 1)
        plan = surest = np.ceil(times).astype(np.int32)
        low, high, growth = -2.0 * (times.dtype.kind == "f") / span, 0.0, 1.2
        while (late := self.date(plan, aim) - due) > 0:
            surest = min(surest, plan, key=self.date)
            if high == 1 or self._problem.tracker.left < 1:
                return surest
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
        return stratified(self._problem.instance._work, self.runs, _SEED)
