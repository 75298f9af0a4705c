"""One thread's way to carry out plans, by whichever kernel the work needs."""

from typing import Any

import numpy as np

from evosched.core.compiler import by_address
from evosched.encodings.robust._simulation import execute, new_simulator
from evosched.model.robust._work import Work

POLICIES = ("as-planned", "asap")


class Runner:
    """Under `as-planned` no task starts before its planned time. Under `asap` the plan is only an order of priority."""

    def __init__(self, work: Work, policy: str = POLICIES[0]) -> None:
        self.work, self._order, self._eager = work, np.array(work.order, np.uint32), policy == "asap"
        self._plain = work.plain and not self._eager
        self._started = np.isin(np.arange(len(self._order)), list(work.timing.started))
        if self._plain:
            self.simulator: Any = by_address(new_simulator(work))
        else:
            from evosched.encodings.robust._dated_simulation import execute_dated, new_dated_simulator

            self.simulator, self._execute = by_address(new_dated_simulator(work)), execute_dated

    def run(self, plan: np.ndarray, scenarios: np.ndarray) -> np.ndarray:
        """A row of figures for each scenario. The plan must keep its links. `simulator.tally` gets the sums."""
        planned, runs, timing = np.asarray(plan, float), np.empty((len(scenarios), 4)), self.work.timing
        order = self._order[np.argsort(np.where(self._started, -1, planned[:-1])[self._order], kind="stable")]
        if self._plain:
            execute(self.simulator, order, planned, scenarios, runs)
            return runs
        it = self.simulator
        it.tally[:], it.planned[:] = 0, planned
        it.due[:-1] = np.maximum(timing.release if self._eager else planned[:-1], timing.now)
        self._execute(it, order.astype(np.int64), len(order) if self._eager else len(timing.started), scenarios, runs)
        return runs
