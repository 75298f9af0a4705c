"""Whether any choice of modes keeps the budgets."""

from collections.abc import Sequence

import numpy as np

from evosched.model._errors import InputError, quote
from evosched.model.project._timing import Timing

_PRICE_ROUNDS = 40
_MOST_NODES = 2000  # of the integer program, which then leaves the question open


def modes_within_budgets(timing: Timing, runnable: Sequence[Sequence[int]]) -> list[int] | None:
    """For each task one of its `runnable` modes, within all budgets; or None if neither that nor a proof is found."""
    budgets = {name: resource.budget for name, resource in timing.resources.items() if resource.budget is not None}
    if not budgets:
        return [modes[0] for modes in runnable]
    owner = np.repeat(np.arange(len(runnable)), list(map(len, runnable)))
    choices = [(at, modes[at]) for modes, numbers in zip(timing.modes, runnable, strict=True) for at in numbers]
    spends = np.array([[mode.spends.get(name, 0) for name in budgets] for _, mode in choices], np.int64)
    limits, first = np.array([*budgets.values()]), np.flatnonzero(np.diff(owner, prepend=-1))
    for name, least in zip(budgets, np.minimum.reduceat(spends, first).sum(axis=0).tolist(), strict=True):
        if least > budgets[name]:
            budget, needed = (f"{figure / timing.resources[name].scale:.15g}" for figure in (budgets[name], least))
            cause = f"resource {quote(name)}: its budget is {budget}, but the tasks need at least {needed}"
            raise InputError(cause, ("resources", name, "budget"))
    prices = 1 / np.maximum(limits, 1)
    for _ in range(_PRICE_ROUNDS):  # raising the price of what is overspent mostly finds a choice at once
        chosen = np.lexsort((spends @ prices, owner))[first]
        if not (over := spends[chosen].sum(axis=0) > limits).any():
            break
        prices *= 1 + 0.1 * over
    else:
        chosen = _solved(owner, spends, limits, list(budgets))
    return [choices[choice][0] for choice in chosen] or None


def _solved(owner: np.ndarray, spends: np.ndarray, limits: np.ndarray, names: list[str]) -> np.ndarray:
    from scipy.optimize import milp
    from scipy.sparse import coo_array

    one_each = coo_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    rows = [(one_each, 1, 1), (spends.T, -np.inf, limits)]
    found = milp(
        np.zeros(len(owner)), integrality=1, bounds=(0, 1), constraints=rows, options={"node_limit": _MOST_NODES}
    )
    if found.status == 2:
        cause = f"no choice of modes keeps the budgets of {' and '.join(map(quote, names))} together"
        raise InputError(cause, ("resources", names[0], "budget"))
    return np.flatnonzero(found.x > 0.5) if found.status == 0 else np.zeros(0, int)
