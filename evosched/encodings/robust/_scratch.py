"""One thread's scratch arrays, each made when it is first needed."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from evosched.core._project import Demands
from evosched.core.compiler import by_address
from evosched.encodings.robust._buffers import BufferProgram, new_buffer_program
from evosched.encodings.robust._flows import Flows, new_flows
from evosched.encodings.robust._gradient import Sample
from evosched.encodings.robust._reinsert import Ruin, new_ruin
from evosched.encodings.robust._repair import pull_all
from evosched.encodings.robust._runner import Runner
from evosched.encodings.robust._simulation import new_simulator
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._times import new_evaluator
from evosched.model.robust import RobustInstance

if TYPE_CHECKING:
    from evosched.encodings.robust._general import GeneralPlans


class Scratch:
    def __init__(self, instance: RobustInstance, tables: Tables, demands: Demands) -> None:
        periods = 0 if instance._general else max(tables.deadline, instance.horizon) + 2 * instance.horizon + 1
        self.evaluator = by_address(new_evaluator(tables, demands, periods))
        self.saved = np.zeros(len(tables.duration), np.int32)
        self._instance = instance
        self._trial: Sample | None = None

    @cached_property
    def general(self) -> "GeneralPlans | None":
        """What stands in for the kernels of plain instances, where those do not serve."""
        if not self._instance._general:
            return None
        from evosched.encodings.robust._general import GeneralPlans

        return GeneralPlans(self._instance, self.evaluator, self.flows)

    @cached_property
    def runner(self) -> Runner:
        return Runner(self._instance._work)

    @cached_property
    def flows(self) -> Flows:
        return by_address(new_flows(self.evaluator.demands))

    @cached_property
    def placing(self) -> BufferProgram:
        return by_address(new_buffer_program(self.evaluator.tables, self.flows))

    @cached_property
    def ruin(self) -> Ruin:
        return by_address(new_ruin(self.evaluator.tables))

    def trial(self, scenarios: np.ndarray) -> Sample:
        if self._trial is None:
            work, runs, times = self._instance._work, np.zeros((len(scenarios), 4)), np.zeros((4, len(self.saved)))
            simulator = new_simulator(work)
            self._trial = by_address(Sample(simulator, scenarios, runs, times, work.usual_sigma, work.usual_weight))
        return self._trial

    def pulled(self, keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """Plans whose tasks start in the order of `keys`, each at its `wanted` time or as soon after as it fits."""
        keys, plans = np.array(keys, np.int32), np.array(wanted, np.int32)
        if self.general:
            self.general.pull(keys, plans)
        else:
            pull_all(self.evaluator, keys, plans)
        return plans
