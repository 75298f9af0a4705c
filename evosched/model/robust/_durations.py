"""Random durations. Each row of an array is one scenario: a duration for every task."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from evosched.model.robust._instance import RobustInstance

SEARCH_SEED, REPORT_SEED = 1, 2


def stratified(instance: RobustInstance, count: int, seed: int) -> np.ndarray:
    """A Latin hypercube of normal durations, cut at 0: each task takes the mean of each of `count` strata once."""
    normal = NormalDist()
    density = np.array([0, *(normal.pdf(normal.inv_cdf(cut / count)) for cut in range(1, count)), 0])
    # The legacy generator's stream is frozen, so a stored result can be checked under any numpy.
    ranks = np.random.RandomState(seed).random_sample((count, len(instance.sigmas))).argsort(axis=0, kind="stable")
    return np.maximum(instance.durations + (-count * np.diff(density))[ranks] * instance.sigmas, 0)


def report_scenarios(instance: RobustInstance) -> np.ndarray:
    """The scenarios of a reported `instability`. No search sees them, and the checker can replay them all."""
    return stratified(instance, min(max(40_000 // len(instance.sigmas), 16), 2000), REPORT_SEED)


def _normal(instance: RobustInstance, count: int, rng: np.random.Generator) -> np.ndarray:
    return np.maximum(instance.durations + rng.standard_normal((count, len(instance.sigmas))) * instance.sigmas, 0)


def _lognormal(instance: RobustInstance, count: int, rng: np.random.Generator) -> np.ndarray:
    means = np.array(instance.durations)
    shape = np.sqrt(np.log1p((instance.sigmas / np.maximum(means, 1)) ** 2))
    return np.asarray(means * np.exp(rng.standard_normal((count, len(means))) * shape - shape**2 / 2))


def _three_point(instance: RobustInstance, count: int, rng: np.random.Generator) -> np.ndarray:
    """PERT's beta between the estimates, or else from 2 sigmas below the mean to 4 above, with the task's moments."""
    means, sigmas, tasks = np.array(instance.durations), np.array(instance.sigmas), instance.uncertain_tasks
    low, high = np.array([(task.optimistic, task.pessimistic) for task in tasks], float).T
    low = np.where(np.isnan(low), np.maximum(means - 2 * sigmas, 0), low)
    high = np.where(np.isnan(high), means + 4 * sigmas, high)
    durations = np.tile(means.astype(float), (count, 1))
    varied = (low < means) & (means < high) & (sigmas > 1e-9)
    low, below, above = low[varied], (means - low)[varied], (high - means)[varied]
    # A sigma that the range cannot hold gives way to the range.
    scale = np.maximum(below * above / sigmas[varied] ** 2 - 1, 0.01) / (below + above)
    durations[:, varied] = low + (below + above) * rng.beta(below * scale, above * scale, (count, len(low)))
    return durations


DISTRIBUTIONS: dict[str, Callable[[RobustInstance, int, np.random.Generator], np.ndarray]] = {
    "normal": _normal,
    "lognormal": _lognormal,
    "three-point": _three_point,
}
