"""What a vector of start times means: buffers, robustness, and how far it breaks the constraints."""

from typing import NamedTuple

import numpy as np

from evosched.core._links import NEVER
from evosched.core._profile import Profile
from evosched.core._project import Demands, Project
from evosched.core._serial import SerialScheme
from evosched.core._sorting import sort_by_time, sort_scratch
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._tables import Tables


class Sweep(NamedTuple):
    """Scratch for going through a plan in order of time."""

    stops: np.ndarray  # when each task gives back its resources
    by_start: np.ndarray
    by_stop: np.ndarray
    sorting: np.ndarray
    load: np.ndarray  # one cell for each resource


class Evaluator(NamedTuple):
    """The tables, and the scratch of one thread."""

    tables: Tables
    demands: Demands
    profile: Profile
    scheme: SerialScheme  # on that profile
    sweep: Sweep


def new_evaluator(tables: Tables, demands: Demands, periods: int) -> Evaluator:
    size, profile = len(tables.duration), Profile.of(demands, periods)
    by_start, by_stop = np.zeros((2, size), np.uint32)
    sweep = Sweep(np.zeros(size, np.int32), by_start, by_stop, sort_scratch(size), np.zeros_like(demands.capacity))
    project = Project(tables.duration, tables.earliest, tables.predecessors, tables.successors)
    return Evaluator(tables, demands, profile, SerialScheme.of(project, profile), sweep)


@inlined
def ready_time(tables: Tables, starts: np.ndarray, task: int) -> int:
    """The earliest start that the task's release and predecessors allow."""
    time, links = np.int64(tables.earliest[task]), tables.predecessors
    for link in range(links.first[task], links.first[task + 1]):
        time = max(time, starts[links.tasks[link]] + tables.duration[links.tasks[link]])
    return int(time)


@inlined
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
    sort_by_time(order, starts, False, sweep.sorting, sweep.by_start)
    sort_by_time(order, sweep.stops, False, sweep.sorting, sweep.by_stop)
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


@inner
def assess(evaluator: Evaluator, starts: np.ndarray) -> tuple[float, float]:
    """The violation and the negated robustness. A plan that is only too long breaks less than any other."""
    broken, robustness = weigh_buffers(evaluator.tables, starts, evaluator.sweep.stops)
    breach = float(broken)
    if not evaluator.profile.rebook(starts, evaluator.sweep.stops):
        breach += overload(evaluator.tables.order, evaluator.demands, evaluator.sweep, starts)
    late = max(starts[-1] - evaluator.tables.deadline, 0)
    return late + (evaluator.profile.stride + breach if breach else 0.0), -robustness


@inner
def judge_makespan(evaluator: Evaluator, starts: np.ndarray) -> tuple[float, float]:
    return assess(evaluator, starts)[0], starts[-1] / evaluator.tables.scale
