"""The critical path method with lags, windows and calendars: earliest times, tails, and proofs that no plan exists."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from evosched.model._network import Network
from evosched.model.project._infeasibility import cycle_error, never_error, overrun_error
from evosched.model.project._timing import Arc, ExecutionMode, Timing
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

_MOST_ROUNDS = 2000  # over all tasks. Times that are still rising then are bounds all the same


class EarliestTimes:
    """Each task's earliest `start` and `finish` in any schedule, whatever its modes.

    The times are raised along the arcs until none changes, as in a label-correcting search for longest paths.
    """

    def __init__(self, timing: Timing, network: Network[Any]) -> None:
        self._timing, self._network, size = timing, network, len(network)
        self.start, self.finish = list(timing.release), [0] * size
        self._cause: list[Arc | None] = [None] * size
        self._changing = {name: it for name, it in timing.resources.items() if len(it.steps) > 1}
        self._shortages: dict[tuple[str, int], WorkTime] = {}
        # Each arc beside its fields, which are quicker to unpack than to look up. A lag of None is no plain sum.
        leaving: list[list[tuple[Arc, list[int], list[int], int, int | None]]] = [[] for _ in range(size)]
        times = self.start, self.finish
        for arc in timing.arcs:
            plain_sum = arc.lag if arc.calendar is ALWAYS and len(arc.sources) == 1 else None
            for source in arc.sources:
                leaving[source].append((arc, times[arc.from_finish], times[arc.to_finish], arc.target, plain_sum))
        queue, queued, steps = deque(network.order), [True] * size, 0
        while queue and steps < _MOST_ROUNDS * size:
            task, steps = queue.popleft(), steps + 1
            queued[task] = False
            self._settle(task)
            for arc, sources, targets, target, lag in leaving[task] if self.finish[task] <= timing.horizon else ():
                time = arc.earliest(min(map(sources.__getitem__, arc.sources))) if lag is None else sources[task] + lag
                if time > targets[target]:
                    targets[target], self._cause[target] = time, arc
                    if not queued[target]:
                        queued[target] = True
                        queue.append(target)
            if steps % size == 0 and queue:
                self._refuse_cycle(queue[-1])
        if steps > size:
            self._refuse_cycle(max(range(size), key=self.finish.__getitem__))
        self._refuse_overruns()
        if steps > size and max(self.finish) > timing.horizon:
            self._suspect_cycle(max(range(size), key=self.finish.__getitem__))

    def _settle(self, task: int) -> None:
        """Make a task's start and finish agree with each other, with its calendar and with changing capacities."""
        timing, start, finish = self._timing, self.start[task], self.finish[task]
        if task in timing.started:
            self.finish[task] = timing.started[task].finish
            if self.finish[task] >= FAR:
                raise never_error(timing, task, timing.now, [])
            return
        mode, *others = timing.modes[task]
        if mode.calendar is ALWAYS and not (others or self._changing or timing.crewed or task in timing.splits):
            self.finish[task] = max(start + mode.duration, finish)
            self.start[task] = self.finish[task] - mode.duration
            return
        spans = []
        for mode in timing.modes[task]:
            ready = max(start, mode.calendar.ready_for(finish, mode.duration))
            # A split or its crew's absences may stretch it, so a late finish does not make it start later.
            if task in timing.splits or (timing.crewed and timing.may_pause(task, mode)):
                spans.append((start, max(finish, mode.calendar.span(start, mode.duration)[1])))
            else:
                spans.append(self._first_span(mode, ready))
        if spans[0][1] >= FAR and all(end >= FAR for _, end in spans):
            self._refuse_cycle(task)
            short = [name for mode in timing.modes[task] for name, _ in self._short(mode)]
            raise never_error(timing, task, start, short)
        self.start[task], self.finish[task] = spans[0] if len(spans) == 1 else map(min, zip(*spans, strict=True))

    def _first_span(self, mode: ExecutionMode, ready: int) -> tuple[int, int]:
        """The first start and finish between which no capacity falls below what the task alone needs."""
        calendar, shortages = mode.calendar, [times for _, times in self._short(mode)] if self._changing else ()
        while True:
            start, finish = mode.span(ready)
            met = [(times, part) for times in shortages for part in times.within(start, finish)]
            ends = [
                times.ends[times.ends.searchsorted(end)] for times, (begin, end) in met if calendar.within(begin, end)
            ]
            if not ends:
                return start, finish
            if (ready := int(max(ends))) >= FAR:
                return FAR, FAR

    def _short(self, mode: ExecutionMode) -> Iterator[tuple[str, WorkTime]]:
        """The resources whose `changes` at times leave too little for the mode, each with those times."""
        for name, amount in mode.uses.items():
            if name in self._changing and amount <= self._changing[name].most:
                if (name, amount) not in self._shortages:
                    ticks, levels = np.array(self._changing[name].steps).T
                    short = levels < amount
                    self._shortages[name, amount] = WorkTime(ticks[short], np.append(ticks[1:], FAR)[short])
                if len(self._shortages[name, amount].begins):
                    yield name, self._shortages[name, amount]

    def _chain(self, task: int) -> tuple[list[Arc], bool]:
        """The arcs that hold a task back, in order; or, with True, the circle that they run into."""
        arcs: list[Arc] = []
        seen: dict[int, int] = {}
        while (arc := self._cause[task]) and task not in seen:
            seen[task] = len(arcs)
            arcs.append(arc)
            task = min(arc.sources, key=self.start.__getitem__)
        return arcs[seen.get(task, 0) :][::-1], task in seen

    def _refuse_cycle(self, task: int) -> None:
        arcs, circular = self._chain(task)
        if not circular or any(len(arc.sources) > 1 for arc in arcs):
            return
        # The excess shows in all time, or else in the working time in which the cycle's backward lags count.
        for calendar in {arc.calendar for arc in arcs if arc.lag <= 0} - {ALWAYS} or {ALWAYS}:
            if (length := self._least_length(arcs, calendar)) > 0:
                raise cycle_error(self._timing, arcs, int(length))

    def _suspect_cycle(self, task: int) -> None:
        """Note a cycle that runs past the horizon. That is no proof: across calendars its length depends on dates."""
        arcs, circular = self._chain(task)
        if circular:
            end, cause = self._timing.when(self._timing.horizon, True), cycle_error(self._timing, arcs).cause
            self._timing.notes.append(f"no plan ends by {end}, and probably none at all, since {cause}")

    def _least_length(self, arcs: list[Arc], calendar: WorkTime) -> float:
        """The calendar's working time that must pass once round a cycle."""

        def counted(ticks: int, own: WorkTime) -> float:
            if ticks > 0:
                return ticks * calendar.covers(own)
            return ticks if own.covers(calendar) else -math.inf

        timing, length = self._timing, sum(counted(arc.lag, arc.calendar) for arc in arcs)
        has_absences = timing.crewed and any(it.calendar is not ALWAYS for it in timing.resources.values())
        for arc, following in zip(arcs, [*arcs[1:], arcs[0]], strict=True):
            modes, sign = timing.modes[arc.target], following.from_finish - arc.to_finish
            pausing = [timing.may_pause(arc.target, mode) for mode in modes]
            # The cycle runs backwards through a task that a split or its crew's absences can stretch without limit.
            if sign < 0 and (arc.target in timing.splits or (has_absences and any(pausing))):
                return -math.inf
            length += min(
                counted(sign * mode.duration, mode.calendar if sign > 0 or (sign and pauses) else ALWAYS)
                for mode, pauses in zip(modes, pausing, strict=True)
            )
        return length

    def _refuse_overruns(self) -> None:
        timing = self._timing
        sides = (False, self.start, timing.latest_start), (True, self.finish, timing.latest_finish)
        for task in self._network.order:
            for finish, times, limits in sides:
                if times[task] > limits[task]:
                    if finish and limits[task] == timing.finish_by:  # the last task shows how long the project needs
                        task = max(reversed(self._network.order), key=times.__getitem__)
                    raise overrun_error(timing, task, finish, self._chain(task)[0], self.start, self.finish)


