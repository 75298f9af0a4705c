"""The makespan's bound, raised by refuting one end after another. Work is counted in steps, never in time."""

from collections.abc import Callable, Sequence

import numpy as np

from evosched.core.bounds._refutation import compiled_refute, refute
from evosched.core.bounds._relaxation import Demand, relaxed
from evosched.model.project import ProjectInstance, earliest_starts, tails_of, timing_of

_DEEPEST = 500
_GLANCES = 30  # a try in the bisection gets one such part of the work
_PLAIN_STEPS = 30_000  # about 15 ms in plain Python, where compiling takes over a second


class Destructive:
    """For ends up to the tick `last`. What it finds for one end depends on nothing but the instance and the work."""

    def __init__(self, instance: ProjectInstance, demands: Sequence[Demand], last: int) -> None:
        self._instance, self.plan = instance, relaxed(instance, demands, last + 1)
        self._stack = np.empty((_DEEPEST, 2, len(instance.durations)), np.int64)
        self.spent = 0

    def refutes(self, end: int, work: int) -> bool:
        """Whether it shows within so many steps that no schedule ends by the tick `end`."""
        allowed, left = min(work, _PLAIN_STEPS - self.spent), 0
        if not getattr(compiled_refute, "signatures", None):
            refuted, left = self._attempt(refute, end, allowed)
        if left <= 0:  # an attempt with steps to spare ends as it would with more
            allowed, (refuted, left) = work, self._attempt(compiled_refute, end, work)
        self.spent += allowed - left
        return refuted

    def compile(self) -> None:
        """Compile the kernel now, and not once a search has outgrown plain Python."""
        self._attempt(compiled_refute, 1, 1)

    def bound(self, low: int, high: int, work: int) -> int:
        """A tick from `low` to `high` before which no schedule ends: by bisection at a glance, then step by step."""
        unrefuted = high
        while low < unrefuted:
            middle = (low + unrefuted) // 2
            if self.refutes(middle, work // _GLANCES):
                low = middle + 1
            else:
                unrefuted = middle
        while low < high and self.refutes(low, work - self.spent):
            low += 1
        return low

    def last_windows(self, end: int) -> tuple[np.ndarray, np.ndarray]:
        """Once `refutes` has failed for this end: each task's earliest and latest start in a schedule that keeps it."""
        earliest, tails = self._stack[0]
        return earliest.copy(), end - tails - self.plan.duration

    def _attempt(self, run: Callable[..., bool], end: int, work: int) -> tuple[bool, int]:
        """Whether the end is refuted, and the steps that are left."""
        plan, timing = self.plan, timing_of(self._instance)
        latest = np.minimum(timing.latest_finish, timing.latest_start + plan.duration)
        self._stack[0] = earliest_starts(self._instance), np.maximum(tails_of(self._instance), end - latest)
        conflicts = 0.3 * (plan.amounts / np.maximum(plan.capacity[0], 1))[:, : plan.resources].sum(1)
        free, path, left = np.empty_like(plan.capacity), np.empty((_DEEPEST, 2), np.int64), np.array([work], np.int64)
        return bool(run(plan, self._stack, end, free, conflicts, path, left)), int(left[0])
