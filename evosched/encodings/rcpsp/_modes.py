"""Modes: which of them are worth trying, the genes that pick them, and their choice while a task is placed."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evosched.core._activities import Activities, renewables
from evosched.core._random import random_share
from evosched.core.compiler import inlined
from evosched.encodings._space import Space
from evosched.encodings.rcpsp._prices import BLENDS, mode_prices
from evosched.model.project._goals import DELAYING, OBJECTIVES
from evosched.model.project._timing import ExecutionMode
from evosched.model.rcpsp._instance import ResourceInstance


def useful_modes(instance: ResourceInstance, objectives: Sequence[str]) -> list[list[int]]:
    """Each task's modes, without those that cannot run or are dominated (Sprecher, Hartmann and Drexl)."""
    timing, kept = instance._timing, instance._runnable
    if "modes" not in timing.features:
        return kept
    budgets = {name: supply.budget for name, supply in timing.resources.items() if supply.budget is not None}
    # A shorter mode is no help to a task whose finish must wait.
    free = set(range(len(kept))) - {arc.target for arc in timing.arcs if arc.to_finish}
    regular = set(objectives) <= OBJECTIVES.keys() - DELAYING and not any(timing.late)
    while True:
        spends = {
            name: [
                [ways[at].spends.get(name, 0) for at in modes] for ways, modes in zip(timing.modes, kept, strict=True)
            ]
            for name in budgets
        }
        spare = {name: budgets[name] - sum(map(min, spends[name])) for name in budgets}
        tight = [name for name in budgets if sum(map(max, spends[name])) > budgets[name]]
        reduced = []
        for task, (ways, modes) in enumerate(zip(timing.modes, kept, strict=True)):
            room = {name: spare[name] + min(spends[name][task]) for name in budgets}
            able = [
                at for at in modes if all(amount <= room[name] for name, amount in ways[at].spends.items())
            ] or modes
            for at in reversed(able.copy()) if regular and task in free else ():
                if any(
                    other != at and _dominates(ways[other], ways[at], tight, "cost" in objectives) for other in able
                ):
                    able = [other for other in able if other != at]
            reduced.append(able)
        if reduced == kept:
            return kept
        kept = reduced


def _dominates(one: ExecutionMode, other: ExecutionMode, budgets: Sequence[str], priced: bool) -> bool:
    return (
        one.duration <= other.duration
        and one.calendar is other.calendar
        and (one.cost <= other.cost or not priced)
        and all(amount <= other.uses.get(name, 0) for name, amount in one.uses.items())
        and all(one.spends.get(name, 0) <= other.spends.get(name, 0) for name in budgets)
    )


class ModeTable(NamedTuple):
    """A way is one mode of one task. Task t has the ways `first[t]` to `first[t + 1]`."""

    first: np.ndarray
    duration: np.ndarray
    cost: np.ndarray
    work: np.ndarray  # by way and renewable resource: amount x duration / capacity
    spend: np.ndarray  # by way and budget
    budget: np.ndarray
    unit: np.ndarray  # makes the budgets alike: one over the usual difference between a task's modes


