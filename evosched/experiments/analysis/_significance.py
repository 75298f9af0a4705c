"""Ranks and tests, after Demšar, "Statistical Comparisons of Classifiers over Multiple Data Sets"."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy  # which loads `stats` on first use: one algorithm alone needs no test

from evosched.experiments._statistics import Cell, mean

LEVEL = 0.05
_NOISE = 1e-12  # as a share of the largest value in a mean


class Pair(NamedTuple):
    first: int
    second: int
    wins: int  # of the first
    ties: int
    losses: int
    p: float
    holm: float
    rank_biserial: float  # from -1 to 1, and above 0 if the first is ahead by the sum of signed ranks


class Standing(NamedTuple):
    """Less is better: first in `unsolved`, and then in `loss`."""

    unsolved: float  # a share of the runs
    loss: float  # the mean over the others
    noise: float  # how far floating point may have moved that mean

    def beats(self, other: "Standing") -> bool:
        if self.unsolved != other.unsolved:
            return self.unsolved < other.unsolved
        return other.loss - self.loss > max(self.noise, other.noise)


def standing(cell: Cell) -> Standing:
    solved = list(filter(math.isfinite, losses := cell.losses))
    noise = _NOISE * max(map(abs, solved), default=0)
    return Standing(1 - len(solved) / max(len(losses), 1), mean(solved) or 0, noise)


def ranks(cells: list[Cell]) -> list[float]:
    """Ties share the mean of their ranks."""
    places = list(map(standing, cells))
    return [(len(places) + 1 + sum(other.beats(own) - own.beats(other) for other in places)) / 2 for own in places]


def mean_ranks(blocks: list[list[Cell]]) -> list[float]:
    return [mean(column) or 0 for column in zip(*map(ranks, blocks), strict=True)]


def friedman(blocks: list[list[Cell]]) -> tuple[float, float]:
    """The statistic and its p-value. Each block holds three algorithms or more."""
    ranked = np.array([ranks(block) for block in blocks])
    if np.ptp(ranked) == 0:
        return 0.0, 1.0
    found = scipy.stats.friedmanchisquare(*ranked.T)
    return float(found.statistic), float(found.pvalue)


def friedman_p(statistic: float, algorithms: int) -> float:
    return float(scipy.stats.chi2.sf(statistic, algorithms - 1))


def wilcoxon_pairs(blocks: list[list[Cell]]) -> list[Pair]:
    """The two-sided signed-rank test for each pair. Leaving more runs unsolved outweighs any other difference."""
    unsolved, losses, noise = np.array([list(map(standing, block)) for block in blocks]).transpose(2, 1, 0)
    pairs = []
    for first, second in combinations(range(len(losses)), 2):
        more, gaps = unsolved[first] - unsolved[second], losses[first] - losses[second]
        lesser = _signed_ranks(gaps[more == 0], noise[[first, second]].max(axis=0)[more == 0])
        greater = _signed_ranks(more, np.full(len(more), _NOISE))
        signed = np.concatenate([lesser, greater + np.sign(greater) * len(lesser)])
        counts = int((signed < 0).sum()), len(blocks) - len(signed), int((signed > 0).sum())
        effect = float(-signed.sum() / np.abs(signed).sum()) if len(signed) else 0.0
        pairs.append(Pair(first, second, *counts, _signed_rank_p(signed), 1.0, effect))
    return [pair._replace(holm=p) for pair, p in zip(pairs, holm([pair.p for pair in pairs]), strict=True)]


def fewest_differences(pairs: int) -> int:
    """How many observations must differ, all one way, for one of so many Wilcoxon tests to be significant."""
    return math.floor(math.log2(2 * pairs / LEVEL)) + 1


def vargha_delaney(first: Cell, second: Cell) -> float:
    """A12: the chance that a run of the first beats one of the second, with a tie counting half."""
    own, other = (np.sort([float(f"{loss:.12g}") for loss in cell.losses]) for cell in (first, second))
    beaten = (len(other) - np.searchsorted(other, own, side) for side in ("left", "right"))
    return float(np.mean(list(beaten)) / len(other))


def critical_difference(algorithms: int, observations: int) -> float:
    """The least difference of two mean ranks that Nemenyi's test finds significant."""
    quantile = scipy.stats.studentized_range.ppf(1 - LEVEL, algorithms, np.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(algorithms * (algorithms + 1) / (6 * observations)))


def holm(p_values: list[float]) -> list[float]:
    """Holm's step-down adjustment, which scipy lacks."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return list(adjusted.tolist())


def _signed_ranks(gaps: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The ranks of the gaps that are not 0, with their signs. Sizes within each other's noise are tied.

    Rounding would not do: it parts two equal thirds as soon as they come from means of different lengths.
    """
    order = np.argsort(np.abs(gaps))
    order = order[np.abs(gaps[order]) > noise[order]]
    gaps, noise = gaps[order], noise[order]
    larger = np.diff(np.abs(gaps), prepend=0) > np.maximum(noise, np.roll(noise, 1))
    return np.asarray(np.sign(gaps) * scipy.stats.rankdata(larger.cumsum()))


def _signed_rank_p(signed: np.ndarray) -> float:
    if len(signed) < 2:
        return 1.0
    if len(signed) > 13:
        return float(scipy.stats.wilcoxon(signed).pvalue)
    # What scipy's `wilcoxon` does for few gaps, but on ranks taken once: it needs a second for a pair with ties.
    test = scipy.stats.permutation_test(
        (signed,), np.sum, permutation_type="samples", vectorized=True, n_resamples=np.inf
    )
    return float(test.pvalue)
