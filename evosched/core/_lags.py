"""General precedence: link types, minimum and maximum lags, and windows.

An instant is a cell of `times`: task t's finish is cell t, and its start is cell t + `starts`. A list puts most
predecessors first. Where an arc leads to a task that is placed already, that task's release is raised, and it is
unscheduled with all behind it (Franck, Neumann and Schwindt). No release is ever raised past the task's time in a
schedule whose order of starts the list has, so every feasible schedule, or a better one, has a list.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core._calendars import MIRROR, Calendars, Numbering
from evosched.core._links import NEVER
from evosched.core.compiler import inlined
from evosched.model._network import Network
from evosched.model.project._timing import Arc, Timing
from evosched.model.project._worktime import ALWAYS

UNPLACED = -(2**30)


class ArcTable(NamedTuple):
    """The arcs `first[t]` to `first[t + 1]` belong to task t. Each joins two instants."""

    first: np.ndarray
    source: np.ndarray
    target: np.ndarray
    lag: np.ndarray
    calendar: np.ndarray  # 0 is the one that always works

    @classmethod
    def of(cls, rows: Sequence[tuple[int, ...]], owners: int) -> "ArcTable":
        owner, *columns = np.array(sorted(rows), np.int64).reshape(-1, 5).T
        kinds = (np.uint32, np.uint32, np.int32, np.uint32)
        first = np.searchsorted(owner, np.arange(owners + 1)).astype(np.uint32)
        return cls(first, *(column.astype(kind) for column, kind in zip(columns, kinds, strict=True)))


class Direction(NamedTuple):
    entering: ArcTable  # by target
    returning: ArcTable  # by source: the arcs whose targets a list may have placed before
    earliest: np.ndarray  # by instant
    release: np.ndarray  # the starts among those


class Lags(NamedTuple):
    """The rules that both directions share, and one thread's state of a pass."""

    calendars: Calendars
    dated: int  # whether some lag counts in a calendar
    groups: ArcTable  # each group's arcs lead to one target, and only the one that asks least must hold
    latest: np.ndarray  # by instant
    horizon: int
    mirror: int  # 0: time is the same throughout, so a schedule is mirrored in its own end
    patience: int  # how often a task's release may be raised in one pass
    order: np.ndarray  # topological; the second row backwards
    starts: int
    times: np.ndarray
    floor: np.ndarray  # by instant: `earliest`, as raised so far
    raised: np.ndarray
    position: np.ndarray

    @inlined
    def begin(self, direction: Direction) -> None:
        for instant in range(len(self.times)):
            self.times[instant], self.floor[instant] = UNPLACED, direction.earliest[instant]
        for task in range(len(self.raised)):
            self.raised[task] = 0

    @inlined
    def asked(self, arcs: ArcTable, arc: int) -> int:
        """The earliest time that an arc allows its target."""
        time = np.int64(self.times[arcs.source[arc]])
        if self.dated and arcs.calendar[arc] and time >= 0:
            calendar = arcs.calendar[arc]
            return int(self.calendars.reach(calendar, self.calendars.worked(calendar, time) + arcs.lag[arc]))
        return int(time + arcs.lag[arc])

    @inlined
    def ready_time(self, direction: Direction, resources: Any, task: int, duration: int) -> int:
        arcs, start, finish = direction.entering, self.floor[task + self.starts], self.floor[task]
        for arc in range(arcs.first[task], arcs.first[task + 1]):
            time, to_finish = self.asked(arcs, arc), arcs.target[arc] == task
            start, finish = max(start, 0 if to_finish else time), max(finish, time if to_finish else 0)
        return int(max(start, resources.ready_for(task, finish, duration)) if finish > start else start)

    @inlined
    def review(self, direction: Direction, task: int, position: int) -> int:
        """Raise the release of each placed task that this one comes too late for. Returns where the list goes on."""
        arcs, resume = direction.returning, position + 1
        self.position[task] = position
        for arc in range(arcs.first[task], arcs.first[task + 1]):
            if self.times[arcs.target[arc]] >= 0:
                resume = self._raise(arcs.target[arc], self.asked(arcs, arc), resume)
        return resume

    @inlined
    def review_groups(self, resume: int) -> int:
        for group in range(len(self.groups.first) - 1):
            resume = self._raise(self.groups.target[self.groups.first[group]], self._least_asked(group), resume)
        return resume

    @inlined
    def violation(self, direction: Direction, forward: bool) -> int:
        """The ticks by which the arcs of a pass are broken; and of a forward pass, its windows too."""
        arcs, total = direction.returning, 0
        for arc in range(len(arcs.lag)):
            total += max(self.asked(arcs, arc) - self.times[arcs.target[arc]], 0)
        for instant in range(len(self.times)):
            total += max(self.times[instant] - (self.latest[instant] if forward else max(self.horizon, self.mirror)), 0)
        if forward:
            for group in range(len(self.groups.first) - 1):
                total += max(self._least_asked(group) - self.times[self.groups.target[self.groups.first[group]]], 0)
        return total

    @inlined
    def _least_asked(self, group: int) -> int:
        least = NEVER
        for arc in range(self.groups.first[group], self.groups.first[group + 1]):
            least = min(least, self.asked(self.groups, arc))
        return least

    @inlined
    def _raise(self, instant: int, time: int, resume: int) -> int:
        task = instant - self.starts * (instant >= self.starts)
        if time <= self.times[instant] or self.raised[task] >= self.patience:
            return resume
        self.raised[task] += 1
        self.floor[instant] = max(self.floor[instant], time)
        return int(min(resume, self.position[task]))


