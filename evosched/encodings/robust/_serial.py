"""The resource repair: serial passes that keep each task as near to its wanted time as capacities allow."""

import numpy as np

from evosched.encodings._kernel import inner
from evosched.encodings._random import random_below
from evosched.encodings.robust._parts import routine
from evosched.encodings.robust._profile import Profile, book, clear, first_fit
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._times import NEVER, Bench, Sweep, push_earlier, push_later, ready_time, sort_tasks

FIT_PASSES = 6
_GENTLE_PASSES = 3  # passes that keep the buffers, before a double justification gives them up


@routine
def forward_pass(tables: Tables, profile: Profile, sweep: Sweep, starts: np.ndarray, keep: int) -> int:
    """In order of time, put each task at its first fit, from its own time if `keep`. Returns the last finish."""
    sort_tasks(tables.order, starts, sweep.spare, sweep.by_start)
    clear(profile)
    last = 0
    for task in sweep.by_start:
        duration = np.int64(tables.duration[task])
        start = first_fit(profile, task, duration, max(starts[task] * keep, ready_time(tables, starts, task)), NEVER)
        book(profile, task, start, start + duration)
        starts[task] = start
        last = max(last, start + duration)
    return last


@routine
def _backward_pass(tables: Tables, profile: Profile, sweep: Sweep, starts: np.ndarray, end: int, keep: int) -> bool:
    """The same from `end` backwards, on a profile in mirrored time. Returns whether no task starts too early."""
    links, finishes = tables.successors, sweep.stops
    for number in range(len(starts)):
        finishes[number] = starts[number] + tables.duration[number]
    sort_tasks(tables.order, finishes, sweep.spare, sweep.by_stop)
    clear(profile)
    fits = True
    for position in range(len(starts) - 1, -1, -1):
        task = sweep.by_stop[position]
        duration, finish = np.int64(tables.duration[task]), min(finishes[task], end) if keep else end
        for link in range(links.first[task], links.first[task + 1]):
            finish = min(finish, starts[links.tasks[link]])
        mirrored = first_fit(profile, task, duration, end - finish, NEVER)
        book(profile, task, mirrored, mirrored + duration)
        starts[task] = end - mirrored - duration
        fits &= starts[task] >= tables.earliest[task]
    return fits


@routine
def restore_links(tables: Tables, starts: np.ndarray, later: int) -> None:
    """Bring every start into its critical-path window, then push tasks later, or earlier, until the links hold."""
    end = min(starts[-1], tables.deadline)
    for task in range(len(starts)):
        starts[task] = max(min(starts[task], end - tables.tail[task]), tables.earliest[task])
    if later:
        push_later(tables, starts)
    else:
        push_earlier(tables, starts)


@inner
def restore_all_links(tables: Tables, plans: np.ndarray, stream: np.ndarray) -> None:
    for row in range(len(plans)):
        restore_links(tables, plans[row], random_below(stream, 2))


@inner
def fit_all(bench: Bench, plans: np.ndarray, streams: np.ndarray) -> int:
    """Make each plan keep links and capacities, and its end if that can be found. Returns the passes made."""
    tables, profile, sweep = bench.tables, bench.profile, bench.sweep
    passes = 0
    for row in range(len(plans)):
        starts, stream = plans[row], streams[row : row + 1]
        restore_links(tables, starts, random_below(stream, 2))
        end, turn = np.int64(starts[-1]), random_below(stream, 2)
        # Odd turns go forwards, and the last turn is odd, so that a plan which is too long is sound otherwise.
        while turn < FIT_PASSES:
            keep = np.int64(turn < _GENTLE_PASSES)
            passes += 1
            if turn % 2:
                fits = forward_pass(tables, profile, sweep, starts, keep) <= end
            else:
                fits = _backward_pass(tables, profile, sweep, starts, end, keep)
            turn = FIT_PASSES if fits else turn + 1
        starts[-1] = max(starts[-1], end)
    return passes
