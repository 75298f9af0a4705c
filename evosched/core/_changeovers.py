"""Sequence-dependent set-up times: the gaps that tasks with different settings must leave on one resource."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from evosched.core._calendars import MIRROR, Calendars
from evosched.core._links import Links
from evosched.core.compiler import inlined, routine
from evosched.model.project._timing import Timing

Work = tuple[int, int, int]  # a setting, a beginning and an end


class Holding(NamedTuple):
    """Work of a task that holds these resources throughout. One that has started comes with its span."""

    task: int
    resources: Iterable[str]
    span: tuple[int, int] | None = None


class Changeovers(NamedTuple):
    """Every pair of holdings on a resource leaves the gap that their settings ask for, and not only neighbours."""

    held: Links  # each holding's resources
    holders: Links  # each resource's holdings
    setting: np.ndarray  # each holding's
    settings: int
    gap: np.ndarray  # by resource, and the pair of settings: earlier x `settings` + later
    project_time: Calendars  # in which the gaps count
    mirrored_from: int  # the times of backward passes begin here
    begin: np.ndarray  # each holding is booked from `begin` to `stop`, or not at all if `stop` is -1
    stop: np.ndarray

    @classmethod
    def of(cls, timing: Timing, holdings: Sequence[Holding]) -> "Changeovers":
        """The holdings keep their numbers. Those with a span stay booked, and get a twin in mirrored time."""
        names, horizon = [name for name, one in timing.resources.items() if one.changeover], max(timing.horizon, 1)
        mirror, numbers = MIRROR * horizon, {name: number for number, name in enumerate(names)}
        twins = [one._replace(span=(mirror - one.span[1], mirror - one.span[0])) for one in holdings if one.span]
        holdings = [*holdings, *twins]
        setting = [timing.settings[one.task] for one in holdings]
        held = [
            [numbers[name] for name in one.resources if name in numbers and timing.settings[one.task] >= 0]
            for one in holdings
        ]
        holders: list[list[int]] = [[] for _ in names]
        for holding, resources in enumerate(held):
            for resource in resources:
                holders[resource].append(holding)
        gap = np.array([timing.resources[name].changeover for name in names], np.int32)
        begin, stop = np.array([one.span or (0, -1) for one in holdings], np.int32).reshape(-1, 2).T.copy()
        tables = Links.of(held), Links.of(holders), np.array(setting, np.int32), gap.shape[1], gap.reshape(len(gap), -1)
        return cls(*tables, Calendars.of([timing.project_time], horizon), 2 * horizon, begin, stop)

    @routine
    def blocked_until(self, holding: int, begin: int, stop: int) -> int:
        """0 if the holding leaves all gaps from `begin` to `stop`, and else a time before which it cannot begin."""
        backward, own, until = begin >= self.mirrored_from, self.setting[holding], 0
        for link in range(self.held.first[holding], self.held.first[holding + 1]):
            resource = self.held.tasks[link]
            for place in range(self.holders.first[resource], self.holders.first[resource + 1]):
                other = self.holders.tasks[place]
                if self.stop[other] >= 0 and (self.begin[other] >= self.mirrored_from) == backward:
                    theirs = self.setting[other], self.begin[other], self.stop[other]
                    until = max(until, self.clash_until(resource, (own, begin, stop), theirs))
        return until

    @inlined
    def clash_until(self, resource: int, one: Work, other: Work) -> int:
        """0 if two stretches of work leave their gap on a resource, and else when the first may follow the other."""
        after = self.gap[resource, other[0] * self.settings + one[0]]
        before = self.gap[resource, one[0] * self.settings + other[0]]
        if after == before == 0:
            return 0
        if one[1] >= self.mirrored_from:
            after, before = before, after
        free = self._after(other[2], after)
        return int(free) if one[1] < free and other[1] < self._after(one[2], before) else 0

    @inlined
    def book(self, holding: int, begin: int, stop: int) -> None:
        """Add a stretch of work to the holding's span."""
        self.begin[holding] = min(self.begin[holding], begin) if self.stop[holding] >= 0 else begin
        self.stop[holding] = max(self.stop[holding], stop)

    @inlined
    def unbook(self, holding: int) -> None:
        self.stop[holding] = -1

    @inlined
    def _after(self, time: int, gap: int) -> int:
        if gap and len(self.project_time.end) > 1:
            return int(self.project_time.later_by(0, time, gap))
        return time + gap
