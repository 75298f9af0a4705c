"""The makespan's bound, from trying every undominated schedule of a small project's relaxation in order of start.

It is a precedence tree with cutset dominance, and is strong where propagation is weak: where resources are so scarce
that few tasks run at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evosched.core.bounds._destructive import Destructive
from evosched.core.bounds._relaxation import Relaxation
from evosched.core.compiler import inner, routine

MOST_TASKS = 40  # beyond these it seldom ends
_WINDOW_STEPS = 300_000
_SLICE_STEPS = 20_000_000  # between two looks at whether to stop
_BUCKETS, _WORDS = 1 << 19, 1 << 24  # 4 and 128 MB, of which only the part in use is touched
UNDECIDED, EXHAUSTED, FOUND = 0, 1, 2
_NEVER = 1 << 40
_HEADER = 3  # an entry's words before its running tasks: the placed tasks, the next entry, and time x 64 + their count


class Tree(NamedTuple):
    """Tasks are numbered by their latest finish, and a set of them is the bits of one number."""

    duration: np.ndarray
    earliest: np.ndarray  # start
    latest: np.ndarray  # start
    predecessors: np.ndarray
    amounts: np.ndarray  # by task: of each resource, and then of each clique
    capacity: np.ndarray
    resources: int


class Scratch(NamedTuple):
    """All that the search needs to go on where it stopped."""

    node: np.ndarray  # the depth, the placed tasks and the last start
    finish: np.ndarray  # by task, and 0 until it is placed
    starts: np.ndarray  # by depth and task: the branches that are still to try
    path: np.ndarray  # the task placed at each depth
    running: np.ndarray  # the tasks that finish after the last start
    load: np.ndarray
    buckets: np.ndarray  # the first entry of each chain, and at the end the first unused word
    entries: np.ndarray  # the partial schedules that have been tried
    work: np.ndarray  # the steps that may still be taken


def exhausted_bound(destructive: Destructive, low: int, high: int, work: int, stopped: Callable[[], bool]) -> int:
    """The least end of the relaxation, from the tick `low` to `high`; or `low` if the work does not suffice."""
    while low < high and work > 0:
        work -= _WINDOW_STEPS
        if destructive.refutes(high - 1, _WINDOW_STEPS):
            return high
        tree = _tree(destructive.plan, *destructive.last_windows(high - 1))
        scratch, outcome = _scratch(tree), UNDECIDED
        while outcome == UNDECIDED:
            if work <= 0 or stopped():
                return low
            scratch.work[0] = allowed = min(work, _SLICE_STEPS)
            outcome = enumerate_schedules(tree, scratch)
            work -= allowed - int(scratch.work[0])
        if outcome == EXHAUSTED:
            return high
        high = int(scratch.finish.max())
    return low


def _tree(plan: Relaxation, earliest: np.ndarray, latest: np.ndarray) -> Tree:
    """It keeps the links that put one task wholly before another, and each resource's highest capacity."""
    order = np.argsort(latest + plan.duration, kind="stable")
    number, predecessors = np.argsort(order), np.zeros(len(order), np.int64)
    for side, source, target, lag, again in plan.arcs.tolist():
        if not side and not again and lag >= plan.duration[source]:
            predecessors[number[target]] |= 1 << int(number[source])
    times = plan.duration[order], earliest[order], latest[order]
    return Tree(*times, predecessors, plan.amounts[order], plan.capacity.max(0), plan.resources)


def _scratch(tree: Tree) -> Scratch:
    tasks = len(tree.duration)
    shapes = 3, tasks, (tasks, tasks), tasks, tasks, len(tree.capacity), _BUCKETS + 1, _WORDS, 1
    scratch = Scratch(*(np.zeros(shape, np.int64) for shape in shapes))
    scratch.buckets[-1] = 1  # 0 ends a chain
    return scratch


@inner
def enumerate_schedules(tree: Tree, scratch: Scratch) -> int:
    finish, starts, path, tasks = scratch.finish, scratch.starts, scratch.path, len(tree.duration)
    depth, placed, time = scratch.node[0], scratch.node[1], scratch.node[2]
    while depth < tasks and scratch.work[0] > 0:
        scratch.work[0] -= 8 * tasks
        count = 0
        for task in range(tasks):
            scratch.running[count] = task
            count += finish[task] > time
        resume = _branch(tree, scratch, placed, time, count, depth)
        alive = resume < _NEVER and _has_room(tree, scratch, placed, resume)
        alive = alive and not _dominated(scratch, placed, time, resume, count)
        while True:
            time, chosen = _NEVER, 0
            for task in range(tasks if alive else 0):
                if starts[depth, task] < time:
                    time, chosen = starts[depth, task], task
            if time < _NEVER:
                break
            if depth == 0:
                return EXHAUSTED
            depth, alive = depth - 1, True
            placed ^= 1 << path[depth]
            finish[path[depth]] = 0
        starts[depth, chosen] = _NEVER
        finish[chosen] = time + tree.duration[chosen]
        path[depth] = chosen
        placed |= 1 << chosen
        depth += 1
    scratch.node[0] = depth
    scratch.node[1] = placed
    scratch.node[2] = time
    return FOUND if depth == tasks else UNDECIDED


