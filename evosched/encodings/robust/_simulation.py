"""A plan carried out under random durations: railway scheduling with the parallel scheme.

A task starts once its planned time has come, its predecessors are done and its resources are free. Among several,
the one planned first goes first. Nothing looks at a duration before the task has ended.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from evosched.core._links import Links
from evosched.core.compiler import inlined, inner
from evosched.encodings.robust._load import Load, new_load
from evosched.encodings.robust._tables import build_demands, plain_links
from evosched.model.robust._work import Work

_DUE, _AWAITED, _RUNNING, _ROOT = range(4)


class Simulator(NamedTuple):
    successors: Links
    load: Load
    awaited: np.ndarray  # how many predecessors each task has
    lists: np.ndarray  # the rows above; a task's root is the one whose planned start its own start goes back to
    finishes: np.ndarray  # of the running tasks, as a heap
    tally: np.ndarray  # the rows below, summed over runs
    weight: np.ndarray  # of a tick of delay


DELAY, DELAYED, CAUSED = range(3)  # ticks of delay; late starts; the weight of those that go back to the task
FINISH, TOTAL, SLIP, ROOT = range(4)  # of a run: the last finish, the delay with and without weights, the end's root


def new_simulator(work: Work) -> Simulator:
    size, (predecessors, successors) = len(work.weights), plain_links(work)
    state = np.diff(predecessors.first), np.zeros((4, size), np.uint32), np.zeros(size), np.zeros((3, size))
    return Simulator(successors, new_load(build_demands(work)), *state, work.weights)


@inner
def execute(
    simulator: Simulator, order: np.ndarray, planned: np.ndarray, scenarios: np.ndarray, runs: np.ndarray
) -> float:
    """The mean total delay. `order` is by planned start. Each row of `runs` gets the figures above."""
    for row in range(3):
        for task in range(len(planned)):
            simulator.tally[row, task] = 0
    total = 0.0
    for run in range(len(scenarios)):
        _run(simulator, order, planned, scenarios[run], runs[run])
        total += runs[run, TOTAL]
    return total / len(scenarios)


@inlined
def _run(simulator: Simulator, order: np.ndarray, planned: np.ndarray, durations: np.ndarray, out: np.ndarray) -> None:
    due, awaited, root, size = simulator.lists[_DUE], simulator.lists[_AWAITED], simulator.lists[_ROOT], len(durations)
    for number in range(size):
        awaited[number] = simulator.awaited[number]
    coming = waiting = running = 0
    total, slip, last, cause, last_task = 0.0, 0.0, 0.0, order[0], order[0]
    while coming < size or waiting:
        now = planned[order[coming]] if coming < size else math.inf
        now = min(now, simulator.finishes[0]) if waiting else now
        while running and simulator.finishes[0] <= now:
            cause = _pop(simulator, running)
            running -= 1
            simulator.load.add(cause, -1)
            _release(simulator.successors, awaited, cause)
        while coming < size and planned[order[coming]] <= now:
            due[waiting] = order[coming]
            waiting, coming = waiting + 1, coming + 1
        kept = 0
        for position in range(waiting):
            task = due[position]
            if awaited[task] or simulator.load.overloads(task):
                due[kept] = task
                kept += 1
                continue
            root[task] = task
            if now > planned[task]:
                root[task], slip = root[cause], slip + now - planned[task]
                total += note_delay(simulator, task, root[task], now - planned[task])
            if now + durations[task] >= last:
                last, last_task = now + durations[task], task
            if durations[task] > 0:
                simulator.load.add(task, 1)
                _push(simulator, running, task, now + durations[task])
                running += 1
            else:
                _release(simulator.successors, awaited, task)
        waiting = kept
    for word in range(len(simulator.load.used)):
        simulator.load.used[word] = 0
    delay = max(last - planned[size], 0.0)
    out[FINISH], out[SLIP], out[ROOT] = last, slip + delay, root[last_task]
    out[TOTAL] = total + note_delay(simulator, size, root[last_task], delay)


@inlined
def note_delay(simulator: Any, task: int, root: int, delay: float) -> float:
    """Returns the delay with its weight."""
    simulator.tally[DELAY, task] += delay
    simulator.tally[DELAYED, task] += delay > 0
    simulator.tally[CAUSED, root] += simulator.weight[task] * (delay > 0)
    return float(simulator.weight[task] * delay)


@inlined
def _release(successors: Links, awaited: np.ndarray, task: int) -> None:
    for link in range(successors.first[task], successors.first[task + 1]):
        awaited[successors.tasks[link]] -= 1


@inlined
def _push(simulator: Simulator, hole: int, task: int, finish: float) -> None:
    tasks, finishes = simulator.lists[_RUNNING], simulator.finishes
    while hole and finishes[np.uint32((hole - 1) >> 1)] > finish:
        parent = np.uint32((hole - 1) >> 1)
        tasks[np.uint32(hole)], finishes[np.uint32(hole)] = tasks[parent], finishes[parent]
        hole = (hole - 1) >> 1
    tasks[np.uint32(hole)], finishes[np.uint32(hole)] = task, finish


@inlined
def _pop(simulator: Simulator, count: int) -> int:
    tasks, finishes = simulator.lists[_RUNNING], simulator.finishes
    first, hole = tasks[0], 0
    while 2 * hole + 2 < count:
        child = 2 * hole + 1
        child += finishes[np.uint32(child + 1)] < finishes[np.uint32(child)]
        tasks[np.uint32(hole)], finishes[np.uint32(hole)] = tasks[np.uint32(child)], finishes[np.uint32(child)]
        hole = child
    if hole < count - 1:
        _push(simulator, hole, tasks[count - 1], finishes[count - 1])
    return first
