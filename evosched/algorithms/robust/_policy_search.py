"""The `default` for `expected-makespan`: an evolution strategy on the priorities that give an activity list.

A GA that compares lists on ten scenarios mostly selects for luck. Here each pair of mirrored lists meets one new
scenario, and only the mean of many such comparisons moves the priorities (Salimans et al., "Evolution strategies as a
scalable alternative to reinforcement learning").
"""

from contextlib import suppress
from typing import Any

import numpy as np

from evosched.algorithms.robust._subsearches import steps_within
from evosched.model.robust import independent
from evosched.problems import SearchOver

_PAIRS = 25  # in a generation
_SPREAD = 0.05  # of the noise on each priority, as a share of the critical path
_RATE = 0.15  # of the first step, as a share of that spread


def evolve_priorities(problem: Any, rng: np.random.Generator) -> bool:
    """Start from the latest finishes. Returns False, with most of the budget left, if their list breaks a window."""
    encoding, tracker, space = problem.encoding, problem.tracker, problem.space
    keys = space.latest_finish.astype(float)
    if problem.measure(space.by_priority(keys[None]))[0, 0] > 0:
        return False
    spread, best = _SPREAD * max(keys.max(), 1), keys.copy()
    cost = 2 * _PAIRS + (2 * _PAIRS + 1) * encoding.constrained
    with suppress(SearchOver), tracker.reserving(encoding.options.scenarios + encoding.constrained):
        for done in steps_within(tracker, 1, 10**9, cost):
            noise = rng.standard_normal((_PAIRS, len(keys)))
            lists = space.by_priority(np.concatenate([keys + spread * noise, keys - spread * noise]))
            scenarios = np.tile(independent(encoding.work, _PAIRS, rng).durations(encoding.work), (2, 1))
            scores = np.concatenate([*map(encoding.makespans, lists, scenarios[:, None])]) + encoding.violations(lists)
            gaps = scores[:_PAIRS] - scores[_PAIRS:]
            keys -= _RATE * (1 - done) * spread * (gaps @ noise) / (np.linalg.norm(gaps) + 1e-9)
            best = best if encoding.violations(space.by_priority(keys[None]))[0] else keys.copy()
            tracker.charge(cost)
            tracker.next_generation()
    if tracker.spent > cost:
        tracker.forget_genomes()  # the last priorities rest on all the scenarios, and a score on just a few
        problem.measure(space.by_priority(best[None]))
    return True
