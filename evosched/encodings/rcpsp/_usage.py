"""The use of resources over time: `leveling` and `peak`, and the genes that hold capacity back for their sake."""

from typing import NamedTuple

import numpy as np

from evosched.core import MIRROR, Activities, Profile, renewables, work_under_way
from evosched.core.compiler import inlined, routine
from evosched.encodings._space import Space
from evosched.model.project import Timing


class Usage(NamedTuple):
    """Reads a profile that has a row for every renewable resource."""

    profile: Profile
    dated: int
    ceiling: np.ndarray  # if dated, by resource and tick: the use when nothing is free
    square_weight: np.ndarray  # by resource: what a tick at one whole amount counts for in `leveling`
    peak_weight: np.ndarray
    figures: np.ndarray  # the last `leveling` and `peak`

    @classmethod
    def of(cls, timing: Timing, activities: Activities) -> "Usage":
        profile, names, horizon = activities.profile, renewables(timing), max(timing.horizon, 1)
        resources = [timing.resources[name] for name in names]
        ceiling = np.zeros((len(names), profile.stride * activities.dated), np.int64)
        for row, name in enumerate(names if activities.dated else ()):
            ceiling[row], under_way = (
                profile.free[row * profile.stride :][: profile.stride],
                work_under_way(timing, name),
            )
            ceiling[row, :horizon] += under_way
            ceiling[row, 2 * horizon : MIRROR * horizon] += under_way[::-1]
        squares = np.array([1 / (limits.scale**2 * timing.scale) for limits in resources], float)
        peaks = np.array([(1 if limits.rate is None else limits.rate) / limits.scale for limits in resources], float)
        return cls(profile, int(activities.dated), ceiling, squares, peaks, np.zeros(2))

    @routine
    def measure(self) -> None:
        """Only the ticks from the first booking to the last are read, so a late release costs nothing."""
        profile, first, last = self.profile, self.profile.stride, 0
        for line in range(len(profile.stop)):
            if profile.stop[line] > profile.begin[line]:
                first, last = min(first, profile.begin[line]), max(last, profile.stop[line])
        self.figures[0] = self.figures[1] = 0
        for row in range(len(profile.capacity)):
            cells, squares, peak = profile.free[row * profile.stride :], 0.0, 0
            for tick in range(np.uint64(first), np.uint64(max(first, last))):
                use = np.int64(self.ceiling[row, tick] if self.dated else profile.capacity[row]) - np.int64(cells[tick])
                squares, peak = squares + float(use) ** 2, max(peak, int(use))
            self.figures[0] += squares * self.square_weight[row]
            self.figures[1] += peak * self.peak_weight[row]

    @inlined
    def hold_back(self, genes: np.ndarray) -> None:
        """Each task asks for its amount and its resource's gene more, but for no more than there is."""
        profile = self.profile
        for entry in range(len(profile.row)):
            if profile.amount[entry]:
                row = np.uint32(profile.row[entry]) // np.uint32(profile.stride)
                profile.need[entry] = min(np.int64(profile.amount[entry]) + genes[row], np.int64(profile.capacity[row]))


class ReserveSpace(Space):
    """A gene for each renewable resource: how much of its capacity the scheme leaves unused where it can."""

    kind = "reserves"

    def __init__(self, capacity: np.ndarray) -> None:
        super().__init__(0, (capacity.astype(np.int64) - 1).clip(0, 2**31 - 1))

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The first genome holds nothing back."""
        genes = super().random(count, rng)
        genes[:1] = 0
        return genes
