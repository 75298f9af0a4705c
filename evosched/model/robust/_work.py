"""The work that a plan sets out, in ticks: what the simulation and the checker's replay both start from."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from evosched.model._errors import InputError, listing, unknown
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._scale import Scale
from evosched.model.project._timing import ExecutionMode, Timing
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime
from evosched.model.robust._entries import SharedRisk

_ESTIMATES = ("sigma", "optimistic", "likely", "pessimistic")
_DATED = frozenset(("calendars", "changes of capacity"))


class Slowdown(NamedTuple):
    """A shared risk, with its tasks by number."""

    chance: float
    factor: float
    tasks: list[int]


class Work:
    """Arrays are by task, and count what is left to do at the status date.

    `ways` are the tasks' modes, with their crews as resources. `share` gives sigmas in place of the tasks' own.
    """

    def __init__(
        self,
        instance: ProjectInstance,
        ways: Sequence[ExecutionMode] | None = None,
        share: float | None = None,
        risks: Sequence[SharedRisk] = (),
    ) -> None:
        self.instance, self.timing, self.network = instance, instance._timing, instance.network
        self.ways = ways or [own[0] for own in self.timing.modes]
        self.means = np.array([way.duration for way in self.ways], float)
        if share is None:
            self.sigmas, self.low, self.high = self._estimates()
        else:
            self.sigmas, self.low = (share * self.means).round(12), np.full(len(self.means), np.nan)
            self.high = self.low.copy()
        for task, fact in self.timing.started.items():
            left = sum(end - begin for begin, end in fact.stretches)
            part = left / max(self.means[task], 1) * (self.network.tasks[task].finished is None)
            self.means[task], self.sigmas[task] = left, self.sigmas[task] * part
            self.low[task] = self.high[task] = np.nan
        self.risks = [self._slowdown(risk, number) for number, risk in enumerate(risks)]
        weights = [*(task.weight for task in self.network.tasks), getattr(instance, "end_weight", 1.0)]
        self.weights = np.array(weights) / self.timing.scale  # of a tick of delay; last that of the end

    @cached_property
    def plain(self) -> bool:
        """Whether tasks only wait for their predecessors to finish, and for resources that are always there."""
        timing = self.timing
        dated = timing.started or timing.project_time is not ALWAYS or not _DATED.isdisjoint(timing.features)
        return not dated and all(arc.plain and len(arc.sources) == 1 for arc in timing.arcs)

    @cached_property
    def usual_sigma(self) -> float:
        return float(np.mean(self.sigmas[self.sigmas > 0].tolist() or 1))

    @cached_property
    def usual_weight(self) -> float:
        return float(np.median(self.weights[self.weights > 0].tolist() or 1))

    @cached_property
    def order(self) -> Sequence[int]:
        """Topological in links of every type."""
        return self.network.order if self.plain else _arc_order(self.timing)

    @cached_property
    def steps(self) -> Mapping[str, Sequence[tuple[int, int]]]:
        """Each resource's capacity over time. One that shrinks for good grows again at `extent`."""
        return {
            name: [*supply.steps, *[(self.extent, supply.most)] * (supply.steps[-1][1] < supply.most)]
            for name, supply in self.timing.resources.items()
            if supply.steps
        }

    @property
    def extent(self) -> int:
        """A time beyond every plan. All resources work from then on, so that a run which is stranded ends, and late."""
        return 2 * self.timing.horizon + 1

    def worked(self, ticks: np.ndarray) -> np.ndarray:
        """Times, which may lie between ticks, in ticks of the project's working time."""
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

    def _estimates(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        tasks, timing = self.network.tasks, self.timing
        rows: list[list[Any]] = [[getattr(task, key, None) for key in _ESTIMATES] for task in tasks]
        scale = None
        for number, row in enumerate(rows):
            for column, length in enumerate(row):
                if isinstance(length, str):
                    scale = scale or scale_of(self.instance)
                    try:
                        row[column] = scale.seconds(length)[0] / scale.period
                    except InputError as error:
                        raise self.network.error(number, error.cause, _ESTIMATES[column]) from None
        sigmas, low, likely, high = np.array(rows, float).T * timing.scale
        self.means = np.where(np.isnan(likely), self.means, (low + 4 * likely + high) / 6)
        for number in np.flatnonzero((low > self.means + 1e-6) | (self.means > high + 1e-6)).tolist():
            mean, least, most = (figure[number] / timing.scale for figure in (self.means, low, high))
            raise self.network.error(
                number, f"duration {mean:g} must lie from optimistic {least:g} to pessimistic {most:g}"
            )
        return np.where(sigmas > 0, sigmas, np.nan_to_num(high - low) / 6), low, high

    def _slowdown(self, risk: SharedRisk, number: int) -> Slowdown:
        outline, named = self.timing.outline, dict[str, list[int]]()
        for (project, name), entry in outline.entries.index.items():
            for spelling in (name, *([f"{project}:{name}"] if project else [])):
                named.setdefault(spelling, []).extend(outline.members[entry])
        for name in risk.tasks:
            if name not in named:
                cause = f"risk {risk.id or number + 1}: {unknown('task', name, named)}"
                raise InputError(cause, ("risks", number, "tasks"))
        tasks = {task for name in risk.tasks for task in named[name]} or range(len(self.network))
        return Slowdown(risk.chance, risk.factor, sorted(t for t in tasks if self.network.tasks[t].finished is None))


def scale_of(instance: ProjectInstance) -> Scale:
    """What converts further lengths and times into the instance's ticks."""
    scale = Scale(instance, instance._timing.outline.entries.tasks)
    scale.begin(instance._timing.tick)
    return scale


def deadline_tick(instance: ProjectInstance, deadline: Any) -> int:
    """The last tick that keeps a deadline, which is a time or a date."""
    timing = instance._timing
    if isinstance(deadline, int) and timing.project_time is ALWAYS:
        return deadline * timing.scale
    if isinstance(deadline, float) and not math.isclose(deadline * timing.scale, round(deadline * timing.scale)):
        raise InputError(bad_deadline(deadline), ("deadline",))
    try:
        return scale_of(instance).time(deadline, finish=True)
    except InputError as error:
        raise InputError(f"the deadline: {error.cause}", ("deadline",)) from None


def bad_deadline(given: object) -> str:
    return f"deadline must be a time such as 45, a date, or a multiple such as 1.2x, not {given!r}"


def end_tick(timing: Timing, end: float, deadline: int | None) -> int:
    """A planned end, which is in periods, lies as late as that many periods allow."""
    if deadline is not None and abs(timing.periods(deadline) - end) < 1e-6:
        return deadline
    tick = round(end * timing.scale)
    return tick if timing.project_time is ALWAYS else timing.project_time.leave(tick)


def refuse_loops(instance: ProjectInstance, who: str) -> None:
    """When durations vary, no rule for starting tasks can keep a maximum lag, or links that amount to one."""
    instance._refuse(["maximum lags"], who, "leave out max_lag")
    if "link types and lags" in instance._timing.features:
        try:
            _arc_order(instance._timing)
        except CycleError as error:
            names = listing((instance.network.tasks[task].id for task in error.args[1]), 30, " -> ")
            raise instance.network.error(
                error.args[1][0], f"{who} does not support a circle of links: {names}", "after"
            ) from None


def _arc_order(timing: Timing) -> list[int]:
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(timing.modes)), ()))
    for arc in timing.arcs:
        sorter.add(arc.target, *arc.sources)
    return list(sorter.static_order())
