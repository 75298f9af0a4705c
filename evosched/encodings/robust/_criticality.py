"""Starting-time criticality (Van de Vonder, Demeulemeester and Herroelen 2008).

A task's criticality is its weight times the chance of a late start. That chance is taken as the sum, over all tasks
before it in the flow network, of the chance that this one task alone overruns the gap between the two.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evosched.core import Links, copy_into
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._workspace import Workspace
from evosched.model.robust import Work

_REACH = 4  # sigmas, beyond which an overrun counts as impossible
_MOST_GAPS = 2000


class FlowGraph:
    """The resource flow network of a feasible plan with plain links, as lists. The planned end is the last node."""

    def __init__(self, workspace: Workspace, plan: np.ndarray) -> None:
        tables, network, count = workspace.tables, workspace.network, workspace.find_arcs(plan)
        self.predecessors: list[list[int]] = [[] for _ in plan]
        for before, after in zip(network.before[:count].tolist(), network.after[:count].tolist(), strict=True):
            self.predecessors[after].append(before)
        self.order: list[int] = workspace.evaluator.by_start.tolist()
        self.duration, self.starts = tables.duration.astype(np.int64), np.zeros(len(plan), np.int64)
        for task in self.order:  # as early as the network allows
            before = self.predecessors[task]
            self.starts[task] = (self.starts[before] + self.duration[before]).max(initial=tables.earliest[task])

    @cached_property
    def distances(self) -> np.ndarray:
        """In row j and column i, the longest path from the start of i to that of j; negative if there is none."""
        found = np.full((len(self.order),) * 2, -(2**30), np.int32)
        for task in self.order:
            before = self.predecessors[task]
            found[task] = (found[before] + self.duration[before, None]).max(axis=0, initial=-(2**30))
            found[task, task] = 0
        return found


class Criticality(NamedTuple):
    """The tables of the heuristic, and the plan that it has buffered so far."""

    before: Links  # all the uncertain tasks that precede each
    distance: np.ndarray  # from the start of each of those
    overrun: np.ndarray  # by task and gap, the chance that the task overruns it
    direct: Links  # each task's immediate predecessors in the flow network
    order: np.ndarray
    duration: np.ndarray
    weight: np.ndarray
    starts: np.ndarray
    buffer: np.ndarray  # the ticks put in front of each task
    earliest: np.ndarray
    moved: np.ndarray  # the starts with the buffer that is being tried
    own: np.ndarray  # each task's criticality

    @classmethod
    def of(cls, network: FlowGraph, work: Work, end: int) -> "Criticality":
        size, distances, sigmas, bias = len(network.order), network.distances, work.sigmas, work.means - work.durations
        linked = (distances >= 0) & ~np.eye(size, dtype=bool) & (np.append(sigmas, 0) > 0)
        ticks = np.arange(min(math.ceil((_REACH * sigmas + bias.clip(0)).max()), _MOST_GAPS) + 1)
        gaps = (ticks - bias[:, None]) / sigmas.clip(1e-9)[:, None]
        overrun = np.vectorize(math.erfc)(gaps / math.sqrt(2)) / 2 * (gaps < _REACH)
        first = np.append(0, linked.sum(axis=1).cumsum())
        before = Links(first.astype(np.uint32), linked.nonzero()[1].astype(np.uint32))
        starts, (buffer, moved) = np.append(network.starts[:-1], end), np.zeros((2, size), np.int64)
        graph = Links.of(network.predecessors), np.array(network.order, np.uint32), network.duration, work.weights
        return cls(before, distances[linked], overrun, *graph, starts, buffer, network.starts, moved, np.zeros(size))


@inner
def add_buffer(state: Criticality) -> bool:
    """Put a tick of buffer before the most critical task for which that keeps the end and lowers the sum.

    Returns whether there was such a task.
    """
    last, total = len(state.starts) - 1, 0.0
    for task in range(last + 1):
        state.own[task] = _criticality(state, state.starts, task)
        total += state.own[task]
    while True:
        chosen = 0
        for task in range(last):
            chosen = task if state.own[task] > state.own[chosen] else chosen
        if state.own[chosen] <= 0:
            return False
        state.own[chosen], state.buffer[chosen], after = 0.0, state.buffer[chosen] + 1, math.inf
        if _shifted(state) <= state.starts[last]:
            state.moved[last], after = state.starts[last], 0.0
            for task in range(last + 1):
                after += _criticality(state, state.moved, task)
        if after < total - 1e-12:
            copy_into(state.moved, state.starts)
            return True
        state.buffer[chosen] -= 1


@inlined
def _shifted(state: Criticality) -> int:
    """Fill `moved` with the earliest starts that keep the buffers. Returns the end."""
    for task in state.order:
        ready = state.earliest[task]
        for other in state.direct.tasks[state.direct.first[task] : state.direct.first[task + 1]]:
            ready = max(ready, state.moved[other] + state.duration[other])
        state.moved[task] = ready + state.buffer[task]
    return int(state.moved[-1])


@routine
def _criticality(state: Criticality, starts: np.ndarray, task: int) -> float:
    chance = 0.0
    for pair in range(state.before.first[task], state.before.first[task + 1]):
        other = state.before.tasks[pair]
        gap = starts[task] - starts[other] - state.distance[pair]
        chance += state.overrun[other, gap] if gap < state.overrun.shape[1] else 0.0
    return float(state.weight[task] * chance)
