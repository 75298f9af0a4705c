"""Non-dominated sorting and crowding: Deb and others, "A fast and elitist multiobjective genetic algorithm"."""

import numpy as np

from evosched.core.compiler import kernel


def best_first(scores: np.ndarray) -> np.ndarray:
    """The rows by violation, then by each objective in turn. Of equal rows the later comes first."""
    return np.asarray(len(scores) - 1 - np.lexsort(scores[::-1].T[::-1]))


def rank_and_crowding(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's front, from 0, and its crowding distance within it. Less violation always ranks first.

    A row also ranks behind a later one with the same scores, so that copies cannot fill a front.
    """
    scores = np.ascontiguousarray(scores, np.float64)
    order = best_first(scores)
    ranks = np.empty(len(scores), np.int64)
    ranks[order] = _ranks(scores[order])
    crowding = np.zeros(len(scores))
    for values in scores.T[1:].copy():
        _add_crowding(values, ranks, np.lexsort((values, ranks)), crowding)
    return ranks, crowding


@kernel
def _ranks(scores: np.ndarray) -> np.ndarray:
    """The rows are in lexical order, so only an earlier one can dominate a later one."""
    ranks = np.empty(len(scores), np.int64)
    for row in range(len(scores)):
        rank = 0
        for earlier in range(row - 1, -1, -1):
            if ranks[earlier] >= rank:
                covers = True
                for column in range(1, scores.shape[1]):
                    covers &= scores[earlier, column] <= scores[row, column]
                if covers or scores[earlier, 0] < scores[row, 0]:
                    rank = ranks[earlier] + 1
        ranks[row] = rank
    return ranks


@kernel
def _add_crowding(values: np.ndarray, ranks: np.ndarray, order: np.ndarray, crowding: np.ndarray) -> None:
    """`order` has the rows by front, and within a front by this objective."""
    first = 0
    for last in range(len(order)):
        if last + 1 == len(order) or ranks[order[last + 1]] != ranks[order[last]]:
            extent = values[order[last]] - values[order[first]]
            if extent > 0:
                for place in range(first + 1, last):
                    crowding[order[place]] += (values[order[place + 1]] - values[order[place - 1]]) / extent
            if extent > 0 or first == last:
                crowding[order[first]] = crowding[order[last]] = np.inf
            first = last + 1
