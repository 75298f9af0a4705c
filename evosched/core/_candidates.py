"""The best so many of a stream of candidates, each kept once: what a beam search holds from one step to the next."""

from typing import NamedTuple

import numpy as np

from evosched.core.compiler import inlined, routine

ROOM_TO_GROW = 3  # the candidates that are held before the worst are dropped, in widths


class Candidates(NamedTuple):
    """Candidate n has `worth[n]`, `key[n]` and `rows[slot[n]]`, which its owner fills. No two share a key."""

    width: int
    held: np.ndarray  # one cell: their number
    threshold: np.ndarray  # one cell: no candidate of this worth or less can be among the best
    worth: np.ndarray
    key: np.ndarray
    slot: np.ndarray  # so that no row need be moved
    rows: np.ndarray
    table: np.ndarray  # a hash table of the keys, with each candidate's number plus one

    @classmethod
    def of(cls, width: int, cells: int) -> "Candidates":
        most = ROOM_TO_GROW * width + 8
        own = np.zeros(most), np.zeros(most, np.int64), np.arange(most), np.empty((most, cells), np.int64)
        return cls(width, np.zeros(1, np.int64), np.zeros(1), *own, np.zeros(2 << most.bit_length(), np.int32))

    @inlined
    def clear(self) -> None:
        self.held[0], self.threshold[0] = 0, -np.inf
        self._index()

    @inlined
    def add(self, worth: float, key: int) -> int:
        """The new candidate's number, or -1 if one with its key is there."""
        if self.held[0] == len(self.slot):
            self.keep_best()
            self._index()
        cell, number = self._cell_of(key), self.held[0]
        if self.table[cell]:
            return -1
        self.table[cell] = self.held[0] = number + 1
        self.worth[number], self.key[number] = worth, key
        return int(number)

    @routine
    def keep_best(self) -> float:
        """Keep at most `width` candidates, by a bisection of their worth. Returns the greatest worth."""
        count, worth, best, low = self.held[0], self.worth, -np.inf, np.inf
        for number in range(count):
            best, low = max(best, worth[number]), min(low, worth[number])
        if count <= self.width:
            return best
        high, above = best, 0
        for _ in range(24):
            middle, found = (low + high) / 2, 0
            for number in range(count):
                found += worth[number] > middle
            low, high, above = (middle, high, above) if found > self.width else (low, middle, found)
            if 16 * above >= 15 * self.width:
                break
        kept, ties = 0, self.width - above
        for number in range(count):
            if worth[number] > high or (ties > 0 and worth[number] >= low):
                ties -= worth[number] <= high
                worth[kept], self.key[kept] = worth[number], self.key[number]
                self.slot[kept], self.slot[number] = self.slot[number], self.slot[kept]
                kept += 1
        self.held[0], self.threshold[0] = kept, high
        return best

    @inlined
    def _cell_of(self, key: int) -> int:
        """Where the key is in the hash table, or else where it would go."""
        cell = (key >> 8) & (len(self.table) - 1)
        while self.table[cell] and self.key[self.table[cell] - 1] != key:
            cell = (cell + 1) & (len(self.table) - 1)
        return int(cell)

    @routine
    def _index(self) -> None:
        for cell in range(len(self.table)):
            self.table[cell] = 0
        for number in range(self.held[0]):
            self.table[self._cell_of(self.key[number])] = number + 1
