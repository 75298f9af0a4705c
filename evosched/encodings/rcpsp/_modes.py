"""Modes: which of them are worth trying, the genes that pick them, and their choice while a task is placed."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evosched.core import Activities, random_share, renewables
from evosched.core.compiler import inlined
from evosched.encodings._space import Space
from evosched.model import Feature
from evosched.model.project import DELAYING, OBJECTIVES, ExecutionMode, earliest_finishes, timing_of
from evosched.model.rcpsp import ResourceInstance, affordable_modes, runnable_modes

_PRICING_ROUNDS = 60
_BLENDS = np.array([0.15, 0.3, 0.5, 0.7, 0.85])  # the weight of a mode's duration against that of its work


def useful_modes(instance: ResourceInstance, objectives: Sequence[str]) -> list[list[int]]:
    """Each task's modes, without those that cannot run or are dominated (Sprecher, Hartmann and Drexl)."""
    timing, kept = timing_of(instance), runnable_modes(instance)
    if Feature.MODES not in instance.features:
        return kept
    budgets = {name: limits.budget for name, limits in timing.resources.items() if limits.budget is not None}
    # A shorter mode is no help to a task whose finish must wait, and may not be long enough to split.
    free = set(range(len(kept))) - {arc.target for arc in timing.arcs if arc.to_finish} - timing.splits.keys()
    regular = set(objectives) <= OBJECTIVES.keys() - DELAYING and not any(timing.late) and not timing.every_mode
    regular &= not timing.workers  # `_dominates` does not compare crews
    while True:
        spends = {
            name: [
                [options[at].spends.get(name, 0) for at in modes]
                for options, modes in zip(timing.modes, kept, strict=True)
            ]
            for name in budgets
        }
        spare = {name: budgets[name] - sum(map(min, spends[name])) for name in budgets}
        tight = [name for name in budgets if sum(map(max, spends[name])) > budgets[name]]
        reduced = []
        for task, (options, modes) in enumerate(zip(timing.modes, kept, strict=True)):
            room = {name: spare[name] + min(spends[name][task]) for name in budgets}
            able = [
                at for at in modes if all(amount <= room[name] for name, amount in options[at].spends.items())
            ] or modes
            for at in reversed(able.copy()) if regular and task in free else ():
                if any(
                    other != at and _dominates(options[other], options[at], tight, "cost" in objectives)
                    for other in able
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
        and not other.partial  # a shorter task would hold those resources at other times
        and all(amount <= other.uses.get(name, 0) for name, amount in one.peaks.items())
        and all(one.spends.get(name, 0) <= other.spends.get(name, 0) for name in budgets)
    )


class ModeTable(NamedTuple):
    """A row for each mode of each task. Task t has the rows `first[t]` to `first[t + 1]`."""

    first: np.ndarray
    duration: np.ndarray
    cost: np.ndarray
    work: np.ndarray  # by mode and renewable resource: amount x duration / capacity
    spend: np.ndarray  # by mode and budget
    budget: np.ndarray
    unit: np.ndarray  # makes the budgets alike: one over the usual difference between a task's modes


