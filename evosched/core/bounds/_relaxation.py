"""A project made plain enough for the bounds: fixed durations and amounts, and lags from start to start.

Every schedule of the project gives one of its relaxation with the same starts, and no later end.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evosched.core._activities import renewables
from evosched.model.project import ALWAYS, ProjectInstance, timing_of

_MOST_RESOURCES = 8  # those of the highest load
_MOST_CLIQUES = 4
_CLIQUE_SEEDS = 40


class Demand(NamedTuple):
    """The least that each task takes of something, and its capacity from each tick on."""

    amounts: Sequence[int]
    steps: Sequence[tuple[int, int]]


class Relaxation(NamedTuple):
    """Side 1 is the project run backwards from its end."""

    duration: np.ndarray
    arcs: np.ndarray  # side, source, target, lag, and 1 if an earlier arc may start from the target
    pairs: np.ndarray  # of tasks that cannot overlap
    amounts: np.ndarray  # by task: of each resource, and then 1 for each clique that it is in
    capacity: np.ndarray  # by tick, likewise
    resources: int


def resource_demands(instance: ProjectInstance) -> list[Demand]:
    """Of each renewable resource, in each task's most frugal mode."""
    timing = timing_of(instance)
    return [
        Demand([min(mode.uses.get(name, 0) for mode in modes) for modes in timing.modes], timing.resources[name].steps)
        for name in renewables(timing)
    ]


def relaxed(instance: ProjectInstance, demands: Sequence[Demand], ticks: int) -> Relaxation:
    """For schedules that end within `ticks`. A task that has started, or may pause or be split, takes nothing."""
    timing, duration = timing_of(instance), np.array(instance.durations, np.int64)
    pauses = [any(timing.may_stretch(task, mode) for mode in modes) for task, modes in enumerate(timing.modes)]
    holds = (duration > 0) & ~np.array(pauses)
    holds[list(timing.started)] = False
    amounts = np.array([demand.amounts for demand in demands], np.int64).reshape(-1, len(duration)) * holds
    most = np.array([max(level for _, level in demand.steps) for demand in demands], np.int64)
    clash = np.zeros((len(duration),) * 2, bool)
    for row, level in zip(amounts, most, strict=True):
        clash |= row[:, None] + row > level
    np.fill_diagonal(clash, False)
    arcs = _start_lags(instance, pauses)
    ordered = _ordered(arcs, instance.durations)
    kept = np.argsort(-(amounts @ duration.astype(float)) / np.maximum(most, 1), kind="stable")[:_MOST_RESOURCES]
    cliques = _cliques(clash | ordered, duration) if clash.any() else []
    capacity = np.ones((ticks, len(kept) + len(cliques)), np.int64)
    for column, number in enumerate(kept):
        for tick, level in demands[number].steps:
            capacity[tick:, column] = level
    source, target, lag = np.array(arcs, np.int64).reshape(-1, 3).T
    place = np.argsort(instance.network.order)
    side, again = np.zeros_like(lag), place[target] <= place[source]
    forward = np.column_stack([side, source, target, lag, again])
    backward = np.column_stack([side + 1, target, source, lag + duration[target] - duration[source], again])
    pairs, taken = np.argwhere(clash & ~ordered), np.vstack([amounts[kept], *cliques]).T
    both = np.vstack([forward, backward[::-1]])
    both, pairs, taken = (np.ascontiguousarray(array, np.int64) for array in (both, pairs, taken))
    return Relaxation(duration, both, pairs, taken, capacity, len(kept))


def _start_lags(instance: ProjectInstance, pauses: Sequence[bool]) -> list[tuple[int, int, int]]:
    """The arcs that imply a least time between two starts, in the order of their sources."""
    timing, arcs = timing_of(instance), []
    for arc in timing.arcs:
        source, target = arc.sources[0], arc.target
        if len(arc.sources) == 1 and (arc.lag > 0 or arc.calendar is ALWAYS) and not (arc.to_finish and pauses[target]):
            longest = max(mode.duration for mode in timing.modes[target]) if arc.to_finish else 0
            arcs.append((source, target, arc.from_finish * instance.durations[source] + arc.lag - longest))
    place = {task: at for at, task in enumerate(instance.network.order)}
    return sorted(arcs, key=lambda arc: place[arc[0]])


def _ordered(arcs: Sequence[tuple[int, int, int]], durations: Sequence[int]) -> np.ndarray:
    """For each two tasks, whether a chain of arcs makes one finish before the other starts."""
    later = np.zeros((len(durations),) * 2, bool)
    for source, target, lag in reversed(arcs):
        if lag >= durations[source] and source != target:
            later[source] |= later[target]
            later[source, target] = True
    return later | later.T


def _cliques(apart: np.ndarray, duration: np.ndarray) -> list[np.ndarray]:
    """Long sets of tasks of which no two can overlap, each grown greedily from one task."""
    np.fill_diagonal(apart, False)
    order = np.argsort(-(apart @ duration + duration) * np.sqrt(duration), kind="stable")
    seeds = order[:_CLIQUE_SEEDS]
    members, allowed = np.zeros((len(seeds), len(duration)), bool), apart[seeds] & (duration > 0)
    members[np.arange(len(seeds)), seeds] = True
    for task in order:
        joined = allowed[:, task].copy()
        members[joined, task] = True
        allowed[joined] &= apart[task]
    distinct = list({row.tobytes(): row for row in members}.values())
    return sorted(distinct, key=lambda row: -int(row @ duration))[:_MOST_CLIQUES]
