"""Ruin and recreate on a feasible plan: take out a few related tasks, and put them back in another order.

Simulated annealing accepts or refuses each such move by its robustness. This serves only plans with finish-to-start
links and steady capacities.
"""

import math
from typing import NamedTuple

import numpy as np

from evosched.core import NEVER, STOP, Links, Profile, anneal, cooled, random_below, sort_by_time
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._plans import Evaluator, weigh_buffers
from evosched.encodings.robust._tables import Tables, buffer_end

COOLING = 0.1  # the last temperature, as a share of the first
_MOST_TAKEN = 6
_NOWHERE = -1
_EARLIEST, _LATEST, _BEST = range(3)


class Ruin(NamedTuple):
    """The tasks that one move takes out, and one thread's working arrays."""

    taken: np.ndarray  # in topological order
    turns: np.ndarray  # the same tasks, in the order of their return
    out: np.ndarray  # for each task, whether it waits to be put back
    before: np.ndarray  # its start before the move
    low: np.ndarray  # its window; just its start, for a task in the plan
    high: np.ndarray
    place: np.ndarray  # its place in the order of time
    rank: np.ndarray  # and in the topological order
    left: np.ndarray  # one cell: how many more tasks this sweep may take out
    width: int  # how many places away a task counts as near in time

    @classmethod
    def of(cls, tables: Tables) -> "Ruin":
        taken, turns = np.zeros((2, _MOST_TAKEN), np.uint32)
        out, before, low, high, place = np.zeros((5, len(tables.duration)), np.int32)
        width = 2 + int(1.5 * tables.duration.sum() / max(tables.deadline, 1))
        return cls(taken, turns, out, before, low, high, place, np.argsort(tables.order), np.zeros(1, np.int64), width)


@inner
def reinsert(
    evaluator: Evaluator, ruin: Ruin, plans: np.ndarray, streams: np.ndarray, sweeps: int, first: float
) -> None:
    """Anneal each plan from the temperature `first`. A sweep puts back as many tasks as a plan has."""
    tables, size = evaluator.tables, plans.shape[1]
    for row in range(len(plans)):
        starts, stream = plans[row], streams[row : row + 1]
        weigh_buffers(tables, starts, evaluator.stops)
        evaluator.profile.rebook(starts, evaluator.stops)
        for task in range(size):
            ruin.low[task] = ruin.high[task] = starts[task]
        for done in range(sweeps):
            if done % 4 == 0:
                sort_by_time(tables.order, starts, False, evaluator.sorting, evaluator.by_start)
                for position in range(size):
                    ruin.place[evaluator.by_start[position]] = position
            ruin.left[0] = size - 1
            temperature = cooled(first, COOLING, done / max(sweeps - 1, 1)) if done + 1 < sweeps else 0.0
            anneal(_move, _settle, (evaluator, ruin, starts), temperature, 1.0, size, stream)


@inlined
def _linked(links: Links, task: int, stream: np.ndarray) -> int:
    """Return a random one of the task's neighbours, or the task itself if it has none."""
    count = np.int64(links.first[task + 1]) - np.int64(links.first[task])
    return int(links.tasks[links.first[task] + random_below(stream, count)] if count else task)


@inlined
def _choose(tables: Tables, ruin: Ruin, by_start: np.ndarray, tries: int, stream: np.ndarray) -> int:
    """Take a random task, then tasks that are linked to a chosen one, near it in time, or near one that is linked."""
    last, count = len(by_start) - 1, 0
    task = np.uint32(random_below(stream, last))
    for _ in range(tries):
        if task != last and not ruin.out[task]:
            ruin.out[task], ruin.turns[count], slot = 1, task, count
            while slot and ruin.rank[ruin.taken[slot - 1]] > ruin.rank[task]:
                ruin.taken[slot], slot = ruin.taken[slot - 1], slot - 1
            ruin.taken[slot] = task
            count += 1
        task, kind = ruin.turns[random_below(stream, count)], random_below(stream, 10)
        if kind < 6:
            task = np.uint32(_linked(tables.rules.predecessors if kind % 2 else tables.rules.successors, task, stream))
        if kind >= 4:
            place = ruin.place[task] + random_below(stream, 2 * ruin.width + 1) - ruin.width
            task = by_start[min(max(place, 0), last)]
    return count


