"""What a vector of start times means: buffers, robustness, and how far it breaks the constraints."""

from typing import NamedTuple

import numpy as np

from evosched.encodings._kernel import inner
from evosched.encodings.robust._parts import part, routine
from evosched.encodings.robust._profile import Profile, rebook
from evosched.encodings.robust._tables import Demands, Tables

NEVER = 2**31 - 1
RADIX = 64


class Sweep(NamedTuple):
    """Scratch for going through a plan in order of time."""

    stops: np.ndarray  # when each task gives back its resources
    by_start: np.ndarray
    by_stop: np.ndarray
    spare: np.ndarray  # the sort's second list, then its tally
    load: np.ndarray  # one cell for each resource


class Bench(NamedTuple):
    """The tables, and the scratch of one thread."""

    tables: Tables
    demands: Demands
    profile: Profile
    sweep: Sweep


def new_sweep(size: int, resources: int) -> Sweep:
    by_start, by_stop, spare = (np.zeros(length, np.uint32) for length in (size, size, size + RADIX + 1))
    return Sweep(np.zeros(size, np.int32), by_start, by_stop, spare, np.zeros(resources, np.int64))


@routine
def sort_tasks(order: np.ndarray, times: np.ndarray, spare: np.ndarray, out: np.ndarray) -> None:
    """A radix sort of `order` by rising time. It is stable, so tasks of no duration keep their links' order."""
    size, least, most = len(order), NEVER, -NEVER
    for position in range(size):
        out[position] = order[position]
        least, most = min(least, times[position]), max(most, times[position])
    tally, shift = spare[size:], 0
    while (most - least) >> shift:
        for digit in range(RADIX + 1):
            tally[digit] = 0
        for position in range(size):
            spare[position] = out[position]
            tally[np.uint32((((times[position] - least) >> shift) & (RADIX - 1)) + 1)] += 1
        for digit in range(RADIX):
            tally[digit + 1] += tally[digit]
        for position in range(size):
            slot = np.uint32(((times[spare[position]] - least) >> shift) & (RADIX - 1))
            out[tally[slot]] = spare[position]
            tally[slot] += 1
        shift += 6


@part
def ready_time(tables: Tables, starts: np.ndarray, task: int) -> int:
    """The earliest start that the task's release and predecessors allow."""
    time, links = np.int64(tables.earliest[task]), tables.predecessors
    for link in range(links.first[task], links.first[task + 1]):
        time = max(time, starts[links.tasks[link]] + tables.duration[links.tasks[link]])
    return int(time)


@part
def buffer_end(tables: Tables, starts: np.ndarray, task: int) -> int:
    """The first start among the task's successors."""
    time, links = NEVER, tables.successors
    for link in range(links.first[task], links.first[task + 1]):
        time = min(time, starts[links.tasks[link]])
    return time


@routine
def push_later(tables: Tables, starts: np.ndarray) -> None:
    for task in tables.order:
        starts[task] = max(starts[task], ready_time(tables, starts, task))


@routine
def push_earlier(tables: Tables, starts: np.ndarray) -> None:
    for position in range(len(starts) - 2, -1, -1):
        task = tables.order[position]
        starts[task] = min(starts[task], buffer_end(tables, starts, task) - tables.duration[task])


@routine
def shift_task(tables: Tables, starts: np.ndarray, task: int, start: int) -> None:
    """Move one task, and push others until the links hold (He, Liu and Xu, section 5.2, steps 1 and 2)."""
    starts[task] = start
    if start < ready_time(tables, starts, task):
        push_earlier(tables, starts)
    elif start + tables.duration[task] > buffer_end(tables, starts, task):
        push_later(tables, starts)


@routine
def weigh_buffers(tables: Tables, starts: np.ndarray, stops: np.ndarray) -> tuple[int, float]:
    """Fill `stops`. Returns the periods by which links are broken, and the robustness (equation 1)."""
    broken, robustness = 0, 0.0
    for number in range(len(starts) - 1):
        task = np.uint32(number)
        finish = starts[task] + tables.duration[task]
        buffer = buffer_end(tables, starts, task) - finish
        stops[task] = finish + (max(buffer, 0) if tables.hold else 0)
        broken += max(-buffer, 0)
        robustness += tables.weight[task] * buffer
    stops[-1] = starts[-1]
    return broken, robustness


@routine
def overload(order: np.ndarray, demands: Demands, sweep: Sweep, starts: np.ndarray) -> float:
    """The use above capacity, as a share of it, summed over resources and periods."""
    sort_tasks(order, starts, sweep.spare, sweep.by_start)
    sort_tasks(order, sweep.stops, sweep.spare, sweep.by_stop)
    total, excess, begun, ended, before = 0.0, 0.0, 0, 0, 0
    while ended < len(starts):
        begins = begun < len(starts) and starts[sweep.by_start[begun]] <= sweep.stops[sweep.by_stop[ended]]
        task = sweep.by_start[begun] if begins else sweep.by_stop[ended]
        now = starts[task] if begins else sweep.stops[task]
        total, before = total + excess * (now - before), now
        begun, ended = begun + begins, ended + 1 - begins
        for entry in range(demands.first[task], demands.first[task + 1]):
            resource = demands.resource[entry]
            over = sweep.load[resource] - demands.capacity[resource]
            change = demands.amount[entry] if begins else -demands.amount[entry]
            sweep.load[resource] += change
            if max(over, over + change) > 0:
                excess += (max(over + change, 0) - max(over, 0)) / demands.capacity[resource]
    return max(total, 1e-9)


@part
def assess(bench: Bench, starts: np.ndarray) -> tuple[float, float]:
    """The violation and the negated robustness. A plan that is only too long breaks less than any other."""
    broken, robustness = weigh_buffers(bench.tables, starts, bench.sweep.stops)
    breach = float(broken)
    if not rebook(bench.profile, starts, bench.sweep.stops):
        breach += overload(bench.tables.order, bench.demands, bench.sweep, starts)
    late = max(starts[-1] - bench.tables.deadline, 0)
    return late + (len(bench.profile.used) + breach if breach else 0.0), -robustness


@inner
def judge_robustness(bench: Bench, starts: np.ndarray) -> tuple[float, float]:
    violation, cost = assess(bench, starts)
    return violation, cost


@inner
def judge_makespan(bench: Bench, starts: np.ndarray) -> tuple[float, float]:
    return assess(bench, starts)[0], float(starts[-1])


@inner
def judge_all(bench: Bench, plans: np.ndarray, scores: np.ndarray) -> None:
    for row in range(len(plans)):
        scores[row, 0], scores[row, 1] = assess(bench, plans[row])


@part
def copy_times(source: np.ndarray, target: np.ndarray) -> None:
    for task in range(len(source)):
        target[task] = source[task]
