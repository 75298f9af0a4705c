"""The serial scheme, forwards or backwards, and justification (Valls, Ballestin and Quintanilla)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core._lags import UNPLACED, lags_of
from evosched.core._links import NEVER, Predecessors
from evosched.core._project import Project
from evosched.core._sorting import copy_into, sort_by_time, sort_scratch
from evosched.core.compiler import inlined, outlined, routine
from evosched.model import Network
from evosched.model.project import Arc, ProjectInstance, earliest_starts, timing_of


class SerialScheme(NamedTuple):
    """Places each task of a list at its earliest feasible time. It holds the schedule, so each thread needs its own.

    `resources` has `clear()` and `place(task, ready, duration)`, which books the task and returns its finish. Under
    `general` rules of time it also has:

    - `start_of(task)`, for the task just placed;
    - `ready_for(task, finish, duration)`, the time before which it cannot start if it is not to end before `finish`;
    - `unplace(task)`, for the task placed last among those that remain.

    A backward pass is the same pass on the mirrored project.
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
    arranged: Any = None  # scratch of two rows: a key for each task, and the list that is sorted by them
    due: Any = None  # each task's earliest due date
    may_delay: bool = False  # whether some task is late, or could be asked to wait for its baseline
    late_tasks: int = 0  # the number of tasks that are to be as late as they can
    late: Any = None  # 1 for each of those tasks
    project: Any = None  # the number of each task's project
    saved: Any = None  # the times before the late tasks were moved
    budgeted: bool = False  # whether the resources can be overspent
    guarded: int = 0  # whether a justified schedule must be no worse in any score, and not merely no longer

    @classmethod
    def of(cls, project: Project, resources: Any) -> "SerialScheme":
        """A scheme for finish-to-start links and release dates."""
        size = len(project.duration)
        forward = Predecessors.of(project.predecessors, project.release)
        backward = Predecessors.of(project.successors, np.zeros_like(project.release))
        finish = np.zeros(size + 1, np.int32)
        return cls(project.duration, forward, backward, resources, finish, np.zeros(size, np.int32), sort_scratch(size))

    @classmethod
    def with_lags(
        cls,
        instance: ProjectInstance,
        resources: Any,
        duration: np.ndarray,
        implied: tuple[Network[Any], Sequence[Arc]] | None = None,
        late: Sequence[bool] | None = None,
    ) -> "SerialScheme":
        """A scheme for all rules of time.

        `implied` has stronger arcs, and `late` marks the tasks to make late if those are not all that ask for it.
        """
        timing, size = timing_of(instance), len(duration)
        times = np.zeros(2 * size + 2, np.int32)  # n + 1 finishes, then n + 1 starts
        network, arcs = implied or (instance.network, timing.arcs)
        lags, forward, backward = lags_of(timing, network, arcs, timing_of(instance).delay_limit, times)
        late, due = timing.late if late is None else late, np.full(size, NEVER, np.int32)
        earliest = earliest_starts(instance)
        for one in timing.dues:
            due[list(one.tasks)] = due[list(one.tasks)].clip(max=min(timing.tick_at(one.time), NEVER))
        return cls(
            *(duration, forward, backward, resources, times[: size + 1], np.zeros(size, np.int32), sort_scratch(size)),
            general=True,
            lags=lags,
            start=times[size + 1 :],
            arranged=np.zeros((2, size), np.int32),
            due=due,
            may_delay=any(late) or any(start > timing.periods(earliest[at]) for at, start in timing.baselines.items()),
            late_tasks=sum(late),
            late=np.array(late, np.uint8),
            project=np.array(instance.network.project_of, np.uint32),
            saved=times.copy(),
            guarded=1,
        )

    @inlined
    def schedule(self, order: np.ndarray) -> int:
        """The list's schedule. Returns its makespan."""
        return int(self.delay_late_tasks(order, self.run(order, False)))

    @outlined
    def run(self, order: np.ndarray, backward: bool) -> int:
        """One pass. Fills `finish`, and under general rules `start`. Returns the last finish.

        A list that goes against too many arcs is put in their order first. So only a cycle of arcs can stay broken.
        """
        self._place_all(order, backward, True)
        if self.general and self.lags.gave_up():
            for position in range(len(self.duration)):
                self.arranged[0, order[position]] = -position if backward else position
            self._arrange(backward, self.arranged[1])
            self._place_all(self.arranged[1], backward, False)
        makespan = 0
        for task in range(len(self.duration)):
            makespan = max(makespan, self.finish[task])
        return makespan

    @routine
    def _place_all(self, order: np.ndarray, backward: bool, may_give_up: bool) -> None:
        direction, size, position = self.backward if backward else self.forward, len(self.duration), 0
        self.resources.clear()
        if self.general:
            last = self.lags.mirror if backward else self.lags.horizon
            reviews = len(direction.returning.lag) + len(direction.groups.lag)
            self.lags.begin(direction, last + 1, may_give_up)
        while position < size:
            task = np.uint32(order[np.uint32(position)])
            if self.general:
                ready = self.lags.ready_time(direction, self.resources, task, self.duration[task])
            else:
                ready = direction.ready_time(self.finish, task)
            self.finish[task] = self.resources.place(task, ready, self.duration[task])
            position += 1
            if self.general:
                self.start[task] = self.resources.start_of(task)
                resume = self.lags.review(direction, task, position - 1, last + 1) if reviews else position
                if resume < position:
                    position = self._unschedule(order, resume, position)

    @routine
    def _unschedule(self, order: np.ndarray, resume: int, position: int) -> int:
        """Take back the list's tasks from `resume` up to `position`. Returns where the pass goes on."""
        if self.lags.gave_up():
            return len(self.duration)
        for behind in range(position - 1, resume - 1, -1):
            task = np.uint32(order[np.uint32(behind)])
            self.resources.unplace(task)
            self.start[task] = self.finish[task] = UNPLACED
        return resume

    @inlined
    def violation(self, backward: bool) -> int:
        """The ticks by which the last pass breaks links and windows."""
        if self.general:
            return int(self.lags.violation(self.backward if backward else self.forward, not backward))
        return 0

    @inlined
    def anchor(self, end: int) -> int:
        """Prepare a backward pass in which no task ends after `end`. Returns the mirror: t is seen at mirror - t."""
        if not self.general:
            return end
        lags = self.lags
        for task in range(len(self.duration)):
            self.backward.release[task] = lags.mirror - min(end, lags.latest[task])
            self.backward.earliest[task] = lags.mirror - lags.latest[task + lags.starts]
        return int(lags.mirror)

    @inlined
    def keep_due_dates(self, scheduled: bool) -> None:
        """After `anchor`: no task ends after its due date, or if it is `scheduled` and late, later than it does."""
        if self.general:
            for task in range(len(self.duration)):
                limit = max(self.due[task], self.finish[task] if scheduled else 0)
                self.backward.release[task] = max(self.backward.release[task], self.lags.mirror - limit)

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
        """Fill `out` with the list for a pass in the other direction: the tasks by falling finish."""
        if self.general:  # tasks that start together may be linked, whatever the last list said
            sort_by_time(self.lags.ordering.order[0 if backward else 1], finish, True, self.sorting, out)
        else:
            sort_by_time(order, finish, True, self.sorting, out)

    @inlined
    def list_by_finish(self, order: np.ndarray, out: np.ndarray) -> None:
        """After a forward pass: the activity list that is nearest to the order of the finishes."""
        if self.general:
            copy_into(self.finish[:-1], self.arranged[0])
            self._arrange(False, out)
        else:
            sort_by_time(order, self.finish, False, self.sorting, out)

    @routine
    def _arrange(self, backward: bool, out: np.ndarray) -> None:
        """List the tasks by the keys in `arranged`, but each after its predecessors; or the reverse of that."""
        self.lags.ordering.pass_on(self.arranged[0])
        sort_by_time(self.lags.ordering.order[0], self.arranged[0], backward, self.sorting, out)

    @inlined
    def delay_late_tasks(self, order: np.ndarray, makespan: int) -> int:
        """After a forward pass, move the late tasks as late as they can go while all others stay."""
        if not self.may_delay:
            return makespan
        if self.late_tasks and self.violation(False) == 0 and not self._moved_late(makespan):
            self.run(order, False)
        return makespan

    @routine
    def _moved_late(self, end: int) -> bool:
        """One backward pass, read as a forward schedule. Returns whether it is feasible and moved only late tasks."""
        lags, size, mirror = self.lags, len(self.duration), self.anchor(end)
        copy_into(lags.times, self.saved)
        self.keep_due_dates(True)
        ends = self.order  # of the projects, which a late task does not move either
        project_ends(self.project, self.finish, ends)
        for task in range(size):
            limit = ends[self.project[task]] if self.late[task] else self.finish[task]
            self.backward.release[task] = max(self.backward.release[task], mirror - limit)
            self.finish[task] += (end + 1) * (self.late[task] == 0)  # those that stay are placed first
        self.justify(self.order, self.finish, True, self.order)
        kept = self.violation(True) == 0
        for task in range(size):
            self.start[task], self.finish[task] = mirror - self.finish[task], mirror - self.start[task]
            start, finish = self.saved[task + lags.starts], self.saved[task]
            kept &= self.start[task] >= start and self.finish[task] >= finish
            kept &= self.late[task] != 0 or (self.start[task] == start and self.finish[task] == finish)
        return bool(kept and self.violation(False) == 0)


@inlined
def project_ends(project: np.ndarray, finish: np.ndarray, ends: np.ndarray) -> None:
    """Fill `ends` with the last finish of each project. `project` is each task's."""
    for number in range(len(ends)):
        ends[number] = 0
    for task in range(len(project)):
        ends[project[task]] = max(ends[project[task]], finish[task])
