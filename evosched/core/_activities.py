"""Renewable resources for tasks with modes, pauses, partial demands and changeovers, under capacities that change."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core._calendars import LINE, MIRROR, Calendars, Numbering
from evosched.core._changeovers import Changeovers, Holding
from evosched.core._links import NEVER
from evosched.core._profile import HALF, Profile
from evosched.core._project import Demands
from evosched.core._sorting import copy_into
from evosched.core.compiler import ALL, WINDOW, inlined, routine, trailing_zeros
from evosched.model.project import ALWAYS, ExecutionMode, Placement, Stretch, Timing, stretches_of

_MOST_COPIED = 2**22


class Phases(NamedTuple):
    """Modes whose demands change as the work goes on. Each phase is a further line of the profile."""

    first: np.ndarray  # mode m has the lines `first[m]` to `first[m + 1]`
    since: np.ndarray  # by line, in ticks of the task's work
    until: np.ndarray
    done: np.ndarray  # by mode: the work that earlier pieces of a split task have done


class Activities(NamedTuple):
    """The resources of a serial scheme. The profile has a line for each mode of each task, and `mode` picks them.

    A task is placed as its stretches of work, and holds nothing while it pauses (Kreter, Rieck and Zimmermann).
    """

    profile: Profile
    mode: np.ndarray  # by task: its line of the profile
    dated: bool  # whether the profile is the whole time line of `core._calendars`; if not, no task pauses
    calendars: Calendars
    calendar: np.ndarray  # the number of each mode's calendar; 0 always works
    unbroken: np.ndarray  # by mode: 1 if its task may not pause
    unbooked: np.ndarray  # a copy of the profile's cells with no task booked, unless that is too large
    mirrored_from: int  # the times of backward passes begin here
    has_phases: bool
    phases: Any
    has_changeovers: bool
    changeovers: Any  # its holdings are the profile's lines

    @classmethod
    def of(
        cls,
        timing: Timing,
        modes: Sequence[tuple[int, ExecutionMode]],
        every_resource: bool = False,
        dated: bool = True,
    ) -> "Activities":
        """`modes` pairs a task with one of its modes. Work under way takes nothing here: the capacities lack it."""
        horizon, numbers = max(timing.horizon, 1), Numbering({ALWAYS: 0})
        phases = [[] if task in timing.started else _phases_of(mode) for task, mode in modes]
        lines = [
            Holding(task, {} if task in timing.started or own else mode.uses)
            for (task, mode), own in zip(modes, phases, strict=True)
        ]
        lines += [Holding(task, uses) for (task, _), own in zip(modes, phases, strict=True) for *_, uses in own]
        profile = _profile_of(timing, [line.resources for line in lines], every_resource, dated)
        calendar = [0 if task in timing.started else numbers[mode.calendar] for task, mode in modes]
        spans = np.array([(0, 0)] * len(modes) + [phase[1:3] for own in phases for phase in own], np.int32).T.copy()
        has_changeovers = any(timing.resources[name].changeover for name in renewables(timing))
        return cls(
            profile=profile,
            mode=np.unique([task for task, _ in modes], return_index=True)[1].astype(np.uint32),
            dated=dated,
            calendars=Calendars.of(list(numbers), horizon, dated),
            calendar=np.array(calendar, np.uint32),
            unbroken=np.array([timing.outline.tasks.tasks[task].unbroken for task, _ in modes], np.uint8),
            unbooked=profile.free[: len(profile.free) * (dated and len(profile.free) <= _MOST_COPIED)].copy(),
            mirrored_from=2 * horizon,
            has_phases=any(phases),
            phases=Phases(
                np.cumsum([len(modes), *map(len, phases)]), spans[0], spans[1], np.zeros(len(modes), np.int32)
            ),
            has_changeovers=has_changeovers,
            changeovers=Changeovers.of(timing, [*lines, *_started_holdings(timing)]) if has_changeovers else None,
        )

    @inlined
    def clear(self) -> None:
        profile, first, last = self.profile, NEVER, 0
        if not self.dated:
            profile.clear()
            return
        for mode in range(len(self.calendar)):
            first = min(first, profile.begin[mode] if profile.stop[mode] else NEVER)
            last = max(last, profile.stop[mode])
        if len(self.unbooked) and (last - first) * len(profile.capacity) <= WINDOW * len(profile.row):
            for row in range(len(profile.capacity) * (first < last)):
                cells = row * profile.stride + first
                copy_into(self.unbooked[cells : cells + last - first], profile.free[cells:])
        else:
            for mode in range(len(self.calendar)):
                self.unbook(mode)
        for line in range(len(profile.stop)):
            profile.begin[line] = profile.stop[line] = 0
            if self.has_changeovers:
                self.changeovers.unbook(line)

    @inlined
    def place(self, task: int, ready: int, duration: int) -> int:
        """Book the task's first fit from `ready` on, and return its finish."""
        mode = self.mode[task]
        if not self.dated:
            return int(self.profile.place(mode, ready, duration))
        if np.uint32(duration - 1) < HALF and self._is_steady(mode):  # mostly, one window shows the whole task
            base, skip, working = self._likely_start(mode, ready, duration)
            ready = base + skip
            if trailing_zeros(~(working >> np.uint64(skip))) >= duration:
                self.profile.book_in_window(mode, base, skip, duration)
                return int(ready + duration)
        start, finish = self.first_span(mode, ready, duration)
        self.book(mode, start, finish)
        return int(finish)

    @inlined
    def start_of(self, task: int) -> int:
        return int(self.profile.begin[self.mode[task]])

    @inlined
    def ready_for(self, task: int, finish: int, duration: int) -> int:
        """The time before which the task cannot start if it is to end no earlier than `finish`."""
        calendar = self.calendar[self.mode[task]]
        return int(self.calendars.ready_for(calendar, finish, duration)) if calendar else finish - duration

    @inlined
    def unplace(self, task: int) -> None:
        self.unbook(self.mode[task])

    @inlined
    def book(self, mode: int, start: int, finish: int) -> None:
        self.profile.begin[mode], self.profile.stop[mode] = start, finish
        self._change_span(mode, False)

    @inlined
    def unbook(self, mode: int) -> None:
        self._change_span(mode, True)
        self.profile.stop[mode] = self.profile.begin[mode]

    @routine
    def first_span(self, mode: int, start: int, duration: int) -> tuple[int, int]:
        """The first start and finish from `start` on such that each working period in between has room."""
        if not self.dated:
            start = self.profile.first_fit(mode, duration, start, NEVER)
            return start, start + duration
        begin, end, finish = self.calendars.begin, self.calendars.end, start
        stretch, worked = np.uint64(self.calendars.stretch_at(self.calendar[mode], start)), 0
        while worked < duration:
            if worked == 0:
                base, skip, _ = self._likely_start(mode, start, min(duration, HALF))
                start = base + skip
                while end[stretch] <= start:
                    stretch += np.uint64(1)
            since = max(start, begin[stretch])
            finish = min(end[stretch], since + duration - worked)
            later = self.next_start(mode, start, worked, duration, since, finish)
            if later == 0 and self.unbroken[mode] and finish - since < duration:
                later = finish
            if later:
                start, worked = later, 0
                stretch = np.uint64(self.calendars.stretch_at(self.calendar[mode], start))
            else:
                worked, stretch = worked + finish - since, stretch + np.uint64(1)
        return start, finish

    @inlined
    def next_start(self, mode: int, start: int, worked: int, duration: int, begin: int, stop: int) -> int:
        """0 if one stretch of a task fits, and else the next start that is worth trying.

        The task starts at `start`, and has done `worked` of its `duration` when the stretch begins.
        """
        later = self._blocked_until(mode, begin, stop)
        if self.has_phases:
            for line in range(self.phases.first[mode], self.phases.first[mode + 1]):
                since, until = self._phase_in(mode, line, worked, duration, begin, stop)
                blocked = self._blocked_until(line, since, until) if since < until else 0
                later = max(later, start + min(blocked, until) - since if blocked else 0)
        return later

    @inlined
    def change(self, mode: int, worked: int, duration: int, begin: int, stop: int, undo: bool) -> None:
        """Take the demands of one stretch of a task, as `next_start` takes it, or give them back."""
        self._change_line(mode, begin, stop, undo)
        if self.has_phases:
            for line in range(self.phases.first[mode], self.phases.first[mode + 1]):
                since, until = self._phase_in(mode, line, worked, duration, begin, stop)
                self._change_line(line, since, until, undo)

    @inlined
    def _is_steady(self, mode: int) -> bool:
        """Whether the mode's own line of the profile is all that decides where it fits."""
        steady = True
        if self.has_phases:
            steady &= self.phases.first[mode] == self.phases.first[mode + 1]
        if self.has_changeovers:
            steady &= self.changeovers.held.first[mode] == self.changeovers.held.first[mode + 1]
        return steady

    @inlined
    def _likely_start(self, mode: int, start: int, length: int) -> tuple[int, int, np.uint64]:
        """The first working period from which no working period lacks room for `length` in a row.

        Returns its window, its place in that window, and the window's working periods.
        """
        base = start & -HALF
        allowed = ALL << np.uint64(start - base)
        while True:
            working = self.calendars.working(self.calendar[mode], base)
            starts = self.profile.starts_in(mode, base, length, ~working) & working & allowed
            if starts:
                return base, trailing_zeros(starts), working
            base, allowed = base + HALF, ALL

    @inlined
    def _phase_in(self, mode: int, line: int, worked: int, duration: int, begin: int, stop: int) -> tuple[int, int]:
        """The part of a stretch that lies in a phase. A backward pass meets the last phase first."""
        done = self.phases.done[mode]
        since, until = self.phases.since[line] - done, self.phases.until[line] - done
        if begin >= self.mirrored_from:
            since, until = duration - until, duration - since
        return max(begin + since - worked, begin), min(begin + until - worked, stop)

    @inlined
    def _blocked_until(self, line: int, begin: int, stop: int) -> int:
        blocked = self.profile.blocked_until(line, begin, stop)
        if self.has_changeovers:
            blocked = blocked or self.changeovers.blocked_until(line, begin, stop)
        return int(blocked)

    @inlined
    def _change_line(self, line: int, begin: int, stop: int, undo: bool) -> None:
        self.profile.change(line, begin, stop, undo)
        if self.has_changeovers:
            if undo:
                self.changeovers.unbook(line)
            elif begin < stop:
                self.changeovers.book(line, begin, stop)

    @routine
    def _change_span(self, mode: int, undo: bool) -> None:
        calendars, calendar = self.calendars, self.calendar[mode]
        begin, finish, worked, duration = np.int64(self.profile.begin[mode]), np.int64(self.profile.stop[mode]), 0, 0
        if self.has_phases:
            duration = calendars.worked(calendar, finish) - calendars.worked(calendar, begin)
        stretch = calendars.stretch_at(calendar, begin)
        while begin < finish:
            stop = min(calendars.end[stretch], finish)
            self.change(mode, worked, duration, begin, stop, undo)
            worked, stretch = worked + int(stop - begin), stretch + 1
            begin = np.int64(calendars.begin[stretch] if stop < finish else finish)


