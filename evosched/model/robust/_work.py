"""The work that a plan sets out, in ticks. The simulator and the checker's replay both start from it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from evosched.model._features import PLAIN, UNCERTAIN, Feature
from evosched.model.project import ALWAYS, FAR, Arc, Placement, ProjectInstance, WorkTime
from evosched.model.robust._choices import Choices
from evosched.model.robust._dates import DueDate, due_dates
from evosched.model.robust._durations import distribution_named
from evosched.model.robust._entries import SharedRisk
from evosched.model.robust._estimates import Estimator
from evosched.model.robust._links import arc_order, forward_arcs, no_wait_links

# Simulated times are multiples of 1 / GRAIN of a tick. Their sums are then exact, so that two events which coincide do
# so in any order of adding.
GRAIN = 1024

# Under these a task only waits for its predecessors and for steady resources, as long as its links are plain.
TEXTBOOK = PLAIN | UNCERTAIN | {Feature.HELD_RESOURCES, Feature.PRIORITIES, Feature.LATE, Feature.BUDGETS}
_PLAIN_RUNS = TEXTBOOK | {Feature.LAGS, Feature.WINDOWS}
SIMULATED = _PLAIN_RUNS | {
    Feature.CALENDARS,
    Feature.MAX_LAGS,
    Feature.CAPACITY_CHANGES,
    Feature.UNBROKEN,
    Feature.WORK_UNDER_WAY,
    Feature.PARTIAL_DEMANDS,
    Feature.CHANGEOVERS,
}


class Segment(NamedTuple):
    """The part of a task's remaining work from `since` to `until`, in which it holds the same amounts.

    Most tasks are one segment. A split task has one or more for each piece, and a partial demand begins a new one.
    Segment t is the first of task t. `piece` is the number of the piece's first segment, which is planned to start
    `offset` ticks after its task. The piece's other segments follow on at once.
    """

    task: int
    since: int
    until: int
    uses: Mapping[str, int]
    calendar: WorkTime
    setting: int
    piece: int
    offset: int = 0
    unbroken: int = 0  # the ticks that must lie ahead without a pause for it to start

    @property
    def length(self) -> int:
        return self.until - self.since


class Work:
    """A project's tasks with their uncertainty. Arrays are by task, and count what is left at the status date.

    `choices` settle the tasks' modes, crews and pieces. A `share` of each duration replaces the tasks' own sigmas.
    """

    def __init__(
        self,
        instance: ProjectInstance,
        choices: Choices | None = None,
        share: float | None = None,
        risks: Sequence[SharedRisk] = (),
        distribution: str = "normal",
    ) -> None:
        self.instance, self.network, self.distribution = instance, instance.network, distribution
        self.choices = choices
        self.timing = timing = choices.timing if choices else instance._timing
        self.modes = [modes[0] for modes in timing.modes]
        self.cost = choices.cost if choices else math.fsum(mode.cost for mode in self.modes)  # without the overhead
        self._pieces = [own.pieces for own in choices.placements] if choices else [()] * len(self.modes)
        self.durations = np.array([mode.duration for mode in self.modes], float)  # as planned
        estimator = Estimator(instance, self.durations.copy())
        self.estimates = estimator.estimates(share)
        self.means, self.sigmas = self.estimates[:2]
        for task, progress in timing.started.items():
            self.durations[task] = sum(end - begin for begin, end in progress.stretches)
        if variance := distribution_named(distribution).variance:
            self.sigmas[:] = np.sqrt(variance(self.means / timing.scale)) * timing.scale * (self.sigmas > 0)
            self.estimates.low[:] = self.estimates.high[:] = np.nan
        self.risks = [estimator.effect(risk, number) for number, risk in enumerate(risks)]
        weights = [*(task.weight for task in self.network.tasks), getattr(instance, "end_weight", 1.0)]
        self.weights = np.array(weights) / timing.scale  # of a tick of delay, for each task and then for the end

    @cached_property
    def plain(self) -> bool:
        """Whether tasks only wait for their predecessors to finish, and for resources that are always there."""
        simple = self.timing.features.keys() <= _PLAIN_RUNS and not any(self._pieces)
        return simple and all(arc.plain and len(arc.sources) == 1 for arc in self.timing.arcs)

    @cached_property
    def usual_sigma(self) -> float:
        """The mean of the sigmas above 0, which sets the length of a gradient step."""
        return float(np.mean(self.sigmas[self.sigmas > 0].tolist() or 1))

    @cached_property
    def usual_weight(self) -> float:
        """The median of the weights above 0."""
        return float(np.median(self.weights[self.weights > 0].tolist() or 1))

    @cached_property
    def order(self) -> Sequence[int]:
        """The tasks in an order that is topological in links of every type."""
        return self.network.order if self.plain else arc_order(self.timing)

    @cached_property
    def segments(self) -> list[Segment]:
        """Each task's first segment, followed by the further ones of tasks with pieces or partial demands."""
        first, further = [], list[Segment]()
        for task in range(len(self.modes)):
            own, *others = self._segments_of(task, len(self.modes) + len(further))
            first.append(own)
            further += others
        return first + further

    @cached_property
    def _chains(self) -> list[list[int]]:
        """Each task's segments, in order."""
        chains: list[list[int]] = [[] for _ in self.modes]
        for number, segment in enumerate(self.segments):
            chains[segment.task].append(number)
        return chains

    @cached_property
    def segment_order(self) -> list[int]:
        return [segment for task in self.order for segment in self._chains[task]]

    @cached_property
    def followers(self) -> set[int]:
        """The segments that must start as soon as another ends, within a task or by a no-wait link."""
        return {*no_wait_links(self.timing), *(at for at, segment in enumerate(self.segments) if segment.piece != at)}

    @cached_property
    def last_segments(self) -> list[int]:
        return [chain[-1] for chain in self._chains]

    @cached_property
    def arcs(self) -> list[Arc]:
        """The links as arcs between segments, and the arcs that chain each task's segments."""
        last, arcs = self.last_segments, forward_arcs(self.timing)
        if len(self.segments) == len(last):
            return arcs
        return [Arc((one,), other) for chain in self._chains for one, other in pairwise(chain)] + [
            arc._replace(
                sources=tuple(last[task] if arc.from_finish else task for task in arc.sources),
                target=last[arc.target] if arc.to_finish else arc.target,
            )
            for arc in arcs
        ]

    @cached_property
    def capacities(self) -> dict[str, int]:
        """The most that there ever is of each renewable resource."""
        return {name: limits.most for name, limits in self.timing.resources.items() if limits.steps}

    @cached_property
    def capacity_changes(self) -> list[tuple[int, str, int]]:
        """Each change from the `capacities` as a tick, a resource and the rise, in order of time."""
        return sorted(
            (tick, name, level - before)
            for name, most in self.capacities.items()
            for (_, before), (tick, level) in pairwise(
                [(0, most), *self.timing.resources[name].steps, (self.extent, most)]
            )
            if level != before
        )

    @cached_property
    def changeovers(self) -> dict[str, Sequence[Sequence[int]]]:
        return {name: limits.changeover for name, limits in self.timing.resources.items() if limits.changeover}

    @cached_property
    def set_up_times(self) -> dict[tuple[str, int], float]:
        """When each resource can be ready for each setting, given the work that it has done."""
        timing, times = self.timing, dict[tuple[str, int], float]()
        for task in (task for task in timing.started if self.changeovers and timing.settings[task] >= 0):
            ahead = {name for number in self._chains[task] for name in self.segments[number].uses}
            for name in self.changeovers.keys() & self.modes[task].peaks.keys() - ahead:
                freed = timing.project_time.worked(timing.past_use(task, name))
                for setting, length in enumerate(self.changeovers[name][timing.settings[task]]):
                    ready = timing.project_time.reach(freed + length) if length else 0
                    times[name, setting] = max(times.get((name, setting), 0), ready)
        return times

    @cached_property
    def running_costs(self) -> np.ndarray:
        """What each tick of a task's duration costs in resources and wages."""
        costs, resources = np.zeros(len(self.modes)), self.timing.resources
        rates = {name: limits.rate / limits.scale for name, limits in resources.items() if limits.rate}
        for task, since, until, uses, *_ in self.segments if rates else ():
            rate = sum(rates[name] * uses[name] for name in uses if name in rates)
            costs[task] += rate * (until - since) / max(self.durations[task], 1) / self.timing.scale
        return costs

    @cached_property
    def due_dates(self) -> list[DueDate]:
        return due_dates(self.instance)

    @property
    def extent(self) -> int:
        """A time beyond every plan. All resources work from then on, so that even a stranded run comes to an end."""
        return 2 * self.timing.horizon + 1

    def worked(self, ticks: np.ndarray) -> np.ndarray:
        """Convert times, which may lie between ticks, into ticks of the project's working time."""
        if self.timing.project_time is ALWAYS:
            return ticks
        calendar = self.endless(self.timing.project_time)
        begins, ends = calendar.begins, calendar.ends.clip(max=2**50)
        worked = np.column_stack([calendar.before[:-1], calendar.before[:-1] + ends - begins])
        return np.asarray(np.interp(ticks, np.column_stack([begins, ends]).ravel(), worked.ravel()))

    def endless(self, calendar: WorkTime) -> WorkTime:
        """Return the calendar, but with no pause after its last stretch and `extent`."""
        if calendar.ends[-1:].tolist() == [FAR]:
            return calendar
        return WorkTime([*calendar.begins, max(self.extent, *calendar.ends[-1:], 0)], [*calendar.ends, FAR])

    def _segments_of(self, task: int, number: int) -> Iterator[Segment]:
        """Yield the task's segments. The first has the task's number, and the others count on from `number`."""
        timing, mode, pieces = self.timing, self.modes[task], self._pieces[task]
        calendar = mode.calendar if mode.duration or task in timing.started else timing.project_time
        setting, since, own = timing.settings[task] if self.changeovers else -1, 0, task
        for at, phases in enumerate(self._phases_of(task, calendar)):
            piece, offset = own, pieces[at][0] - pieces[0][0] if at else 0
            unbroken = mode.unbroken * sum(length for _, length in phases)
            for uses, length in phases:
                held = uses if length else {}
                yield Segment(task, since, since + length, held, calendar, setting, piece, offset, unbroken)
                since, own, number, unbroken = since + length, number, number + 1, 0

    def _phases_of(self, task: int, calendar: WorkTime) -> list[list[tuple[Mapping[str, int], int]]]:
        """For each of the task's pieces, list the demands that it goes through, each with its ticks of work."""
        mode, pieces = self.modes[task], self._pieces[task]
        if not mode.partial and len(pieces) < 2:
            return [[(mode.uses, int(self.durations[task]))]]
        endless = self.endless(calendar)
        pieces = pieces or [endless.span(0, mode.duration)]
        stretches = self.timing.stretches(task, Placement(pieces[0][0], pieces[-1][1], mode, pieces), endless)
        phases = []
        for _, piece in groupby(stretches, key=lambda one: sum(one.start >= end for _, end in pieces[:-1])):
            runs = groupby(piece, key=lambda one: one.uses)
            phases.append([(uses, sum(one.finish - one.start for one in run)) for uses, run in runs])
        return phases or [[({}, 0)]]  # a task that has finished has no stretches