@routine
def _dominated(scratch: Scratch, placed: int, time: int, resume: int, count: int) -> bool:
    """Whether the same tasks have been placed before with no less room from `resume` on. If not, this is kept."""
    buckets, entries = scratch.buckets, scratch.entries
    bucket = (placed * 0x2545F4914F6CDD1D >> 36) & (len(buckets) - 2)
    entry, previous = buckets[bucket], 0
    while entry:
        scratch.work[0] -= 20
        roomier = entries[entry] == placed and entries[entry + 2] >> 6 <= resume
        for at in range(entry + _HEADER, entry + _HEADER + roomier * (entries[entry + 2] & 63)):
            roomier &= entries[at] >> 6 <= max(resume, scratch.finish[entries[at] & 63])
        if roomier:
            if previous:  # it moves to the front, since it is likely to serve again
                entries[previous + 1] = entries[entry + 1]
                entries[entry + 1] = buckets[bucket]
                buckets[bucket] = entry
            return True
        entry, previous = entries[entry + 1], entry
    entry = buckets[len(buckets) - 1]
    if entry + _HEADER + count <= len(entries):
        entries[entry] = placed
        entries[entry + 1] = buckets[bucket]
        entries[entry + 2] = time << 6 | count
        for at in range(count):
            entries[entry + _HEADER + at] = scratch.finish[scratch.running[at]] << 6 | scratch.running[at]
        buckets[bucket] = entry
        buckets[len(buckets) - 1] += _HEADER + count
    return False


@routine
def _has_room(tree: Tree, scratch: Scratch, placed: int, time: int) -> bool:
    """Whether the work that is due by each latest finish fits between `time` and then."""
    load = scratch.load
    for column in range(len(load)):
        load[column] = 0
    for task in range(len(tree.duration)):
        length = scratch.finish[task] - time if placed >> task & 1 else tree.duration[task]
        if length > 0:
            scratch.work[0] -= 2 * len(load)
            room = tree.latest[task] + tree.duration[task] - time
            for column in range(len(load)):
                load[column] += length * tree.amounts[task, column]
                if load[column] > room * tree.capacity[column]:
                    return False
    return True


@routine
def _branch(tree: Tree, scratch: Scratch, placed: int, time: int, count: int, depth: int) -> int:
    """Each eligible task at its first start, unless another could be over by then or must have started.

    Returns the soonest of those starts.
    """
    starts, limit, first, soonest = scratch.starts, _NEVER, 0, _NEVER
    for task in range(len(tree.duration)):
        starts[depth, task] = _NEVER
        if not placed >> task & 1:
            limit = min(limit, tree.latest[task] + 1)
            if tree.predecessors[task] & placed == tree.predecessors[task]:
                start = starts[depth, task] = _first_start(tree, scratch, task, time, count)
                if start > tree.latest[task]:
                    limit = 0
                if start + tree.duration[task] < soonest:
                    first, soonest = task, start + tree.duration[task]
    resume = _NEVER
    for task in range(len(tree.duration)):
        if starts[depth, task] >= (limit if task == first else min(limit, soonest)):
            starts[depth, task] = _NEVER
        resume = min(resume, starts[depth, task])
    return resume


@routine
def _first_start(tree: Tree, scratch: Scratch, task: int, time: int, count: int) -> int:
    """Running tasks only finish from now on, so a task that fits at its start fits throughout."""
    finish, running, start = scratch.finish, scratch.running, max(time, tree.earliest[task])
    for at in range(count):
        if tree.predecessors[task] >> running[at] & 1:
            start = max(start, finish[running[at]])
    resource = 0
    while resource < tree.resources and start < _NEVER:
        scratch.work[0] -= 4 * count
        use, relief = tree.amounts[task, resource], _NEVER
        for at in range(count):
            if finish[running[at]] > start:
                use += tree.amounts[running[at], resource]
                relief = min(relief, finish[running[at]])
        if use > tree.capacity[resource]:
            start = relief
        else:
            resource += 1
    return start
