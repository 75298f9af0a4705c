"""The best genome, or the Pareto front, among all that a search has scored.

A row of scores is a standing and then the objectives, and rows are compared in that order. A standing above 0 is a
violation. A feasible schedule has 0, or under `keep_due` -1 / (1 + its lateness beyond the least conceivable).
"""

import math
from typing import Any

import numpy as np

from evosched.core.compiler import kernel


def excess_lateness(standing: Any) -> Any:
    """The lateness that a standing, or each of an array of them, holds under `keep_due`. It is 0 for any other."""
    return -1 / np.where(standing < 0, standing, -1.0) - 1


class Archive:
    """Feasible genomes that nothing seen dominates, best first objective first; else the least violating."""

    def __init__(self) -> None:
        self.genomes: np.ndarray = np.empty((0, 0))
        self.scores: np.ndarray = np.empty((0, 0))

    @property
    def standing(self) -> float:
        return float(self.scores[0, 0]) if len(self.scores) else math.inf

    @property
    def feasible(self) -> bool:
        return self.standing <= 0

    def add(self, genomes: np.ndarray, scores: np.ndarray) -> int | None:
        """Take in a batch. Returns the row that improves on the best so far, if one does."""
        row = best_row(scores)
        empty = len(self.scores) == 0
        improved = empty or scores[row].tolist() < self.scores[0].tolist()
        if scores.shape[1] > 2 and scores[row, 0] <= 0:
            if not empty:
                genomes, scores = (np.concatenate([self.genomes, genomes]), np.concatenate([self.scores, scores]))
            kept = _undominated(scores, np.lexsort(scores.T[::-1]))
            self.genomes, self.scores = genomes[kept], scores[kept]
        elif improved:
            self.genomes, self.scores = genomes[row : row + 1].copy(), scores[row : row + 1].copy()
        return int(row) if improved else None

    def spread(self, most: int) -> np.ndarray:
        """At most `most` rows, dropping the most crowded first and keeping each objective's best."""
        rows = np.arange(len(self.scores))
        while len(rows) > most:
            crowding = np.zeros(len(rows))
            for values in self.scores[rows, 1:].T:
                order = np.argsort(values, kind="stable")
                crowding[order[1:-1]] += (values[order[2:]] - values[order[:-2]]) / (np.ptp(values) or 1)
                crowding[order[[0, -1]]] = np.inf
            rows = np.delete(rows, crowding.argmin())
        return rows


@kernel
def best_row(scores: np.ndarray) -> int:
    """The first row that is least by violation, then by each objective in turn."""
    best = 0
    for row in range(1, len(scores)):
        for column in range(scores.shape[1]):
            if scores[row, column] != scores[best, column]:
                best = row if scores[row, column] < scores[best, column] else best
                break
    return best


@kernel
def _undominated(scores: np.ndarray, order: np.ndarray) -> np.ndarray:
    """In lexical order only an earlier row can dominate or equal a later one."""
    kept, count = np.empty_like(order), 0
    for row in order:
        covered = scores[row, 0] > scores[order[0], 0]
        earlier = count
        while earlier and not covered:
            earlier -= 1
            covered = True
            for column in range(1, scores.shape[1]):
                covered &= scores[kept[earlier], column] <= scores[row, column]
        if not covered:
            kept[count] = row
            count += 1
    return kept[:count]
