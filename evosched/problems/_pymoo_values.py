"""Our scores as pymoo's objectives F and constraint G."""

from typing import Any

import numpy as np

from evosched.problems._archive import excess_lateness

_LATENESS_WEIGHT = 2**20  # of one step of lateness under `keep_due`, in multiples of an objective's size


def pymoo_values(problem: Any, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """F and G. pymoo has no rank between them, so lateness under `keep_due` is added to F and dwarfs it."""
    objectives, standings = scores[:, 1:], scores[:, :1]
    if (standings < 0).any():
        if problem._lateness_weights is None:
            problem._lateness_weights = _LATENESS_WEIGHT * (1 + np.abs(objectives).max(axis=0))
        objectives = objectives + excess_lateness(standings) * problem._lateness_weights
    return objectives, np.maximum(standings, 0)


def report_to_pymoo(problem: Any, scores: np.ndarray, out: dict[str, Any]) -> None:
    """Fill the dictionary that pymoo hands to `_evaluate`."""
    out["F"], violations = pymoo_values(problem, scores)
    if problem.n_ieq_constr:
        out["G"] = violations
