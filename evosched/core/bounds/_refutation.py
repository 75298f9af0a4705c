"""Tries to show that no schedule ends by a given tick, after Klein and Scholl's destructive bounds.

`margins[0]` holds each task's earliest start, and `margins[1]` the least time from its finish to the end, so one rule
serves both directions. `work[0]` counts down the steps that may still be taken.

The functions are plain Python, so that a small project need not wait for the compiler. `compiled_refute` is the kernel.
"""

from types import FunctionType

import numpy as np

from evosched.core.bounds._relaxation import Relaxation
from evosched.core.compiler import inner, routine

_RECENCY = 1.1  # a conflict counts so much more than the one before
_STILL, _MOVED, _CONFLICT = 0, 1, 2  # what a rule did, as bits


def refute(
    plan: Relaxation,
    stack: np.ndarray,
    end: int,
    free: np.ndarray,
    conflicts: np.ndarray,
    path: np.ndarray,
    work: np.ndarray,
) -> bool:
    """Narrow the margins in `stack[0]`, and halve the window of the task most often in a conflict, depth first.

    If it gives up, `stack[0]` holds margins that every schedule keeps.
    """
    duration, depth, weight = plan.duration, 0, 1.0
    while work[0] > 0 and depth + 1 < len(stack):
        margins = stack[depth]
        work[0] -= 2 * len(plan.arcs) + len(plan.pairs) + (end + 8 * len(duration)) * plan.resources
        outcome = _follow_links(plan.arcs, margins) | _book(plan, margins, end, free, conflicts, weight)
        if outcome < _CONFLICT:
            outcome |= _avoid_full_ticks(plan, margins, end, free, conflicts, weight)
        if outcome < _CONFLICT:
            outcome |= _order_pairs(plan, margins, end, conflicts, weight)
        if outcome >= _CONFLICT or (outcome + depth == 0 and not _fits(plan, margins, end, free, work)):
            if depth == 0:
                return True
            depth -= 1
            stack[depth, 0, path[depth, 0]] += path[depth, 1]
            weight *= _RECENCY
        elif outcome == _STILL:
            chosen, most, fade = -1, 0.0, 1e-50 if weight > 1e50 else 1.0
            weight *= fade
            for task in range(len(duration)):
                stack[depth + 1, 0, task] = margins[0, task]
                stack[depth + 1, 1, task] = margins[1, task]
                conflicts[task] *= fade if conflicts[task] > 1e-200 else 1.0
                if (
                    conflicts[task] * duration[task] > most
                    and margins[0, task] + duration[task] + margins[1, task] < end
                ):
                    chosen, most = task, conflicts[task] * duration[task]
            if chosen < 0:
                break
            slack = end - margins[0, chosen] - duration[chosen] - margins[1, chosen]
            path[depth, 0] = chosen
            path[depth, 1] = (slack >> 1) + 1
            depth += 1
            stack[depth, 1, chosen] += slack - (slack >> 1)
    return False


def _follow_links(arcs: np.ndarray, margins: np.ndarray) -> int:
    outcome = _STILL
    for arc in range(len(arcs)):
        side, target = arcs[arc, 0], arcs[arc, 2]
        time = margins[side, arcs[arc, 1]] + arcs[arc, 3]
        if time > margins[side, target]:
            margins[side, target] = time
            outcome |= arcs[arc, 4]
    return outcome


def _book(
    plan: Relaxation, margins: np.ndarray, end: int, free: np.ndarray, conflicts: np.ndarray, weight: float
) -> int:
    """Take from the capacity what each task occupies wherever in its window it starts."""
    duration, amounts = plan.duration, plan.amounts
    for tick in range(end):
        for resource in range(plan.resources):
            free[tick, resource] = plan.capacity[tick, resource]
    for task in range(len(duration)):
        latest = end - margins[1, task] - duration[task]
        if margins[0, task] > latest:
            conflicts[task] += weight
            return _CONFLICT
        for tick in range(latest, margins[0, task] + duration[task]):
            for resource in range(plan.resources):
                free[tick, resource] -= amounts[task, resource]
                if free[tick, resource] < 0:
                    for other in range(len(duration)):
                        reach = duration[other] if amounts[other, resource] else -end
                        if end - margins[1, other] - reach <= tick < margins[0, other] + reach:
                            conflicts[other] += weight
                    return _CONFLICT
    return _STILL


def _avoid_full_ticks(
    plan: Relaxation, margins: np.ndarray, end: int, free: np.ndarray, conflicts: np.ndarray, weight: float
) -> int:
    outcome = _STILL
    for task in range(len(plan.duration)):
        duration = plan.duration[task]
        latest, booked_until = end - margins[1, task] - duration, margins[0, task] + duration
        for side in range(2 if latest > margins[0, task] else 0):
            step = margins[side, task]
            while step < margins[side, task] + duration:
                tick, full = end - 1 - step if side else step, False
                step += 1
                for resource in range(plan.resources):
                    full |= plan.amounts[task, resource] > free[tick, resource]
                if full and (tick < latest or tick >= booked_until):
                    margins[side, task] = step
                    outcome = _MOVED
                    if margins[0, task] + duration + margins[1, task] > end:
                        conflicts[task] += weight
                        return _CONFLICT
    return outcome


def _order_pairs(plan: Relaxation, margins: np.ndarray, end: int, conflicts: np.ndarray, weight: float) -> int:
    """Of two tasks that cannot overlap, one that has no room to be first is second."""
    duration, pairs, outcome = plan.duration, plan.pairs, _STILL
    for pair in range(len(pairs)):
        late, early = pairs[pair, 0], pairs[pair, 1]
        if margins[0, late] + duration[late] + duration[early] + margins[1, early] > end:
            earliest, tail = margins[0, early] + duration[early], margins[1, late] + duration[late]
            if earliest > margins[0, late]:
                margins[0, late] = earliest
                outcome = _MOVED
            if tail > margins[1, early]:
                margins[1, early] = tail
                outcome = _MOVED
            if earliest + tail > end:
                conflicts[late] += weight
                conflicts[early] += weight
                return _CONFLICT
    return outcome


def _fits(plan: Relaxation, margins: np.ndarray, end: int, slope: np.ndarray, work: np.ndarray) -> bool:
    """Energetic reasoning: from each earliest start to each later tick, the work that must lie between has room."""
    duration, amounts = plan.duration, plan.amounts
    for resource in range(amounts.shape[1]):
        for first in range(len(duration)):
            since = margins[0, first]
            if amounts[first, resource] > 0 and work[0] > 0:
                work[0] -= 2 * (len(duration) + end - since)
                for tick in range(since, end + 1):
                    slope[tick, 0] = 0
                for task in range(len(duration)):
                    length = duration[task] - max(since - margins[0, task], 0)
                    if length > 0:
                        begin = max(since, end - margins[1, task] - duration[task])
                        slope[begin, 0] += amounts[task, resource]
                        slope[begin + length, 0] -= amounts[task, resource]
                use = room = 0
                for tick in range(since, end):
                    use += slope[tick, 0]
                    room += plan.capacity[tick, resource] - use
                    if room < 0:
                        return False
    return True


_RULES = {rule.__name__: routine(rule) for rule in (_follow_links, _book, _avoid_full_ticks, _order_pairs, _fits)}
compiled_refute = inner(FunctionType(refute.__code__, globals() | _RULES))
