"""A compact genome of priorities, teams and training, from which a dispatcher builds the allocation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evosched.core.compiler import Compiled, scoring_rows
from evosched.encodings._space import Space
from evosched.encodings.staffing._base import TimeLine
from evosched.encodings.staffing._dispatcher import dispatch, new_dispatcher, score_dispatch
from evosched.encodings.staffing._genes import build_market, gene_bounds
from evosched.model import InputError
from evosched.model.staffing import Plan, StaffingInstance
from evosched.model.staffing._bounds import cheapest_rate, duration_bound

_MOST_ASSIGNMENTS = 2_000_000


class Dispatch(TimeLine):
    """For each task a priority, a team and a price for helpers; for each employee and skill, a level to train to."""

    name = "dispatch"
    traits = ("dispatch", "vector")

    def __init__(self, instance: StaffingInstance, objectives: Sequence[str] = ("cost",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self.market = build_market(self.tables)
        self.space = Space(*gene_bounds(self.tables, self.market))
        network = instance.network
        open_tasks = len(network) / (1 + max(network.heads([1] * len(network))))
        periods = min(self.tables.horizon, 5 * duration_bound(instance))
        work = self.tables.tasks["effort"].sum() * instance.periods_per_month
        visits = periods * (0.003 * len(instance.employees) + 0.025 * open_tasks * len(instance.employees) ** 0.4 / 2)
        self.microseconds = 1 + 0.001 * self.space.size + visits + 0.06 * min(work, periods * len(instance.employees))

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        scores = np.empty((len(genomes), 3))
        scoring_rows(dispatch)(new_dispatcher(self.tables, self.market), genomes, scores)
        return scores.take(self.columns, axis=1)

    def decode(self, genome: np.ndarray) -> Plan:
        # Nobody takes more assignments in a period than the smallest load allows. Unused rows cost no memory.
        jobs = np.minimum(self.tables.staff["max_load"] // self.tables.loads[1], self.space.size)
        dispatcher = new_dispatcher(
            self.tables, self.market, min(int(jobs.sum()) * self.tables.horizon, _MOST_ASSIGNMENTS)
        )
        dispatch(dispatcher, genome)
        booked = dispatcher.counts[0]["booked"]
        if booked > _MOST_ASSIGNMENTS:
            raise InputError(
                f"{booked:,} assignments are beyond the limit of {_MOST_ASSIGNMENTS:,}; use longer periods"
            )
        return self._plan(dispatcher.state, dispatcher.log[:booked])

    def scorer(self) -> Compiled:
        return Compiled(score_dispatch, (new_dispatcher(self.tables, self.market), self.columns[1] == 1))

    def _rates(self) -> np.ndarray:
        return self.market.rate

    def _staff_order(self) -> list[int]:
        return sorted(super()._staff_order(), key=lambda number: cheapest_rate(self.instance.employees[number]))
