"""How a task fits in the serial scheme: at the first time at which it can be staffed.

Staffing is a matching that reaches into the tasks already placed. A new task may take a worker from one of them,
if that task can have another in return, and so on along a chain. Their times never change.
"""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import inlined
from evosched.core.compiler.worker_sets import first_few, get, nobody, put, size, toggle, when
from evosched.encodings.multiskill._tables import Layout, Plan, Tables
from evosched.encodings.multiskill._timeline import Timeline


class Chains(NamedTuple):
    """Scratch for the breadth-first search for a chain of hand-overs."""

    reach: int  # a search that has met this many needs looks at no further task
    start: np.ndarray  # each placed task's
    team: np.ndarray  # each placed task's set of workers
    near: np.ndarray  # the tasks that overlap the one in hand
    reached: np.ndarray  # a queue of needs
    taker: np.ndarray  # for each need, the one to which it would hand workers; -1 if not reached
    gift: np.ndarray  # for each need, the set of those workers


def new_chains(layout: Layout, reach: int) -> Chains:
    tasks, needs, sets = len(layout.tables.duration), len(layout.needs), layout.tables.pool.dtype
    return Chains(
        reach,
        np.zeros(tasks, np.int32),
        np.zeros(tasks, sets),
        np.zeros(tasks + 2, np.uint32),
        np.zeros(needs, np.uint32),
        np.full(needs, -1, np.int32),
        np.zeros(needs, sets),
    )


class SerialStaffing(NamedTuple):
    """The workers, as the resources of the core's serial scheme."""

    tables: Tables
    plan: Plan
    line: Timeline
    chains: Chains

    @inlined
    def clear(self) -> None:
        self.line.clear()

    @inlined
    def place(self, task: int, start: int, duration: int) -> int:
        plan, line, chains = self.plan, self.line, self.chains
        while duration:
            start = line.first_opening(task, start, duration)
            event = line.event_at(start)
            free = _crew_is_free(plan, line, chains, event, task, start, duration)
            if free == start:
                chains.start[task], plan.finish[task] = start, start + duration
                if _staff(self.tables, plan, line, chains, event, task):
                    line.book(task, start, start + duration)
                    break
            start = max(free, line.time[np.uint64(event + 1)])
        return start + duration


@inlined
def _crew_is_free(plan: Plan, line: Timeline, chains: Chains, event: int, task: int, start: int, duration: int) -> int:
    """The first time from `start` on at which no other task that waits for its crew holds this task's."""
    awaited, later = get(plan.awaited, task), np.uint64(event + 1)
    while awaited and line.time[later] < start + duration + line.longest:
        other = line.task[later]
        clash = bool(awaited & get(plan.awaited, other)) & (chains.start[other] < start + duration)
        start = int(line.time[later]) if clash else start
        later += np.uint64(1)
    return start


@inlined
def _staff(tables: Tables, plan: Plan, line: Timeline, chains: Chains, event: int, task: int) -> bool:
    """Idle workers first, the preferred and then the lightest; then a chain for each worker still missing."""
    busy, _, _ = _overlapping(plan, line, chains, event, task)
    team = nobody(plan.crew)
    begin, end = tables.first[task], tables.first[task + 1]
    for need in range(begin, end):
        crew = get(plan.preferred, need) & get(plan.allowed, need) & ~(busy | team)
        if size(crew) > tables.heads[need]:
            crew = first_few(crew, tables.heads[need])
        put(plan.crew, need, crew)
        team |= crew
    missing = 0
    for need in range(begin, end):
        wanted = tables.heads[need] - size(get(plan.crew, need))
        hired = first_few(get(plan.allowed, need) & ~(busy | team), wanted)
        toggle(plan.crew, need, hired)
        team |= hired
        missing += wanted - size(hired)
    put(chains.team, task, team)
    if chains.reach == 0 and end - begin == 1:  # no other need to take anyone from
        return missing == 0
    need = begin
    while missing:
        while size(get(plan.crew, need)) == tables.heads[need]:
            need += np.uint32(1)
        found = _hire_by_chain(tables, plan, line, chains, np.uint32(need))
        if found == 0:
            return False
        missing -= found
    return True


