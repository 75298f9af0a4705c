"""A plan carried out under random durations: railway scheduling with the parallel scheme.

A task starts once its planned time has come, its predecessors are done and its resources are free. Among several,
the one planned first goes first. Nothing looks at a duration before the task has ended.
"""

import math
from typing import NamedTuple

import numpy as np

from evosched.encodings._kernel import inner
from evosched.encodings._lists import Links
from evosched.encodings.robust._parts import part, routine
from evosched.encodings.robust._profile import add_use, overloads
from evosched.encodings.robust._tables import Packed, Tables

_DUE, _AWAITED, _RUNNING, _ROOT = range(4)


class Site(NamedTuple):
    successors: Links
    packed: Packed
    awaited: np.ndarray  # how many predecessors each task has
    used: np.ndarray
    lists: np.ndarray  # the rows above; a task's root is the one whose planned start its own start goes back to
    finishes: np.ndarray  # of the running tasks, as a heap
    tally: np.ndarray  # the rows below, summed over runs


DELAY, DELAYED, CAUSED = range(3)  # periods of delay; late starts; late starts of others that go back to the task


def new_site(tables: Tables, packed: Packed) -> Site:
    size = len(tables.duration)
    awaited, used = np.diff(tables.predecessors.first), np.zeros(packed.words, np.int64)
    lists = np.zeros((4, size), np.uint32)
    return Site(tables.successors, packed, awaited, used, lists, np.zeros(size), np.zeros((3, size)))


@inner
def execute_all(site: Site, order: np.ndarray, planned: np.ndarray, scenarios: np.ndarray, runs: np.ndarray) -> None:
    execute(site, order, planned, scenarios, runs)


@routine
def execute(site: Site, order: np.ndarray, planned: np.ndarray, scenarios: np.ndarray, runs: np.ndarray) -> float:
    """The mean total delay. `order` is by planned start. Each row of `runs` gets a last finish and a total delay."""
    for row in range(3):
        for task in range(len(planned)):
            site.tally[row, task] = 0
    total = 0.0
    for run in range(len(scenarios)):
        runs[run, 0], runs[run, 1] = _run(site, order, planned, scenarios[run])
        total += runs[run, 1]
    return total / len(scenarios)


@part
def _run(site: Site, order: np.ndarray, planned: np.ndarray, durations: np.ndarray) -> tuple[float, float]:
    due, awaited, root, size = site.lists[_DUE], site.lists[_AWAITED], site.lists[_ROOT], len(durations)
    for number in range(size):
        awaited[number] = site.awaited[number]
    coming = waiting = running = 0
    total, last, cause, last_task = 0.0, 0.0, order[0], order[0]
    while coming < size or waiting:
        now = planned[order[coming]] if coming < size else math.inf
        now = min(now, site.finishes[0]) if waiting else now
        while running and site.finishes[0] <= now:
            cause = _pop(site, running)
            running -= 1
            add_use(site.packed, site.used, cause, 0, 1, -1)
            _release(site.successors, awaited, cause)
        while coming < size and planned[order[coming]] <= now:
            due[waiting] = order[coming]
            waiting, coming = waiting + 1, coming + 1
        kept = 0
        for position in range(waiting):
            task = due[position]
            if awaited[task] or overloads(site.packed, site.used, task, 0):
                due[kept] = task
                kept += 1
                continue
            root[task] = root[cause] if now > planned[task] else task
            total += _note(site, task, root[task], now - planned[task])
            if now + durations[task] >= last:
                last, last_task = now + durations[task], task
            if durations[task] > 0:
                add_use(site.packed, site.used, task, 0, 1, 1)
                _push(site, running, task, now + durations[task])
                running += 1
            else:
                _release(site.successors, awaited, task)
        waiting = kept
    for word in range(len(site.used)):
        site.used[word] = 0
    return last, total + _note(site, np.uint32(size), root[last_task], max(last - planned[size], 0.0))


@part
def _note(site: Site, task: int, root: int, delay: float) -> float:
    site.tally[DELAY, task] += delay
    site.tally[DELAYED, task] += delay > 0
    site.tally[CAUSED, root] += delay > 0
    return delay


@part
def _release(successors: Links, awaited: np.ndarray, task: int) -> None:
    for link in range(successors.first[task], successors.first[task + 1]):
        awaited[successors.tasks[link]] -= 1


@part
def _push(site: Site, hole: int, task: int, finish: float) -> None:
    tasks, finishes = site.lists[_RUNNING], site.finishes
    while hole and finishes[np.uint32((hole - 1) >> 1)] > finish:
        parent = np.uint32((hole - 1) >> 1)
        tasks[np.uint32(hole)], finishes[np.uint32(hole)] = tasks[parent], finishes[parent]
        hole = (hole - 1) >> 1
    tasks[np.uint32(hole)], finishes[np.uint32(hole)] = task, finish


@part
def _pop(site: Site, count: int) -> int:
    tasks, finishes = site.lists[_RUNNING], site.finishes
    first, hole = tasks[0], 0
    while 2 * hole + 2 < count:
        child = 2 * hole + 1
        child += finishes[np.uint32(child + 1)] < finishes[np.uint32(child)]
        tasks[np.uint32(hole)], finishes[np.uint32(hole)] = tasks[np.uint32(child)], finishes[np.uint32(child)]
        hole = child
    if hole < count - 1:
        _push(site, hole, tasks[count - 1], finishes[count - 1])
    return first
