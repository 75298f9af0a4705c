"""The order of tasks on each resource (Artigues, Michelon and Reusser's resource flows).

Any start times that keep the links and these handovers keep the capacities too.
"""

from typing import NamedTuple

import numpy as np

from evosched.core._project import Demands
from evosched.core._sorting import sort_by_time
from evosched.core.compiler import inlined, routine
from evosched.encodings.robust._times import Evaluator


class Flows(NamedTuple):
    """Handover h passes units from `giver[h]` to `taker[h]`, in order of the takers' starts."""

    giver: np.ndarray
    taker: np.ndarray
    precedes: np.ndarray  # for each task, the last task that it was found to precede
    pool: np.ndarray  # for each resource, a list of idle units: its head, then its tail
    following: np.ndarray  # the lists' entries are the demands, then one for each resource's first stock
    units: np.ndarray
    owner: np.ndarray


def new_flows(demands: Demands) -> Flows:
    size, entries, resources = len(demands.first) - 1, len(demands.amount), len(demands.capacity)
    owner = np.concatenate([np.repeat(np.arange(size), np.diff(demands.first)), np.full(resources, size - 1)])
    giver, taker = np.zeros((2, 2 * entries + resources), np.uint32)
    following, units = np.zeros((2, entries + resources), np.int64)
    return Flows(giver, taker, np.zeros(size, np.int64), np.zeros((resources, 2), np.int64), following, units, owner)


@routine
def find_handovers(evaluator: Evaluator, flows: Flows, starts: np.ndarray) -> int:
    """For a feasible plan whose stops are in `evaluator.sweep`. Returns how many there are."""
    demands, sweep, links = evaluator.demands, evaluator.sweep, evaluator.tables.predecessors
    sort_by_time(evaluator.tables.order, starts, False, sweep.sorting, sweep.by_start)
    sort_by_time(evaluator.tables.order, sweep.stops, False, sweep.sorting, sweep.by_stop)
    for resource in range(len(demands.capacity)):
        stock = flows.pool[resource, 0] = flows.pool[resource, 1] = len(demands.amount) + resource
        flows.following[stock], flows.units[stock] = -1, demands.capacity[resource]
    for number in range(len(starts)):
        flows.precedes[number] = -1
    count = ended = 0
    for task in sweep.by_start:
        while ended < len(starts) and sweep.stops[sweep.by_stop[ended]] <= starts[task]:
            _give_back(demands, flows, sweep.by_stop[ended])
            ended += 1
        # A link needs no handover, even under `hold`: a buffer ends by its successors' starts.
        for link in range(links.first[task], links.first[task + 1]):
            flows.precedes[links.tasks[link]] = task
        for entry in range(demands.first[task], demands.first[task + 1]):
            count = _take(flows, task, demands.resource[entry], demands.amount[entry], count)
    return count


@inlined
def _give_back(demands: Demands, flows: Flows, task: int) -> None:
    for entry in range(demands.first[task], demands.first[task + 1]):
        resource = demands.resource[entry]
        flows.following[flows.pool[resource, 1]] = entry
        flows.pool[resource, 1], flows.following[entry], flows.units[entry] = entry, -1, demands.amount[entry]


@inlined
def _take(flows: Flows, task: int, resource: int, wanted: int, count: int) -> int:
    """Take from tasks that precede this one anyway, then the units that have been idle longest."""
    for anyone in range(2):
        entry = flows.pool[resource, 0]
        while wanted and entry >= 0:
            giver = flows.owner[entry]
            if flows.units[entry] and (anyone or flows.precedes[giver] == task):
                taken = min(wanted, flows.units[entry])
                flows.units[entry] -= taken
                wanted -= taken
                if flows.precedes[giver] != task and giver != len(flows.precedes) - 1:
                    flows.precedes[giver], flows.giver[count], flows.taker[count] = task, giver, task
                    count += 1
            entry = flows.following[entry]
    while flows.units[flows.pool[resource, 0]] == 0 and flows.following[flows.pool[resource, 0]] >= 0:
        flows.pool[resource, 0] = flows.following[flows.pool[resource, 0]]
    return count
