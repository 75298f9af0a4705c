"""General precedence: link types, minimum and maximum lags, and time windows.

An instant is a cell of `times`: task t's finish is cell t, and its start is cell t + `starts`. A list puts most
predecessors first. Where an arc leads to a task that is placed already, that task's release is raised, and it is
unscheduled with all behind it (Franck, Neumann and Schwindt). No release is ever raised past the task's time in a
schedule whose order of starts the list has, so every feasible schedule, or a better one, has a list.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from evosched.core._calendars import MIRROR, Calendars, Numbering
from evosched.core._links import NEVER, Ordering, in_blocks
from evosched.core.compiler import BLOCK, inlined, routine, scalar_load
from evosched.model import Network
from evosched.model.project import ALWAYS, Arc, Timing

UNPLACED = -(2**30)
_MOST_REPEATS = 8  # how often, on average, arcs on no cycle may have a task placed anew in one pass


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

    def in_blocks(self, dummy: int) -> "ArcTable":
        """Each task's arcs filled up to whole blocks, with arcs from an instant that is never placed."""
        first, places = in_blocks(self.first)
        source, lag = np.full(first[-1], dummy, np.uint32), np.zeros(first[-1], np.int32)
        source[places], lag[places] = self.source, self.lag
        return self._replace(first=first, source=source, lag=lag)


class Direction(NamedTuple):
    """The arcs and releases of a forward pass, or those of the mirrored project for a backward pass."""

    usual: ArcTable  # by target, in blocks: the arcs into a start whose lag counts every tick
    unusual: ArcTable  # by target: the other arcs with one source
    groups: ArcTable  # by group: arcs with one target, of which only the one that asks least must hold
    first_group: np.ndarray  # task t is the target of the groups `first_group[t]` to `first_group[t + 1]`
    returning: ArcTable  # by source: the arcs whose targets a list may have placed before
    earliest: np.ndarray  # by instant
    release: np.ndarray  # the starts among those

    @classmethod
    def of(
        cls, arcs: Sequence[Arc], returning: Sequence[Arc], release: Sequence[int], calendars: Numbering
    ) -> "Direction":
        size, starts = len(release), len(release) + 1

        def rows(owner: int, arc: Arc) -> list[tuple[int, ...]]:
            terms = arc.target + starts * (not arc.to_finish), arc.lag, calendars[arc.calendar]
            return [(owner, source + starts * (not arc.from_finish), *terms) for source in arc.sources]

        single = [(arc, rows(arc.target, arc)[0]) for arc in arcs if len(arc.sources) == 1]
        usual = [row for arc, row in single if not arc.to_finish and arc.calendar is ALWAYS]
        unusual = [row for arc, row in single if arc.to_finish or arc.calendar is not ALWAYS]
        grouped = sorted((arc for arc in arcs if len(arc.sources) > 1), key=lambda arc: arc.target)
        earliest = np.zeros(2 * starts, np.int32)
        earliest[starts:-1] = release
        return cls(
            usual=ArcTable.of(usual, size).in_blocks(size),
            unusual=ArcTable.of(unusual, size),
            groups=ArcTable.of([row for group, arc in enumerate(grouped) for row in rows(group, arc)], len(grouped)),
            first_group=np.searchsorted([arc.target for arc in grouped], np.arange(starts)).astype(np.uint32),
            returning=ArcTable.of([rows(arc.sources[0], arc)[0] for arc in returning], size),
            earliest=earliest,
            release=earliest[starts:-1],
        )


