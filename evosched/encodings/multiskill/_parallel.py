"""How tasks fit in the parallel scheme of Hu, Cui, Zhang and Hu (algorithms 1 and 2): match, weigh, staff."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core import copy_into, random_below
from evosched.core.compiler import inlined, inner, routine
from evosched.core.compiler.worker_sets import get, nobody, only, put, size, toggle
from evosched.encodings.multiskill._matching import Matching, assign_lightest, augment
from evosched.encodings.multiskill._weights import WEIGHT_RULES, Decision, first_decision, weigh
from evosched.encodings.multiskill._workforce import Tables, Workforce


class ParallelStaffing(NamedTuple):
    """The workers, as the resources of the core's parallel scheme."""

    tables: Tables
    line: np.ndarray  # each task's only one
    finish: np.ndarray  # the scheme's
    rule: int  # an index into WEIGHT_RULES, or -1 if the caller fills `weights`
    skill: np.ndarray  # each need's
    decision: Decision
    matching: Matching
    needs: np.ndarray  # those of the tasks that start now
    starting: np.ndarray  # one cell: how many those are
    idle: np.ndarray  # one set
    until: np.ndarray  # when each worker is free again
    weights: np.ndarray
    ranked: np.ndarray
    keys: np.ndarray  # scratch for weighing and sorting
    stream: np.ndarray

    @classmethod
    def of(cls, workforce: Workforce, finish: np.ndarray, rule: Any) -> "ParallelStaffing":
        numbers = {skill: number for number, skill in enumerate(workforce.instance.skills)}
        workers, tables = len(workforce.order), workforce.tables
        return cls(
            tables,
            line=np.arange(len(tables.first), dtype=np.uint32),
            finish=finish,
            rule=-1 if callable(rule) else WEIGHT_RULES.index(rule),
            skill=np.array([numbers[need.skill] for need in workforce.needs], np.int64),
            decision=first_decision(workforce.instance),
            matching=Matching.of(tables.headcount, tables.pool),
            needs=np.zeros(len(workforce.needs), np.int64),
            starting=np.zeros(1, np.int64),
            idle=np.zeros(1, tables.pool.dtype),
            until=np.zeros(workers, np.int64),
            weights=np.zeros(workers),
            ranked=np.zeros(workers, np.int64),
            keys=np.zeros(max(len(numbers), len(workforce.needs))),
            stream=np.zeros(1, np.uint64),
        )

    @inlined
    def needs_of(self, task: int) -> range:
        return range(self.tables.first[task], self.tables.last[task])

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
        tables, matching, count, posts, idle = self.tables, self.matching, self.starting[0], 0, get(self.idle, 0)
        for need in self.needs_of(task):
            put(matching.crew, need, nobody(matching.crew))
            self.needs[count] = need
            count += 1
            posts += tables.headcount[need]
        while 0 < posts <= size(idle):
            hired = augment(matching, self.needs[:count], idle)
            if not hired:
                break
            idle ^= hired
            posts -= 1
        for need in self.needs_of(task):
            if posts:
                idle |= get(matching.crew, need)
            else:
                self.decision.starting[self.skill[need]] += tables.headcount[need]
                self.decision.waiting_work[self.skill[need]] -= float(tables.headcount[need]) * duration
        put(self.idle, 0, idle)
        self.starting[0] = self.starting[0] if posts else count
        return posts == 0

    @routine
    def close_decision(self) -> None:
        """Steps 6 and 7: the lightest workers serve, and of those with one skill the heaviest go to the shortest task.

        A worker whom a starting task prefers counts as lighter than all others.
        """
        tables, matching, needs = self.tables, self.matching, self.needs[: self.starting[0]]
        if len(needs) == 0:
            return
        if self.rule >= 0:
            weigh(self.rule, self.decision, self.stream, self.keys, self.weights)
        preferred, free = nobody(matching.crew), 0
        for need in needs:
            preferred |= get(matching.preferred, need) & get(matching.allowed, need)
            self.keys[need] = tables.work[need]
        for worker in range(len(self.until)):
            self.ranked[free] = worker
            free += self.decision.free[worker]
            if preferred & only(matching.crew, worker):
                self.weights[worker] = -np.inf
        ranked = self.ranked[:free]
        _sort(ranked, self.weights, self.stream)
        assign_lightest(matching, needs, ranked)
        _sort(needs, self.keys, self.stream)
        for position, need in enumerate(needs):
            self._keep_heaviest(needs[position:], ranked)
            for worker in ranked:
                if get(matching.crew, need) & only(matching.crew, worker):
                    self.until[worker] = self.finish[tables.owner[need]]

    @inlined
    def _keep_heaviest(self, needs: np.ndarray, ranked: np.ndarray) -> None:
        """The first need gathers the workers of all that are just like it, and passes on those that it does not keep.

        It passes on the lightest, and those that it prefers last.
        """
        matching, need, heir = self.matching, needs[0], -1
        for other in needs[1:]:
            if self.skill[need] == self.skill[other] and not get(matching.allowed, need) ^ get(matching.allowed, other):
                toggle(matching.crew, need, get(matching.crew, other))
                put(matching.crew, other, nobody(matching.crew))
                heir = other if heir < 0 else heir
        for spared in (get(matching.preferred, need), nobody(matching.crew)):
            for worker in ranked:
                if size(get(matching.crew, need)) > matching.headcount[need]:
                    leaving = get(matching.crew, need) & only(matching.crew, worker) & ~spared
                    toggle(matching.crew, need, leaving)
                    toggle(matching.crew, heir, leaving)


@inner
def close_decision(scheme: Any) -> None:
    scheme.resources.close_decision()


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
