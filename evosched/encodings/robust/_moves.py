"""Random plans and moves of He, Liu and Xu, and annealing for plans that hold resources through buffers."""

import math

import numpy as np

from evosched.encodings._kernel import inner
from evosched.encodings._random import random_below, random_share
from evosched.encodings.robust._parts import part, routine
from evosched.encodings.robust._profile import NOWHERE, book, clear, first_fit, rebook
from evosched.encodings.robust._serial import forward_pass
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._times import (
    Bench,
    buffer_end,
    copy_times,
    overload,
    push_later,
    ready_time,
    shift_task,
    sort_tasks,
    weigh_buffers,
)


@inner
def sample_all(bench: Bench, plans: np.ndarray, tries: int, stream: np.ndarray) -> None:
    """Section 5.1: random times in the windows until they are feasible; after `tries`, a loosened serial schedule."""
    for row in range(len(plans)):
        left = tries
        while left and not _draw(bench, plans[row], stream):
            left -= 1
        if left == 0:
            _loosened_serial(bench, plans[row], stream)


@part
def _draw(bench: Bench, starts: np.ndarray, stream: np.ndarray) -> bool:
    tables, profile = bench.tables, bench.profile
    clear(profile)
    for task in tables.order:
        ready, duration = ready_time(tables, starts, task), np.int64(tables.duration[task])
        start = ready + random_below(stream, tables.deadline - tables.tail[task] - ready + 1)
        if first_fit(profile, task, duration, start, start) == NOWHERE:
            return False
        book(profile, task, start, start + duration)
        starts[task] = start
    return not tables.hold or _keeps_capacities(bench, starts)


@routine
def _keeps_capacities(bench: Bench, starts: np.ndarray) -> bool:
    weigh_buffers(bench.tables, starts, bench.sweep.stops)
    return bool(rebook(bench.profile, starts, bench.sweep.stops))


@part
def _loosened_serial(bench: Bench, starts: np.ndarray, stream: np.ndarray) -> None:
    """Delays that never fall along the order of time keep apart all tasks that were apart."""
    tables, path = bench.tables, bench.tables.earliest[-1]
    blur = 1 + random_below(stream, path // 2 + 1)
    for task in range(len(starts)):
        starts[task] = path - tables.tail[task] + random_below(stream, blur)
    push_later(tables, starts)
    slack = max(tables.deadline - forward_pass(tables, bench.profile, bench.sweep, starts, np.int64(0)), 0)
    delays = bench.sweep.stops
    for task in range(len(starts)):
        delays[task] = 0
    for _ in range(min(slack, len(starts))):
        delays[random_below(stream, len(starts))] += 1
    total, parts = 0, max(min(slack, len(starts)), 1)
    order = bench.sweep.by_start
    sort_tasks(tables.order, starts, bench.sweep.spare, order)
    for position in range(len(starts)):
        total += delays[position]
        starts[order[position]] += total * slack // parts


@inner
def step_once(data: tuple[Bench, np.ndarray, int], starts: np.ndarray, stream: np.ndarray) -> int:
    """Section 5.2: shift a start by one period and push others; try again if a capacity breaks."""
    bench, saved, tries = data
    tables = bench.tables
    copy_times(starts, saved)
    for _ in range(tries):
        task, step = np.uint32(random_below(stream, len(starts))), 2 * random_below(stream, 2) - 1
        start = starts[task] + step
        if tables.earliest[task] <= start <= max(tables.deadline, starts[-1]) - tables.tail[task]:
            shift_task(tables, starts, task, start)
            if _keeps_capacities(bench, starts):
                return int((task + 1) * step)
            copy_times(saved, starts)
    return 0


@inner
def step_all(data: tuple[Bench, np.ndarray, int], plans: np.ndarray, stream: np.ndarray) -> None:
    for row in range(len(plans)):
        step_once(data, plans[row], stream)


@inner
def leap_once(data: tuple[Tables, int], starts: np.ndarray, stream: np.ndarray) -> int:
    return int(_leap(data, starts, stream))


@part
def _leap(data: tuple[Tables, int], starts: np.ndarray, stream: np.ndarray) -> int:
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
def leap_all(data: tuple[Tables, int], plans: np.ndarray, stream: np.ndarray) -> None:
    for row in range(len(plans)):
        _leap(data, plans[row], stream)


@inner
def anneal_held(
    bench: Bench, saved: np.ndarray, plans: np.ndarray, streams: np.ndarray, moves: int, heat: float
) -> None:
    """Anneal with a rising price on overloads, since a task's use depends on where its successors are."""
    for row in range(len(plans)):
        starts, stream = plans[row], streams[row : row + 1]
        copy_times(starts, saved)
        excess, robustness = math.inf, 0.0
        for move in range(moves):
            if move:
                _leap((bench.tables, 1 + (random_below(stream, 4) == 0)), starts, stream)
            share = (move + 1) / moves
            price, allowed = heat * 4 * 50**share, -heat * (1 - share) * math.log(1 - random_share(stream))
            allowed += price * excess - robustness
            worth, over = weigh_buffers(bench.tables, starts, bench.sweep.stops)[1], 0.0
            if -worth <= allowed and not rebook(bench.profile, starts, bench.sweep.stops):
                over = overload(bench.tables.order, bench.demands, bench.sweep, starts)
            if price * over - worth <= allowed:
                excess, robustness = over, worth
                copy_times(starts, saved)
            else:
                copy_times(saved, starts)
