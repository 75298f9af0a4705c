"""The heuristic that xiao-wu-own-heuristic.yaml names."""

import numba


@numba.njit
def fair_load(loads, state):
    """Lighten an overloaded employee by 25 at a time: training first, and then the heaviest task."""
    for employee in range(len(loads.employees)):
        work, training = loads.work[employee], loads.training[employee]
        while work.sum() + training.sum() > state.max_load[employee]:
            row = training if training.any() else work
            row[row.argmax()] -= 25
