"""The heuristic that xiao-wu-own-heuristic.yaml names."""

import numba
import numpy as np


@numba.njit
def fit_load(loads, state):
    """Relieve an overloaded employee of training first, and then of the task that suits them least."""
    for employee in range(len(loads.employees)):
        work, training = loads.work[employee], loads.training[employee]
        while work.sum() + training.sum() > state.max_load[employee]:
            if training.any():
                training[training.argmax()] = 0
            else:
                worth = state.proficiency[employee] * state.priority
                work[np.where(work > 0, worth, np.inf).argmin()] -= 25
