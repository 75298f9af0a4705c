"""A front against the planned end, by the epsilon-constraint method: each plan seeks the best for one end."""

from typing import Any

import numpy as np

from evosched.operators._evolution import Population
from evosched.problems import SchedulingProblem

END_GOALS = frozenset(("makespan", "cost"))  # the objectives that depend on the planned end alone
_NEIGHBOURS = 0.15  # the share of the ends among which a plan finds its partner
_ADOPTION = 0.3  # and the chance that it tries the partner's whole plan


def stretched(problem: Any, plans: np.ndarray, ends: Any) -> np.ndarray:
    """The plans with their times after the status date scaled to new ends. Growing keeps a plain plan feasible."""
    ends, now = np.reshape(ends, (-1, 1)).astype(np.int64), problem.instance._timing.now
    scaled = now + (plans - now) * (ends - now) // np.maximum(plans[:, -1:] - now, 1)
    scaled[:, -1:] = ends
    # A plan that was squeezed may start a task before its release, which no genome can.
    return np.asarray(np.clip(scaled, problem.space.lower, problem.space.upper), np.int32)


class OnePerEnd(Population):
    """A child competes with its mother alone, whose end it must keep."""

    def __init__(self, problem: SchedulingProblem, plans: np.ndarray, scores: np.ndarray, ends: np.ndarray) -> None:
        super().__init__(problem, plans, scores)
        self._ends, self._cost = ends, 1 + (problem.objectives[0].name in END_GOALS)

    def parents(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        rows = np.arange(len(self.genomes))
        partners = np.abs(rows + np.rint(rng.laplace(0, 1 + _NEIGHBOURS * len(rows), len(rows))).astype(int))
        fathers = stretched(self.problem, self.genomes[np.minimum(partners, rows[-1])], self._ends)
        mothers = np.where(rng.random((len(rows), 1)) < _ADOPTION, fathers, self.genomes)
        mothers[:, -1] = self._ends
        return mothers, fathers

    def admit(self, children: np.ndarray, scores: np.ndarray) -> None:
        won = list(map(list.__le__, self._keys(children, scores), self._keys(self.genomes, self.scores)))
        self.genomes[won], self.scores[won] = children[won], scores[won]

    def _keys(self, plans: np.ndarray, scores: np.ndarray) -> list[list[float]]:
        overrun = np.maximum(plans[:, -1] - self._ends, 0)
        return list(np.column_stack([scores[:, 0], overrun, scores[:, self._cost]]).tolist())
