"""Sequence-dependent set-up times: the gaps that tasks with different settings must leave on one resource."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from evosched.core._calendars import MIRROR, Calendars
from evosched.core._links import Links
from evosched.core.compiler import inlined, routine
from evosched.model.project import Timing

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
    last: np.ndarray  # each holding's last booked stretch, or -1; one more cell has the first stretch not in use
    previous: np.ndarray  # by stretch: the holding's one before it, or -1. Those not in use form a chain too
    begin: np.ndarray  # by stretch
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
        fixed = {holding: one.span for holding, one in enumerate(holdings) if one.span}
        last, room = np.full(len(holdings) + 1, -1, np.int32), len(fixed) + horizon * bool(holdings)
        previous, (begin, stop) = np.arange(1, room + 1, dtype=np.int32), np.zeros((2, room), np.int32)
        last[list(fixed)], last[-1], previous[: len(fixed)] = range(len(fixed)), len(fixed), -1
        for stretch, span in enumerate(fixed.values()):
            begin[stretch], stop[stretch] = span
        tables = Links.of(held), Links.of(holders), np.array(setting, np.int32), gap.shape[1], gap.reshape(len(gap), -1)
        return cls(*tables, Calendars.of([timing.project_time], horizon), 2 * horizon, last, previous, begin, stop)

    @routine
    def blocked_until(self, holding: int, begin: int, stop: int) -> int:
        """0 if the holding leaves all gaps from `begin` to `stop`, and else a time before which it cannot begin."""
        backward, own, until = begin >= self.mirrored_from, self.setting[holding], 0
        for link in range(self.held.first[holding], self.held.first[holding + 1]):
            resource = self.held.tasks[link]
            for place in range(self.holders.first[resource], self.holders.first[resource + 1]):
                other = self.holders.tasks[place]
                stretch = self.last[other]
                while stretch >= 0 and (self.begin[stretch] >= self.mirrored_from) == backward:
                    theirs = self.setting[other], self.begin[stretch], self.stop[stretch]
                    until = max(until, self.clash_until(resource, (own, begin, stop), theirs))
                    stretch = self.previous[stretch]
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
        """Add a stretch of work to the holding. Another task may use the resource between two of them."""
        if self.held.first[holding] < self.held.first[holding + 1]:
            stretch = self._move_stretch(len(self.last) - 1, holding)
            self.begin[stretch], self.stop[stretch] = begin, stop

    @inlined
    def unbook(self, holding: int) -> None:
        while self.last[holding] >= 0:
            self._move_stretch(holding, len(self.last) - 1)

    @inlined
    def _move_stretch(self, source: int, target: int) -> int:
        stretch = self.last[source]
        self.last[source], self.previous[stretch] = self.previous[stretch], self.last[target]
        self.last[target] = stretch
        return int(stretch)

    @inlined
    def _after(self, time: int, gap: int) -> int:
        if gap and len(self.project_time.end) > 1:
            return int(self.project_time.later_by(0, time, gap))
        return time + gap
