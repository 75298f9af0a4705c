"""Genes that record how quickly a list's last schedule got through the work. They steer crossover, not decoding."""

from typing import NamedTuple

import numpy as np

from evosched.core._activities import renewables
from evosched.core.compiler import inlined
from evosched.encodings._space import Space
from evosched.model.project._timing import Timing

_LEVEL = 10_000  # the gene of a schedule that is neither ahead nor behind


class PaceSpace(Space):
    """At each of some evenly spaced places in the list: the share of work done, less the share of time gone."""

    kind = "pace"

    def __init__(self, checkpoints: int) -> None:
        super().__init__(0, np.full(checkpoints, 2 * _LEVEL))

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.zeros((count, self.size), self.dtype)

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.zeros(len(first), np.int64)


class Pace(NamedTuple):
    work: np.ndarray  # each task's share, in which a busier resource counts for more
    places: np.ndarray

    @classmethod
    def of(cls, timing: Timing, checkpoints: int) -> "Pace":
        most = {name: max(timing.resources[name].most, 1) for name in renewables(timing)}
        loads = np.zeros((len(timing.modes), len(most)))
        for task, ways in enumerate(timing.modes if checkpoints else ()):
            loads[task] = [min(way.uses.get(name, 0) * way.duration for way in ways) / most[name] for name in most]
        work = loads @ loads.sum(axis=0) ** 2
        places = np.linspace(0, len(work) - 1, checkpoints).round().astype(np.uint32)
        return cls(work / (work.sum() or 1), places)

    @inlined
    def write(self, genome: np.ndarray, times: np.ndarray) -> None:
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
