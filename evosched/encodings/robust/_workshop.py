"""One thread's scratch arrays, each made when it is first needed."""

from functools import cached_property

import numpy as np

from evosched.encodings.robust._buffers import Placing, new_placing
from evosched.encodings.robust._descent import Trial
from evosched.encodings.robust._execution import new_site
from evosched.encodings.robust._flows import Flows, new_flows
from evosched.encodings.robust._handles import by_address
from evosched.encodings.robust._profile import new_profile
from evosched.encodings.robust._reinsert import Ruin, new_ruin
from evosched.encodings.robust._tables import Demands, Packed, Tables
from evosched.encodings.robust._times import Bench, new_sweep


class Workshop:
    def __init__(self, tables: Tables, demands: Demands, packed: Packed, periods: int) -> None:
        size = len(tables.duration)
        sweep = new_sweep(size, len(demands.capacity))
        self.bench = by_address(Bench(tables, demands, new_profile(packed, periods), sweep))
        self.saved = np.zeros(size, np.int32)
        self._trial: Trial | None = None

    @cached_property
    def flows(self) -> Flows:
        return by_address(new_flows(self.bench.demands))

    @cached_property
    def placing(self) -> Placing:
        return by_address(new_placing(self.bench.tables, self.flows))

    @cached_property
    def ruin(self) -> Ruin:
        return by_address(new_ruin(self.bench.tables))

    def trial(self, scenarios: np.ndarray, sigma: float) -> Trial:
        if self._trial is None:
            site = new_site(self.bench.tables, self.bench.profile.packed)
            runs, times = np.zeros((len(scenarios), 2)), np.zeros((4, len(self.saved)))
            self._trial = by_address(Trial(site, scenarios, runs, times, sigma))
        return self._trial
