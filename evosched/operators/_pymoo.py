"""Our operators as pymoo's."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from evosched.operators._registry import resolve
from evosched.operators._toolkit import Toolkit, well_formed

ToolkitFor = Callable[[Any], Toolkit]


def for_pymoo(
    sampling: Any = "uniform",
    crossover: Any = (),
    mutation: Any = (),
    repair: Any = (),
    crossover_rate: float = 0.9,
    mutation_rate: float = 1.0,
) -> dict[str, Any]:
    """Keywords for any of pymoo's genetic algorithms: `GA(pop_size=50, **for_pymoo(crossover="two-point"))`.

    Each operator is a name, an operator, a function or a list of these, as in an experiment file.
    """
    specs = {"sampling": sampling, "crossover": crossover, "mutation": mutation, "repair": repair}
    return adapt(_Fitting({role: resolve(role, spec) for role, spec in specs.items()}), crossover_rate, mutation_rate)


def adapt(toolkit_for: ToolkitFor, crossover_rate: float, mutation_rate: float) -> dict[str, Any]:
    return {
        "sampling": _Sampling(toolkit_for),
        "crossover": _Crossover(toolkit_for, crossover_rate),
        "mutation": _Mutation(toolkit_for, mutation_rate),
        "repair": _Repair(toolkit_for),
        "eliminate_duplicates": _UniqueGenomes(),
    }


class _Fitting:
    """Fits the operators to the problem when pymoo first names it."""

    def __init__(self, operators: dict[str, Any]) -> None:
        self._operators = operators
        self._toolkit: Toolkit | None = None

    def __call__(self, problem: Any) -> Toolkit:
        if self._toolkit is None or self._toolkit.problem is not problem:
            self._toolkit = Toolkit(problem, **self._operators)
        return self._toolkit


class _Sampling(Sampling):
    def __init__(self, toolkit_for: ToolkitFor) -> None:
        super().__init__()
        self._toolkit_for = toolkit_for

    def _do(self, problem: Any, n_samples: int, *_: Any, random_state: Any = None, **__: Any) -> np.ndarray:
        return self._toolkit_for(problem).sample(n_samples, random_state)


class _Crossover(Crossover):
    def __init__(self, toolkit_for: ToolkitFor, rate: float) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=rate)
        self._toolkit_for = toolkit_for

    def _do(self, problem: Any, parents: np.ndarray, *_: Any, random_state: Any = None, **__: Any) -> np.ndarray:
        mothers = well_formed(problem, parents.reshape(-1, problem.n_var))
        fathers = np.roll(mothers, len(mothers) // 2, axis=0)
        return self._toolkit_for(problem).cross(mothers, fathers, random_state).reshape(parents.shape)


class _Mutation(Mutation):
    def __init__(self, toolkit_for: ToolkitFor, rate: float) -> None:
        super().__init__(prob=rate)
        self._toolkit_for = toolkit_for

    def _do(self, problem: Any, genomes: np.ndarray, *_: Any, random_state: Any = None, **__: Any) -> np.ndarray:
        return self._toolkit_for(problem).mutate(well_formed(problem, genomes), random_state)


class _Repair(Repair):
    def __init__(self, toolkit_for: ToolkitFor) -> None:
        super().__init__()
        self._toolkit_for = toolkit_for

    def _do(self, problem: Any, genomes: np.ndarray, random_state: Any = None, **_: Any) -> np.ndarray:
        # pymoo gives no generator to a repair that is attached to an operator.
        rng = random_state or np.random.default_rng(0)
        return self._toolkit_for(problem).repair(well_formed(problem, genomes), rng)


class _UniqueGenomes(DuplicateElimination):
    """A set of row bytes: pymoo's own elimination is quadratic in the population."""

    def _do(self, population: Any, others: Any, is_duplicate: np.ndarray) -> np.ndarray:
        seen = set() if others is None else {individual.X.tobytes() for individual in others}
        for number, individual in enumerate(population):
            genes = individual.X.tobytes()
            is_duplicate[number] = genes in seen
            seen.add(genes)
        return is_duplicate
