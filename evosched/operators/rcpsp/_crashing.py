"""Crashing: quicker modes on the critical path, paid for by thriftier modes where there is float."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core import Graph, Links, random_share, streams
from evosched.core.compiler import by_address, inlined, inner, routine
from evosched.model import Share
from evosched.model.project import timing_of
from evosched.operators._base import Repair
from evosched.problems import SchedulingProblem

_TABU_STEPS = 3  # for which a task keeps a mode that it was just given
_ROUNDING = 1e-9


class Crash(Repair):
    """Change modes until they could beat the best makespan so far, or the steps run out. It decodes nothing.

    The critical path must be shorter than that makespan, each resource's work must fit in it, and the budgets must
    hold. Follow it with `keep-budgets`.
    """

    name = "crash"
    fits = ("mode-list", "two-way-list")
    rate: Annotated[Share, Field(description="The share of a batch that it works on.")] = 0.15
    steps: Annotated[int, Field(ge=1, le=10**6, description="The most changes to one genome.")] = 12

    def refusal(self, problem: SchedulingProblem) -> str | None:
        encoding: Any = problem.encoding
        layout, (objective, *others) = encoding.layout, problem.objectives
        serves = layout.modes and not layout.pieces and objective.name == "makespan" and not others
        return None if serves else "it needs modes, no split task, and the objective makespan alone"

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        layout, archive, crashed = problem.encoding.layout, problem.tracker.archive, genomes.copy()
        if archive.feasible:
            table, target = layout.modes.table, round(archive.scores[0, 1] * timing_of(layout.instance).scale) - 1
            limit = np.append(table.budget * table.unit, np.full(table.work.shape[1], target))
            crashing = _Crashing(
                *(layout.finish_to_start, table.first, table.duration, layout.modes.prices[0][2]),
                *(np.hstack([table.spend * table.unit, table.work]), limit + _ROUNDING, target, self.steps),
                *(*np.zeros((4, layout.lists.size), np.int64), limit, streams(rng)),
            )
            _crash_rows(by_address(crashing), crashed[: int(self.rate * len(crashed) + rng.random())])
        return crashed


class _Crashing(NamedTuple):
    """A tabu search on the modes of one genome. Task t has the modes `first[t]` to `first[t + 1]`."""

    graph: Graph
    first: np.ndarray
    mode_duration: np.ndarray
    burden: np.ndarray  # of each mode on the other tasks
    use: np.ndarray  # by mode: what it takes of each budget, and then of each renewable resource's time
    limit: np.ndarray
    target: int  # the makespan to reach
    steps: int
    duration: np.ndarray  # this and the next three are by task
    head: np.ndarray  # the longest path to its finish
    tail: np.ndarray  # the longest path from its start
    free_from: np.ndarray  # the step from which it may change again
    left: np.ndarray  # of each limit
    stream: np.ndarray

    @routine
    def crash(self, order: np.ndarray, genes: np.ndarray) -> None:
        for column in range(len(self.left)):
            self.left[column] = self.limit[column]
        for task in range(len(order)):
            self.free_from[task] = 0
            self._take(task, self.first[task] + genes[task], 1)
        for step in range(self.steps):
            too_long = self._longest_paths(self.graph.predecessors, order, False, self.head) > self.target
            if not too_long and self._excess_after(0, 0) == 0:
                break
            self._longest_paths(self.graph.successors, order, True, self.tail)
            task, mode = self._best_change(genes, too_long, step)
            if task < 0:
                break
            self._take(task, self.first[task] + genes[task], -1)
            self._take(task, mode, 1)
            genes[task], self.free_from[task] = mode - self.first[task], step + _TABU_STEPS

    @inlined
    def _take(self, task: int, mode: int, times: int) -> None:
        self.duration[task] = self.mode_duration[mode]
        for column in range(len(self.left)):
            self.left[column] -= times * self.use[mode, column]

    @inlined
    def _best_change(self, genes: np.ndarray, too_long: bool, step: int) -> tuple[int, int]:
        """The task and mode of least loss for their gain, blurred at random. The task is -1 if nothing gains.

        While a path is too long, the gain is time on it and the loss is excess over the limits. Then it is the reverse.
        """
        excess, best, least = self._excess_after(0, 0), (-1, 0), np.inf
        for task in range(len(self.duration)):
            own = self.first[task] + genes[task]
            slack = self.target - self.head[task] - self.tail[task] + self.duration[task]
            if step < self.free_from[task] or (too_long and slack >= 0):
                continue
            for mode in range(self.first[task], self.first[task + 1]):
                longer, saved = self.mode_duration[mode] - self.duration[task], excess - self._excess_after(own, mode)
                if too_long:
                    gain, loss = float(min(-longer, -slack)), 0.1 + max(-saved, 0)
                else:
                    gain, loss = saved, 0.3 + max(longer - slack, 0) + max(self.burden[mode] - self.burden[own], 0)
                if gain > _ROUNDING:
                    ratio = loss / gain * (1 + random_share(self.stream))
                    if ratio < least:
                        best, least = (task, mode), ratio
        return best

    @routine
    def _longest_paths(self, links: Links, order: np.ndarray, backward: bool, lengths: np.ndarray) -> int:
        longest = 0
        for position in range(len(order)):
            task, before = np.uint32(order[np.uint32(len(order) - 1 - position if backward else position)]), 0
            for link in range(links.first[task], links.first[task + 1]):
                before = max(before, lengths[links.tasks[link]])
            lengths[task] = before + self.duration[task]
            longest = max(longest, lengths[task])
        return longest

    @inlined
    def _excess_after(self, own: int, other: int) -> float:
        total = 0.0
        for column in range(len(self.left)):
            total += max(self.use[np.uint64(other), column] - self.use[np.uint64(own), column] - self.left[column], 0)
        return total


@inner
def _crash_rows(crashing: _Crashing, genomes: np.ndarray) -> None:
    for row in range(len(genomes)):
        crashing.crash(genomes[row, : len(crashing.duration)], genomes[row, len(crashing.duration) :])
