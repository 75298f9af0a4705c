"""The work that a plan sets out, in ticks: what the simulator and the checker's replay both start from."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from evosched.model._errors import InputError, owned_by, quote, unknown
from evosched.model._features import PLAIN, UNCERTAIN, Feature
from evosched.model.project import ALWAYS, FAR, Arc, Placement, WorkTime
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._scale import Scale
from evosched.model.project._values import measure_of
from evosched.model.robust._choices import Choices
from evosched.model.robust._dates import DueDate, due_dates, scale_of
from evosched.model.robust._durations import Estimates, distribution_named
from evosched.model.robust._entries import SharedRisk
from evosched.model.robust._links import arc_order, forward_arcs, no_wait_links

GRAIN = 1024  # parts of a tick, in which sums are exact: two events that coincide then do so in any order of adding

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
_ESTIMATES = ("sigma", "optimistic", "likely", "pessimistic")


class Segment(NamedTuple):
    """The part of a task's remaining work from `since` to `until`, in which it holds the same amounts.

    Segment t is the first of task t. One that is its own `piece` is planned to start `offset` ticks after its task,
    and any other follows the one before it at once.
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


class RiskEffect(NamedTuple):
    """A shared risk, with its tasks by number. The number after the last task's stands for the project's end."""

    name: str
    chance: float
    factor: float
    slowed: list[int]
    adds: float
    delayed: list[int]
    cost: float


