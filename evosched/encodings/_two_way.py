"""The last genes of a two-way list: the pace of its last schedule, and the direction in which it is decoded."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core import NEVER, renewables
from evosched.core.compiler import by_address, outlined
from evosched.encodings._space import Space
from evosched.model.project import ProjectInstance, earliest_finishes, earliest_starts, timing_of

_LEVEL = 10_000  # the gene of pace of a schedule that is neither ahead nor behind


class PaceSpace(Space):
    """At each of some evenly spaced places in the list: the share of work done, less the share of time gone.

    These genes steer the crossover `dense-stretch`, and not the decoder.
    """

    kind = "pace"

    def __init__(self, checkpoints: int) -> None:
        super().__init__(0, np.full(checkpoints, 2 * _LEVEL))

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.zeros((count, self.size), self.dtype)

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.zeros(len(first), np.int64)


class DirectionSpace(Space):
    """One gene: 0 for forwards, and more for backwards.

    Where dates matter, it is the tick from which the backward pass starts, or the end of the critical path if that is
    later. So it goes up to `last`, which is 1 where they do not matter, and 0 if no list is to run backwards.
    """

    def __init__(self, last: int) -> None:
        super().__init__(0, [last])

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The first runs forwards, since a budget of one schedule has none left to push a backward list left."""
        genes = rng.integers(0, self.upper.clip(max=1), (count, 1), self.dtype, endpoint=True)
        genes[:1] = 0
        return genes

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return super().distances(first > 0, second > 0)


class TwoWay(NamedTuple):
    """What the justification loop needs to read and write those genes."""

    last: int  # the greatest gene of direction; 0 also for a genome that has none
    keeps_due: int  # whether a backward pass minds due dates
    critical_path: int
    earliest: np.ndarray  # each task's earliest start, or -NEVER if it would stay when the whole schedule moves
    work: np.ndarray  # each task's share, in which a busier resource counts for more
    places: np.ndarray  # the positions in the list that have a gene of pace

    @classmethod
    def of(cls, instance: ProjectInstance, objectives: Sequence[str], last: int = 0, checkpoints: int = 0) -> "TwoWay":
        timing, earliest = timing_of(instance), np.array(earliest_starts(instance), np.int32)
        lasting = [any(mode.duration for mode in modes) for modes in timing.modes]
        earliest[~(lasting & (earliest < np.array(timing.latest_start)))] = -NEVER
        most = {name: max(timing.resources[name].most, 1) for name in renewables(timing)}
        loads = np.zeros((len(timing.modes), len(most)))
        for task, modes in enumerate(timing.modes if checkpoints else ()):
            loads[task] = [min(mode.load(name) for mode in modes) / most[name] for name in most]
        work = loads @ loads.sum(axis=0) ** 2
        places = np.linspace(0, len(work) - 1, checkpoints).round().astype(np.uint32)
        keeps_due, end = int(instance.keep_due or "tardiness" in objectives), max(earliest_finishes(instance))
        return by_address(cls(last, keeps_due, end, earliest, work / (work.sum() or 1), places))

    @outlined
    def span(self, scheme: Any) -> int:
        """The makespan of a backward schedule once it is moved to the project's start. Calendars make it a guess."""
        first, last = NEVER if scheme.general else 0, -NEVER
        for task in range(len(self.earliest)):
            last = max(last, scheme.finish[task] + self.earliest[task])
            if scheme.general:
                first = min(first, scheme.start[task])
        return max(last - first, self.critical_path)

    @outlined
    def write_pace(self, genome: np.ndarray, times: np.ndarray) -> None:
        """`times` are each task's, in either direction. The genes are the last but one."""
        first, done, position = times[np.uint32(genome[0])], 0.0, np.uint64(0)
        whole = times[np.uint32(genome[len(self.work) - 1])] - first
        per_tick, offset = 1 / whole if whole else 0.0, len(genome) - 1 - len(self.places)
        for number in range(len(self.places)):
            while position < self.places[number]:
                done += self.work[np.uint32(genome[position])]
                position += np.uint64(1)
            lead = done - (times[np.uint32(genome[position])] - first) * per_tick
            genome[np.uint64(offset + number)] = _LEVEL * (1 + max(-1.0, min(lead, 1.0)))
