"""Plans that breed, and in which a child competes with one parent only, so that several orders of tasks live on."""

from typing import Any

import numpy as np

from evosched.operators._toolkit import Toolkit

_NEIGHBOURS = 0.15  # on a front, the share of the ends among which a plan finds its partner
_ADOPTION = 0.3  # and the chance that it tries the partner's whole plan


def stretched(plans: np.ndarray, ends: Any) -> np.ndarray:
    """The plans with their times scaled to new ends. A feasible plan stays so when it grows."""
    ends = np.reshape(ends, (-1, 1)).astype(np.int64)
    scaled = plans * ends // np.maximum(plans[:, -1:], 1)
    scaled[:, -1:] = ends
    return np.asarray(scaled, np.int32)


class Population:
    """With `ends`, each row seeks the best plan that ends by its own end, as in the epsilon-constraint method."""

    def __init__(
        self, toolkit: Toolkit, plans: np.ndarray, rng: np.random.Generator, ends: np.ndarray | None = None
    ) -> None:
        self._toolkit, self._ends = toolkit, ends
        names = [objective.name for objective in toolkit.problem.objectives]
        self._cost = 1 if ends is None else 2 - names.index("makespan")
        self.plans, scores = toolkit.finish(self._bounded(plans), rng)
        self._keys = self._keys_of(self.plans, scores)

    def restart(self, rows: np.ndarray, seeds: np.ndarray, rng: np.random.Generator) -> None:
        plans, scores = self._toolkit.finish(seeds[np.arange(len(rows)) % len(seeds)], rng)
        for row, plan, key in zip(rows, plans, self._keys_of(plans, scores), strict=True):
            self.plans[row], self._keys[row] = plan, key

    def breed(self, rng: np.random.Generator) -> None:
        toolkit, mothers, rows = self._toolkit, self.plans, np.arange(len(self.plans))
        if self._ends is None:
            partners = rng.permutation(rows)
            fathers = mothers[partners]
            children = toolkit.cross(mothers, fathers, rng)
        else:
            partners = np.abs(rows + np.rint(rng.laplace(0, 1 + _NEIGHBOURS * len(rows), len(rows))).astype(int))
            fathers = self._bounded(stretched(mothers[np.minimum(partners, rows[-1])], self._ends))
            adopted = rng.random((len(rows), 1)) < _ADOPTION
            children = np.where(adopted, fathers, toolkit.cross(mothers, fathers, rng))
            children[:, -1] = self._ends
        children, scores = toolkit.finish(toolkit.mutate(children, rng), rng)
        if self._ends is None:
            distances = toolkit.problem.space.distances
            rows = np.where(distances(children, fathers) < distances(children, mothers), partners, rows)
        for row, child, key in zip(rows.tolist(), children, self._keys_of(children, scores), strict=True):
            if key <= self._keys[row]:
                self.plans[row], self._keys[row] = child, key

    def _bounded(self, plans: np.ndarray) -> np.ndarray:
        """A plan that was squeezed may start a task before its release, which no genome can."""
        space = self._toolkit.problem.space
        return np.asarray(np.clip(plans, space.lower, space.upper))

    def _keys_of(self, plans: np.ndarray, scores: np.ndarray) -> list[list[float]]:
        overrun = np.zeros(len(plans)) if self._ends is None else np.maximum(plans[:, -1] - self._ends, 0)
        return list(np.column_stack([scores[:, 0], overrun, scores[:, self._cost]]).tolist())
