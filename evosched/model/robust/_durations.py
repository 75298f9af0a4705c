"""The distributions of durations. In each array that they draw, a row is a scenario and a column is a task."""

import math
import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from evosched.model._errors import InputError, quote, unknown

Generator = np.random.Generator | np.random.RandomState


class Estimates(NamedTuple):
    """Each task's mean, standard deviation and bounds, in ticks. A bound that is not given is NaN."""

    means: np.ndarray
    sigmas: np.ndarray
    low: np.ndarray
    high: np.ndarray


class Distribution(NamedTuple):
    """`variance` is set where the distribution has a spread of its own: a function of the mean, in periods."""

    draw: Callable[[Estimates, int, Generator], np.ndarray]
    variance: Callable[[np.ndarray], np.ndarray] | None = None


def _normal(tasks: Estimates, count: int, rng: Generator) -> np.ndarray:
    return rescaled(tasks, rng.standard_normal((count, len(tasks.means))))


def rescaled(tasks: Estimates, standard: np.ndarray) -> np.ndarray:
    """Turn draws of mean 0 and variance 1 into durations, in place. None falls below 0."""
    standard *= tasks.sigmas
    standard += tasks.means
    return np.maximum(standard, 0, out=standard)


def _lognormal(tasks: Estimates, count: int, rng: Generator) -> np.ndarray:
    shape = np.sqrt(np.log1p((tasks.sigmas / np.maximum(tasks.means, 1)) ** 2))
    return np.asarray(tasks.means * np.exp(rng.standard_normal((count, len(shape))) * shape - shape**2 / 2))


def _uniform(tasks: Estimates, count: int, rng: Generator) -> np.ndarray:
    reach = np.minimum(math.sqrt(3) * tasks.sigmas, tasks.means)
    return np.asarray(tasks.means + reach * rng.uniform(-1, 1, (count, len(reach))))


def _exponential(tasks: Estimates, count: int, rng: Generator) -> np.ndarray:
    return rescaled(tasks, rng.standard_exponential((count, len(tasks.means))) - 1)


def _three_point(tasks: Estimates, count: int, rng: Generator) -> np.ndarray:
    """Draw from PERT's beta. Without estimates it runs from 2 sigmas below the mean to 4 above."""
    low = np.maximum(tasks.means - 2 * tasks.sigmas, 0)
    return _beta_within(tasks, low, tasks.means + 4 * tasks.sigmas, count, rng)


def _beta(tasks: Estimates, count: int, rng: Generator) -> np.ndarray:
    return _beta_within(tasks, tasks.means / 2, 2 * tasks.means, count, rng)


def _beta_within(tasks: Estimates, low: np.ndarray, high: np.ndarray, count: int, rng: Generator) -> np.ndarray:
    """Draw from a beta with each task's mean and sigma, between the task's own bounds or else these."""
    means, sigmas = tasks.means, tasks.sigmas
    low, high = np.where(np.isnan(tasks.low), low, tasks.low), np.where(np.isnan(tasks.high), high, tasks.high)
    durations = np.tile(means, (count, 1))
    varied = (low < means) & (means < high) & (sigmas > 1e-9)
    low, below, above = low[varied], (means - low)[varied], (high - means)[varied]
    # A sigma that is too large for the range is lowered to the most that the range can hold.
    scale = np.maximum(below * above / sigmas[varied] ** 2 - 1, 0.01) / (below + above)
    durations[:, varied] = low + (below + above) * rng.beta(below * scale, above * scale, (count, len(low)))
    return durations


def _from_scipy(frozen: Any, tasks: Estimates, count: int, rng: Generator) -> np.ndarray:
    return rescaled(tasks, (frozen.rvs((count, len(tasks.means)), random_state=rng) - frozen.mean()) / frozen.std())


# U1, U2, B1 and B2 are those of Ballestin and Leus, "Resource-constrained project scheduling for timely project
# completion with stochastic activity durations". Their EXP is `exponential`.
DISTRIBUTIONS = {
    "normal": Distribution(_normal),
    "lognormal": Distribution(_lognormal),
    "three-point": Distribution(_three_point),
    "uniform": Distribution(_uniform),
    "beta": Distribution(_beta),
    "exponential": Distribution(_exponential, np.square),
    "U1": Distribution(_uniform, lambda mean: mean / 3),
    "U2": Distribution(_uniform, lambda mean: mean**2 / 3),
    "B1": Distribution(_beta, lambda mean: mean / 3),
    "B2": Distribution(_beta, lambda mean: mean**2 / 3),
}


@lru_cache(maxsize=32)
def distribution_named(name: str) -> Distribution:
    """Look up one of `DISTRIBUTIONS`, or a continuous distribution of scipy with its shapes, such as "gamma(2)"."""
    if name in DISTRIBUTIONS:
        return DISTRIBUTIONS[name]
    from scipy import stats

    call = re.fullmatch(r"\s*([a-z]\w*)\s*(?:\(([^()]*)\))?\s*", name)
    family = call and vars(stats).get(call[1])
    if not call or not isinstance(family, stats.rv_continuous):
        cause = f"{unknown('distribution', name, DISTRIBUTIONS)}; one of scipy.stats is written like gamma(2)"
        raise InputError(cause, ("distribution",))
    try:
        shapes = [float(part) for part in (call[2] or "").split(",") if part.strip()]
    except ValueError:
        shapes = None
    if shapes is None or len(shapes) != family.numargs:
        cause = f"the distribution {quote(name)} must be written {call[1]}({family.shapes or ''}), with numbers"
        raise InputError(f"{cause}; each task gives it its own mean and sigma", ("distribution",))
    if not 0 < family.std(*shapes) < math.inf:
        raise InputError(f"the distribution {quote(name)} has no finite standard deviation", ("distribution",))
    return Distribution(partial(_from_scipy, family(*shapes)))
