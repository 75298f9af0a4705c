"""The state of all resources at one instant of a simulation: their use, and their settings."""

import math
from typing import NamedTuple

import numpy as np

from evosched.core import Links
from evosched.core.compiler import inlined, routine
from evosched.encodings.robust._tables import TimeRules
from evosched.model.robust import Work

_WORD_BITS = 63


class Load(NamedTuple):
    """The use of all resources, packed as bit fields into a few words so that one addition tests them all.

    Each segment of work has a row. Its `need` is its demands. Its `probe` is those plus an offset, such that adding it
    to the `used` amounts carries into a `guard` bit exactly where a capacity would be exceeded.
    """

    need: np.ndarray
    probe: np.ndarray
    guard: np.ndarray
    changes: np.ndarray  # rows of a tick, a word and what is added to it. Capacity that is away counts as used
    used: np.ndarray
    one_word: bool

    @classmethod
    def of(cls, work: Work) -> "Load":
        totals, under_way = dict.fromkeys(work.capacities, 0), dict.fromkeys(work.capacities, 0)
        for number, segment in enumerate(work.segments):
            for name, amount in segment.uses.items():
                totals[name] += amount
                under_way[name] += amount * (number in work.timing.started)
        changing = {name for _, name, _ in work.capacity_changes}
        fields, word, shift = {}, 0, 0
        for name, capacity in work.capacities.items():
            if totals[name] > capacity or name in changing:
                bits = (capacity + under_way[name]).bit_length()  # work under way goes on, even beyond a capacity
                word, shift = (word + 1, 0) if shift + bits + 1 > _WORD_BITS else (word, shift)
                fields[name], shift = (word, shift, 2**bits), shift + bits + 1
        need, probe, guard = np.zeros((3, len(work.segments), word + 1), np.int64)
        for number, segment in enumerate(work.segments):
            for name in segment.uses.keys() & fields.keys():
                (word, shift, top), amount = fields[name], segment.uses[name]
                need[number, word] += amount << shift
                probe[number, word] += (amount + top - 1 - work.capacities[name]) << shift
                guard[number, word] += top << shift
        changes = [(tick, fields[name][0], -rise << fields[name][1]) for tick, name, rise in work.capacity_changes]
        used = np.zeros(need.shape[1], np.int64)
        return cls(need, probe, guard, np.array(changes, np.int64).reshape(-1, 3), used, work.plain and len(used) == 1)

    @inlined
    def overloads(self, segment: int) -> bool:
        over = 0
        for word in range(1 if self.one_word else len(self.used)):
            over |= (self.used[word] + self.probe[segment, word]) & self.guard[segment, word]
        return over != 0

    @inlined
    def add(self, segment: int, sign: int) -> None:
        for word in range(1 if self.one_word else len(self.used)):
            self.used[word] += sign * self.need[segment, word]


class Changeovers(NamedTuple):
    """The resources that take time to change their setting. Each has a run of cells, one for each of the `settings`."""

    cells: Links  # those that each segment needs
    settings: int
    length: np.ndarray  # by cell and setting, the ticks to change over to that
    initial: np.ndarray  # `ready` at the beginning of a run
    ready: np.ndarray  # when the resource can be ready for the cell's setting
    holders: np.ndarray  # how many segments hold the resource in the cell's setting

    @classmethod
    def of(cls, work: Work) -> "Changeovers":
        settings = max(map(len, work.changeovers.values()), default=1)
        first = {name: number * settings for number, name in enumerate(work.changeovers)}
        cells = [
            [first[name] + segment.setting for name in segment.uses if name in first and segment.setting >= 0]
            for segment in work.segments
        ]
        length = np.array(list(work.changeovers.values()), float).reshape(-1, settings)
        initial, ready, holders = np.zeros((3, len(length)))
        for (name, setting), time in work.set_up_times.items():
            initial[first[name] + setting] = time
        return cls(Links.of(cells), settings, length, initial, ready, holders)

    @routine
    def ready_time(self, segment: int) -> float:
        """Return when the segment's resources have its setting, which is never while one is held for another."""
        time = 0.0
        for cell in self.cells.tasks[self.cells.first[segment] : self.cells.first[segment + 1]]:
            own, time = cell % self.settings, max(time, self.ready[cell])
            for other in range(self.settings):
                if self.holders[cell - own + other] and self.length[cell, other] + self.length[cell - own + other, own]:
                    return math.inf
        return time

    @routine
    def hold(self, rules: TimeRules, segment: int, now: float, sign: int) -> None:
        """Note that the segment takes its resources, or with a `sign` of -1 lets go of them."""
        for cell in self.cells.tasks[self.cells.first[segment] : self.cells.first[segment + 1]]:
            self.holders[cell] += sign
            for other in range(self.settings if sign < 0 else 0):
                if self.length[cell, other]:
                    time = rules.after(rules.project_calendar, now, self.length[cell, other])
                    target = cell - cell % self.settings + other
                    self.ready[target] = max(self.ready[target], time)
