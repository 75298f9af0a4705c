"""Parts of a search, each on a share of its budget."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from evosched.problems import Budget, SchedulingProblem
from evosched.problems._tracker import SearchOver, Tracker

_OPEN_SCHEDULES = 100_000  # stands in for a budget that counts neither schedules nor seconds


def share_of(tracker: Tracker, share: float) -> Budget:
    """It leaves a schedule over, with which to score what is found."""
    seconds = tracker.budget.seconds
    schedules = min(tracker.left, 3 + share * (tracker.budget.schedules or (math.inf if seconds else _OPEN_SCHEDULES)))
    return Budget(
        schedules=max(int(schedules) - 1, 1) if schedules < math.inf else None,
        seconds=seconds and max(min(share * seconds, seconds - tracker.seconds), 1e-4),
    )


def search_within(outer: Tracker, inner: SchedulingProblem, share: float, search: Callable[[], None]) -> None:
    """Search another problem, and charge this budget for it."""
    budget = share_of(outer, share)
    if outer.budget.generations:
        budget = budget.replace(generations=outer.budget.generations)
    inner.tracker = outer.nested(budget, -math.inf)
    if outer.left >= 2:
        with suppress(SearchOver):
            search()


def steps_within(tracker: Tracker, share: float, most: int, cost: float) -> Iterator[float]:
    """For each of up to `most` steps, how much of the share is gone. The caller charges up to `cost` for each."""
    began = tracker.share
    for step in range(most):
        done = max((tracker.share - began) / max(min(share, 1 - began), 1e-9), step / most)
        if done >= 1 or tracker.share >= 1 or tracker.left < cost or tracker.interrupted:
            return
        with suppress(SearchOver):
            tracker.check()  # to show progress
        yield done