def least_tails(timing: Timing, network: Network[Any]) -> list[int]:
    """For each task, a time that must pass between its finish and the end."""
    entering: list[list[Arc]] = [[] for _ in timing.modes]
    for arc in timing.arcs:
        if len(arc.sources) == 1 and (arc.lag > 0 or arc.calendar is ALWAYS):
            entering[arc.target].append(arc)
    size = len(network)
    shortest = list(map(timing.shortest, range(size)))
    tails, from_start = [0] * size, list(shortest)
    queue, queued, steps = deque(reversed(network.order)), [True] * size, 0
    while queue and steps < _MOST_ROUNDS * size:
        task, steps = queue.popleft(), steps + 1
        queued[task], modes = False, timing.modes[task]
        from_start[task] = max(from_start[task], tails[task] + shortest[task])
        if task not in timing.started and not any(timing.may_stretch(task, mode) for mode in modes):
            tails[task] = max(tails[task], from_start[task] - max(mode.duration for mode in modes))
        for arc in entering[task]:
            source, times = arc.sources[0], tails if arc.from_finish else from_start
            time = arc.lag + (tails if arc.to_finish else from_start)[task]
            if time > times[source]:
                times[source] = time
                if not queued[source]:
                    queued[source] = True
                    queue.append(source)
    return tails
