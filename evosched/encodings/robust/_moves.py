"""Random plans and moves of He, Liu and Xu, and annealing for plans that hold resources through their buffers."""

import math

import numpy as np

from evosched.core import anneal, cooled, copy_into, random_below
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._plans import Evaluator, misfit, overload, weigh_buffers
from evosched.encodings.robust._reinsert import COOLING
from evosched.encodings.robust._tables import Tables, buffer_end, push_earlier, push_later, ready_time

_Held = tuple[Evaluator, np.ndarray, np.ndarray, np.ndarray, float]


@inner
def draw_in_windows(evaluator: Evaluator, plans: np.ndarray, tries: int, stream: np.ndarray, found: np.ndarray) -> None:
    """Section 5.1: draw times in the critical-path windows, up to `tries` times, until a feasible plan is `found`."""
    for row in range(len(plans)):
        for _ in range(tries):
            found[row] = _draw(evaluator, plans[row], stream)
            if found[row]:
                break


@inlined
def _draw(evaluator: Evaluator, starts: np.ndarray, stream: np.ndarray) -> bool:
    """Draw each start in turn. Returns False as soon as one breaks a capacity."""
    tables, profile = evaluator.tables, evaluator.profile
    profile.clear()
    for task in tables.order:
        ready, duration = ready_time(tables, starts, task), np.int64(tables.duration[task])
        start = ready + random_below(stream, tables.deadline - tables.tail[task] - ready + 1)
        if not profile.admit(task, start, duration):
            return False
        starts[task] = start
    return not tables.hold or _misfit_of(evaluator, starts) == 0


@routine
def _misfit_of(evaluator: Evaluator, starts: np.ndarray) -> int:
    weigh_buffers(evaluator.tables, starts, evaluator.stops)
    return int(misfit(evaluator, starts))


@routine
def _shift(tables: Tables, starts: np.ndarray, task: int, start: int) -> None:
    """Section 5.2, steps 1 and 2: move one task, and push others until the links hold."""
    earlier, starts[task] = start < starts[task], start
    if tables.general:
        if earlier:
            push_earlier(tables, starts)
        else:
            push_later(tables, starts)
    elif start < ready_time(tables, starts, task):
        push_earlier(tables, starts)
    elif start + tables.duration[task] > buffer_end(tables, starts, task):
        push_later(tables, starts)


@inner
def step_once(data: tuple[Evaluator, np.ndarray, int], starts: np.ndarray, stream: np.ndarray) -> int:
    """Section 5.2: shift a start by one tick and push others; try again if a capacity breaks. Returns the move's key.

    Under general rules a plan may be infeasible to begin with, and a move is taken if it breaks no more.
    """
    evaluator, saved, tries = data
    tables, end = evaluator.tables, max(evaluator.tables.deadline, starts[-1])
    allowed = _misfit_of(evaluator, starts) if tables.general else 0
    copy_into(starts, saved)
    for _ in range(tries):
        task, step = np.uint32(random_below(stream, len(starts))), 2 * random_below(stream, 2) - 1
        start = starts[task] + step
        if tables.earliest[task] <= start <= min(end - tables.tail[task], tables.latest[task]):
            _shift(tables, starts, task, start)
            if starts[task] != saved[task] and starts[-1] <= end and _misfit_of(evaluator, starts) <= allowed:
                return int((task + 1) * step)
            copy_into(saved, starts)
    return 0


@inner
def leap(data: tuple[Tables, np.ndarray, int], starts: np.ndarray, stream: np.ndarray) -> int:
    """Move some of the movable tasks: anywhere in their windows, by a few ticks, or up against a neighbour."""
    tables, movable, count = data
    key = 0
    for _ in range(count if len(movable) else 0):
        task, kind = movable[random_below(stream, len(movable))], random_below(stream, 6)
        low, end = tables.earliest[task], min(starts[-1], tables.deadline)
        high = min(end - tables.tail[task], tables.latest[task])
        start = low + random_below(stream, max(high - low, 0) + 1)
        if kind < 2:
            start = starts[task] + (2 * kind - 1) * (1 + random_below(stream, 1 + 2 * tables.duration[task]))
        elif kind == 2:
            start = ready_time(tables, starts, task)
        elif kind == 3:
            start = buffer_end(tables, starts, task) - tables.duration[task]
        start = max(min(start, high), low)
        key += (task + 1) * np.sign(start - starts[task])
        _shift(tables, starts, task, start)
    return key


@inner
def anneal_held(
    evaluator: Evaluator,
    movable: np.ndarray,
    kept: np.ndarray,
    plans: np.ndarray,
    streams: np.ndarray,
    moves: int,
    first: float,
) -> None:
    """Anneal the robustness of each plan under `hold_resources`, from the temperature `first`.

    A task's use then depends on where its successors are, so moves may overload a resource, at a penalty that rises.
    `kept` is scratch for the overload and the robustness of the current plan.
    """
    for row in range(len(plans)):
        kept[0], kept[1] = 0.0, -math.inf
        state = evaluator, movable, plans[row], kept, first
        anneal(_propose_held, _settle_held, state, first, COOLING, moves, streams[row : row + 1])


@inlined
def _propose_held(
    state: _Held, allowance: float, progress: float, stream: np.ndarray
) -> tuple[float, tuple[float, float]]:
    evaluator, movable, starts, kept, first = state
    if progress:  # the first step only scores the plan
        leap((evaluator.tables, movable, 1 + (random_below(stream, 4) == 0)), starts, stream)
    penalty = cooled(4 * first, 50.0, progress)
    robustness, excess = weigh_buffers(evaluator.tables, starts, evaluator.stops)[1], 0.0
    rise = kept[1] - robustness - penalty * kept[0]
    if rise <= allowance and misfit(evaluator, starts):
        excess = overload(evaluator, starts)
    return rise + penalty * excess if progress else -math.inf, (excess, robustness)


@inlined
def _settle_held(state: _Held, figures: tuple[float, float], accepted: bool) -> None:
    evaluator, _, starts, kept, _ = state
    if accepted:
        kept[0], kept[1] = figures
        copy_into(starts, evaluator.copy)
    else:
        copy_into(evaluator.copy, starts)
