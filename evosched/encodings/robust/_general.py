"""Batches of plans under general rules of time: link types, lags, windows, calendars and work under way.

Each operation is a few of the core's serial passes, with the instance's resources or with none.
"""

from functools import cached_property

import numpy as np

from evosched.core._activities import Activities
from evosched.core._serial import SerialScheme
from evosched.core.compiler import by_address
from evosched.encodings.robust._buffers import BufferProgram, new_buffer_program
from evosched.encodings.robust._flows import Flows
from evosched.encodings.robust._passes import buffer_all, pass_all, place_spans
from evosched.encodings.robust._times import Evaluator
from evosched.model.robust import RobustInstance

GENERAL_FIT_PASSES = 7


class GeneralPlans:
    """One thread's. Methods change the plans in place."""

    def __init__(self, instance: RobustInstance, evaluator: Evaluator, flows: Flows) -> None:
        timing, tables = instance._timing, evaluator.tables
        self._evaluator, self._flows, self._tables, self._handle = evaluator, flows, tables, by_address(tables)
        self._scheme, self._links_only = (_scheme(instance, resources) for resources in (True, False))
        self._horizon, self._worked = timing.horizon, timing.project_time.worked_by(np.arange(timing.horizon + 1))
        windows = np.minimum(timing.latest_start, np.subtract(timing.latest_finish, instance.durations))
        self._latest = np.append(windows, tables.deadline)
        self.movable = np.flatnonzero(windows > tables.earliest[:-1])

    def worked(self, ticks: np.ndarray) -> np.ndarray:
        return np.asarray(self._worked.take(ticks, mode="clip"))

    def ends(self, plans: np.ndarray) -> np.ndarray:
        """A planned end counts the project's periods, and lies as late as that many allow."""
        ends = np.searchsorted(self._worked, self.worked(plans[:, -1]), "right") - 1
        return np.maximum(np.minimum(ends, self._tables.deadline), plans[:, -1])

    def latest(self, plans: np.ndarray) -> np.ndarray:
        """For each plan, bounds on its starts if it is to keep its end and the deadline."""
        tables = self._tables
        return np.asarray(
            np.maximum(np.minimum(plans[:, -1:].clip(max=tables.deadline) - tables.tail, self._latest), tables.earliest)
        )

    def buffers(self, plans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each task's finish, and the end of its buffer."""
        finishes, limits = np.zeros((2, len(plans), plans.shape[1] - 1), np.int64)
        buffer_all(self._scheme, self._ended(plans), finishes, limits)
        return finishes, limits

    def judge(self, plans: np.ndarray) -> np.ndarray:
        """The violation and the negated robustness. A plan is feasible if a serial pass leaves it as it is."""
        finishes, limits = self.buffers(plans)
        breach = self.breach(plans)
        late = np.maximum(plans[:, -1] - self._tables.deadline, 0)
        robustness = ((self.worked(limits) - self.worked(finishes)) * self._tables.weight[:-1]).sum(axis=1)
        return np.column_stack([late + (self._horizon + breach) * (breach > 0), -robustness])

    def breach(self, plans: np.ndarray) -> np.ndarray:
        given = self._ended(plans)
        moved = given.copy()
        broken = self._pass(self._scheme, moved[:0], moved, False)
        return np.asarray(broken + np.abs(moved - given).sum(axis=1))

    def push(self, plans: np.ndarray, earlier: np.ndarray | bool) -> None:
        """Push tasks later, or earlier, until the links hold."""
        self._pass(self._links_only, plans[:0], plans, earlier)

    def restore_links(self, plans: np.ndarray, earlier: np.ndarray) -> None:
        np.clip(plans, self._tables.earliest, self.latest(plans), out=plans)
        self.push(plans, earlier)

    def pull(self, keys: np.ndarray, plans: np.ndarray) -> None:
        """Start the tasks in the order of `keys`, each at its time in `plans` or as soon after as it fits."""
        self._pass(self._scheme, keys, plans, False)

    def fit(self, plans: np.ndarray, rng: np.random.Generator) -> tuple[int, np.ndarray]:
        """Make each plan keep links and capacities, and its windows and its end if that can be found.

        Returns the passes made, and the rows that fall short.
        """
        plans[:, -1] = plans[:, -1].clip(max=self._tables.deadline)
        ends, earlier, rows = plans[:, -1].copy(), rng.random(len(plans)) < 0.5, np.arange(len(plans))
        self.restore_links(plans, earlier)
        passes = len(plans)
        for turn in range(3):  # the last gives up the buffers, and justifies
            part = plans[rows]
            part[:, -1] = ends[rows] if turn < 2 else part[:, -1]
            turned = np.flatnonzero(earlier) if turn == 0 else np.arange(len(rows))
            keys = part[turned]
            wanted = keys.copy() if turn < 2 else np.repeat(keys[:, -1:], keys.shape[1], axis=1)
            self._pass(self._scheme, keys, wanted, True)
            part[turned] = wanted
            wanted = part.copy() if turn < 2 else np.zeros_like(part)
            wanted[:, -1] = ends[rows]
            broken = self._pass(self._scheme, part, wanted, False)
            plans[rows], passes = wanted, passes + len(turned) + len(rows)
            if not len(rows := rows[(broken > 0) | (wanted[:, -1] > ends[rows])]):
                break
        return passes, rows

    def place_buffers(self, plans: np.ndarray, rng: np.random.Generator) -> int:
        """Give each feasible plan the starts of the linear program, if they are better. Returns the schedules spent."""
        scores = self.judge(plans)
        rows = np.flatnonzero(scores[:, 0] == 0)
        placed = plans[rows]
        place_spans(self._scheme, self._evaluator, self._flows, self._placing, placed)
        passes, found = self.fit(placed, rng)[0], self.judge(placed)
        better = (found[:, 0] == 0) & (found[:, 1] <= scores[rows, 1]) & (placed[:, -1] == plans[rows, -1])
        plans[rows[better]] = placed[better]
        return len(plans) + passes + 2 * len(rows)

    @cached_property
    def _placing(self) -> BufferProgram:
        return by_address(new_buffer_program(self._tables, self._flows, len(self._scheme.forward.entering.lag)))

    def _ended(self, plans: np.ndarray) -> np.ndarray:
        ended = plans.copy()
        ended[:, -1] = self.ends(plans)
        return ended

    def _pass(self, scheme: SerialScheme, keys: np.ndarray, plans: np.ndarray, back: np.ndarray | bool) -> np.ndarray:
        broken = np.zeros(len(plans), np.int64)
        pass_all(scheme, self._handle, keys, plans, np.full(len(plans), back, np.uint8), broken)
        return broken


def _scheme(instance: RobustInstance, resources: bool) -> SerialScheme:
    ways = [way if resources else way._replace(uses={}) for way in instance._work.ways]
    activities = Activities.of(instance._timing, list(enumerate(ways)))
    return by_address(SerialScheme.with_lags(instance, activities, np.array(instance.durations, np.int32)))
