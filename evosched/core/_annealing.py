"""The annealing schedule and the Metropolis rule, for every search that anneals."""

import math

import numpy as np
from numba.extending import register_jitable

from evosched.core._random import random_share
from evosched.core.compiler import inlined

_HOPELESS = 12  # temperatures: so large a rise is taken less than once in 100,000 times


@register_jitable(_nrt=False)
def cooled(first: float, cooling: float, progress: float) -> float:
    """The temperature falls geometrically from `first` to `cooling` times that, as `progress` goes from 0 to 1."""
    return float(first * cooling**progress)


@inlined
def tolerated_rise(temperature: float, stream: np.ndarray) -> float:
    """The greatest rise in cost that the next move may bring."""
    return -temperature * math.log1p(-random_share(stream))


@inlined
def accepts(rise: float, temperature: float, stream: np.ndarray) -> bool:
    """The same for a move whose rise is known, which mostly spares the logarithm."""
    return rise <= 0 or (rise < _HOPELESS * temperature and rise <= tolerated_rise(temperature, stream))
