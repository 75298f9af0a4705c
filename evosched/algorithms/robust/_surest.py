"""The plan that is surest to end early."""

from typing import Any

import numpy as np

from evosched.algorithms.robust._shares import steps_within
from evosched.encodings.robust._simulation import FINISH
from evosched.operators.robust import Leap

_MOST_TRIES = 4000
_TRY = 3  # schedules: a pass for the links, one for the resources, and the simulation


def late_finish(problem: Any, plan: np.ndarray, chance: float) -> float:
    """The mean finish of the search's runs around that quantile, which chance sways less than the quantile itself."""
    finishes = np.sort(problem.encoding.scratch().runner.run(plan, problem.encoding.scenarios)[:, FINISH])
    reach, count = min(chance, 1 - chance), len(finishes)
    return float(finishes[min(int((chance - reach) * count), count - 1) : int((chance + reach) * count) + 1].mean())


def surer(problem: Any, plan: np.ndarray, chance: float, share: float, rng: np.random.Generator) -> np.ndarray:
    """Climb from a feasible plan through orders of tasks.

    Half the tries keep their delays, since a task that may start early can take a resource from a more urgent one.
    """
    encoding, tracker, move = problem.encoding, problem.tracker, Leap(end_rate=0)
    best = late_finish(problem, plan, chance)
    for _ in steps_within(tracker, share, min(_MOST_TRIES, 40 * len(plan)), _TRY):
        keys = plan[None].copy()
        keys[0, -1] = min(rng.integers(plan[-1], max(int(best), plan[-1]) + 1), encoding.tables.deadline)
        keys = move(problem, keys, rng)
        wanted = keys * (rng.random() < 0.5)
        wanted[:, -1] = 0
        (moved,) = encoding.scratch().pulled(keys, wanted)
        tracker.charge(_TRY)
        if (moved != plan).any() and moved[-1] <= best and encoding.judge(moved[None])[0, 0] == 0:
            found = late_finish(problem, moved, chance)
            plan, best = (moved, found) if found <= best else (plan, best)
    return plan
