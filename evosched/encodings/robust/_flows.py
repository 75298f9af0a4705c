"""A plan's resource flow network (Artigues, Michelon and Reusser): its links, and the handovers of its resources.

A handover is an arc from a task to the one that takes over some of its units. Any start times that keep all arcs are
feasible, unless calendars or capacities change over time. The arcs then use the spans of the plan that they came from,
and a repair must follow.
"""

from typing import NamedTuple

import numpy as np

from evosched.core import Demands, sort_by_time
from evosched.core.compiler import inlined, inner
from evosched.encodings.robust._plans import Evaluator, weigh_buffers
from evosched.encodings.robust._tables import Tables, arc_time, finish_of

LINK_FROM_START, LINK_FROM_FINISH, HANDOVER = range(3)


class FlowNetwork(NamedTuple):
    """Arc a keeps the start of `after[a]` at least `gap[a]` after that of `before[a]`, in order of the later starts."""

    before: np.ndarray
    after: np.ndarray
    gap: np.ndarray
    kind: np.ndarray
    span: np.ndarray  # from each task's start to its finish
    latest: np.ndarray  # each task's last start, by its window and the end
    precedes: np.ndarray  # for each task, the last task that was given an arc from it
    pool: np.ndarray  # for each resource, the first and the last entry of a linked list of its idle units
    following: np.ndarray  # the lists' entries are the demands, then one for each resource's first stock
    units: np.ndarray  # those of each entry that are still idle
    owner: np.ndarray  # the task that gave the entry back

    @classmethod
    def of(cls, tables: Tables, demands: Demands) -> "FlowNetwork":
        size, entries, resources = len(tables.duration), len(demands.amount), len(demands.capacity)
        owner = np.concatenate([np.repeat(np.arange(size), np.diff(demands.first)), np.full(resources, size - 1)])
        most = len(tables.rules.successors.tasks) + len(tables.rules.arcs) + 2 * entries + resources
        (before, after), (gap, kind) = np.zeros((2, most), np.uint32), np.zeros((2, most), np.int64)
        span, latest, precedes = np.zeros((3, size), np.int64)
        pool, (following, units) = np.zeros((resources, 2), np.int64), np.zeros((2, entries + resources), np.int64)
        return cls(before, after, gap, kind, span, latest, precedes, pool, following, units, owner)

    @inlined
    def add(self, count: int, before: int, after: int, gap: int, kind: int) -> int:
        self.before[count], self.after[count], self.gap[count], self.kind[count] = before, after, gap, kind
        return count + 1


@inner
def find_arcs(evaluator: Evaluator, network: FlowNetwork, starts: np.ndarray) -> int:
    """Fill the network for a feasible plan. Returns the number of its arcs."""
    tables, demands, links = evaluator.tables, evaluator.demands, evaluator.tables.rules.predecessors
    weigh_buffers(tables, starts, evaluator.stops)
    sort_by_time(tables.order, starts, False, evaluator.sorting, evaluator.by_start)
    sort_by_time(tables.order, evaluator.stops, False, evaluator.sorting, evaluator.by_stop)
    for resource in range(len(demands.capacity)):
        stock = network.pool[resource, 0] = network.pool[resource, 1] = len(demands.amount) + resource
        network.following[stock], network.units[stock] = -1, demands.capacity[resource]
    for number in range(len(starts)):
        span = network.span[number] = finish_of(tables, number, starts[number]) - starts[number]
        window = tables.latest[number] - (span - tables.duration[number])
        network.latest[number], network.precedes[number] = max(min(window, starts[-1] - span), starts[number]), -1
    count = ended = 0
    for task in evaluator.by_start:
        while ended < len(starts) and evaluator.stops[evaluator.by_stop[ended]] <= starts[task]:
            _give_back(demands, network, evaluator.by_stop[ended])
            ended += 1
        # A link needs no handover, even where buffers hold resources: a buffer ends by its successors' starts.
        for other in links.tasks[links.first[task] : links.first[task + 1]]:
            network.precedes[other] = task
            gap = min(network.span[other], starts[task] - starts[other])
            count = network.add(count, other, task, gap, LINK_FROM_FINISH)
        if tables.general:
            count = _add_further_links(tables, network, starts, task, count)
        for entry in range(demands.first[task], demands.first[task + 1]):
            count = _take(network, task, demands.resource[entry], demands.amount[entry], count)
    return count


@inlined
def _add_further_links(tables: Tables, network: FlowNetwork, starts: np.ndarray, task: int, count: int) -> int:
    """Add the task's links that have a lag or another type. Those from a summary's start are left to the repair."""
    entering = tables.rules.entering
    for row in entering.tasks[entering.first[task] : entering.first[task + 1]]:
        arc = tables.rules.arcs[row]
        if arc.sources == 1:
            start = min(arc_time(tables, starts, row) - network.span[task] * arc.to_finish, starts[task])
            kind = LINK_FROM_FINISH if arc.from_finish else LINK_FROM_START
            count = network.add(count, arc.source, task, start - starts[arc.source], kind)
    return count


@inlined
def _give_back(demands: Demands, network: FlowNetwork, task: int) -> None:
    """Put the task's units at the end of each resource's list of idle ones."""
    for entry in range(demands.first[task], demands.first[task + 1]):
        resource = demands.resource[entry]
        network.following[network.pool[resource, 1]] = entry
        network.pool[resource, 1], network.following[entry], network.units[entry] = entry, -1, demands.amount[entry]


@inlined
def _take(network: FlowNetwork, task: int, resource: int, wanted: int, count: int) -> int:
    """Take units from tasks that precede this one anyway, and then those that have been idle longest."""
    pool = network.pool[resource]
    for from_anyone in range(2):
        entry = pool[0]
        while wanted and entry >= 0:
            giver = network.owner[entry]
            if network.units[entry] and (from_anyone or network.precedes[giver] == task):
                taken = min(wanted, network.units[entry])
                network.units[entry] -= taken
                wanted -= taken
                if network.precedes[giver] != task and giver != len(network.precedes) - 1:
                    network.precedes[giver] = task
                    count = network.add(count, giver, task, network.span[giver], HANDOVER)
            entry = network.following[entry]
    while network.units[pool[0]] == 0 and network.following[pool[0]] >= 0:
        pool[0] = network.following[pool[0]]
    return count
