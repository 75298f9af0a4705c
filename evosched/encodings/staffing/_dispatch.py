"""A compact genome of priorities, teams and training, from which a dispatcher builds the allocation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evosched.encodings.staffing._base import StaffingEncoding
from evosched.encodings.staffing._dispatcher import Dispatcher
from evosched.encodings.staffing._genes import Market
from evosched.encodings.staffing._timeline import Timeline, decode_genome
from evosched.model import InputError
from evosched.model.staffing import Plan, StaffingInstance, cheapest_rate, duration_bound

_MOST_ASSIGNMENTS = 2_000_000


class Dispatch(StaffingEncoding):
    """For each task a priority, a team and a price for helpers; for each employee and skill, a level to train to."""

    name = "dispatch"
    traits = ("dispatch", "vector")

    def __init__(self, instance: StaffingInstance, objectives: Sequence[str] = ("cost",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self.market = Market.of(self.tables)
        self.space = self.market.space(self.tables)
        network = instance.network
        open_tasks = len(network) / (1 + max(network.heads([1] * len(network))))
        periods = min(self.tables.horizon, 5 * duration_bound(instance))
        work = self.tables.tasks["effort"].sum() * instance.periods_per_month
        visits = periods * (0.003 * len(instance.employees) + 0.025 * open_tasks * len(instance.employees) ** 0.4 / 2)
        self.microseconds = 1 + 0.001 * self.space.size + visits + 0.06 * min(work, periods * len(instance.employees))

    def decode(self, genome: np.ndarray) -> Plan:
        return self._plan(*self._assignments(genome))

    def allocate(self, genome: np.ndarray, cells: np.ndarray) -> None:
        """Write a genome's plan into an empty array of the encoding `allocation`."""
        period, employee, column, load = self._assignments(genome)[1].T
        cells[period - 1, np.take(self.order, employee), column] = np.searchsorted(self.tables.loads, load)

    def _assignments(self, genome: np.ndarray) -> tuple[Timeline, np.ndarray]:
        # Nobody takes more assignments in a period than the smallest load allows. Unused rows cost no memory.
        jobs = np.minimum(self.tables.staff["max_load"] // self.tables.loads[1], self.space.size)
        dispatcher = self.scratch(Dispatcher.of, min(int(jobs.sum()) * self.tables.horizon, _MOST_ASSIGNMENTS))
        decode_genome(dispatcher, genome)
        booked = dispatcher.counts[0]["booked"]
        if booked > _MOST_ASSIGNMENTS:
            cause = f"{booked:,} assignments are beyond the limit of {_MOST_ASSIGNMENTS:,}"
            raise InputError(f"{cause}; use longer periods")
        return dispatcher.timeline, dispatcher.log[:booked]

    def _decoder(self) -> Dispatcher:
        return self.scratch(Dispatcher.of)

    def _rates(self) -> np.ndarray:
        return self.market.rate

    def _staff_order(self) -> list[int]:
        return sorted(super()._staff_order(), key=lambda number: cheapest_rate(self.instance.employees[number]))
