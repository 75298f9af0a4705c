"""The parallel scheme: at each decision time, start the eligible tasks that fit, in list order."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core._links import NEVER, Links, Predecessors
from evosched.core._project import Project
from evosched.core._sorting import copy_into
from evosched.core.compiler import inlined, inner, routine

_TIME, _PENDING = range(2)


class ParallelScheme(NamedTuple):
    """It holds the schedule, so each thread needs its own. The list may be any permutation, the most urgent first.

    `resources` has `clear()`, and for each decision time `open_decision(time)`, then `admit(task, time, duration)`
    for each eligible task, which says whether it starts, and last `close_decision()`.
    """

    duration: np.ndarray
    forward: Predecessors
    successors: Links
    predecessor_count: np.ndarray
    resources: Any
    skips: int  # 1: pass over a task that does not fit; 0: drop it and all behind it
    finish: np.ndarray
    pending: np.ndarray  # the tasks that have not started, by priority
    waiting: np.ndarray  # each task's predecessors that have not started
    ready: np.ndarray
    counts: np.ndarray
    justifiable: bool = False
    general: bool = False
    budgeted: bool = False

    @classmethod
    def of(cls, project: Project, resources: Any, skips: bool, finish: np.ndarray | None = None) -> "ParallelScheme":
        size, links = len(project.duration), project.predecessors
        fixed = project.duration, Predecessors.of(links, project.release), project.successors, np.diff(links.first)
        finish = np.zeros(size + 1, np.int32) if finish is None else finish
        pending, waiting, ready = np.zeros((3, size), np.int32)
        return cls(*fixed, resources, int(skips), finish, pending, waiting, ready, np.zeros(2, np.int64))

    @inlined
    def schedule(self, order: np.ndarray) -> int:
        """Fill `finish` and return the makespan."""
        self.begin(order)
        while self.decide():
            self.resources.close_decision()
        makespan = 0
        for finish in self.finish:
            makespan = max(makespan, finish)
        return makespan

    @inlined
    def begin(self, order: np.ndarray) -> None:
        self.resources.clear()
        self.counts[_TIME], self.counts[_PENDING] = -1, len(self.pending)
        for task in range(len(self.pending)):
            self.pending[task], self.waiting[task], self.finish[task] = order[task], self.predecessor_count[task], NEVER
            self.ready[task] = NEVER if self.waiting[task] else self.forward.release[task]

    @routine
    def decide(self) -> bool:
        """Go to the next decision time and start the tasks that fit. Returns False if none was left."""
        if self.counts[_PENDING] == 0:
            return False
        time, pending = self._next_time(), self.pending[: self.counts[_PENDING]]
        passing = True
        while passing:  # a task of no duration takes nothing, so it passes as soon as it is eligible
            passing = False
            for task in pending:
                if self.duration[np.uint32(task)] == 0 and self.ready[np.uint32(task)] <= time:
                    self._start(np.uint32(task), time)
                    passing = True
        self.resources.open_decision(time)
        kept, admitting = 0, True
        for position in range(len(pending)):
            task = np.uint32(pending[position])
            if admitting and self.ready[task] <= time:
                if self.resources.admit(task, time, self.duration[task]):
                    self._start(task, time + self.duration[task])
                else:
                    admitting = self.skips == 1
            pending[np.uint32(kept)] = task
            kept += self.finish[task] == NEVER
        self.counts[_TIME], self.counts[_PENDING] = time, kept
        return True

    @inlined
    def _next_time(self) -> int:
        never = time = np.int32(NEVER)
        before = np.int32(self.counts[_TIME])
        for task in range(len(self.ready)):
            finish, ready = self.finish[task], self.ready[task]
            time = min(time, finish if finish > before else never, ready if ready > before else never)
        return int(time)

    @inlined
    def _start(self, task: int, finish: int) -> None:
        self.finish[task], self.ready[task] = finish, NEVER
        for link in range(self.successors.first[task], self.successors.first[task + 1]):
            successor = self.successors.tasks[link]
            self.waiting[successor] -= 1
            if self.waiting[successor] == 0:
                self.ready[successor] = self.forward.ready_time(self.finish, successor)


@inner
def next_decision(scheme: ParallelScheme, order: np.ndarray, first: bool) -> bool:
    """`schedule` a step at a time, for a caller that closes each decision in Python."""
    if first:
        scheme.begin(order)
    return bool(scheme.decide())


@inner
def parallel_finishes(scheme: ParallelScheme, lists: np.ndarray, finishes: np.ndarray) -> None:
    for row in range(len(lists)):
        scheme.schedule(lists[row])
        copy_into(scheme.finish[:-1], finishes[row])
