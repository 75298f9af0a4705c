"""The tasks that the serial scheme has placed, in order of finish. Its work does not grow with their durations."""

from typing import Any, NamedTuple

import numpy as np

from evosched.encodings._kernel import inlined
from evosched.encodings.multiskill._loads import LANES, add_row, copy_row, exceeds, pool_loads
from evosched.encodings.multiskill._sets import get, nobody, put
from evosched.encodings.multiskill._tables import NEVER, Layout


class Timeline(NamedTuple):
    """Event 0 is time 0, and each later one a task's finish. A stretch lasts from its event to the next."""

    uses: np.ndarray  # for each task, its load on the pools
    room: np.ndarray  # for each task, the most load that others may put on the pools beside it
    longest: int  # duration
    time: np.ndarray
    task: np.ndarray
    load: np.ndarray  # in each stretch
    bound: np.ndarray  # in each stretch, the set of workers on tasks that wait for their crews


def blank_timeline(layout: Layout) -> Timeline:
    events = len(layout.tables.duration) + 2
    return Timeline(
        *pool_loads(layout.instance),
        max(layout.instance.durations),
        np.zeros(events, np.int32),
        np.zeros(events, np.uint32),
        np.zeros((events, LANES), np.int16),
        np.zeros(events, layout.tables.pool.dtype),
    )


@inlined
def clear(line: Timeline) -> None:
    line.time[1] = NEVER
    put(line.bound, 0, nobody(line.bound))
    for lane in range(LANES):
        line.load[0, lane] = 0


@inlined
def event_at(line: Timeline, events: int, time: int) -> int:
    """The last event at or before `time`."""
    low = 0
    while events > 1:
        half = events >> 1
        low += half * (line.time[np.uint64(low + half)] <= time)
        events -= half
    return low


@inlined
def first_opening(line: Timeline, event: int, task: int, duration: int, awaited: Any) -> int:
    """The first event from `event` on at which the task overloads no pool, and its awaited crew is not bound."""
    stretch = event
    while line.time[np.uint64(stretch)] < line.time[np.uint64(event)] + duration:
        blocked = exceeds(line.load, stretch, line.room, task) | bool(get(line.bound, stretch) & awaited)
        stretch += 1
        if blocked:
            event = stretch
    while line.time[np.uint64(event + 1)] == line.time[np.uint64(event)]:
        event += 1
    return event


@inlined
def book(line: Timeline, events: int, event: int, task: int, finish: int, awaited: Any) -> None:
    """Add the task from `event` to `finish`, which becomes an event ahead of any others at that time."""
    line.time[np.uint64(events + 1)] = NEVER
    place = events
    while True:
        here, before = np.uint64(place), np.uint64(place - 1)
        copy_row(line.load, place, line.load, place - 1)
        put(line.bound, place, get(line.bound, place - 1))
        if line.time[before] < finish:
            break
        line.time[here], line.task[here] = line.time[before], line.task[before]
        place -= 1
    line.time[here], line.task[here] = finish, task
    for stretch in range(event, place):
        add_row(line.load, stretch, line.uses, task)
        put(line.bound, stretch, get(line.bound, stretch) | awaited)
