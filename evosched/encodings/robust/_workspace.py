"""One thread's working arrays, and the steps on batches of plans that operators and algorithms are made of."""

from functools import cached_property

import numpy as np

from evosched.core import Demands
from evosched.core.compiler import by_address, scoring_rows
from evosched.encodings.robust._buffers import BufferProgram
from evosched.encodings.robust._flows import FlowNetwork, find_arcs
from evosched.encodings.robust._plans import Evaluator, assess, list_buffers, push_links, serial_passes
from evosched.encodings.robust._reinsert import Ruin
from evosched.encodings.robust._simulation import Runner
from evosched.encodings.robust._tables import Tables
from evosched.model.robust import RobustWork

FIT_PASSES = 6
_KEEPING_PASSES = 3  # the first ones keep the buffers. The rest give them up, as a double justification does


class Workspace:
    """One thread's records for the kernels. Those that only some searches need are made on first use."""

    def __init__(self, work: RobustWork, tables: Tables, policy: str = "as-planned") -> None:
        self.work, self.tables, self._policy = work, by_address(tables), policy
        uses = [{} if task in work.timing.started else mode.uses for task, mode in enumerate(work.modes)]
        self.evaluator = by_address(Evaluator.of(work, tables, Demands.of([*uses, {}], work.capacities)))
        self.movable = np.flatnonzero(tables.latest[:-1] > tables.earliest[:-1]).astype(np.uint32)

    @cached_property
    def runner(self) -> Runner:
        return Runner(self.work, self._policy)

    @cached_property
    def network(self) -> FlowNetwork:
        return by_address(FlowNetwork.of(self.tables, self.evaluator.demands))

    @cached_property
    def program(self) -> BufferProgram:
        return by_address(BufferProgram.of(self.tables, self.network))

    @cached_property
    def ruin(self) -> Ruin:
        return by_address(Ruin.of(self.tables))

    def judge(self, plans: np.ndarray) -> np.ndarray:
        """Return each plan's violation and its negated robustness."""
        scores = np.empty((len(plans), 2))
        scoring_rows(assess)(self.evaluator, np.ascontiguousarray(plans, np.int32), scores)
        return scores

    def is_feasible(self, plan: np.ndarray) -> bool:
        """Whether the plan keeps every rule, a promise aside."""
        return bool(self.judge(plan[None])[0, 0] == 0)

    def buffers(self, plan: np.ndarray) -> np.ndarray:
        """Return a row of the tasks' finishes, and a row of the ends of their buffers."""
        found = np.zeros((2, len(plan) - 1), np.int64)
        list_buffers(self.tables, plan.astype(np.int32), *found)
        return found

    def find_arcs(self, plan: np.ndarray) -> int:
        """Fill `network` for a feasible plan. Returns the number of its arcs."""
        return int(find_arcs(self.evaluator, self.network, plan.astype(np.int32)))

    def restore_links(self, plans: np.ndarray, later: np.ndarray) -> None:
        """Bring every start into its critical-path window, then push tasks later, or earlier, until the links hold."""
        tables = self.tables
        latest = np.minimum(np.minimum(plans[:, -1:], tables.deadline) - tables.tail, tables.latest)
        np.maximum(np.minimum(plans, latest), tables.earliest, out=plans)
        push_links(tables, plans, later)

    def fit(self, plans: np.ndarray, draws: np.ndarray) -> tuple[int, np.ndarray]:
        """Repair each plan's links and capacities, and also its windows and its end if serial passes can find a way.

        `draws` has random bits for each plan. Returns the passes made, and for each plan whether it still breaks a
        limit.
        """
        ends = np.maximum(np.minimum(plans[:, -1], self.tables.deadline), self.tables.earliest[-1])
        self.restore_links(plans, (draws & 1) > 0)
        # Even turns go backwards, and half the plans skip the first. The last goes forwards, so that a plan which is
        # too long is sound otherwise.
        skipped = (draws & 2) > 0
        short, passes = ~skipped, 0
        for turn in range(FIT_PASSES):
            passes += int(np.count_nonzero(short))
            serial_passes(self.evaluator, plans, plans, ends, short, 1 - turn % 2, int(turn < _KEEPING_PASSES))
            if not (short := short if turn else short | skipped).any():
                break
        return passes, short

    def placed_in_order(self, keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """Return plans whose tasks are placed in the order of `keys`, each at its `wanted` time or its next fit."""
        keys, plans = np.array(keys, np.int32), np.array(wanted, np.int32)
        serial_passes(self.evaluator, keys, plans, plans[:, -1].copy(), np.ones(len(plans), bool), 0, 1)
        return plans