@inlined
def _overlapping(plan: Plan, line: Timeline, chains: Chains, event: int, task: int) -> tuple[Any, Any, int]:
    """List in `near` the other placed tasks that overlap this one, which starts at `event`.

    Returns their workers, those of them whom no single hand-over can free, and the length of the list.
    """
    busy = tied = nobody(plan.crew)
    count, finish, later = 0, plan.finish[task], np.uint64(event + 1)
    while line.time[later] < finish + line.longest:
        other = line.task[later]
        overlaps = (chains.start[other] < finish) & (other != task)
        team = when(overlaps, get(chains.team, other))
        tied |= team & (busy | get(plan.awaited, other))
        busy |= team
        chains.near[np.uint64(count)] = other
        count += overlaps
        later += np.uint64(1)
    return busy, tied, count


@inlined
def _hire_by_chain(tables: Tables, plan: Plan, line: Timeline, chains: Chains, short: int) -> int:
    """Find more workers for a need of the task being placed, and say how many. Nobody moves twice, so none clash."""
    newcomer = tables.owner[short]
    chains.reached[0], chains.taker[short] = short, short
    moving = busy = tied = nobody(plan.crew)
    done, reached, near, holder, hired = 0, 1, 0, -1, 0
    while done < reached:
        need = chains.reached[np.uint64(done)]
        done += 1
        if tables.owner[need] != holder:
            holder = tables.owner[need]
            busy, tied, near = _neighbours(plan, line, chains, np.uint32(holder), newcomer)
        able = get(plan.allowed, need) & ~(moving | tied)
        if able & ~busy:
            hired = _hand_over(tables, plan, chains, need, able & ~busy)
            break
        for index in range(near if reached < chains.reach else 1):
            other = chains.near[np.uint64(near - 1 - index)]
            if able & get(chains.team, other):
                for giver in range(tables.first[other], tables.first[other + 1]):
                    gift = able & get(plan.crew, giver)
                    if bool(gift) & (chains.taker[giver] < 0):
                        put(chains.gift, giver, gift)
                        chains.taker[giver], chains.reached[np.uint64(reached)] = need, giver
                        moving |= gift
                        able &= ~gift
                        reached += 1
    for index in range(reached):
        chains.taker[chains.reached[index]] = -1
    return hired


@inlined
def _neighbours(plan: Plan, line: Timeline, chains: Chains, task: int, newcomer: int) -> tuple[Any, Any, int]:
    """`_overlapping`, with the task being placed, which is not on the timeline yet, and last the task itself."""
    busy, tied, count = _overlapping(plan, line, chains, line.event_at(chains.start[task]), task)
    if task != newcomer and chains.start[newcomer] < plan.finish[task] and chains.start[task] < plan.finish[newcomer]:
        tied |= busy & get(chains.team, newcomer)
        busy |= get(chains.team, newcomer)
        chains.near[np.uint64(count)] = newcomer
        count += 1
    chains.near[np.uint64(count)] = task
    return busy | get(chains.team, task), tied, count + 1


@inlined
def _hand_over(tables: Tables, plan: Plan, chains: Chains, need: int, idle: Any) -> int:
    """Hire from `idle` at the chain's end, and move as many workers along it as its narrowest step allows."""
    count, step = size(idle), need
    while chains.taker[step] != step:
        count, step = min(count, size(get(chains.gift, step))), chains.taker[step]
    count = min(count, tables.heads[step] - size(get(plan.crew, step)))
    joining = first_few(idle, count)
    while True:
        taker = chains.taker[need]
        leaving = when(taker != need, first_few(get(chains.gift, need), count))
        toggle(plan.crew, need, joining ^ leaving)
        toggle(chains.team, tables.owner[need], joining ^ leaving)
        if taker == need:
            return int(count)
        need, joining = taker, leaving