def renewables(timing: Timing) -> list[str]:
    """The resources that have a capacity in each period. Named workers are booked elsewhere."""
    return [name for name, limits in timing.resources.items() if limits.steps and name not in timing.workers]


def capacities(timing: Timing, resource: str) -> np.ndarray:
    """A resource's capacity in each tick up to the horizon."""
    ticks, levels = np.array(timing.resources[resource].steps).T
    return np.asarray(levels[np.searchsorted(ticks, np.arange(max(timing.horizon, 1)), "right") - 1])


def work_under_way(timing: Timing, resource: str) -> np.ndarray:
    """What the tasks that have started hold in each tick up to the horizon."""
    use = np.zeros(max(timing.horizon, 1), np.int64)
    for stretch in _stretches_ahead(timing):
        use[stretch.start : stretch.finish] += stretch.uses.get(resource, 0)
    return use


def _stretches_ahead(timing: Timing) -> list[Stretch]:
    return [
        stretch
        for task, begun in timing.started.items()
        if begun.stretches
        for stretch in timing.stretches(task, Placement(begun.start, begun.finish, timing.modes[task][0]))
    ]


def _started_holdings(timing: Timing) -> list[Holding]:
    """What the work under way will hold. A resource that a task is done with has kept that task's setting."""
    ahead = [Holding(one.task, one.uses, (one.start, one.finish)) for one in _stretches_ahead(timing)]
    held = {(one.task, name) for one in ahead for name in one.resources}
    done = [(task, name) for task in timing.started for name in timing.modes[task][0].peaks if (task, name) not in held]
    return ahead + [Holding(task, [name], (-1, timing.past_use(task, name))) for task, name in done]


def _profile_of(timing: Timing, uses: Sequence[Any], every_resource: bool, dated: bool) -> Profile:
    """A dated profile has the capacities less the work under way, forwards and mirrored."""
    horizon, most = max(timing.horizon, 1), {name: timing.resources[name].most for name in renewables(timing)}
    steady = not timing.started and all(len(timing.resources[name].steps) == 1 for name in most)
    demands = Demands.of(uses, most, steady and not every_resource)
    profile = Profile.of(demands, (LINE if dated else 2) * horizon)
    for row, name in enumerate(() if steady else most):
        room = (capacities(timing, name) - work_under_way(timing, name)).clip(0, demands.capacity[row])
        cells = profile.free[row * profile.stride :]
        cells[:horizon], cells[2 * horizon : MIRROR * horizon] = room, room[::-1]
    return profile


def _phases_of(mode: ExecutionMode) -> list[Stretch]:
    """For a mode with partial demands: each span of its work in which no demand changes, with all demands."""
    return stretches_of(0, Placement(0, mode.duration, mode), ALWAYS) if mode.partial else []
