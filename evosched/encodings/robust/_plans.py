"""How good a vector of start times is, how far it breaks the constraints, and the serial pass that repairs it."""

from typing import NamedTuple

import numpy as np

from evosched.core import Activities, Demands, Profile, Project, SerialScheme, copy_into, sort_by_time, sort_scratch
from evosched.core.compiler import inner, routine
from evosched.encodings.robust._tables import Tables, buffer_end, finish_of, push_earlier, push_later
from evosched.model.robust import RobustWork


class Evaluator(NamedTuple):
    """The tables, and one thread's working arrays for scoring and repairing plans."""

    tables: Tables
    demands: Demands  # of the scarce resources, by tasks that have not started
    profile: Profile  # unused under general rules
    scheme: SerialScheme
    stops: np.ndarray  # when each task gives back its resources
    copy: np.ndarray  # of a plan
    by_start: np.ndarray  # the tasks in order of their starts
    by_stop: np.ndarray
    sorting: np.ndarray
    load: np.ndarray  # one cell for each resource

    @classmethod
    def of(cls, work: RobustWork, tables: Tables, demands: Demands) -> "Evaluator":
        instance, size = work.instance, len(tables.duration)
        profile = Profile.of(demands, 0 if tables.general else tables.horizon + 2 * instance.horizon + 1)
        if tables.general:
            activities = Activities.of(work.timing, list(enumerate(work.modes)))
            scheme = SerialScheme.with_lags(instance, activities, tables.duration[:-1].copy())
        else:
            scheme = SerialScheme.of(Project.of(instance), profile)
        (stops, copy), (by_start, by_stop) = np.zeros((2, size), np.int32), np.zeros((2, size), np.uint32)
        arrays = stops, copy, by_start, by_stop, sort_scratch(size)
        return cls(tables, demands, profile, scheme, *arrays, np.zeros_like(demands.capacity))


@routine
def planned_end(tables: Tables, starts: np.ndarray) -> int:
    """Return the last tick that counts as many of the project's periods as the plan's end, up to the deadline."""
    latest = tables.rules.latest_before(tables.rules.project_calendar, starts[-1], 0)
    return int(max(min(latest, tables.deadline), starts[-1]))


@routine
def weigh_buffers(tables: Tables, starts: np.ndarray, stops: np.ndarray) -> tuple[int, float]:
    """Return the ticks by which buffers are negative, and the robustness of He, Liu and Xu. Fills `stops` too."""
    broken, robustness, end = 0, 0.0, starts[-1]
    if tables.general:
        starts[-1] = planned_end(tables, starts)
    for number in range(len(starts) - 1):
        task = np.uint32(number)
        finish = finish_of(tables, task, starts[task])
        buffer = buffer_end(tables, starts, task) - finish
        stops[task] = finish + (max(buffer, 0) if tables.hold else 0)
        broken += max(-buffer, 0)
        if tables.general:
            rules, project = tables.rules, tables.rules.project_calendar
            buffer = int(rules.worked(project, float(finish + buffer)) - rules.worked(project, float(finish)))
        robustness += tables.weight[task] * buffer
    stops[-1] = starts[-1] = end
    return broken, robustness


@inner
def list_buffers(tables: Tables, starts: np.ndarray, finishes: np.ndarray, limits: np.ndarray) -> None:
    """Fill in each task's finish and the end of its buffer. The plan's end must already be its `planned_end`."""
    for task in range(len(finishes)):
        finishes[task], limits[task] = finish_of(tables, task, starts[task]), buffer_end(tables, starts, task)


@routine
def misfit(evaluator: Evaluator, starts: np.ndarray) -> int:
    """Return 0 if the plan keeps its capacities, and else 1. Its `stops` must be known.

    Under general rules it must keep all of those too. The result is then the ticks by which a serial pass would move
    its tasks and break their windows.
    """
    if not evaluator.tables.general:
        return 0 if evaluator.profile.rebook(starts, evaluator.stops) else 1
    moved = evaluator.copy
    copy_into(starts, moved)
    ticks = serial_pass(evaluator, moved[:0], moved, planned_end(evaluator.tables, starts), 0, 1)
    for task in range(len(starts) - 1):
        ticks += abs(moved[task] - starts[task])
    return int(ticks)