class Work:
    """Arrays are by task, and count what is left to do at the status date.

    `choices` settle the tasks' modes, crews and pieces. `share` gives sigmas in place of the tasks' own.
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
        self.timing = timing = choices.timing if choices else instance._timing
        self.modes = [modes[0] for modes in timing.modes]
        self.cost = choices.cost if choices else math.fsum(mode.cost for mode in self.modes)  # without the overhead
        self._pieces = [own.pieces for own in choices.placements] if choices else [()] * len(self.modes)
        self.durations = np.array([mode.duration for mode in self.modes], float)  # as planned
        self.estimates = self._estimated(share)
        self.means, self.sigmas = self.estimates[:2]
        for task, progress in timing.started.items():
            left = sum(end - begin for begin, end in progress.stretches)
            part, bias = left / max(self.durations[task], 1), self.means[task] - self.durations[task]
            part *= self.network.tasks[task].finished is None
            self.durations[task], self.means[task] = left, max(left + bias * part, 0)
            self.sigmas[task] *= part
            self.estimates.low[task] = self.estimates.high[task] = np.nan
        if variance := distribution_named(distribution).variance:
            self.sigmas[:] = np.sqrt(variance(self.means / timing.scale)) * timing.scale * (self.sigmas > 0)
            self.estimates.low[:] = self.estimates.high[:] = np.nan
        self.risks = [self._effect(risk, number) for number, risk in enumerate(risks)]
        weights = [*(task.weight for task in self.network.tasks), getattr(instance, "end_weight", 1.0)]
        self.weights = np.array(weights) / timing.scale  # of a tick of delay; last that of the end

    @cached_property
    def plain(self) -> bool:
        """Whether tasks only wait for their predecessors to finish, and for resources that are always there."""
        simple = self.timing.features.keys() <= _PLAIN_RUNS and not any(self._pieces)
        return simple and all(arc.plain and len(arc.sources) == 1 for arc in self.timing.arcs)

    @cached_property
    def usual_sigma(self) -> float:
        return float(np.mean(self.sigmas[self.sigmas > 0].tolist() or 1))

    @cached_property
    def usual_weight(self) -> float:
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
        chains: list[list[int]] = [[] for _ in self.modes]
        for number, segment in enumerate(self.segments):
            chains[segment.task].append(number)
        return chains

    @cached_property
    def segment_order(self) -> list[int]:
        return [segment for task in self.order for segment in self._chains[task]]

    @cached_property
    def followers(self) -> set[int]:
        """The segments that go on at once from another, within a task or by a no-wait link, as work under way does."""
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
        """A tick, a resource and by how much its capacity rises, starting from `capacities`, in order of time."""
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
        resources, costs = self.timing.resources, np.zeros(len(self.modes))
        for task, since, until, uses, *_ in self.segments:
            rate = sum((resources[name].rate or 0) * amount / resources[name].scale for name, amount in uses.items())
            costs[task] += rate * (until - since) / max(self.durations[task], 1) / self.timing.scale
        return costs

    @cached_property
    def due_dates(self) -> list[DueDate]:
        return due_dates(self.instance)

    @property
    def extent(self) -> int:
        """A time beyond every plan. All resources work from then on, so that a run which is stranded ends, and late."""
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
        """The calendar, with no pause after its last stretch and `extent`."""
        if calendar.ends[-1:].tolist() == [FAR]:
            return calendar
        return WorkTime([*calendar.begins, max(self.extent, *calendar.ends[-1:], 0)], [*calendar.ends, FAR])

    @cached_property
    def _scale(self) -> Scale:
        return scale_of(self.instance)

    def _segments_of(self, task: int, number: int) -> Iterator[Segment]:
        """The task's stretches of work, joined wherever only a pause parts them. The second is to get `number`."""
        timing, mode = self.timing, self.modes[task]
        calendar = mode.calendar if mode.duration or task in timing.started else timing.project_time
        pieces, parts = self._pieces[task] or [(0, 0)], [[(mode.uses, int(self.durations[task]))]]
        if mode.partial or len(pieces) > 1:
            endless = self.endless(calendar)
            pieces = self._pieces[task] or [endless.span(0, mode.duration)]
            stretches = timing.stretches(task, Placement(pieces[0][0], pieces[-1][1], mode, pieces), endless)
            parts = [
                [
                    (uses, sum(one.finish - one.start for one in run))
                    for uses, run in groupby(piece, key=lambda one: one.uses)
                ]
                for _, piece in groupby(stretches, key=lambda one: sum(one.start >= end for _, end in pieces[:-1]))
            ]
        since, own = 0, task
        parts = parts or [[({}, 0)]]  # a task that has finished has no stretches
        setting = timing.settings[task] if self.changeovers else -1
        for (start, _), runs in zip(pieces, parts, strict=True):
            piece, unbroken = own, mode.unbroken * sum(length for _, length in runs)
            for uses, length in runs:
                held = uses if length else {}
                yield Segment(
                    task, since, since + length, held, calendar, setting, piece, start - pieces[0][0], unbroken
                )
                since, own, number, unbroken = since + length, number, number + 1, 0

    def _estimated(self, share: float | None) -> Estimates:
        planned, scale = self.durations, self.timing.scale
        if share is not None:
            return Estimates(planned.copy(), (share * planned).round(12), *np.full((2, len(planned)), np.nan))
        rows = [[self._periods(task, key) for key in _ESTIMATES] for task in range(len(planned))]
        sigmas, low, likely, high = np.array(rows, float).T * scale
        middle = np.where(np.isnan(likely), planned, likely)
        for task in np.flatnonzero((low > middle + 1e-6) | (middle > high + 1e-6)).tolist():
            key = "duration" if np.isnan(likely[task]) else "likely"
            cause = f"must lie from optimistic {low[task] / scale:g} to pessimistic {high[task] / scale:g}"
            raise self.network.error(task, f"{key} {middle[task] / scale:g} {cause}")
        means = np.where(np.isnan(likely), planned, (low + 4 * likely + high) / 6)
        return Estimates(means, np.where(sigmas > 0, sigmas, np.nan_to_num(high - low) / 6), low, high)

    def _periods(self, task: int, key: str) -> float | None:
        length = getattr(self.network.tasks[task], key, None)
        if not isinstance(length, str):
            return length
        with owned_by(self.network.label(task), (*self.network.paths[task], key)):
            return self._scale.seconds(length, self.durations[task] * self.timing.tick)[0] / self._scale.period

    def _effect(self, risk: SharedRisk, number: int) -> RiskEffect:
        """Work that has finished is safe from a risk, and one whose tasks have all finished has passed."""
        outline, named, size = self.timing.outline, dict[str, list[int]](), len(self.modes)
        for (project, name), entry in outline.entries.index.items():
            for spelling in (name, *([f"{project}:{name}"] if project else [])):
                named.setdefault(spelling, []).extend(outline.members[entry])
        with owned_by(f"risk {risk.id or number + 1}", ("risks", number)):
            for name in set(risk.tasks) - named.keys():
                raise InputError(unknown("task", name, named), ("tasks",))
            groups = [named[name] for name in risk.tasks] or [list(range(size))]
            groups = [[task for task in group if self.network.tasks[task].finished is None] for group in groups]
            slowed, adds, delayed = sorted({task for group in groups for task in group}), 0.0, []
            if risk.adds is not None and slowed:
                finishes = self.instance._earliest_finishes
                last = (max(group, key=lambda task: (finishes[task], task)) for group in groups if group)
                delayed = sorted(set(last)) if risk.tasks else [size]
                adds = self._added_ticks(risk.adds, delayed)
        name = risk.name or risk.id or f"risk {number + 1}"
        return RiskEffect(name, risk.chance, risk.factor or 1, slowed, adds, delayed, (risk.cost or 0) * bool(slowed))

    def _added_ticks(self, length: float | str, tasks: Sequence[int]) -> float:
        """Added time counts in the task's own calendar, so elapsed and working time cannot be mixed."""
        seconds, elapsed = self._scale.seconds(length)
        for task in tasks:
            duration = self.network.tasks[task].duration if task < len(self.modes) else None
            if elapsed != measure_of(duration or 0).elapsed:
                owner = self.network.label(task) if task < len(self.modes) else "the project"
                wanted = "working time, such as 10 days" if elapsed else "elapsed time, such as 10 edays"
                raise InputError(f"it adds {quote(length)}, but {owner} counts {wanted}", ("adds",))
        return seconds / self.timing.tick
