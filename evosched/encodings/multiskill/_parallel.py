"""The parallel scheme of Hu, Cui, Zhang and Hu (algorithms 1 and 2): choose tasks, weigh workers, staff."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evosched.encodings._kernel import inlined, inner
from evosched.encodings._lists import Links
from evosched.encodings._random import random_below
from evosched.encodings.multiskill._assignment import Matching, assign_lightest, hire, new_matching
from evosched.encodings.multiskill._sets import get, nobody, only, put, size, toggle
from evosched.encodings.multiskill._tables import NEVER, Layout, Plan, Tables, ready_time
from evosched.encodings.multiskill._weights import WEIGHT_RULES, Decision, users_weights, weigh

TIME, PENDING, STARTING = range(3)  # cells of Dispatch.counts


class Dispatch(NamedTuple):
    """The scheme's settings and its state from one decision time to the next."""

    rule: int  # an index into WEIGHT_RULES
    skips: bool  # pass over a task that does not fit, instead of dropping it and all behind it
    predecessors: Links
    skill: np.ndarray  # each need's
    decision: Decision
    matching: Matching
    counts: np.ndarray  # the time, the tasks not started, and the needs of those that start now
    pending: np.ndarray  # tasks by priority
    until: np.ndarray  # when each worker is free again
    weights: np.ndarray
    ranked: np.ndarray
    keys: np.ndarray  # scratch for weighing and sorting
    stream: np.ndarray


def new_dispatch(layout: Layout, plan: Plan, decision: Decision, rule: Any, skips: bool) -> Dispatch:
    numbers = {skill: number for number, skill in enumerate(layout.instance.skills)}
    workers, tables = len(layout.order), layout.tables
    return Dispatch(
        rule=0 if callable(rule) else WEIGHT_RULES.index(rule),
        skips=skips,
        predecessors=layout.predecessors,
        skill=np.array([numbers[need.skill] for need in layout.needs], np.int64),
        decision=Decision(*map(np.copy, decision)),
        matching=new_matching(tables.heads, plan.allowed, plan.crew),
        counts=np.zeros(3, np.int64),
        pending=np.zeros(len(tables.duration), np.int64),
        until=np.zeros(workers, np.int64),
        weights=np.zeros(workers),
        ranked=np.zeros(workers, np.int64),
        keys=np.zeros(max(len(numbers), len(layout.needs))),
        stream=np.zeros(1, np.uint64),
    )


@inner
def place_parallel(tables: Tables, order: np.ndarray, plan: Plan, state: Dispatch) -> None:
    """Fill the plan. `order` is any permutation of the tasks, the most urgent first."""
    begin(order, plan, state)
    while state.counts[PENDING]:
        if choose_tasks(tables, plan, state):
            weigh(state.rule, state.decision, state.stream, state.keys, state.weights)
            staff_tasks(tables, plan, state)


def place_with(rule: Callable[..., Any], tables: Tables, order: np.ndarray, plan: Plan, state: Dispatch) -> None:
    """`place_parallel` with a user's weight rule."""
    begin(order, plan, state)
    while state.counts[PENDING]:
        if choose_tasks(tables, plan, state):
            state.weights[:] = users_weights(rule, state.decision)
            staff_tasks(tables, plan, state)


@inner
def begin(order: np.ndarray, plan: Plan, state: Dispatch) -> None:
    state.counts[TIME], state.counts[PENDING] = -1, len(state.pending)
    for task in range(len(state.pending)):
        state.pending[task], plan.finish[task] = order[task], NEVER
    for worker in range(len(state.until)):
        state.until[worker] = 0
    for skill, work in enumerate(state.decision.total_work):
        state.decision.waiting_work[skill] = work


@inner
def choose_tasks(tables: Tables, plan: Plan, state: Dispatch) -> bool:
    """Go to the next decision time and start the tasks that fit (algorithm 1). Says whether any needs staff."""
    time = _advance(tables, plan, state)
    idle = nobody(plan.crew)
    for worker in range(len(state.until)):
        state.decision.free[worker] = state.until[worker] <= time
        if state.decision.free[worker]:
            idle |= only(plan.crew, worker)
    for skill in range(len(state.decision.starting)):
        state.decision.starting[skill] = 0
    state.counts[STARTING] = kept = 0
    admitting = True
    for task in state.pending[: state.counts[PENDING]]:
        if admitting and plan.finish[task] == NEVER and ready_time(state.predecessors, plan.finish, task) <= time:
            fits, idle = _admit(tables, plan, state, task, idle)
            admitting = fits or state.skips
        if plan.finish[task] == NEVER:
            state.pending[kept] = task
            kept += 1
    state.counts[PENDING] = kept
    return bool(state.counts[STARTING])


