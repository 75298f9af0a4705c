"""The one loop of simulated annealing: geometric cooling and the Metropolis rule.

The rule is in its threshold form. The greatest rise in cost that a move may bring is drawn before the move, so a
move can give up early once it has passed that.
"""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

from evosched.core._random import random_below
from evosched.core.compiler import inlined, inner

STOP = math.nan  # the rise with which `propose` ends a run early
# Quantiles of the exponential distribution, since a logarithm would take longer than the cheapest moves do.
_EXPONENTIAL = -np.log((np.arange(1024, dtype=np.float32) + 0.5) / 1024)


@inlined
def anneal(propose: Any, settle: Any, state: Any, first: float, cooling: float, steps: int, stream: np.ndarray) -> int:
    """Try `steps` moves while the temperature falls from `first` to `cooling` times that. Returns how many it tried.

    `state` is any tuple or record, and both functions are `inlined`:

    - `propose(state, allowance, progress, stream)` makes or prices a move. It returns the rise in cost, and any value
      that describes the move. A rise above `allowance` is refused, and an infinite one always. `progress` goes from 0
      towards 1.
    - `settle(state, move, accepted)` keeps the move or undoes it.
    """
    temperature, factor = first, cooled(1.0, cooling, 1 / max(steps, 1))
    for step in range(steps):
        allowance = tolerated_rise(temperature, stream)
        rise, move = propose(state, allowance, step / steps, stream)
        if math.isnan(rise):
            return step
        settle(state, move, rise <= allowance and rise < math.inf)
        temperature *= factor
    return steps


@register_jitable(_nrt=False)
def cooled(first: float, cooling: float, progress: float) -> float:
    """The temperature falls geometrically from `first` to `cooling` times that, as `progress` goes from 0 to 1."""
    return float(first * cooling**progress)


@inner
def tolerated_rise(temperature: float, stream: np.ndarray) -> float:
    """The greatest rise in cost that the next move may bring."""
    return float(temperature * _EXPONENTIAL[random_below(stream, len(_EXPONENTIAL))])
