"""How one task gets its team in one period: its named people first, and then helpers."""

from typing import NamedTuple

import numpy as np

from evosched.core.compiler import inlined, trailing_zeros
from evosched.encodings.staffing._genes import (
    CREW,
    FROM,
    KEEP,
    LEAD,
    LOAD,
    MATE,
    OVERTIME,
    PRICE,
    SLOWEST,
    TASK_GENES,
    TOP_PRICE,
    Market,
)
from evosched.encodings.staffing._tables import State, Tables, int64
from evosched.encodings.staffing._timeline import TINY, advance, assign, fit_of, slowdown_of


class Dispatcher(NamedTuple):
    """All that the dispatcher reads and writes."""

    tables: Tables
    market: Market
    state: State
    queue: np.ndarray  # the open jobs, each as its priority and its number in one key
    room: np.ndarray  # the load that each employee can still take in this period
    free: np.ndarray  # a bit for each employee with room for the smallest load
    hired: np.ndarray  # a bit for each employee in the team at hand
    holders: np.ndarray
    lessons: np.ndarray  # this period's: the course and its load
    log: np.ndarray  # assignments as period, employee, column and load, as far as it has rows
    counts: np.ndarray  # one record


class Team(NamedTuple):
    size: int
    load: float  # the members' loads, each times the member's share of the period
    weighted_fit: float
    slowdown: int
    latest_load: int  # of the member who joined last


@inlined
def bit_of(employee: int) -> np.uint64:
    return np.uint64(1) << np.uint64(employee & 63)


@inlined
def book(dispatcher: Dispatcher, employee: int, column: int, load: int) -> None:
    dispatcher.room[employee] -= load
    if dispatcher.room[employee] < dispatcher.tables.loads[1]:
        dispatcher.free[employee >> 6] &= ~bit_of(employee)
    counts, log, period = dispatcher.counts[0], dispatcher.log, dispatcher.state.totals[0].period
    row = counts.booked
    if row < len(log):
        log[row, 0], log[row, 1], log[row, 2], log[row, 3] = period, employee, column, load
    counts.booked += 1


@inlined
def staff_task(dispatcher: Dispatcher, genome: np.ndarray, task: int, clock: int) -> None:
    """Give a ready task its team and let it work. The genes see `clock` as the time."""
    tables, genes = dispatcher.tables, task * TASK_GENES
    need = (dispatcher.state.progress[task].remaining - TINY / 2) / tables.unit  # as a load at V = 1
    rush = clock >= genome[genes + FROM]
    most = tables.tasks[task].max_staff
    keep = int64(genome[genes + KEEP])
    crew = most if rush else genome[genes + CREW]
    price = np.inf if rush else (TOP_PRICE if keep else genome[genes + PRICE]) * dispatcher.market.price_step
    team, turn = Team(0, 0.0, 0.0, 1, 0), int64(MATE + 1 if rush and not keep else LEAD)
    while team.size < (most if turn <= MATE else crew) and team.load < need * team.slowdown:
        if turn <= MATE:
            employee = int64(genome[genes + turn])
            larger = _with_named(dispatcher, genome, task, turn, team, need)
            turn += 1
        else:
            employee, larger = _with_helper(dispatcher, task, team, need, price, keep)
            if employee < 0:
                break
        if larger.size > team.size:
            dispatcher.hired[employee >> 6] |= bit_of(employee)
            assign(tables, dispatcher.state, employee, task, larger.latest_load)
            book(dispatcher, employee, task, larger.latest_load)
            team = larger
    if team.size:
        advance(tables, dispatcher.state, task, team.load, team.slowdown)
        for word in range(len(dispatcher.hired)):
            dispatcher.hired[word] = 0


@inlined
def _with_named(dispatcher: Dispatcher, genome: np.ndarray, task: int, turn: int, team: Team, need: float) -> Team:
    genes = task * TASK_GENES
    employee = int64(genome[genes + turn])
    if employee < 0 or not dispatcher.free[employee >> 6] & ~dispatcher.hired[employee >> 6] & bit_of(employee):
        return team
    room = dispatcher.room[employee] if genome[genes + OVERTIME] else _plain_room(dispatcher, employee)
    if turn == LEAD:
        room = min(room, dispatcher.tables.loads[genome[genes + LOAD]])
    fit = fit_of(dispatcher.tables, dispatcher.state, employee, task)
    share, slowest = dispatcher.state.people[employee].share, int64(genome[genes + SLOWEST])
    return team if fit < 0 else joined(dispatcher.tables.loads, team, fit, share, room, need, slowest)


@inlined
def _with_helper(
    dispatcher: Dispatcher, task: int, team: Team, need: float, price: float, keep: int
) -> tuple[int, Team]:
    """The free employee whose added work is cheapest; at an infinite price, the one who adds the most."""
    tables, market, rush = dispatcher.tables, dispatcher.market, price == np.inf
    chosen, best, best_gain, pace = -1, team, 0.0, team.load / team.slowdown
    for word in range(len(dispatcher.free)):
        candidates = dispatcher.free[word] & ~dispatcher.hired[word] & market.eligible[2 * task + keep, word]
        for link in range(tables.needs.first[task], tables.needs.first[task + 1]):
            candidates &= dispatcher.holders[tables.needs.tasks[link], word]
        while candidates:
            employee = word * 64 + trailing_zeros(candidates)
            candidates &= candidates - np.uint64(1)
            rate = market.rate[employee]
            if rate > price or best_gain >= min(tables.loads[-1], need - pace) - TINY:
                return chosen, best
            fit = fit_of(tables, dispatcher.state, employee, task)
            if team.size == 0 and rate * slowdown_of(fit) > price:
                continue
            plain = _plain_room(dispatcher, employee)
            room = dispatcher.room[employee] if rate + market.surcharge[employee] <= price else plain
            share = dispatcher.state.people[employee].share
            larger = joined(tables.loads, team, fit, share, room, need, int64(7))
            load, gain = larger.latest_load * (larger.size - team.size), larger.load / larger.slowdown - pace
            cost = (rate * load + market.surcharge[employee] * max(load - plain, 0)) * share
            if rush and min(gain, need - pace) > best_gain + TINY:
                chosen, best, best_gain = employee, larger, min(gain, need - pace)
            elif not rush and load and cost <= price * gain:
                chosen, best, price = employee, larger, cost / gain * (1 - TINY) - 1e-300
    return chosen, best


@inlined
def _plain_room(dispatcher: Dispatcher, employee: int) -> int:
    """An employee's room without overtime that costs extra."""
    dear = dispatcher.market.surcharge[employee] > 0
    return int(max(dispatcher.room[employee] - dear * (dispatcher.tables.staff[employee].max_load - 100), 0))


@inlined
def joined(loads: np.ndarray, team: Team, fit: float, share: float, room: int, need: float, slowest: int) -> Team:
    """The team with one more member, at the load that makes it fastest but is no more than the task needs."""
    best, alone = team, slowdown_of(fit)
    for place in range(1, len(loads)):
        if loads[place] > room or best.load >= need * best.slowdown:
            break
        load, weighted_fit = team.load + loads[place] * share, team.weighted_fit + fit * loads[place] * share
        slowdown = alone if team.size == 0 or alone == team.slowdown else slowdown_of(weighted_fit / load)
        if slowdown <= slowest and load * best.slowdown > best.load * slowdown:
            best = Team(team.size + 1, load, weighted_fit, slowdown, loads[place])
    return best
