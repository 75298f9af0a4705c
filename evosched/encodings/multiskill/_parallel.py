"""How tasks fit in the parallel scheme of Hu, Cui, Zhang and Hu (algorithms 1 and 2): match, weigh, staff."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core._random import random_below
from evosched.core._sorting import copy_into
from evosched.core.compiler import inlined, inner, routine
from evosched.core.compiler.worker_sets import get, nobody, only, put, size, toggle
from evosched.encodings.multiskill._assignment import Matching, assign_lightest, hire, new_matching
from evosched.encodings.multiskill._tables import Layout, Plan, Tables
from evosched.encodings.multiskill._weights import WEIGHT_RULES, Decision, first_decision, weigh


class ParallelStaffing(NamedTuple):
    """The workers, as the resources of the core's parallel scheme."""

    tables: Tables
    plan: Plan
    rule: int  # an index into WEIGHT_RULES, or -1 if the caller fills `weights`
    skill: np.ndarray  # each need's
    decision: Decision
    matching: Matching
    starting: np.ndarray  # one cell: how many needs the tasks that start now have
    idle: np.ndarray  # one set
    until: np.ndarray  # when each worker is free again
    weights: np.ndarray
    ranked: np.ndarray
    keys: np.ndarray  # scratch for weighing and sorting
    stream: np.ndarray

    @classmethod
    def of(cls, layout: Layout, plan: Plan, rule: Any) -> "ParallelStaffing":
        numbers = {skill: number for number, skill in enumerate(layout.instance.skills)}
        workers, tables = len(layout.order), layout.tables
        return cls(
            tables,
            plan,
            rule=-1 if callable(rule) else WEIGHT_RULES.index(rule),
            skill=np.array([numbers[need.skill] for need in layout.needs], np.int64),
            decision=first_decision(layout.instance),
            matching=new_matching(tables.heads, plan.allowed, plan.crew),
            starting=np.zeros(1, np.int64),
            idle=np.zeros(1, tables.pool.dtype),
            until=np.zeros(workers, np.int64),
            weights=np.zeros(workers),
            ranked=np.zeros(workers, np.int64),
            keys=np.zeros(max(len(numbers), len(layout.needs))),
            stream=np.zeros(1, np.uint64),
        )

    @inlined
    def clear(self) -> None:
        for worker in range(len(self.until)):
            self.until[worker] = 0
        copy_into(self.decision.total_work, self.decision.waiting_work)

    @inlined
    def open_decision(self, time: int) -> None:
        idle = nobody(self.idle)
        for worker in range(len(self.until)):
            self.decision.free[worker] = self.until[worker] <= time
            if self.decision.free[worker]:
                idle |= only(self.idle, worker)
        put(self.idle, 0, idle)
        for skill in range(len(self.decision.starting)):
            self.decision.starting[skill] = 0
        self.starting[0] = 0

    @inlined
    def admit(self, task: int, time: int, duration: int) -> bool:
        """Start the task if the matching can grow to cover its needs too (algorithm 1)."""
        tables, plan, count, posts, idle = self.tables, self.plan, self.starting[0], 0, get(self.idle, 0)
        begin, end = tables.first[task], tables.first[task + 1]
        for need in range(begin, end):
            put(plan.crew, need, nobody(plan.crew))
            self.matching.needs[count] = need
            count += 1
            posts += tables.heads[need]
        while 0 < posts <= size(idle):
            hired = hire(self.matching, count, idle)
            if not hired:
                break
            idle ^= hired
            posts -= 1
        for need in range(begin, end):
            if posts:
                idle |= get(plan.crew, need)
            else:
                self.decision.starting[self.skill[need]] += tables.heads[need]
                self.decision.waiting_work[self.skill[need]] -= float(tables.heads[need]) * duration
        put(self.idle, 0, idle)
        self.starting[0] = self.starting[0] if posts else count
        return posts == 0

    @routine
    def close_decision(self) -> None:
        """Steps 6 and 7: the lightest workers serve, and of those with one skill the heaviest go to the shortest task.

        A worker whom a starting task prefers counts as lighter than all others.
        """
        tables, plan, needs = self.tables, self.plan, self.matching.needs[: self.starting[0]]
        if len(needs) == 0:
            return
        if self.rule >= 0:
            weigh(self.rule, self.decision, self.stream, self.keys, self.weights)
        preferred, free = nobody(plan.crew), 0
        for need in needs:
            preferred |= get(plan.preferred, need) & get(plan.allowed, need)
            self.keys[need] = tables.duration[tables.owner[need]]
        for worker in range(len(self.until)):
            self.ranked[free] = worker
            free += self.decision.free[worker]
            if preferred & only(plan.crew, worker):
                self.weights[worker] = -np.inf
        ranked = self.ranked[:free]
        _sort(ranked, self.weights, self.stream)
        assign_lightest(self.matching, len(needs), ranked)
        _sort(needs, self.keys, self.stream)
        for position, need in enumerate(needs):
            _gather_peers(plan, self, needs[position:])
            _keep_heaviest(tables, plan, self, needs[position:], ranked)
            for worker in ranked:
                if get(plan.crew, need) & only(plan.crew, worker):
                    self.until[worker] = plan.finish[tables.owner[need]]


@inner
def close_decision(scheme: Any) -> None:
    scheme.resources.close_decision()


@inlined
def _are_peers(plan: Plan, state: ParallelStaffing, need: int, other: int) -> bool:
    alike = size(get(plan.allowed, need) ^ get(plan.allowed, other)) == 0
    return bool(alike and state.skill[need] == state.skill[other])


@inlined
def _gather_peers(plan: Plan, state: ParallelStaffing, needs: np.ndarray) -> None:
    """Give the first need the workers of all the others that are just like it."""
    for other in needs[1:]:
        if _are_peers(plan, state, needs[0], other):
            toggle(plan.crew, needs[0], get(plan.crew, other))
            put(plan.crew, other, nobody(plan.crew))


@inlined
def _keep_heaviest(tables: Tables, plan: Plan, state: ParallelStaffing, needs: np.ndarray, ranked: np.ndarray) -> None:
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


@routine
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
