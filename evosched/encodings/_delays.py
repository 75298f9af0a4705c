"""Delays on purpose: a gene for each task, the time before which it does not start."""

import numpy as np

from evosched.encodings._space import Space
from evosched.model.project import ProjectInstance, earliest_starts, tails_of, timing_of


class DelaySpace(Space):
    """A gene is the ticks that a task waits beyond its `earliest` start, so 0 leaves it to the scheme.

    A decoder writes `earliest + gene` into its scheme's `forward.release`. `favourite` is where each task would be
    by itself: at its baseline, or last if it pays out.
    """

    kind = "delays"

    def __init__(self, instance: ProjectInstance, objectives: tuple[str, ...]) -> None:
        timing, tasks = timing_of(instance), instance.network.tasks
        self.earliest = np.array(earliest_starts(instance), np.int32)
        last = np.minimum(timing.latest_finish, timing_of(instance).delay_limit - np.array(tails_of(instance)))
        room = np.minimum(last - instance.durations, timing.latest_start) - self.earliest
        super().__init__(0, room.clip(0))
        self.favourite = self.upper * np.array(["npv" in objectives and task.cash < 0 for task in tasks], np.int32)
        for task, start in timing.baselines.items() if "deviation" in objectives else ():
            self.favourite[task] = np.clip(timing.tick_at(start) - int(self.earliest[task]), 0, self.upper[task])
        self.step = max(int(np.mean(instance.durations)), 1)

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Mostly short waits, since long ones for all tasks cannot end in time. The first genome has none."""
        shares = rng.random((count, self.size)) * rng.random((count, 1)) ** 2
        waits = np.where(rng.random((count, self.size)) < rng.random((count, 1)), self.upper * shares, self.favourite)
        waits[1:2], waits[:1] = self.favourite, 0 if count > 1 or not self.favourite.any() else self.favourite
        return np.asarray(waits, self.dtype)

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.asarray(np.abs(first - second).sum(axis=1) // self.step)