class Lags(NamedTuple):
    """The rules of time that both directions share, and the state of the pass that is under way."""

    calendars: Calendars
    latest: np.ndarray  # by instant
    horizon: int
    mirror: int  # a backward pass sees time t at mirror - t
    patience: int  # how often the arcs of a cycle may raise one task's release in a pass
    cycle: np.ndarray  # tasks with the same number lie on a cycle of arcs, and those with -1 on none
    ordering: Ordering  # the network's links, and every arc that lies on no cycle
    starts: int
    times: np.ndarray
    floor: np.ndarray  # by instant: `earliest`, as raised so far
    raised: np.ndarray
    position: np.ndarray
    repeats: np.ndarray  # one cell: the placements that arcs on no cycle may still undo

    @inlined
    def begin(self, direction: Direction, last: int, may_give_up: bool) -> None:
        """Start a pass in which no release lies beyond `last`, so that it stays on the time line."""
        for instant in range(len(self.times)):
            self.times[instant], self.floor[instant] = UNPLACED, min(direction.earliest[instant], last)
        for task in range(len(self.raised)):
            self.raised[task] = 0
        self.repeats[0] = _MOST_REPEATS * (len(self.raised) + 25) if may_give_up else NEVER

    @inlined
    def gave_up(self) -> bool:
        """Whether the pass broke off, since its list goes against too many arcs that lie on no cycle."""
        return bool(self.repeats[0] < 0)

    @inlined
    def asked(self, arcs: ArcTable, arc: int) -> int:
        """The earliest time that an arc allows its target."""
        time = np.int64(self.times[arcs.source[arc]])
        if arcs.calendar[arc] and time >= 0:
            return int(self.calendars.later_by(arcs.calendar[arc], time, arcs.lag[arc]))
        return int(time + arcs.lag[arc])

    @inlined
    def ready_time(self, direction: Direction, resources: Any, task: int, duration: int) -> int:
        """The earliest start that the task's release and its placed predecessors allow."""
        usual, unusual = direction.usual, direction.unusual
        # The first block stands outside the loop, where LLVM would turn its comparisons into branches.
        start = max(self.floor[task + self.starts], self._asked_in_block(usual, usual.first[task]))
        for block in range(usual.first[task] + BLOCK, usual.first[task + 1], BLOCK):
            start = max(start, self._asked_in_block(usual, block))
        finish: Any = np.int64(self.floor[task])
        for arc in range(unusual.first[task], unusual.first[task + 1]):
            time, to_finish = self.asked(unusual, arc), unusual.target[arc] == task
            start, finish = max(start, 0 if to_finish else time), max(finish, time if to_finish else 0)
        if len(direction.groups.lag):
            start = max(start, self._asked_by_groups(direction, task, task + self.starts))
            finish = max(finish, self._asked_by_groups(direction, task, task))
        return int(max(start, resources.ready_for(task, finish, duration)) if finish > start + duration else start)

    @inlined
    def review(self, direction: Direction, task: int, position: int, last: int) -> int:
        """Raise the release of each placed task that this one comes too late for. Returns where the list goes on."""
        arcs, resume = direction.returning, position + 1
        self.position[task] = position
        for arc in range(arcs.first[task], arcs.first[task + 1]):
            if self.times[arcs.target[arc]] >= 0:
                resume = self._raise(task, arcs.target[arc], min(self.asked(arcs, arc), last), resume)
        if resume == len(self.raised):
            groups = direction.groups
            for group in range(len(groups.first) - 1):
                arc, time = groups.first[group], min(self._least_asked(groups, group), last)
                resume = self._raise(groups.target[arc] % self.starts, groups.target[arc], time, resume)
        return resume

    @routine
    def violation(self, direction: Direction, forward: bool) -> int:
        """The ticks by which the arcs of a pass are broken; and of a forward pass, its windows too."""
        arcs, groups, total = direction.returning, direction.groups, 0
        for arc in range(len(arcs.lag)):
            total += max(self.asked(arcs, arc) - self.times[arcs.target[arc]], 0)
        for group in range(len(groups.first) - 1):
            total += max(self._least_asked(groups, group) - self.times[groups.target[groups.first[group]]], 0)
        for instant in range(len(self.times) * forward):
            total += max(self.times[instant] - self.latest[instant], 0)
        return total

    @inlined
    def _asked_in_block(self, arcs: ArcTable, block: int) -> int:
        first, second = self._asked_plainly(arcs, block), self._asked_plainly(arcs, block + 1)
        return max(max(first, second), max(self._asked_plainly(arcs, block + 2), self._asked_plainly(arcs, block + 3)))

    @inlined
    def _asked_plainly(self, arcs: ArcTable, arc: int) -> int:
        return int(scalar_load(self.times, scalar_load(arcs.source, arc)) + scalar_load(arcs.lag, arc))

    @routine
    def _asked_by_groups(self, direction: Direction, task: int, instant: int) -> int:
        groups, time = direction.groups, 0
        for group in range(direction.first_group[task], direction.first_group[task + 1]):
            if groups.target[groups.first[group]] == instant:
                time = max(time, self._least_asked(groups, group))
        return time

    @routine
    def _least_asked(self, groups: ArcTable, group: int) -> int:
        least = NEVER
        for arc in range(groups.first[group], groups.first[group + 1]):
            least = min(least, self.asked(groups, arc))
        return least

    @inlined
    def _raise(self, cause: int, instant: int, time: int, resume: int) -> int:
        """Release a placed instant at `time`, if that is later and retries remain. Returns where the list goes on."""
        if time <= self.times[instant]:
            return resume
        task = instant - self.starts * (instant >= self.starts)
        if self.repeats[0] != NEVER and (self.cycle[task] < 0 or self.cycle[task] != self.cycle[cause]):
            self.repeats[0] -= max(resume - self.position[task], 1)
        elif self.raised[task] < self.patience:
            self.raised[task] += 1
        else:
            return resume
        self.floor[instant] = max(self.floor[instant], time)
        return int(min(resume, self.position[task]))


