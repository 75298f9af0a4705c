"""An upper bound on robustness."""

import numpy as np

from evosched.model.robust._instance import RobustInstance

_MOST_LINKS = 5000  # beyond this the linear program would take longer than a short search


def robustness_bound(instance: RobustInstance) -> float:
    """The best robustness if resources were unlimited; for a large or a dated network, every task's whole float."""
    network, size, timing = instance.network, len(instance.network), instance._timing
    durations = np.array(instance.durations)
    earliest = np.array(instance._earliest_starts)
    latest = instance._last_end - np.array(instance._tails)
    weights = np.array(instance.sigmas) / sum(instance.sigmas) / timing.scale
    links = [(size + task, other) for task in range(size) for other in network.successors[task]]
    if instance._general:  # a buffer may reach into what follows a link from its task's start
        return float(weights @ (instance._last_end - np.array(instance._earliest_finishes)))
    if size + len(links) > _MOST_LINKS:
        return float(weights @ (latest - earliest - durations))
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    # The variables are the starts, then the buffers' ends. Each row keeps one at or before another.
    pairs = np.array([(task, size + task) for task in range(size)] + links)
    rows = coo_array((np.tile([1, -1], len(pairs)), (np.repeat(np.arange(len(pairs)), 2), pairs.ravel())))
    limits = np.concatenate([-durations, np.zeros(len(links))])
    bounds = np.column_stack([np.tile(earliest, 2), np.tile(latest, 2)])
    costs = np.concatenate([weights, -weights]) / weights.max()
    times = linprog(costs, rows, limits, bounds=bounds, options={"dual_feasibility_tolerance": 1e-10}).x.round()
    return float(weights @ (times[size:] - times[:size] - durations))
