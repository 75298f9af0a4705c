"""What some of pymoo's algorithms need before they can keep our budgets, constraints and seeds."""

from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.termination.max_gen import MaximumGenerationTermination

from evosched.algorithms._genetic import partitions
from evosched.problems import SchedulingProblem


def is_a(algorithm: type, *names: str) -> bool:
    """Whether it derives from one of pymoo's classes of these names, which need not be imported for that."""
    return any(base.__name__ in names and base.__module__.startswith("pymoo.") for base in algorithm.__mro__)


def reference_directions(objectives: int, population: int) -> np.ndarray:
    from pymoo.util.reference_direction import das_dennis

    return np.asarray(das_dennis(partitions(objectives, population), objectives), float)


def fix_parts(algorithm: Any) -> None:
    """Replace those of a built algorithm's parts that ignore the seed, or fail on a front of equal points."""
    selection = getattr(getattr(algorithm, "mating", None), "selection", None)
    if selection and getattr(getattr(selection, "func_comp", None), "__name__", "") == "comp_by_cv_then_random":
        selection.func_comp = seeded_tournament
    survival: Any = getattr(algorithm, "survival", None)
    if is_a(type(survival), "AGEMOEA2Survival"):
        survival.pairwise_distances = partial(_distances_of_any, survival.pairwise_distances)
    crowding = getattr(survival, "crowding_func", None)
    if crowding and getattr(crowding, "filter_out_duplicates", False):
        crowding.function = partial(_crowding_of_any, crowding.function)


def _distances_of_any(distances: Any, front: np.ndarray, power: float) -> np.ndarray:
    """AGE-MOEA-II divides by each point's distance from the ideal, which copies of one point lack."""
    return np.asarray(distances(front, power) if (front > 0).any(axis=1).all() else np.zeros((len(front),) * 2))


def _crowding_of_any(crowding: Any, points: np.ndarray, **keywords: Any) -> np.ndarray:
    """pymoo counts a front's points before it drops the copies, and then may have too few for nearest neighbours."""
    return np.asarray(crowding(points, **keywords) if len(points) > max(points.shape[1], 2) else [np.inf] * len(points))


def seeded_tournament(pop: Any, entrants: np.ndarray, random_state: np.random.Generator, **_: Any) -> np.ndarray:
    """NSGA-III's rule: less violation, and else either. pymoo's own breaks a tie of violations without the seed."""
    one, other = pop.get("CV")[entrants, 0].T
    first = np.where(one == other, random_state.random(len(entrants)) < 0.5, one < other)
    return np.where(first, entrants[:, 0], entrants[:, 1])[:, None]


class ForecastEnd(MaximumGenerationTermination):
    """Never ends a run, but tells an algorithm that plans by generations how many the budget is likely to buy."""

    def __init__(self, problem: SchedulingProblem) -> None:
        super().__init__(problem.tracker.budget.generations or 100)
        self._problem = problem

    def _update(self, algorithm: Any) -> float:
        share = self._problem.tracker.share
        self.n_max_gen = max(round(algorithm.n_iter / max(share, 1e-6)), algorithm.n_iter + 1)
        if hasattr(algorithm, "max_iteration"):
            algorithm.max_iteration = self.n_max_gen
        return 0.0


class FeasibleFirst:
    """Makes MOEA/D take constraints: a child replaces a neighbour with more violation, and never one with less."""

    scales = False  # whether objectives are divided by their range in the population
    pop: Any
    ideal: np.ndarray
    neighbors: np.ndarray
    ref_dirs: np.ndarray
    decomposition: Any

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        unconstrained = SimpleNamespace(n_obj=problem.n_obj, has_constraints=lambda: False)
        super()._setup(unconstrained, **kwargs)  # type: ignore[misc]

    def _replace(self, place: int, child: Any) -> None:
        near = self.neighbors[place]
        objectives, violations = np.array([one.F for one in self.pop]), np.array([one.CV[0] for one in self.pop])
        extent = np.maximum(objectives.max(axis=0), child.F) - self.ideal
        scale = np.where(extent > 0, extent, 1) if self.scales else 1
        theirs, own = (
            self.decomposition.do(values / scale, weights=self.ref_dirs[near], ideal_point=self.ideal / scale)
            for values in (objectives[near], child.F[None])
        )
        tied = child.CV[0] == violations[near]
        self.pop[near[np.where(tied, np.ravel(own) < np.ravel(theirs), child.CV[0] < violations[near])]] = child


def taking_constraints(algorithm: type) -> type:
    """The class, or a subclass where pymoo's refuses constraints."""
    if is_a(algorithm, "MOEAD"):
        return type(algorithm.__name__, (FeasibleFirst, algorithm), {})
    return algorithm
