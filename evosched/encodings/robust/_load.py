"""The use of all resources at one instant of a simulation."""

from typing import NamedTuple

import numpy as np

from evosched.core._project import Demands
from evosched.core.compiler import inlined

_WORD_BITS = 63


class Load(NamedTuple):
    """Resources as bit fields of a few words, so that one addition tests them all. Each task has a row.

    The use plus a task's `probe` sets a `guard` bit exactly where the task would break a capacity.
    """

    need: np.ndarray
    probe: np.ndarray
    guard: np.ndarray
    used: np.ndarray
    one_word: bool

    @inlined
    def overloads(self, task: int) -> bool:
        over = 0
        for word in range(1 if self.one_word else len(self.used)):
            over |= (self.used[word] + self.probe[task, word]) & self.guard[word]
        return over != 0

    @inlined
    def add(self, task: int, sign: int) -> None:
        for word in range(1 if self.one_word else len(self.used)):
            self.used[word] += sign * self.need[task, word]


def new_load(demands: Demands) -> Load:
    guard, bias, fields, taken = [0], [0], [], 0
    for capacity in demands.capacity.tolist():
        bits = capacity.bit_length()
        if taken + bits + 1 > _WORD_BITS:
            guard, bias, taken = [*guard, 0], [*bias, 0], 0
        fields.append((len(guard) - 1, taken))
        guard[-1] |= 1 << (taken + bits)
        bias[-1] |= (2**bits - 1 - capacity) << taken
        taken += bits + 1
    word, shift = np.array(fields, np.int64).reshape(-1, 2)[demands.resource].T
    need = np.zeros((len(demands.first) - 1, len(guard)), np.int64)
    np.add.at(need, (np.repeat(np.arange(len(need)), np.diff(demands.first)), word), demands.amount << shift)
    return Load(need, need + bias, np.array(guard, np.int64), np.zeros(len(guard), np.int64), len(guard) == 1)
