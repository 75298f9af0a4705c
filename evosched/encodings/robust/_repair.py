"""The resource repair: serial passes that keep each task as near to its wanted time as capacities allow."""

import numpy as np

from evosched.core._random import random_below
from evosched.core._sorting import sort_by_time
from evosched.core.compiler import inner, routine
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._times import Evaluator, push_earlier, push_later

FIT_PASSES = 6
_GENTLE_PASSES = 3  # passes that keep the buffers, before a double justification gives them up


@routine
def shift_to_fit(evaluator: Evaluator, starts: np.ndarray, backward: int, end: int, keep: int) -> bool:
    """One serial pass, forwards or from `end` backwards. Returns whether the plan then lies between 0 and `end`.

    With `keep` it moves tasks only as far as they must go, and else it justifies them.
    """
    tables, scheme, finish = evaluator.tables, evaluator.scheme, evaluator.sweep.stops
    last = len(starts) - 1
    for task in range(last + 1):
        if backward:
            finish[task], scheme.order[task] = starts[task] + tables.duration[task], tables.order[task]
            scheme.backward.release[task] = max(end - finish[task], 0) * keep
        else:
            finish[task], scheme.order[task] = -starts[task], tables.order[last - task]
            scheme.forward.release[task] = max(starts[task] * keep, tables.earliest[task])
    fits = scheme.justify(scheme.order, finish, backward == 1, scheme.order) <= end
    for task in range(last + 1):
        starts[task] = end - scheme.finish[task] if backward else scheme.finish[task] - tables.duration[task]
        fits &= starts[task] >= tables.earliest[task]
    return bool(fits)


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
def fit_all(evaluator: Evaluator, plans: np.ndarray, streams: np.ndarray) -> int:
    """Make each plan keep links and capacities, and its end if that can be found. Returns the passes made."""
    tables, passes = evaluator.tables, 0
    for row in range(len(plans)):
        starts, stream = plans[row], streams[row : row + 1]
        restore_links(tables, starts, random_below(stream, 2))
        end, turn = np.int64(starts[-1]), random_below(stream, 2)
        # Odd turns go forwards, and the last turn is odd, so that a plan which is too long is sound otherwise.
        while turn < FIT_PASSES:
            passes += 1
            fits = shift_to_fit(evaluator, starts, 1 - turn % 2, end, np.int64(turn < _GENTLE_PASSES))
            turn = FIT_PASSES if fits else turn + 1
        starts[-1] = max(starts[-1], end)
    return passes


@inner
def pull_all(evaluator: Evaluator, keys: np.ndarray, plans: np.ndarray) -> None:
    """Start the tasks in the order of `keys`, each at its time in `plans` or as soon after as it fits."""
    tables, scheme = evaluator.tables, evaluator.scheme
    for row in range(len(plans)):
        for task in range(plans.shape[1]):
            scheme.forward.release[task] = max(plans[row, task], tables.earliest[task])
        sort_by_time(tables.order, keys[row], False, scheme.sorting, scheme.order)
        scheme.run(scheme.order, False)
        for task in range(plans.shape[1]):
            plans[row, task] = scheme.finish[task] - tables.duration[task]
