"""Scenarios: a random duration for every task, and the risks that strike."""

from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from evosched.model.robust._durations import Generator, distribution_named, rescaled
from evosched.model.robust._work import GRAIN, Work

SEARCH_SEED, REPORT_SEED = 1, 2
_MOST_DRAWS = 2_000_000  # from which the strata of a distribution are estimated


class Scenarios(NamedTuple):
    """Each row is a scenario: the tasks' own durations, and whether each of the work's risks strikes."""

    own: np.ndarray
    strikes: np.ndarray

    def durations(self, work: Work) -> np.ndarray:
        """Return the durations under the risks. If a risk delays the whole project, one more column has that delay."""
        durations = self.own
        if work.risks:
            size = len(work.means)
            durations = np.pad(durations, ((0, 0), (0, int(any(size in risk.delayed for risk in work.risks)))))
        for risk, struck in zip(work.risks, self.strikes.T, strict=True):
            durations[np.ix_(struck, risk.slowed)] *= risk.factor
        for risk, struck in zip(work.risks, self.strikes.T, strict=True):
            for task in risk.delayed:
                durations[struck, task] += risk.adds
        return durations if work.plain else np.rint(durations * GRAIN) / GRAIN


def independent(work: Work, count: int, rng: Generator) -> Scenarios:
    """Draw scenarios that are independent of each other."""
    own = distribution_named(work.distribution).draw(work.estimates, count, rng)
    return Scenarios(own, rng.random((count, len(work.risks))) < [risk.chance for risk in work.risks])


def stratified(work: Work, count: int, seed: int) -> Scenarios:
    """Draw a Latin hypercube: each task's distribution is cut into `count` strata, and each one's mean is used once."""
    # The legacy generator's stream is frozen, so a stored result can be checked under any numpy.
    rng, size = np.random.RandomState(seed), len(work.means)
    ranks = rng.random_sample((count, size)).argsort(axis=0, kind="stable")
    levels = (rng.random_sample((count, len(work.risks))).argsort(axis=0) + 0.5) / count
    if work.distribution == "normal":
        own = rescaled(work.estimates, _normal_strata(count)[ranks])
    else:
        per_stratum = min(max(_MOST_DRAWS // (count * size), 1), 64)
        draws = distribution_named(work.distribution).draw(work.estimates, count * per_stratum, rng)
        own = np.take_along_axis(np.sort(draws, axis=0).reshape(count, -1, size).mean(axis=1), ranks, axis=0)
    return Scenarios(own, levels < [risk.chance for risk in work.risks])


def report_scenarios(work: Work, cells: int = 40_000) -> Scenarios:
    """Draw the scenarios of a reported objective. No search sees them, and the checker can replay them all."""
    return stratified(work, min(max(cells // (1 if work.plain else 3) // len(work.means), 16), 2000), REPORT_SEED)


@lru_cache(maxsize=8)
def _normal_strata(count: int) -> np.ndarray:
    """Return the means of `count` equally likely slices of the standard normal distribution."""
    normal = NormalDist()
    return -count * np.diff([0, *(normal.pdf(normal.inv_cdf(cut / count)) for cut in range(1, count)), 0])