def lags_of(
    timing: Timing, network: Network[Any], arcs: Sequence[Arc], limit: int, dated: bool, times: np.ndarray
) -> tuple[Lags, Direction, Direction]:
    """The rules, and the forward and backward directions. Every task must end by `limit`."""
    size, numbers = len(network), Numbering({ALWAYS: 0})
    starts, horizon = size + 1, max(timing.horizon, 1)
    rows: list[list[tuple[int, ...]]] = [[], [], [], [], []]
    entering, returning, mirrored, mirrored_returning, groups = rows
    ordered = list(map(set, network.predecessors))
    for arc in arcs:
        terms, head = (arc.lag, numbers[arc.calendar]), arc.target + starts * (not arc.to_finish)
        tails = [source + starts * (not arc.from_finish) for source in arc.sources]
        if len(tails) > 1:  # a backward pass leaves these to the forward pass that follows it
            group = groups[-1][0] + 1 if groups else 0
            groups += [(group, tail, head, *terms) for tail in tails]
            continue
        (source,), (tail,) = arc.sources, tails
        turned = (head + starts) % (2 * starts), (tail + starts) % (2 * starts), *terms
        entering.append((arc.target, tail, head, *terms))
        mirrored.append((source, *turned))
        if source not in ordered[arc.target]:
            returning.append((source, tail, head, *terms))
        if source not in ordered[arc.target] or not (arc.from_finish and arc.lag >= 0 and arc.calendar is ALWAYS):
            mirrored_returning.append((arc.target, *turned))
    earliest = np.zeros((2, 2 * starts), np.int32)
    earliest[0, starts:-1] = timing.release
    latest = np.minimum([*timing.latest_finish, limit, *timing.latest_start, limit], limit).astype(np.int32)
    lags = Lags(
        calendars=Calendars.of(list(numbers), horizon),
        dated=len(numbers) - 1,
        groups=ArcTable.of(groups, groups[-1][0] + 1 if groups else 0),
        latest=latest,
        horizon=horizon,
        mirror=MIRROR * horizon * (dated or len(numbers) > 1),
        patience=patience_for(size),
        order=np.array([network.order, network.order[::-1]], np.int32),
        starts=starts,
        times=times,
        floor=np.zeros(2 * starts, np.int32),
        raised=np.zeros(size, np.int32),
        position=np.zeros(size, np.int32),
    )
    forward, backward = (
        Direction(
            ArcTable.of(rows[2 * way], size),
            ArcTable.of(rows[2 * way + 1], size),
            earliest[way],
            earliest[way, starts:-1],
        )
        for way in range(2)
    )
    return lags, forward, backward


def patience_for(tasks: int) -> int:
    """Long cycles need many retries to settle. But each may redo a whole pass, so a huge project gets few."""
    return max(min(tasks // 8, 50, 50_000 // tasks), 12)
