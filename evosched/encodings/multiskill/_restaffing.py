"""Staffing a task by a matching that reaches into the tasks already placed.

A new task may take a worker from one of them, if that task can have another in return, and so on along a chain of
hand-overs. Their times never change. The functions here take a `Roster`.
"""

from typing import Any

import numpy as np

from evosched.core.compiler import inlined
from evosched.core.compiler.worker_sets import first_few, get, nobody, put, size, toggle, when
from evosched.encodings.multiskill._matching import fill


@inlined
def staff_without_pause(roster: Any, task: int, entry: np.uint64) -> bool:
    """Find a crew for the task's whole span: idle workers first, then a chain for each one who is still missing.

    `entry` is the first of the bookings that ends after the task's start.
    """
    matching, needs = roster.matching, roster.needs_of(task)
    busy = roster.bookings.overlapping(entry, roster.finish[task], task)[0]
    team, missing = fill(matching, needs, busy | roster.unavailable(task))
    put(roster.bookings.team, task, team)
    if roster.reach == 0 and len(needs) == 1:  # there is no other need to take anyone from
        return bool(missing == 0)
    for need in needs:
        while missing and size(get(matching.crew, need)) < matching.headcount[need]:
            found = _hire_by_chain(roster, task, need)
            if found == 0:
                return False
            missing -= found
    return True


@inlined
def _hire_by_chain(roster: Any, newcomer: int, short: int) -> int:
    """Search breadth first for more workers for a need, and return how many. Nobody moves twice, so none clash."""
    matching, bookings = roster.matching, roster.bookings
    matching.queue[0] = matching.taker[short] = short
    moving = busy = tied = nobody(matching.crew)
    done, reached, near, holder, hired = 0, 1, 0, -1, 0
    while done < reached:
        need = matching.queue[np.uint64(done)]
        done += 1
        if roster.tables.owner[need] != holder:
            holder = roster.tables.owner[need]
            busy, tied, near = _neighbours(roster, np.uint32(holder), newcomer)
        able = get(matching.allowed, need) & ~(moving | tied)
        if able & ~busy:
            hired = _hand_over(roster, need, able & ~busy)
            break
        for index in range(near if reached < roster.reach else 1):
            other = bookings.near[np.uint64(near - 1 - index)]
            if able & get(bookings.team, other):
                for giver in roster.needs_of(other):
                    offered = able & get(matching.crew, giver)
                    if bool(offered) & (matching.taker[giver] < 0):
                        put(roster.offered, giver, offered)
                        matching.taker[giver], matching.queue[np.uint64(reached)] = need, giver
                        moving |= offered
                        able &= ~offered
                        reached += 1
    for index in range(reached):
        matching.taker[matching.queue[index]] = -1
    return hired


@inlined
def _neighbours(roster: Any, task: int, newcomer: int) -> tuple[Any, Any, int]:
    """Like `Bookings.overlapping`, but with the newcomer, who is not booked yet, and last the task itself."""
    bookings, start, finish = roster.bookings, roster.start, roster.finish
    busy, tied, count = bookings.overlapping(bookings.after(start[task]), finish[task], task)
    if task != newcomer and start[newcomer] < finish[task] and start[task] < finish[newcomer]:
        tied |= busy & get(bookings.team, newcomer)
        busy |= get(bookings.team, newcomer)
        bookings.near[np.uint64(count)] = newcomer
        count += 1
    bookings.near[np.uint64(count)] = task
    return busy | get(bookings.team, task), tied | roster.unavailable(task), count + 1


@inlined
def _hand_over(roster: Any, need: int, idle: Any) -> int:
    """Hire from `idle` at the chain's end, and move as many workers along it as its narrowest step allows."""
    matching = roster.matching
    count, step = size(idle), need
    while matching.taker[step] != step:
        count, step = min(count, size(get(roster.offered, step))), matching.taker[step]
    count = min(count, matching.headcount[step] - size(get(matching.crew, step)))
    joining = first_few(idle, count)
    while True:
        taker, task = matching.taker[need], roster.tables.owner[need]
        leaving = when(taker != need, first_few(get(roster.offered, need), count))
        toggle(matching.crew, need, joining ^ leaving)
        toggle(roster.bookings.team, task, joining ^ leaving)
        if roster.general and roster.booked[task]:
            roster.at_work.change(roster.start[task], roster.finish[task], leaving, joining)
        if taker == need:
            return int(count)
        need, joining = taker, leaving
