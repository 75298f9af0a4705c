"""The most robust start times for a plan's order of tasks on each resource.

The program's nodes are the starts, and the buffers' ends of tasks with several successors.
"""

from typing import NamedTuple

import numpy as np

from evosched.core.compiler import inlined, inner
from evosched.encodings.robust._difference_constraints import Program, constrain, maximise, new_program
from evosched.encodings.robust._flows import Flows, find_handovers
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._times import Evaluator, buffer_end, weigh_buffers


class BufferProgram(NamedTuple):
    program: Program
    end_node: np.ndarray  # the node at which each task's buffer ends
    gain: np.ndarray  # whole numbers, so that the flows are exact
    floored: np.ndarray  # tasks whose earliest start does not follow from their predecessors
    sources: np.ndarray


def new_buffer_program(tables: Tables, flows: Flows, arcs: int | None = None) -> BufferProgram:
    """Under general rules of time, which have so many `arcs`, each buffer's end is a node of its own."""
    size, links = len(tables.duration), tables.successors
    tasks = np.arange(size - 1)
    end_node = np.where((np.diff(links.first)[:-1] == 1) & (arcs is None), links.tasks[links.first[:-2]], size + tasks)
    weights, gain = np.rint(tables.weight[:-1] * 2.0**50).astype(np.int64), np.zeros(2 * size, np.int64)
    np.add.at(gain, end_node, weights)
    gain[tasks] -= weights
    implied = np.full(size, -1)
    np.maximum.at(implied, links.tasks, np.repeat(tables.earliest + tables.duration, np.diff(links.first)))
    backwards = tables.order[::-1].astype(np.int64)
    sources = np.column_stack([size + backwards, backwards]).ravel()
    program = new_program(2 * size, 4 * size + (len(links.tasks) if arcs is None else arcs) + len(flows.giver))
    return BufferProgram(program, end_node, gain, np.flatnonzero(implied < tables.earliest), sources[gain[sources] > 0])


@inner
def place_all(evaluator: Evaluator, flows: Flows, placing: BufferProgram, plans: np.ndarray, rows: np.ndarray) -> None:
    """Place the buffers of these rows, which must be feasible. Each keeps its end."""
    tables, program = evaluator.tables, placing.program
    for row in rows:
        starts, last = plans[row], plans.shape[1] - 1
        weigh_buffers(tables, starts, evaluator.sweep.stops)
        arc = _constrain_links(tables, placing, starts)
        for task in placing.floored:
            arc = constrain(program, arc, last, task, tables.earliest[task] - starts[last])
        for handover in range(find_handovers(evaluator, flows, starts)):
            giver = flows.giver[handover]
            before, gap = (placing.end_node[giver], 0) if tables.hold else (np.int64(giver), tables.duration[giver] + 0)
            arc = constrain(program, arc, before, flows.taker[handover], gap)
        if maximise(program, placing.sources):
            for task in range(last):
                starts[task] = program.time[task] - program.time[last] + starts[last]


@inlined
def _constrain_links(tables: Tables, placing: BufferProgram, starts: np.ndarray) -> int:
    program, links, size = placing.program, tables.successors, len(starts)
    for node in range(2 * size):
        program.first[node], program.gain[node] = -1, placing.gain[node]
    arc, program.time[size - 1] = 0, starts[size - 1]
    for task in range(size - 1):
        node, stop = placing.end_node[task], buffer_end(tables, starts, task)
        program.time[task], program.time[node] = starts[task], stop
        arc = constrain(program, arc, task, node, tables.duration[task])
        if node >= size:
            first = 0
            for link in range(links.first[task], links.first[task + 1]):
                arc = constrain(program, arc, node, links.tasks[link], 0)
                first = links.tasks[link] if starts[links.tasks[link]] == stop else first
            if tables.hold:  # resources are held until a successor starts, so the first one must stay first
                arc = constrain(program, arc, first, node, 0)
    return arc
