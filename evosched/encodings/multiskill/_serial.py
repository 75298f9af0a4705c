"""The serial scheme: each task of a list in turn, at the first time at which it can be staffed.

Staffing is a matching that reaches into the tasks already placed. A new task may take a worker from one of them,
if that task can have another in return, and so on along a chain. Their times never change.
"""

from typing import Any, NamedTuple

import numpy as np

from evosched.encodings._kernel import inlined, inner
from evosched.encodings._lists import Links
from evosched.encodings.multiskill._sets import first_few, get, nobody, put, size, toggle, when
from evosched.encodings.multiskill._tables import Layout, Plan, Tables, ready_time
from evosched.encodings.multiskill._timeline import Timeline, book, clear, event_at, first_opening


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


@inner
def place_serial(tables: Tables, links: Links, order: np.ndarray, plan: Plan, line: Timeline, chains: Chains) -> int:
    """Fill the plan and return the makespan. With successors for `links`, time runs backwards."""
    clear(line)
    events = 1
    for position in range(len(tables.duration)):
        task = np.uint32(order[position])
        duration, awaited = tables.duration[task], get(plan.awaited, task)
        plan.finish[task] = ready_time(links, plan.finish, task)
        if duration == 0:
            continue
        event = event_at(line, events, plan.finish[task])
        while True:
            event = first_opening(line, event, task, duration, awaited)
            chains.start[task] = line.time[np.uint64(event)]
            plan.finish[task] = chains.start[task] + duration
            if _staff(tables, plan, line, chains, events, event, task):
                break
            event += 1
        book(line, events, event, task, plan.finish[task], awaited)
        events += 1
    return int(line.time[events - 1])


@inlined
def _staff(tables: Tables, plan: Plan, line: Timeline, chains: Chains, events: int, event: int, task: int) -> bool:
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
        found = _hire_by_chain(tables, plan, line, chains, events, np.uint32(need))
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
def _hire_by_chain(tables: Tables, plan: Plan, line: Timeline, chains: Chains, events: int, short: int) -> int:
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
            busy, tied, near = _neighbours(plan, line, chains, events, np.uint32(holder), newcomer)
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
def _neighbours(
    plan: Plan, line: Timeline, chains: Chains, events: int, task: int, newcomer: int
) -> tuple[Any, Any, int]:
    """`_overlapping`, with the task being placed, which is not on the timeline yet, and last the task itself."""
    busy, tied, count = _overlapping(plan, line, chains, event_at(line, events, chains.start[task]), task)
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