class ModeSpace(Space):
    """A gene for each task: the number of its mode among `modes[task]`, the useful ones."""

    kind = "modes"

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str]) -> None:
        timing, self.modes = instance._timing, useful_modes(instance, objectives)
        super().__init__(0, [len(modes) - 1 for modes in self.modes])
        self.ways = [(task, timing.modes[task][mode]) for task, modes in enumerate(self.modes) for mode in modes]
        budgets = {name: supply.budget for name, supply in timing.resources.items() if supply.budget is not None}
        most = {name: max(timing.resources[name].most, 1) for name in renewables(timing)}
        first = np.cumsum([0, *map(len, self.modes)])
        spend = np.array([[way.spends.get(name, 0) for name in budgets] for _, way in self.ways], np.int64)
        spread = np.maximum.reduceat(spend, first[:-1]) - np.minimum.reduceat(spend, first[:-1])
        durations = [timing.shortest(task) if task in timing.started else way.duration for task, way in self.ways]
        self.table = ModeTable(
            first=first,
            duration=np.array(durations, np.int32),
            cost=np.array([way.cost for _, way in self.ways], float),
            work=np.array(
                [[way.uses.get(name, 0) * way.duration / most[name] for name in most] for _, way in self.ways], float
            ),
            spend=spend,
            budget=np.array([*budgets.values()], np.int64),
            unit=1 / np.maximum(spread.mean(axis=0), 1e-9 + (spread.max(axis=0) == 0)),
        )
        known = zip(self.modes, instance._affordable or [0] * self.size, timing.modes, strict=True)
        self.affordable = np.array([_as_thrifty(modes, mode, ways) for modes, mode, ways in known], np.int32)
        self.priced = "cost" in objectives
        self.at_once = sum(instance.durations) / max(*instance._earliest_finishes, 1) or 1.0

    @cached_property
    def prices(self) -> tuple[np.ndarray, np.ndarray]:
        """See `mode_prices`."""
        table = self.table
        return mode_prices(table.first, table.duration / self.at_once, table.work, table.spend, table.budget)

    @cached_property
    def toll(self) -> np.ndarray:
        """For each way, about how many ticks its work and spending cost the other tasks."""
        burden, spent = self.prices
        work = burden[0] - BLENDS[0] * self.table.duration / self.at_once
        return np.asarray((work + spent[2]) * self.at_once**0.5)

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Another mode counts for as much as a move by a quarter of the list."""
        return super().distances(first, second) * max(self.size // 4, 1)


def _as_thrifty(modes: list[int], mode: int, ways: Sequence[ExecutionMode]) -> int:
    """The gene for a mode, or if that was removed, for the one that spends least beyond it."""

    def beyond(other: int) -> int:
        return sum(max(amount - ways[mode].spends.get(name, 0), 0) for name, amount in ways[other].spends.items())

    return modes.index(mode if mode in modes else min(modes, key=beyond))


class ModeChoice(NamedTuple):
    """The resources of a serial scheme. With the chance `rate[0]`, a task takes the mode in which it ends first."""

    activities: Activities
    table: ModeTable
    duration: np.ndarray  # the scheme's
    left: np.ndarray  # of each budget
    price: np.ndarray  # each way's, in ticks: what it takes from the other tasks
    rate: np.ndarray
    tried: np.ndarray  # one cell: the further modes tried
    stream: np.ndarray
    improves: int
    priced: int  # whether no mode may be swapped for a dearer one

    @inlined
    def read(self, genes: np.ndarray) -> None:
        self.rate[0] = 0
        for task in range(len(self.duration)):
            way = self.activities.way[task] = self.table.first[task] + genes[task]
            self.duration[task] = self.table.duration[np.uint64(way)]
        for budget in range(len(self.left)):
            left = self.table.budget[budget]
            for way in self.activities.way:
                left -= self.table.spend[way, budget]
            self.left[budget] = left

    @inlined
    def write(self, genes: np.ndarray) -> None:
        self.rate[0] = 0
        for task in range(len(self.duration)):
            genes[task] = self.activities.way[task] - self.table.first[task]

    @inlined
    def excess(self) -> float:
        total = 0.0
        for budget in range(len(self.left)):
            total += max(-self.left[budget], 0) * self.table.unit[budget]
        return total

    @inlined
    def clear(self) -> None:
        self.activities.clear()

    @inlined
    def place(self, task: int, ready: int, duration: int) -> int:
        if self.improves and self.rate[0] > 0 and random_share(self.stream) < self.rate[0]:
            self._choose(task, ready)
        return int(self.activities.place(task, ready, self.duration[task]))

    @inlined
    def start_of(self, task: int) -> int:
        return int(self.activities.start_of(task))

    @inlined
    def ready_for(self, task: int, finish: int, duration: int) -> int:
        return int(self.activities.ready_for(task, finish, duration))

    @inlined
    def unplace(self, task: int) -> None:
        self.activities.unplace(task)

    @inlined
    def _choose(self, task: int, ready: int) -> None:
        table, own = self.table, self.activities.way[task] + 0  # signed, as the other ways are
        best, least = own, -1.0
        for way in range(table.first[task], table.first[task + 1]):
            allowed = way != own and not (self.priced and table.cost[way] > table.cost[own])
            for budget in range(len(self.left)):
                allowed &= table.spend[way, budget] - table.spend[own, budget] <= max(self.left[budget], 0)
            if allowed and least < 0:
                least = self.activities.first_span(own, ready, table.duration[own])[1] + self.price[own]
            if allowed and ready + table.duration[way] + self.price[way] < least:
                self.tried[0] += 1
                worth = self.activities.first_span(way, ready, table.duration[way])[1] + self.price[way]
                best, least = (way, worth) if worth < least else (best, least)
        for budget in range(len(self.left)):
            self.left[budget] -= table.spend[best, budget] - table.spend[own, budget]
        self.activities.way[task], self.duration[task] = best, table.duration[best]