@routine
def overload(evaluator: Evaluator, starts: np.ndarray) -> float:
    """Return the use above capacity, as a share of the capacity, summed over resources and ticks."""
    demands, stops, by_start, by_stop = evaluator.demands, evaluator.stops, evaluator.by_start, evaluator.by_stop
    sort_by_time(evaluator.tables.order, starts, False, evaluator.sorting, by_start)
    sort_by_time(evaluator.tables.order, stops, False, evaluator.sorting, by_stop)
    total, excess, begun, ended, before = 0.0, 0.0, 0, 0, 0
    while ended < len(starts):
        begins = begun < len(starts) and starts[by_start[begun]] <= stops[by_stop[ended]]
        task = by_start[begun] if begins else by_stop[ended]
        now = starts[task] if begins else stops[task]
        total, before = total + excess * (now - before), now
        begun, ended = begun + begins, ended + 1 - begins
        for entry in range(demands.first[task], demands.first[task + 1]):
            resource = demands.resource[entry]
            over = evaluator.load[resource] - demands.capacity[resource]
            change = demands.amount[entry] if begins else -demands.amount[entry]
            evaluator.load[resource] += change
            if max(over, over + change) > 0:
                excess += (max(over + change, 0) - max(over, 0)) / demands.capacity[resource]
    return max(total, 1e-9)


@inner
def assess(evaluator: Evaluator, starts: np.ndarray) -> tuple[float, float]:
    """Return the violation and the negated robustness. A plan that is only too long breaks less than any other."""
    broken, robustness = weigh_buffers(evaluator.tables, starts, evaluator.stops)
    breach = float(misfit(evaluator, starts))
    if not evaluator.tables.general:
        breach = broken + (overload(evaluator, starts) if breach else 0.0)
    late = max(starts[-1] - evaluator.tables.deadline, 0)
    return late + (3 * evaluator.tables.horizon + breach if breach else 0.0), -robustness


@inner
def assess_makespan(evaluator: Evaluator, starts: np.ndarray) -> tuple[float, float]:
    """Return the violation, and the planned end in periods."""
    rules = evaluator.tables.rules
    worked = rules.worked(rules.project_calendar, float(starts[-1]))
    return assess(evaluator, starts)[0], worked / evaluator.tables.scale


@inner
def push_links(tables: Tables, plans: np.ndarray, later: np.ndarray) -> None:
    """Push each plan's tasks later, or earlier, until its links hold (He, Liu and Xu, section 5.2)."""
    for row in range(len(plans)):
        if later[row]:
            push_later(tables, plans[row])
        else:
            push_earlier(tables, plans[row])


@routine
def serial_pass(evaluator: Evaluator, keys: np.ndarray, starts: np.ndarray, end: int, backward: int, keep: int) -> int:
    """Run the core's serial scheme, forwards or from `end` backwards. Returns the ticks by which it breaks a limit.

    The list is in order of the start times `keys`, which must keep the links. Without keys it is topological. With
    `keep`, a forward pass moves no task earlier than it is in `starts`, and a backward pass none later. `starts` gets
    the result.
    """
    tables, scheme = evaluator.tables, evaluator.scheme
    size, turned = len(starts) - 1, backward != 0
    mirror = scheme.anchor(end) if turned else 0
    for task in range(size):
        key = np.int64(keys[task]) if len(keys) else 0
        if turned:
            least = scheme.backward.release[task] if tables.general else 0
            scheme.backward.release[task] = max(least, (mirror - finish_of(tables, task, starts[task])) * keep)
            scheme.finish[task] = finish_of(tables, task, key)
        else:
            scheme.forward.release[task], scheme.finish[task] = max(starts[task] * keep, tables.earliest[task]), key
    sort_by_time(tables.order, scheme.finish, turned, scheme.sorting, scheme.order)
    makespan = scheme.run(scheme.order, turned)
    if turned:
        broken = 1 if tables.general else 0  # only a forward pass looks at all the general rules
        for task in range(size):
            starts[task] = mirror - scheme.finish[task]
            broken += max(tables.earliest[task] - starts[task], 0)
        starts[size] = end
        return broken
    starts[size] = max(end, makespan)
    for task in range(size):
        starts[task] = scheme.start[task] if tables.general else scheme.finish[task] - tables.duration[task]
    for task in range(len(starts) if tables.general else 0):
        starts[task] = min(starts[task], tables.horizon)
    return int(scheme.violation(False) + max(makespan - end, 0))


@inner
def serial_passes(
    evaluator: Evaluator,
    keys: np.ndarray,
    plans: np.ndarray,
    ends: np.ndarray,
    broken: np.ndarray,
    backward: int,
    keep: int,
) -> None:
    """Give a `serial_pass` to each plan that is `broken`, and note whether it still is."""
    for row in range(len(plans)):
        if broken[row]:
            broken[row] = serial_pass(evaluator, keys[row], plans[row], ends[row], backward, keep) > 0
