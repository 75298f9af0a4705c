"""What maximum lags imply: further arcs, and further tasks that must come before others in a list."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from evosched.core import renewables
from evosched.model import PLAIN, UNCERTAIN, WORKFORCE, Feature, InputError, Network, listing, quote
from evosched.model.multiskill import MultiskillInstance, worker_pools
from evosched.model.project import ALWAYS, Arc, ProjectInstance, timing_of

_MOST_TASKS = 600  # the closure takes time that grows with their cube
_NO_PATH = -(2**29)
_FIXED_LENGTHS = (
    {Feature.LAGS, Feature.MAX_LAGS, Feature.WINDOWS, Feature.CAPACITY_CHANGES, Feature.BUDGETS, Feature.HELD_RESOURCES}
    | {Feature.LATE, Feature.PRIORITIES, Feature.KEEP_DUE, Feature.PARTIAL_DEMANDS, Feature.CHANGEOVERS}
    | {Feature.EQUIPMENT, *PLAIN, *WORKFORCE, *UNCERTAIN}
)


class Limit(NamedTuple):
    """Something of which there is only so much at a time."""

    label: str
    most: int
    uses: Sequence[int]  # by task


def implied_order(instance: ProjectInstance) -> tuple[Network[Any], list[Arc]] | None:
    """For tasks of fixed length: the longest paths from start to start, with the pairs that resources keep apart.

    Two tasks that cannot overlap, and of which one cannot come first, follow each other (De Reyck and Herroelen).
    If neither can, the project is impossible, and that is an `InputError`.
    """
    timing, size = timing_of(instance), len(instance.network)
    simple = all(len(arc.sources) == 1 and arc.calendar is ALWAYS for arc in timing.arcs)
    ordered = instance.network.predecessors
    in_order = all(arc.sources[0] in ordered[arc.target] for arc in timing.arcs)
    if size > _MOST_TASKS or in_order or not simple or not instance.uses_only(_FIXED_LENGTHS):
        return None
    duration, direct = np.array(instance.durations, np.int32), np.full((size, size), _NO_PATH, np.int32)
    for (source,), target, from_finish, to_finish, lag, _ in timing.arcs:
        gap = lag + from_finish * duration[source] - to_finish * duration[target]
        direct[source, target] = max(direct[source, target], gap)
    distance = _longest_paths(instance, direct, duration, list(_resources(instance)))
    before = (distance > 0) | ((distance == 0) & (distance.T < 0))
    for task, predecessors in enumerate(ordered):  # milestones that are linked keep their order
        before[list(predecessors), task] = True
    paths = before.astype(np.float32)
    next_to = before & (paths @ paths == 0)
    network = replace(instance.network, ordering=tuple(tuple(np.flatnonzero(column).tolist()) for column in next_to.T))
    # An arc is not needed if its bound is passed on by a task that every list puts before its target.
    kept = (distance > _NO_PATH) & ~np.eye(size, dtype=bool)
    for middle in range(size):
        passed_on = (distance[:, middle, None] + distance[middle] >= distance) & before[middle]
        passed_on[distance[middle] + distance[:, middle] == 0] = False  # two tasks rigidly tied would cancel out
        kept &= ~passed_on
    pairs = np.argwhere(kept).tolist()
    arcs = [Arc((source,), target, False, False, int(distance[source, target])) for source, target in pairs]
    return network, arcs


def _longest_paths(
    instance: ProjectInstance, distance: np.ndarray, duration: np.ndarray, limits: Sequence[Limit]
) -> np.ndarray:
    """Floyd and Warshall's closure, then each forced pair in turn, so that a contradiction can be named."""
    np.fill_diagonal(distance, 0)
    for pivot in range(len(distance)):
        np.maximum(distance, distance[:, pivot, None] + distance[pivot], out=distance)
        distance[distance < _NO_PATH // 2] = _NO_PATH
    clash, others = np.zeros(distance.shape, bool), False
    for _, most, uses in limits:
        clash |= np.add.outer(uses, uses) > most
    np.fill_diagonal(clash, False)
    while (forced := clash & (distance > -duration) & (distance < duration[:, None])).any():
        if len(stuck := np.argwhere(forced & forced.T)):
            raise _no_order(instance, stuck[0, 0], stuck[0, 1], limits, distance, others)
        for first in np.flatnonzero(forced.any(axis=1)):
            followers, others = np.flatnonzero(forced[first]), True
            if len(late := followers[distance[followers, first] > -duration[first]]):
                raise _no_order(instance, int(first), late[0], limits, distance, others)
            rows, onwards = np.flatnonzero(distance[:, first] > _NO_PATH), distance[followers].max(axis=0)
            through = np.where(onwards > _NO_PATH, distance[rows, first, None] + duration[first] + onwards, _NO_PATH)
            distance[rows] = np.maximum(distance[rows], through)
    return distance


def _no_order(
    instance: ProjectInstance, one: int, other: int, limits: Sequence[Limit], distance: np.ndarray, others: bool
) -> InputError:
    timing, label = timing_of(instance), instance.network.label
    least, most = timing.length(int(distance[one, other])), timing.length(-int(distance[other, one]))
    scarce = next(limit.label for limit in limits if limit.uses[one] + limit.uses[other] > limit.most)
    cause = (
        f"there is no schedule: {label(one)} and {label(other)} together need more of "
        f"{scarce} than there is, but the lags"
        f"{', and other tasks that cannot overlap,' * others} start the second from {least} to {most} after the first"
    )
    return InputError(cause, instance.network.paths[one])


def _resources(instance: ProjectInstance) -> Iterator[Limit]:
    timing = timing_of(instance)
    for name in renewables(timing):
        yield Limit(quote(name), timing.resources[name].most, [modes[0].uses.get(name, 0) for modes in timing.modes])
    for pool in worker_pools(instance) if isinstance(instance, MultiskillInstance) else ():
        names = listing(quote(name) for worker, name in enumerate(timing.workers) if pool.workers >> worker & 1)
        yield Limit(f"the time of {names}", pool.size, pool.uses)
