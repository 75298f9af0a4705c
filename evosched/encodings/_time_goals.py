"""The objectives that depend on times alone, and what decides between schedules that are equally good."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core import project_ends
from evosched.core.compiler import inlined
from evosched.model.project import ALWAYS, DELAYING, OBJECTIVES, ProjectInstance, tardiness_bound, timing_of  # noqa: F401

GOALS = tuple(OBJECTIVES)  # a kernel knows an objective by its place here
MAKESPAN, LEVELING, PEAK, COST = map(GOALS.index, ("makespan", "leveling", "peak", "cost"))  # each decoder's own
_COMPLETION, _TARDINESS, _NPV, _DEVIATION = map(GOALS.index, ("weighted-completion", "tardiness", "npv", "deviation"))
TIE = 1e-7  # the most that a tie-break adds to a score: far below any step of an objective
_PRIORITY_RANGE = 1e4  # the weight of the highest priority over that of the second lowest


class TimeGoals(NamedTuple):
    """Each method takes a scheme that holds a forward schedule.

    A scheme has an entry for each piece of a split task. So an objective counts the tasks by `len(last_piece)`, and
    asks `start` and `finish` for their times.
    """

    last_piece: np.ndarray  # each task's entry in the scheme that holds its finish
    scale: float  # ticks in a period
    mixed: int  # whether the project does not work in every tick
    clock: np.ndarray  # then each tick in periods
    project: np.ndarray  # each task's
    project_weight: np.ndarray
    project_end: np.ndarray  # scratch
    due_first: np.ndarray  # due d is for the tasks `due_tasks[due_first[d] : due_first[d + 1]]`
    due_tasks: np.ndarray
    due_time: np.ndarray
    due_weight: np.ndarray
    cash: np.ndarray
    decay: float  # the logarithm of one period's discount factor
    baseline: np.ndarray
    baseline_weight: np.ndarray
    ranks: int  # whether priorities differ
    urgency: np.ndarray
    keeps_due: int
    least_tardiness: float
    tardiness_step: float  # of one tick at the lightest due date
    added: np.ndarray  # one cell: what `preference` last returned

    @classmethod
    def of(cls, instance: ProjectInstance) -> "TimeGoals":
        timing, tasks, dues = timing_of(instance), instance.network.tasks, timing_of(instance).dues
        mixed, keeps_due = timing.project_time is not ALWAYS, instance.keep_due and bool(dues)
        urgency = urgency_of(timing.priority)
        lightest = min((due.weight for due in dues if due.weight), default=1)
        last_piece = list({path: entry for entry, path in enumerate(instance.network.paths)}.values())
        return cls(
            last_piece=np.array(last_piece, np.uint32),
            scale=float(timing.scale),
            mixed=int(mixed),
            clock=timing.project_time.worked_by(np.arange(2 * timing.horizon * mixed + 2)) / timing.scale,
            project=np.array(instance.network.project_of, np.uint32),
            project_weight=np.array(instance.weights, float),
            project_end=np.zeros(len(instance.weights), np.int32),
            due_first=np.cumsum([0, *(len(due.tasks) for due in dues)]),
            due_tasks=np.array([task for due in dues for task in due.tasks], np.uint32),
            due_time=np.array([due.time for due in dues], float),
            due_weight=np.array([due.weight for due in dues], float),
            cash=np.array([tasks[entry].cash for entry in last_piece], float),
            decay=-math.log1p(instance.discount),
            baseline=np.array([timing.baselines.get(task, 0) for task in range(len(tasks))], float),
            baseline_weight=np.array([task.weight * (at in timing.baselines) for at, task in enumerate(tasks)], float),
            ranks=int(urgency.any()),
            urgency=urgency * TIE / max(urgency.sum() * timing.horizon, 1),
            keeps_due=int(keeps_due),
            least_tardiness=float(tardiness_bound(instance)) if keeps_due else 0.0,
            tardiness_step=lightest / timing.scale,
            added=np.zeros(1),
        )

    @inlined
    def periods(self, tick: int) -> float:
        return float(self.clock[min(tick, len(self.clock) - 1)] if self.mixed else tick / self.scale)

    @inlined
    def value(self, goal: int, scheme: Any) -> float:
        """The score of an objective that depends on times alone. A score is minimised, so `npv` is negated."""
        if goal == _COMPLETION:
            return float(self.weighted_completion(scheme))
        if goal == _TARDINESS:
            return float(self.tardiness(scheme))
        if goal == _NPV:
            return float(-self.npv(scheme))
        if goal == _DEVIATION:
            return float(self.deviation(scheme))
        raise NotImplementedError("this objective has no branch in TimeGoals.value")

    @inlined
    def start(self, scheme: Any, task: int) -> int:
        """A scheme for plain links keeps only the finishes."""
        return int(scheme.start[task] if scheme.general else scheme.finish[task] - scheme.duration[task])

    @inlined
    def finish(self, scheme: Any, task: int) -> int:
        return int(scheme.finish[self.last_piece[task]])

    @inlined
    def weighted_completion(self, scheme: Any) -> float:
        project_ends(self.project, scheme.finish, self.project_end)
        total = 0.0
        for project in range(len(self.project_end)):
            total += self.project_weight[project] * self.periods(self.project_end[project])
        return total

    @inlined
    def tardiness(self, scheme: Any) -> float:
        total = 0.0
        for due in range(len(self.due_time)):
            last = 0
            for member in range(self.due_first[due], self.due_first[due + 1]):
                last = max(last, scheme.finish[self.due_tasks[member]])
            total += self.due_weight[due] * max(self.periods(last) - self.due_time[due], 0.0)
        return float(rounded(total))

    @inlined
    def npv(self, scheme: Any) -> float:
        total = 0.0
        for task in range(len(self.cash)):
            if self.cash[task]:
                total += self.cash[task] * math.exp(self.decay * self.periods(self.finish(scheme, task)))
        return total

    @inlined
    def deviation(self, scheme: Any) -> float:
        total = 0.0
        for task in range(len(self.baseline)):
            total += self.baseline_weight[task] * abs(self.periods(self.start(scheme, task)) - self.baseline[task])
        return float(rounded(total))

    @inlined
    def standing(self, scheme: Any) -> float:
        """A feasible schedule's first score: 0, or under `keep_due` a value from -1 that rises with the tardiness."""
        if not self.keeps_due:
            return 0.0
        return float(-1 / (1 + max(rounded(self.tardiness(scheme) - self.least_tardiness), 0.0) / self.tardiness_step))

    @inlined
    def preference(self, scheme: Any) -> float:
        """What is added to the first objective to break ties: a trace for each urgent task that waits."""
        total = 0.0
        if self.ranks:
            for task in range(len(self.urgency)):
                total += self.urgency[task] * scheme.start[task]
        self.added[0] = total
        return total


@inlined
def rounded(total: float) -> float:
    """Equal sums stay equal, whatever the order of their terms."""
    return float(np.rint(total * 1e7) / 1e7) if abs(total) < 1e8 else total


def urgency_of(priorities: Sequence[float]) -> np.ndarray:
    """What a tick of waiting counts for each task: nothing at the lowest priority, and far more with each level."""
    levels, rank = np.unique(priorities, return_inverse=True)
    return np.asarray((rank > 0) * min(_PRIORITY_RANGE ** (1 / max(len(levels) - 2, 1)), 100.0) ** rank)


def tasks_to_delay(instance: ProjectInstance, objectives: Sequence[str]) -> list[bool]:
    """The `late` tasks that no objective minds being late. Any other goes where the objectives want it."""
    timing, flattens = timing_of(instance), not {"leveling", "peak"}.isdisjoint(objectives)
    return [
        late
        and not ("npv" in objectives and task.cash > 0)
        and not ("deviation" in objectives and number in timing.baselines)
        and not (flattens and (timing.crewed or any(mode.peaks for mode in timing.modes[number])))
        for number, (task, late) in enumerate(zip(instance.network.tasks, timing.late, strict=True))
    ]
