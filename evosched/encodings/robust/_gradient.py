"""Buffers that lower instability: stochastic gradient steps on the start times, within a plan's order of tasks.

The gradient comes free with the simulation (infinitesimal perturbation analysis). Planning a task later saves its
own delay in the runs where it is late, and adds to every delay that goes back to it in the others.
"""

from typing import NamedTuple

import numpy as np

from evosched.core._random import random_below, random_share
from evosched.core._sorting import copy_into, sort_by_time
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._flows import Flows, find_handovers
from evosched.encodings.robust._simulation import CAUSED, DELAYED, Simulator, execute
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._times import Evaluator, assess, weigh_buffers

_BATCH = 16  # scenarios that one step simulates
_TIMES, _SPEED, _EARLY, _LATE = range(4)


class Sample(NamedTuple):
    simulator: Simulator
    scenarios: np.ndarray
    runs: np.ndarray
    times: np.ndarray  # the rows above
    sigma: float  # the mean, as the scale of a step
    weight: float  # the mean of a delay's


@inner
def judge_instability(data: tuple[Evaluator, Sample], starts: np.ndarray) -> tuple[float, float]:
    """An infeasible plan is not simulated: with a broken link it could wait for ever."""
    (evaluator, trial), order = data, data[0].sweep.by_start
    violation = assess(evaluator, starts)[0]
    if violation:
        return violation, 0.0
    sort_by_time(evaluator.tables.order, starts, False, evaluator.sweep.sorting, order)
    copy_into(starts, trial.times[_TIMES])
    return 0.0, execute(trial.simulator, order, trial.times[_TIMES], trial.scenarios, trial.runs)


@inner
def descend_all(
    evaluator: Evaluator,
    flows: Flows,
    trial: Sample,
    plans: np.ndarray,
    rows: np.ndarray,
    streams: np.ndarray,
    sweeps: int,
) -> None:
    """Step through the scenarios `sweeps` times for each of these rows, which must be feasible. Each keeps its end."""
    tables, sweep, tally = evaluator.tables, evaluator.sweep, trial.simulator.tally
    times, speed, batch = trial.times[_TIMES], trial.times[_SPEED], min(_BATCH, (len(trial.scenarios) + 3) // 4)
    batches = len(trial.scenarios) // batch
    steps = sweeps * batches
    for row in rows:
        starts, stream = plans[row], streams[row : row + 1]
        weigh_buffers(tables, starts, sweep.stops)
        handovers = find_handovers(evaluator, flows, starts)
        for task in range(len(starts)):
            times[task], speed[task] = starts[task], 0.0
        stride, first = trial.sigma * 0.25 ** (0.3 + 1.5 * random_share(stream)), random_below(stream, batches)
        for step in range(steps):
            offset = (first + step) % batches * batch
            sort_by_time(tables.order, starts, False, sweep.sorting, sweep.by_stop)
            for task in range(len(starts)):
                trial.times[_EARLY, task] = starts[task]
            execute(trial.simulator, sweep.by_stop, trial.times[_EARLY], trial.scenarios[offset:][:batch], trial.runs)
            for task in range(len(starts) - 1):
                saved, added = trial.simulator.weight[task] * tally[DELAYED, task], tally[CAUSED, task]
                speed[task] = 0.7 * speed[task] + (saved - added) / (saved + added + trial.weight)
                times[task] += speed[task] * stride * (1 - step / steps)
            _project(tables, flows, handovers, sweep.by_start, trial.times)
            # One offset for all, so that every whole gap between two starts is kept.
            rounding = 0.5 if step == steps - 1 else 0.01 + 0.98 * random_share(stream)
            for task in range(len(starts) - 1):
                starts[task] = int(times[task] + rounding)


@inner
def project_times(evaluator: Evaluator, flows: Flows, starts: np.ndarray, handovers: int, times: np.ndarray) -> int:
    """Make the first of four rows of times feasible. With `handovers` below 0, first find those of `starts`."""
    if handovers < 0:
        weigh_buffers(evaluator.tables, starts, evaluator.sweep.stops)
        handovers = find_handovers(evaluator, flows, starts)
    _project(evaluator.tables, flows, handovers, evaluator.sweep.by_start, times)
    return handovers


@inlined
def _project(tables: Tables, flows: Flows, handovers: int, order: np.ndarray, times: np.ndarray) -> None:
    """Mend by pushing later, and by pushing earlier; each gives a feasible plan, and so does their mean."""
    early, late, end = times[_EARLY], times[_LATE], times[_TIMES, -1]
    for task in range(len(order)):
        early[task] = late[task] = min(times[_TIMES, task], end)
    _press_later(tables, flows, handovers, order, late)
    late[-1] = end
    for row in (_LATE, _EARLY):
        _press_earlier(tables, flows, handovers, order, times[row])
    _press_later(tables, flows, handovers, order, early)
    for task in range(len(order) - 1):
        times[_TIMES, task] = np.floor((early[task] + late[task]) * 512) / 1024  # exact in binary, as gaps must be


@routine
def _press_later(tables: Tables, flows: Flows, handovers: int, order: np.ndarray, times: np.ndarray) -> None:
    links, handover = tables.predecessors, 0
    for task in order:
        time = max(np.floor(times[task] * 1024) / 1024, tables.earliest[task])
        for link in range(links.first[task], links.first[task + 1]):
            time = max(time, times[links.tasks[link]] + tables.duration[links.tasks[link]])
        while handover < handovers and flows.taker[handover] == task:
            time = max(time, times[flows.giver[handover]] + tables.duration[flows.giver[handover]])
            handover += 1
        times[task] = time


@routine
def _press_earlier(tables: Tables, flows: Flows, handovers: int, order: np.ndarray, times: np.ndarray) -> None:
    links, handover = tables.predecessors, handovers - 1
    for position in range(len(order) - 1, -1, -1):
        task = order[position]
        for link in range(links.first[task], links.first[task + 1]):
            other = links.tasks[link]
            times[other] = min(times[other], times[task] - tables.duration[other])
        while handover >= 0 and flows.taker[handover] == task:
            other = flows.giver[handover]
            times[other] = min(times[other], times[task] - tables.duration[other])
            handover -= 1
