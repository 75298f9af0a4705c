"""The use of all resources over time. What is booked always keeps the capacities."""

from typing import NamedTuple

import numpy as np

from evosched.encodings.robust._parts import part, routine
from evosched.encodings.robust._tables import Packed

NOWHERE = -1


class Profile(NamedTuple):
    packed: Packed
    used: np.ndarray  # `packed.words` for each period
    begin: np.ndarray  # each task is booked from `begin` to `stop`, or not at all if they are equal
    stop: np.ndarray


def new_profile(packed: Packed, periods: int) -> Profile:
    size = len(packed.need) // packed.words
    return Profile(packed, np.zeros(periods * packed.words, np.int64), *np.zeros((2, size), np.int32))


@part
def overloads(packed: Packed, used: np.ndarray, task: int, period: int) -> bool:
    if packed.words == 1:
        return bool((used[np.uint64(period)] + packed.probe[np.uint64(task)]) & packed.guard[0] != 0)
    over = 0
    for word in range(packed.words):
        over |= (used[period * packed.words + word] + packed.probe[task * packed.words + word]) & packed.guard[word]
    return over != 0


@part
def add_use(packed: Packed, used: np.ndarray, task: int, begin: int, stop: int, sign: int) -> None:
    for word in range(packed.words):
        amount = sign * packed.need[np.uint64(task * packed.words + word)]
        cell = begin * packed.words + word
        while cell < stop * packed.words:
            used[np.uint64(cell)] += amount
            cell += packed.words


@part
def book(profile: Profile, task: int, begin: int, stop: int) -> None:
    add_use(profile.packed, profile.used, task, begin, stop, 1)
    profile.begin[task], profile.stop[task] = begin, stop


@part
def unbook(profile: Profile, task: int) -> None:
    add_use(profile.packed, profile.used, task, profile.begin[task], profile.stop[task], -1)
    profile.stop[task] = profile.begin[task]


@part
def first_fit(profile: Profile, task: int, duration: int, start: int, last: int) -> int:
    """The first start from `start` to `last` at which the task fits, or NOWHERE."""
    clear_to = start
    while start <= last:
        period = start + duration - 1
        while period >= clear_to and not overloads(profile.packed, profile.used, task, period):
            period -= 1
        if period < clear_to:
            return start
        clear_to, start = start + duration, period + 1
    return NOWHERE


@part
def last_fit(profile: Profile, task: int, duration: int, start: int, first: int) -> int:
    """The last start from `start` down to `first` at which the task fits, or NOWHERE."""
    clear_from = start + duration
    while start >= first:
        period = start
        while period < clear_from and not overloads(profile.packed, profile.used, task, period):
            period += 1
        if period >= clear_from:
            return start
        clear_from, start = start, period - duration
    return NOWHERE


@routine
def clear(profile: Profile) -> None:
    for task in range(len(profile.begin)):
        unbook(profile, np.uint32(task))


@routine
def rebook(profile: Profile, starts: np.ndarray, stops: np.ndarray) -> bool:
    """Whether these spans keep the capacities; if so, they are booked. Only spans that changed cost time."""
    for task in range(len(starts)):
        if profile.begin[task] != starts[task] or profile.stop[task] != stops[task]:
            unbook(profile, np.uint32(task))
    for task in range(len(starts)):
        if profile.begin[task] == profile.stop[task]:
            start = np.int64(starts[task])
            if first_fit(profile, task, stops[task] - start, start, start) == NOWHERE:
                return False
            book(profile, np.uint32(task), start, stops[task])
    return True
