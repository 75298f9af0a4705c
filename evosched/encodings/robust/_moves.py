"""Random plans and moves of He, Liu and Xu, and annealing for plans that hold resources through buffers."""

import math

import numpy as np

from evosched.core._annealing import cooled, tolerated_rise
from evosched.core._random import random_below
from evosched.core._sorting import copy_into, sort_by_time
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._reinsert import COOLING
from evosched.encodings.robust._repair import shift_to_fit
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._times import (
    Evaluator,
    buffer_end,
    overload,
    push_later,
    ready_time,
    shift_task,
    weigh_buffers,
)


@inner
def sample_all(evaluator: Evaluator, plans: np.ndarray, tries: int, stream: np.ndarray) -> None:
    """Section 5.1: random times in the windows until they are feasible; after `tries`, a loosened serial schedule."""
    for row in range(len(plans)):
        left = tries
        while left and not _draw(evaluator, plans[row], stream):
            left -= 1
        if left == 0:
            _loosened_serial(evaluator, plans[row], stream)


@inlined
def _draw(evaluator: Evaluator, starts: np.ndarray, stream: np.ndarray) -> bool:
    tables, profile = evaluator.tables, evaluator.profile
    profile.clear()
    for task in tables.order:
        ready, duration = ready_time(tables, starts, task), np.int64(tables.duration[task])
        start = ready + random_below(stream, tables.deadline - tables.tail[task] - ready + 1)
        if not profile.admit(task, start, duration):
            return False
        starts[task] = start
    return not tables.hold or _keeps_capacities(evaluator, starts)


@routine
def _keeps_capacities(evaluator: Evaluator, starts: np.ndarray) -> bool:
    weigh_buffers(evaluator.tables, starts, evaluator.sweep.stops)
    return bool(evaluator.profile.rebook(starts, evaluator.sweep.stops))


@inlined
def _loosened_serial(evaluator: Evaluator, starts: np.ndarray, stream: np.ndarray) -> None:
    """Delays that never fall along the order of time keep apart all tasks that were apart."""
    tables, path = evaluator.tables, evaluator.tables.earliest[-1]
    blur = 1 + random_below(stream, path // 2 + 1)
    for task in range(len(starts)):
        starts[task] = path - tables.tail[task] + random_below(stream, blur)
    push_later(tables, starts)
    shift_to_fit(evaluator, starts, 0, 0, 0)
    slack = max(tables.deadline - starts[-1], 0)
    delays = evaluator.sweep.stops
    for task in range(len(starts)):
        delays[task] = 0
    for _ in range(min(slack, len(starts))):
        delays[random_below(stream, len(starts))] += 1
    total, parts = 0, max(min(slack, len(starts)), 1)
    order = evaluator.sweep.by_start
    sort_by_time(tables.order, starts, False, evaluator.sweep.sorting, order)
    for position in range(len(starts)):
        total += delays[position]
        starts[order[position]] += total * slack // parts


@inner
def step_once(data: tuple[Evaluator, np.ndarray, int], starts: np.ndarray, stream: np.ndarray) -> int:
    """Section 5.2: shift a start by one period and push others; try again if a capacity breaks."""
    evaluator, saved, tries = data
    tables = evaluator.tables
    copy_into(starts, saved)
    for _ in range(tries):
        task, step = np.uint32(random_below(stream, len(starts))), 2 * random_below(stream, 2) - 1
        start = starts[task] + step
        if tables.earliest[task] <= start <= max(tables.deadline, starts[-1]) - tables.tail[task]:
            shift_task(tables, starts, task, start)
            if _keeps_capacities(evaluator, starts):
                return int((task + 1) * step)
            copy_into(saved, starts)
    return 0


@inner
def leap(data: tuple[Tables, int], starts: np.ndarray, stream: np.ndarray) -> int:
    """Move tasks to any time in their windows, by a few periods, or up against a neighbour; push others."""
    tables, count = data
    key = 0
    for _ in range(count):
        task, kind = np.uint32(random_below(stream, len(starts) - 1)), random_below(stream, 6)
        low, high = tables.earliest[task], max(min(starts[-1], tables.deadline) - tables.tail[task], 0)
        start = low + random_below(stream, max(high - low, 0) + 1)
        if kind < 2:
            reach = 1 + random_below(stream, 1 + 2 * tables.duration[task])
            start = starts[task] + (2 * kind - 1) * reach
        elif kind == 2:
            start = ready_time(tables, starts, task)
        elif kind == 3:
            start = buffer_end(tables, starts, task) - tables.duration[task]
        start = max(min(start, high), low)
        key += (task + 1) * np.sign(start - starts[task])
        shift_task(tables, starts, task, start)
    return key


@inner
def anneal_held(
    evaluator: Evaluator, saved: np.ndarray, plans: np.ndarray, streams: np.ndarray, moves: int, first: float
) -> None:
    """Anneal with a rising price on overloads, since a task's use depends on where its successors are."""
    for row in range(len(plans)):
        starts, stream = plans[row], streams[row : row + 1]
        copy_into(starts, saved)
        excess, robustness = math.inf, 0.0
        for move in range(moves):
            if move:
                leap((evaluator.tables, 1 + (random_below(stream, 4) == 0)), starts, stream)
            share = (move + 1) / moves
            price, allowed = cooled(4 * first, 50.0, share), tolerated_rise(cooled(first, COOLING, share), stream)
            allowed += price * excess - robustness
            worth, over = weigh_buffers(evaluator.tables, starts, evaluator.sweep.stops)[1], 0.0
            if -worth <= allowed and not evaluator.profile.rebook(starts, evaluator.sweep.stops):
                over = overload(evaluator.tables.order, evaluator.demands, evaluator.sweep, starts)
            if price * over - worth <= allowed:
                excess, robustness = over, worth
                copy_into(starts, saved)
            else:
                copy_into(saved, starts)