@inlined
def _advance(tables: Tables, plan: Plan, state: Dispatch) -> int:
    """Move to the next finish. A task of no duration takes nobody, so it passes as soon as it is eligible."""
    time = 0 if state.counts[TIME] < 0 else NEVER
    for finish in plan.finish:
        time = min(time, finish if finish > state.counts[TIME] else NEVER)
    state.counts[TIME] = time
    passing = True
    while passing:
        passing = False
        for task in state.pending[: state.counts[PENDING]]:
            instant = tables.duration[task] == 0 and plan.finish[task] == NEVER
            if instant and ready_time(state.predecessors, plan.finish, task) <= time:
                plan.finish[task], passing = time, True
    return time


@inlined
def _admit(tables: Tables, plan: Plan, state: Dispatch, task: int, idle: Any) -> tuple[bool, Any]:
    """Start the task if the matching can grow to cover its needs too. Returns whether, and who is still idle."""
    count, posts = state.counts[STARTING], 0
    begin, end = tables.first[task], tables.first[task + 1]
    for need in range(begin, end):
        put(plan.crew, need, nobody(plan.crew))
        state.matching.needs[count] = need
        count += 1
        posts += tables.heads[need]
    while 0 < posts <= size(idle):
        hired = hire(state.matching, count, idle)
        if not hired:
            break
        idle ^= hired
        posts -= 1
    for need in range(begin, end):
        if posts:
            idle |= get(plan.crew, need)
        else:
            state.decision.starting[state.skill[need]] += tables.heads[need]
            state.decision.waiting_work[state.skill[need]] -= float(tables.heads[need]) * tables.duration[task]
    if posts == 0:
        state.counts[STARTING], plan.finish[task] = count, state.counts[TIME] + tables.duration[task]
    return posts == 0, idle


@inner
def staff_tasks(tables: Tables, plan: Plan, state: Dispatch) -> None:
    """Steps 6 and 7: the lightest workers serve, and of those with one skill the heaviest go to the shortest task.

    A worker whom a starting task prefers counts as lighter than all others.
    """
    needs, preferred, free = state.matching.needs[: state.counts[STARTING]], nobody(plan.crew), 0
    for need in needs:
        preferred |= get(plan.preferred, need) & get(plan.allowed, need)
        state.keys[need] = tables.duration[tables.owner[need]]
    for worker in range(len(state.until)):
        state.ranked[free] = worker
        free += state.decision.free[worker]
        if preferred & only(plan.crew, worker):
            state.weights[worker] = -np.inf
    ranked = state.ranked[:free]
    _sort(ranked, state.weights, state.stream)
    assign_lightest(state.matching, len(needs), ranked)
    _sort(needs, state.keys, state.stream)
    for position, need in enumerate(needs):
        _gather_peers(plan, state, needs[position:])
        _keep_heaviest(tables, plan, state, needs[position:], ranked)
        for worker in ranked:
            if get(plan.crew, need) & only(plan.crew, worker):
                state.until[worker] = plan.finish[tables.owner[need]]


@inlined
def _are_peers(plan: Plan, state: Dispatch, need: int, other: int) -> bool:
    alike = size(get(plan.allowed, need) ^ get(plan.allowed, other)) == 0
    return bool(alike and state.skill[need] == state.skill[other])


@inlined
def _gather_peers(plan: Plan, state: Dispatch, needs: np.ndarray) -> None:
    """Give the first need the workers of all the others that are just like it."""
    for other in needs[1:]:
        if _are_peers(plan, state, needs[0], other):
            toggle(plan.crew, needs[0], get(plan.crew, other))
            put(plan.crew, other, nobody(plan.crew))


@inlined
def _keep_heaviest(tables: Tables, plan: Plan, state: Dispatch, needs: np.ndarray, ranked: np.ndarray) -> None:
    """The first need passes on its lightest workers to the next that is like it, those it prefers last."""
    need = needs[0]
    for other in needs[1:]:
        if _are_peers(plan, state, need, other):
            for spared in (get(plan.preferred, need), nobody(plan.crew)):
                for worker in ranked:
                    if size(get(plan.crew, need)) > tables.heads[need]:
                        leaving = get(plan.crew, need) & only(plan.crew, worker) & ~spared
                        toggle(plan.crew, need, leaving)
                        toggle(plan.crew, other, leaving)
            return


@inner
def _sort(items: np.ndarray, keys: np.ndarray, stream: np.ndarray) -> None:
    """Shell sort by rising key, after a shuffle that leaves ties in random order."""
    for position in range(1, len(items)):
        pick = random_below(stream, position + 1)
        items[position], items[pick] = items[pick], items[position]
    gap = len(items)
    while gap > 1:
        gap = gap // 3 + 1
        for position in range(gap, len(items)):
            item, hole = items[position], position
            while hole >= gap and keys[items[hole - gap]] > keys[item]:
                items[hole] = items[hole - gap]
                hole -= gap
            items[hole] = item