class ModeSpace(Space):
    """A gene for each task: the number of its mode among `modes[task]`, the useful ones."""

    kind = "modes"

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str]) -> None:
        timing, self.modes = timing_of(instance), useful_modes(instance, objectives)
        super().__init__(0, [len(modes) - 1 for modes in self.modes])
        rows = [(task, timing.modes[task][mode]) for task, modes in enumerate(self.modes) for mode in modes]
        budgets = {name: limits.budget for name, limits in timing.resources.items() if limits.budget is not None}
        most = {name: max(timing.resources[name].most, 1) for name in renewables(timing)}
        first = np.cumsum([0, *map(len, self.modes)])
        spend = np.array([[mode.spends.get(name, 0) for name in budgets] for _, mode in rows], np.int64)
        spread = np.maximum.reduceat(spend, first[:-1]) - np.minimum.reduceat(spend, first[:-1])
        durations = [timing.shortest(task) if task in timing.started else mode.duration for task, mode in rows]
        self.table = ModeTable(
            first=first,
            duration=np.array(durations, np.int32),
            cost=np.array([mode.cost for _, mode in rows], float),
            work=np.array([[mode.load(name) / most[name] for name in most] for _, mode in rows], float),
            spend=spend,
            budget=np.array([*budgets.values()], np.int64),
            unit=1 / np.maximum(spread.mean(axis=0), 1e-9 + (spread.max(axis=0) == 0)),
        )
        self._options = timing.modes
        self.affordable = self.genes_for(affordable_modes(instance) or [0] * self.size)
        self.priced = "cost" in objectives
        self.at_once = sum(instance.durations) / max(*earliest_finishes(instance), 1) or 1.0

    @cached_property
    def prices(self) -> tuple[np.ndarray, np.ndarray]:
        """For each blend and mode: its burden in ticks of makespan, and what it spends of the budgets, in that unit.

        These come from Lagrangian prices on the capacities and budgets. Nothing is scheduled.
        """
        first, work, spend, budget = self.table.first, self.table.work, self.table.spend, self.table.budget
        length = self.table.duration / self.at_once  # over the number of tasks that the links let run at once
        counts = np.diff(first)
        grid = np.minimum(first[:-1, None] + np.arange(counts.max()), first[1:, None] - 1)  # by task and mode
        shares = np.full((len(_BLENDS), work.shape[1]), 1 / max(work.shape[1], 1))
        spread = np.maximum(np.ptp(spend[grid], axis=1).sum(axis=0), 1)
        worth = np.ptp((length + work.sum(axis=1) / max(work.shape[1], 1))[grid], axis=1).sum() / spread
        prices = np.tile(0.2 * worth, (len(_BLENDS), 1))
        for step in np.geomspace(1, 0.1, _PRICING_ROUNDS):
            burden = _BLENDS[:, None] * length + (1 - _BLENDS[:, None]) * (shares @ work.T)
            spent = prices @ spend.T
            chosen = first[:-1] + (burden + spent)[:, grid].argmin(axis=2)
            loads = work[chosen].sum(axis=1)
            shares *= np.exp(step * loads / np.maximum(loads.max(axis=1, keepdims=True, initial=0), 1e-9))
            shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-9)
            prices *= np.exp(step * np.clip(8 * (spend[chosen].sum(axis=1) - budget) / spread, -0.5, 0.5))
        return burden, spent

    @cached_property
    def delay_to_others(self) -> np.ndarray:
        """For each mode, about how many ticks its work and spending cost the other tasks."""
        burden, spent = self.prices
        work = burden[0] - _BLENDS[0] * self.table.duration / self.at_once
        return np.asarray((work + spent[2]) * self.at_once**0.5)

    def genes_for(self, modes: Sequence[int]) -> np.ndarray:
        """The genes for a mode of each task. One that is not useful gives way to the most alike that is."""
        return np.array(list(map(_most_alike, self.modes, modes, self._options)), np.int32)

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Another mode counts for as much as a move by a quarter of the list."""
        return super().distances(first, second) * max(self.size // 4, 1)


def _most_alike(useful: list[int], wanted: int, options: Sequence[ExecutionMode]) -> int:
    """The gene for a mode; or else for one that dominates it, or for the one that spends least beyond it."""

    def unlikeness(number: int) -> tuple[bool, int, bool]:
        one, other = options[number], options[wanted]
        beyond = sum(max(amount - other.spends.get(name, 0), 0) for name, amount in one.spends.items())
        return number != wanted, beyond, not _dominates(one, other, (), False)

    return useful.index(min(useful, key=unlikeness))


class ModeChoice(NamedTuple):
    """The resources of a serial scheme. With the chance `rate[0]`, a task takes the mode in which it ends first."""

    activities: Activities
    table: ModeTable
    duration: np.ndarray  # the scheme's
    left: np.ndarray  # of each budget
    price: np.ndarray  # each mode's, in ticks: what it takes from the other tasks
    rate: np.ndarray
    tried: np.ndarray  # one cell: the further modes tried
    stream: np.ndarray
    improves: int
    priced: int  # whether no mode may be swapped for a dearer one

    @classmethod
    def of(cls, space: ModeSpace, activities: Activities, duration: np.ndarray, improves: bool) -> "ModeChoice":
        table, state = space.table, (np.zeros(1), np.zeros(1, np.int64), np.zeros(1, np.uint64))
        left, price = table.budget.copy(), np.zeros(len(table.cost))
        return cls(activities, table, duration, left, price, *state, int(improves), int(space.priced))

    @inlined
    def read(self, genes: np.ndarray) -> None:
        self.rate[0] = 0
        for task in range(len(self.table.first) - 1):
            mode = self.activities.mode[task] = self.table.first[task] + genes[task]
            self.duration[task] = self.table.duration[np.uint64(mode)]
        for budget in range(len(self.left)):
            left = self.table.budget[budget]
            for mode in self.activities.mode[: len(self.table.first) - 1]:
                left -= self.table.spend[mode, budget]
            self.left[budget] = left

    @inlined
    def write(self, genes: np.ndarray) -> None:
        for task in range(len(self.table.first) - 1):
            genes[task] = self.activities.mode[task] - self.table.first[task]

    @inlined
    def cost(self) -> float:
        total = 0.0
        for mode in self.activities.mode[: len(self.table.first) - 1]:
            total += self.table.cost[mode]
        return total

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
        table, own = self.table, self.activities.mode[task] + 0  # signed, as the other modes are
        best, least = own, -1.0
        for mode in range(table.first[task], table.first[task + 1]):
            allowed = mode != own and not (self.priced and table.cost[mode] > table.cost[own])
            for budget in range(len(self.left)):
                allowed &= table.spend[mode, budget] - table.spend[own, budget] <= max(self.left[budget], 0)
            if allowed and least < 0:
                least = self.activities.first_span(own, ready, table.duration[own])[1] + self.price[own]
            if allowed and ready + table.duration[mode] + self.price[mode] < least:
                self.tried[0] += 1
                worth = self.activities.first_span(mode, ready, table.duration[mode])[1] + self.price[mode]
                best, least = (mode, worth) if worth < least else (best, least)
        for budget in range(len(self.left)):
            self.left[budget] -= table.spend[best, budget] - table.spend[own, budget]
        self.activities.mode[task], self.duration[task] = best, table.duration[best]
