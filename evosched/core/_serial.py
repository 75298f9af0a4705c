"""The serial scheme, forwards or backwards, and justification (Valls, Ballestin and Quintanilla)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core._lags import UNPLACED, lags_of
from evosched.core._links import NEVER, Predecessors
from evosched.core._project import Project, is_dated
from evosched.core._sorting import copy_into, sort_by_time, sort_scratch
from evosched.core.compiler import inlined, routine
from evosched.model._network import Network
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import Arc


class SerialScheme(NamedTuple):
    """Each task of a list in turn, at its earliest feasible time. One thread's, since it holds the schedule.

    `resources` has `clear()` and `place(task, ready, duration)`, which books the task and returns its finish. Under
    `general` rules of time it also has:

    - `start_of(task)`, for the task just placed;
    - `ready_for(task, finish, duration)`, the time before which it cannot start if it is not to end before `finish`;
    - `unplace(task)`, for the task placed last among those that remain.

    A backward pass is the same pass in mirrored time.
    """

    duration: np.ndarray
    forward: Any  # a `Predecessors`, or under general rules a `Direction`
    backward: Any
    resources: Any
    finish: np.ndarray  # in the time of the last pass; one more cell, which is the dummy's
    order: np.ndarray  # a spare list
    sorting: np.ndarray
    justifiable: bool = True
    general: bool = False
    lags: Any = None
    start: Any = None
    lingering: int = 0  # the number of tasks that are to be as late as they can
    late: Any = None  # for such a task the time that it should not pass, and else -1
    project: Any = None  # each task's
    saved: Any = None
    budgeted: bool = False  # whether the resources can be overspent
    guarded: int = 0  # whether a justified schedule must be no worse in any score, and not merely no longer

    @classmethod
    def of(cls, project: Project, resources: Any, finish: np.ndarray | None = None) -> "SerialScheme":
        """For finish-to-start links and release dates."""
        size = len(project.duration)
        forward = Predecessors.of(project.predecessors, project.release)
        backward = Predecessors.of(project.successors, np.zeros_like(project.release))
        finish = np.zeros(size + 1, np.int32) if finish is None else finish
        return cls(project.duration, forward, backward, resources, finish, np.zeros(size, np.int32), sort_scratch(size))

    @classmethod
    def with_lags(
        cls,
        instance: ProjectInstance,
        resources: Any,
        duration: np.ndarray,
        times: np.ndarray | None = None,
        implied: tuple[Network[Any], Sequence[Arc]] | None = None,
        lingering: Sequence[bool] | None = None,
    ) -> "SerialScheme":
        """For all rules of time. `times` takes n + 1 finishes, then n + 1 starts.

        `implied` has stronger arcs, and `lingering` marks the tasks to make late if those are not all that ask for it.
        """
        timing, size = instance._timing, len(duration)
        times = np.zeros(2 * size + 2, np.int32) if times is None else times
        network, arcs = implied or (instance.network, timing.arcs)
        lags, *directions = lags_of(timing, network, arcs, instance._delay_limit(), is_dated(timing), times)
        lingering = timing.late if lingering is None else lingering
        late, project = (
            np.where(lingering, NEVER, -1).astype(np.int32),
            np.array(instance.network.project_of, np.uint32),
        )
        for due in timing.dues if any(lingering) else ():
            tick = min(timing.project_time.leave(round(due.time * timing.scale)), NEVER)
            late[list(due.tasks)] = late[list(due.tasks)].clip(max=tick)
        scratch = times[: size + 1], np.zeros(size, np.int32), sort_scratch(size)
        scheme = cls(duration, directions[0], directions[1], resources, *scratch, general=True, lags=lags, guarded=1)
        return scheme._replace(
            start=times[size + 1 :], lingering=sum(lingering), late=late, project=project, saved=times.copy()
        )

    @inlined
    def schedule(self, order: np.ndarray) -> int:
        """The list's schedule. Returns its makespan."""
        return int(self.delay_late_tasks(order, self.run(order, False)))

    @routine
    def run(self, order: np.ndarray, backward: bool) -> int:
        """One pass. Fills `finish`, and under general rules `start`. Returns the last finish."""
        direction, size, position, makespan = self.backward if backward else self.forward, len(self.duration), 0, 0
        self.resources.clear()
        if self.general:
            self.lags.begin(direction)
        while position < size:
            task = np.uint32(order[np.uint32(position)])
            if self.general:
                ready = self.lags.ready_time(direction, self.resources, task, self.duration[task])
                ready = min(ready, max(self.lags.horizon, self.lags.mirror * backward) + 1)
            else:
                ready = direction.ready_time(self.finish, task)
            self.finish[task] = self.resources.place(task, ready, self.duration[task])
            if self.general:
                self.start[task] = self.resources.start_of(task)
                position = self._go_on(direction, order, position, backward)
            else:
                position += 1
        for other in range(size):
            makespan = max(makespan, self.finish[other])
        return makespan

    @inlined
    def violation(self, backward: bool) -> int:
        """The ticks by which the last pass breaks links and windows."""
        return (
            int(self.lags.violation(self.backward if backward else self.forward, not backward)) if self.general else 0
        )

    @inlined
    def anchor(self, end: int) -> int:
        """Prepare a backward pass in which no task ends after `end`. Returns the mirror: t is seen at mirror - t."""
        if not self.general:
            return end
        lags, mirror = self.lags, self.lags.mirror or end
        for task in range(len(self.duration)):
            self.backward.release[task] = mirror - min(end, lags.latest[task])
            self.backward.earliest[task] = mirror - lags.latest[task + lags.starts]
        return int(mirror)

    @inlined
    def justify(self, order: np.ndarray, finish: np.ndarray, backward: bool, out: np.ndarray) -> int:
        """Push every task of a schedule towards the other end, the nearest first. `out` gets this pass's list.

        `order` and `finish` come from a feasible pass in the opposite direction. No task moves away from the other end,
        so a backward pass keeps release dates without looking at them.
        """
        self.reverse(order, finish, backward, out)
        return int(self.run(out, backward))

    @inlined
    def reverse(self, order: np.ndarray, finish: np.ndarray, backward: bool, out: np.ndarray) -> None:
        """The list that `justify` would take."""
        if self.general:  # tasks that start together may be linked, whatever the last list said
            sort_by_time(self.lags.order[0 if backward else 1], finish, True, self.sorting, out)
        else:
            sort_by_time(order, finish, True, self.sorting, out)

    @inlined
    def delay_late_tasks(self, order: np.ndarray, makespan: int) -> int:
        """After a forward pass, move the late tasks as late as they can go while all others stay."""
        if not self.general:
            return makespan
        if self.lingering and self.violation(False) == 0 and not self._moved_late(makespan):
            self.run(order, False)
        return makespan

    @routine
    def _moved_late(self, end: int) -> bool:
        lags, size, mirror = self.lags, len(self.duration), self.anchor(end)
        copy_into(lags.times, self.saved)
        ends = self.order  # of the projects, which a late task does not move either
        for task in range(size):
            ends[task] = 0
        for task in range(size):
            ends[self.project[task]] = max(ends[self.project[task]], self.finish[task])
        for task in range(size):
            limit = max(min(self.late[task], ends[self.project[task]]), self.finish[task])
            self.backward.release[task] = max(self.backward.release[task], mirror - limit)
            self.finish[task] += (end + 1) * (self.late[task] < 0)  # those that stay are placed first
        self.justify(self.order, self.finish, True, self.order)
        kept = self.violation(True) == 0
        for task in range(size):
            self.start[task], self.finish[task] = mirror - self.finish[task], mirror - self.start[task]
            start, finish = self.saved[task + lags.starts], self.saved[task]
            kept &= self.start[task] >= start and self.finish[task] >= finish
            kept &= self.late[task] >= 0 or (self.start[task] == start and self.finish[task] == finish)
        return bool(kept and self.violation(False) == 0)

    @inlined
    def _go_on(self, direction: Any, order: np.ndarray, position: int, backward: bool) -> int:
        """The next position to place: the one that follows, or an earlier one once those behind it are unscheduled."""
        resume = self.lags.review(direction, order[position], position)
        if resume == len(self.duration) and not backward:
            resume = self.lags.review_groups(resume)
        for behind in range(position, resume - 1, -1):
            task = np.uint32(order[np.uint32(behind)])
            self.resources.unplace(task)
            self.start[task] = self.finish[task] = UNPLACED
        return int(resume)
