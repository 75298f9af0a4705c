"""Kernels for plans under general rules of time: the core's serial passes, buffers, and a linear program for them."""

from typing import Any

import numpy as np

from evosched.core._sorting import copy_into, sort_by_time
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._buffers import BufferProgram
from evosched.encodings.robust._difference_constraints import constrain, maximise
from evosched.encodings.robust._flows import Flows, find_handovers
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._times import Evaluator


@inner
def pass_all(
    scheme: Any, tables: Tables, keys: np.ndarray, plans: np.ndarray, backward: np.ndarray, broken: np.ndarray
) -> None:
    """One serial pass on each plan, which moves no task against the pass's direction.

    The list is in order of the times in `keys`, which must keep the links; or topological, if there are none.
    `broken` gets the ticks by which a forward pass breaks windows.
    """
    size, horizon = len(scheme.duration), scheme.lags.horizon
    for row in range(len(plans)):
        starts, turned = plans[row], backward[row] != 0
        mirror = scheme.anchor(starts[size]) if turned else 0
        for task in range(size):
            key = np.int64(keys[row, task]) if len(keys) else 0
            if turned:
                wanted = mirror - _finish_by(scheme, task, starts[task])
                scheme.backward.release[task] = max(scheme.backward.release[task], wanted)
                scheme.finish[task] = _finish_by(scheme, task, key) if len(keys) else 0
            else:
                scheme.forward.release[task], scheme.finish[task] = max(starts[task], tables.earliest[task]), key
        sort_by_time(tables.order, scheme.finish, turned, scheme.sorting, scheme.order)
        makespan = scheme.run(scheme.order, turned)
        broken[row] = 0 if turned else scheme.violation(False)
        for task in range(size):
            start = mirror - scheme.finish[task] if turned else np.int64(scheme.start[task])
            starts[task] = max(min(start, horizon), tables.earliest[task])
        starts[size] = starts[size] if turned else max(starts[size], min(makespan, horizon))


@inlined
def _finish_by(scheme: Any, task: int, start: int) -> int:
    """The task's finish, if it starts in its last working period up to `start`."""
    calendars, own = scheme.resources.calendars, scheme.resources.calendar[task]
    if own == 0:
        return int(start + scheme.duration[task])
    return int(calendars.reach(own, calendars.worked(own, start + 1) - 1 + scheme.duration[task]))


@routine
def _lay_out(scheme: Any, starts: np.ndarray) -> None:
    for task in range(len(scheme.duration)):
        scheme.start[task], scheme.finish[task] = starts[task], _finish_by(scheme, task, starts[task])


@inner
def buffer_all(scheme: Any, plans: np.ndarray, finishes: np.ndarray, limits: np.ndarray) -> None:
    """Each task's finish, and the latest one that keeps its window and its links while all other tasks stay."""
    lags, arcs, size = scheme.lags, scheme.forward.entering, len(scheme.duration)
    for row in range(len(plans)):
        _lay_out(scheme, plans[row])
        for task in range(size):
            finishes[row, task], limits[row, task] = scheme.finish[task], min(lags.latest[task], plans[row, size])
        for arc in range(len(arcs.lag)):
            if arcs.source[arc] < size:
                own, time = arcs.calendar[arc], lags.times[arcs.target[arc]]
                work = lags.calendars.worked(own, time) - arcs.lag[arc]
                limit = lags.calendars.reach(own, work + 1) - 1 if own else time - arcs.lag[arc]
                limits[row, arcs.source[arc]] = min(limits[row, arcs.source[arc]], limit)


@inner
def place_spans(scheme: Any, evaluator: Evaluator, flows: Flows, placing: BufferProgram, plans: np.ndarray) -> None:
    """The most robust starts for each feasible plan's order of tasks, if all spans and lags stayed as long as they are.

    That is exact unless calendars or capacities change over time. The plans then need a repair.
    """
    program, lags, arcs, last = placing.program, scheme.lags, scheme.forward.entering, len(scheme.duration)
    stops, nodes = evaluator.sweep.stops, last + 1
    for row in range(len(plans)):
        starts, end, used = plans[row], plans[row, last], 0
        _lay_out(scheme, starts)
        copy_into(scheme.finish, stops)
        for node in range(2 * nodes):
            program.first[node], program.gain[node] = -1, placing.gain[node]
        program.time[last] = stops[last] = end
        for task in range(last):
            program.time[task], program.time[nodes + task] = starts[task], stops[task]
            used = constrain(program, used, task, nodes + task, stops[task] - starts[task])
            used = constrain(program, used, nodes + task, last, max(end - lags.latest[task], 0))
            used = constrain(program, used, task, last, max(end - lags.latest[lags.starts + task], 0))
            used = constrain(program, used, last, task, evaluator.tables.earliest[task] - end)
            for arc in range(arcs.first[task], arcs.first[task + 1]):
                source = np.int64(arcs.source[arc])
                gap = lags.asked(arcs, arc) - lags.times[source] - lags.times[arcs.target[arc]] + starts[task]
                used = constrain(program, used, nodes + source if source < last else source - lags.starts, task, gap)
        for handover in range(find_handovers(evaluator, flows, starts)):
            giver = flows.giver[handover]
            used = constrain(program, used, giver, flows.taker[handover], stops[giver] - starts[giver])
        if maximise(program, placing.sources):
            for task in range(last):
                starts[task] = program.time[task] - program.time[last] + end