def lags_of(
    timing: Timing, network: Network[Any], arcs: Sequence[Arc], limit: int, times: np.ndarray
) -> tuple[Lags, Direction, Direction]:
    """The rules, and the forward and backward directions. Every task must end by `limit`.

    A backward pass leaves the arcs with several sources to the forward pass that follows it.
    """
    size, horizon, calendars = len(network), max(timing.horizon, 1), Numbering({ALWAYS: 0})
    ordered, single = list(map(set, network.predecessors)), [arc for arc in arcs if len(arc.sources) == 1]
    unordered = [arc for arc in single if arc.sources[0] not in ordered[arc.target]]
    # Justification lists tasks by their finishes, and a successor's may be the earlier.
    overtaking = [
        arc
        for arc in single
        if arc.sources[0] not in ordered[arc.target]
        or not (arc.from_finish and arc.lag >= 0 and arc.calendar is ALWAYS)
    ]
    forward = Direction.of(arcs, unordered, timing.release, calendars)
    backward = Direction.of([*map(_mirrored, single)], [*map(_mirrored, overtaking)], [0] * size, calendars)
    links, cycle = acyclic_links(network, arcs)
    lags = Lags(
        calendars=Calendars.of(list(calendars), horizon),
        latest=np.minimum([*timing.latest_finish, limit, *timing.latest_start, limit], limit).astype(np.int32),
        horizon=horizon,
        mirror=MIRROR * horizon,
        patience=patience_for(size),
        cycle=np.where(np.bincount(cycle)[cycle] > 1, cycle, -1).astype(np.int32),
        ordering=Ordering.of(links),
        starts=size + 1,
        times=times,
        floor=np.zeros(2 * size + 2, np.int32),
        raised=np.zeros(size, np.int32),
        position=np.zeros(size, np.int32),
        repeats=np.zeros(1, np.int64),
    )
    return lags, forward, backward


def acyclic_links(network: Network[Any], arcs: Sequence[Arc]) -> tuple[Network[Any], np.ndarray]:
    """The network with each further arc that lies on no cycle, and for each task the number of its cycle structure."""
    pairs = {(source, task) for task, sources in enumerate(network.predecessors) for source in sources}
    further = {(source, arc.target) for arc in arcs for source in arc.sources} - pairs
    if not further:
        return network, np.arange(len(network))
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array(([1] * len(pairs | further), tuple(zip(*pairs | further, strict=True))), (len(network),) * 2)
    cycle, before = connected_components(graph, connection="strong")[1], list(map(list, network.predecessors))
    for source, task in sorted(further):
        if cycle[source] != cycle[task]:
            before[task].append(source)
    return replace(network, ordering=tuple(map(tuple, before))), cycle


def _mirrored(arc: Arc) -> Arc:
    """The same arc when time runs backwards: it leads the other way, and starts and finishes change places."""
    return Arc((arc.target,), arc.sources[0], not arc.to_finish, not arc.from_finish, arc.lag, arc.calendar)


def patience_for(tasks: int) -> int:
    """Long cycles need many retries to settle. But each may redo a whole pass, so a huge project gets few."""
    return max(min(tasks // 8, 50, 50_000 // tasks), 12)