@inlined
def _move(
    state: tuple[Evaluator, Ruin, np.ndarray], allowance: float, progress: float, stream: np.ndarray
) -> tuple[float, int]:
    """Take tasks out and put them back. Returns the robustness lost, and how many they were."""
    evaluator, ruin, starts = state
    if ruin.left[0] == 0:
        return STOP, 0
    tables, profile, tries = evaluator.tables, evaluator.profile, 1 + random_below(stream, _MOST_TAKEN)
    count = _choose(tables, ruin, evaluator.by_start, min(ruin.left[0], tries), stream)
    taken = ruin.taken[:count]
    ruin.left[0] -= count
    for task in taken:
        ruin.before[task] = starts[task]
        profile.unbook(task)
    gain, style = 0.0, random_below(stream, 4)
    for turn in range(count):
        pick = turn + random_below(stream, count - turn)
        task = ruin.turns[pick]
        ruin.turns[pick] = ruin.turns[turn]
        _narrow(tables, ruin, taken)
        rule = min(style, _BEST) if random_below(stream, 4) else random_below(stream, 3)
        start = _position(tables, profile, ruin, starts, task, rule)
        if start == _NOWHERE:
            return math.inf, count
        profile.book(task, start, start + tables.duration[task])
        if start != starts[task]:
            gain += _gain(tables, starts, task, starts[task], start)
        ruin.out[task], ruin.low[task], ruin.high[task], starts[task] = 0, start, start, start
    return -gain - 1e-12, count


@inlined
def _settle(state: tuple[Evaluator, Ruin, np.ndarray], count: int, accepted: bool) -> None:
    """Undo a move that is not accepted."""
    evaluator, ruin, starts = state
    for task in ruin.taken[: 0 if accepted else count]:
        if ruin.out[task] or starts[task] != ruin.before[task]:
            evaluator.profile.unbook(task)
            ruin.out[task] = 0
            starts[task] = ruin.low[task] = ruin.high[task] = ruin.before[task]
            evaluator.profile.book(task, starts[task], starts[task] + evaluator.tables.duration[task])


@inlined
def _narrow(tables: Tables, ruin: Ruin, taken: np.ndarray) -> None:
    """Work out the windows of the tasks that are out, by their links alone."""
    links = tables.rules.predecessors
    for task in taken:
        if ruin.out[task]:
            low = np.int64(tables.earliest[task])
            for link in range(links.first[task], links.first[task + 1]):
                low = max(low, ruin.low[links.tasks[link]] + tables.duration[links.tasks[link]])
            ruin.low[task] = low
    for slot in range(len(taken) - 1, -1, -1):
        task = taken[slot]
        if ruin.out[task]:
            ruin.high[task] = buffer_end(tables, ruin.high, task) - tables.duration[task]


@inlined
def _position(tables: Tables, profile: Profile, ruin: Ruin, starts: np.ndarray, task: int, rule: int) -> int:
    """Return the fit that is nearest to the window's start, to its end or to the most robust time, by the `rule`."""
    duration, low, high = np.int64(tables.duration[task]), np.int64(ruin.low[task]), np.int64(ruin.high[task])
    wanted = high if rule == _LATEST else low if rule == _EARLIEST else _best_start(tables, starts, task, low, high)
    late = profile.first_fit(task, duration, wanted, high)
    if late == wanted <= high:
        return int(late)
    early = profile.last_fit(task, duration, wanted - 1, low)
    if early < low or late > high:
        return int(early if early >= low else late if late <= high else _NOWHERE)
    return int(late if _gain(tables, starts, task, early, late) > 0 else early)


@routine
def _best_start(tables: Tables, starts: np.ndarray, task: int, low: int, high: int) -> int:
    """Return the most robust start in the window, resources aside.

    A later start pays for as long as the predecessors whose buffers it lengthens weigh more than the task itself.
    """
    links, own, time = tables.rules.predecessors, starts[task], low
    starts[task] = NEVER
    while time < high:
        slope, kink = -tables.weight[task], high
        for link in range(links.first[task], links.first[task + 1]):
            stop = buffer_end(tables, starts, links.tasks[link])
            if stop > time:
                slope, kink = slope + tables.weight[links.tasks[link]], min(kink, stop)
        if slope <= 0:
            break
        time = kink
    starts[task] = own
    return time


@inlined
def _gain(tables: Tables, starts: np.ndarray, task: int, old: int, new: int) -> float:
    """Return how much more robust the plan is if the task starts at `new` and not at `old`."""
    return float(_local_robustness(tables, starts, task, new) - _local_robustness(tables, starts, task, old))


@routine
def _local_robustness(tables: Tables, starts: np.ndarray, task: int, start: int) -> float:
    """Return the part of the robustness that depends on this task's start."""
    links, own = tables.rules.predecessors, starts[task]
    starts[task], robustness = start, -tables.weight[task] * start
    for link in range(links.first[task], links.first[task + 1]):
        robustness += tables.weight[links.tasks[link]] * buffer_end(tables, starts, links.tasks[link])
    starts[task] = own
    return float(robustness)
