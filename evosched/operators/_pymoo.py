"""Our operators as pymoo's."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DefaultDuplicateElimination, NoDuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.variable import get

from evosched.operators._base import Improvement
from evosched.operators._pymoo_population import (
    WIDE_BYTES,
    Adapter,
    AsSelection,
    AsSurvival,
    ToolkitFor,
    UniqueGenomes,
    new_individuals,
)
from evosched.operators._registry import resolve_setting
from evosched.operators._toolkit import Toolkit, well_formed
from evosched.problems import pymoo_values

# pymoo copies a batch a dozen times between selection and survival. A population of wide genomes
# goes through the operators a few rows at a time, so that the copies stay in the processor's cache.
_BATCH_BYTES = 2**19


def for_pymoo(
    sampling: Any = "uniform",
    crossover: Any = (),
    mutation: Any = (),
    repair: Any = (),
    crossover_rate: float = 0.9,
    mutation_rate: float = 1.0,
    *,
    selection: Any = None,
    survival: Any = None,
) -> dict[str, Any]:
    """Keywords for any of pymoo's genetic algorithms: `GA(pop_size=50, **for_pymoo(crossover="two-point"))`.

    Each operator is a name, an operator, a function or a list of these, as in an experiment file. When the run starts,
    a linear elimination of duplicates takes the place of pymoo's default one, which is quadratic.

    Args:
        sampling: Makes the first genomes.
        crossover: Unset: a child is a copy of its mother.
        mutation: Unset: none.
        repair: Runs on each genome before it is scored. Unset: none.
        crossover_rate: The chance that a pair is crossed.
        mutation_rate: The chance that a child is mutated.
        selection: One, such as `tournament`. Unset: the algorithm's own.
        survival: One, such as `niches`, which shrink until pymoo's termination. Unset: the algorithm's own.

    Returns:
        pymoo's operators by role: a `Sampling`, `Crossover`, `Mutation`, `Repair`, and any `Selection` or `Survival`.

    Raises:
        InputError: An operator is unknown, or its parameters are bad.
    """
    specs = {"sampling": sampling, "crossover": crossover, "mutation": mutation, "repair": repair}
    specs |= {role: spec for role, spec in (("selection", selection), ("survival", survival)) if spec is not None}
    fitting = _Fitting({role: resolve_setting(role, spec) for role, spec in specs.items()})
    return _Keywords(adapt(fitting, specs, crossover_rate, mutation_rate))


def adapt(
    toolkit_for: ToolkitFor, roles: Iterable[str], crossover_rate: float, mutation_rate: float, counted: bool = True
) -> dict[str, Any]:
    """`counted`: whether every genome must pass pymoo's evaluator, on whose count a termination may rest."""
    operators = {
        "sampling": _Sampling(toolkit_for),
        "crossover": _Crossover(toolkit_for, n_parents=2, n_offsprings=2, prob=crossover_rate),
        "mutation": _Mutation(toolkit_for, prob=mutation_rate),
        "repair": _Repair(toolkit_for, counted),
        "selection": AsSelection(toolkit_for),
        "survival": AsSurvival(toolkit_for, filter_infeasible=False),
    }
    return {role: operators[role] for role in roles}


class _Keywords(dict[str, Any]):
    """MOEA/D refuses the keyword `eliminate_duplicates`. Programs that read or remove that key still find it."""

    def __missing__(self, key: str) -> Any:
        if key != "eliminate_duplicates":
            raise KeyError(key)
        return UniqueGenomes()

    def pop(self, key: str, *default: Any) -> Any:
        return super().pop(key, *default) if key in self or default else self[key]

    def __delitem__(self, key: str) -> None:
        self.pop(key)


def _join(toolkit: Toolkit, algorithm: Any) -> None:
    """Called with each batch of a run."""
    toolkit.problem.tracker.follow_pymoo(algorithm)
    stock = getattr(algorithm, "eliminate_duplicates", None)
    if type(stock) is DefaultDuplicateElimination and vars(stock) == vars(DefaultDuplicateElimination()):
        ours = NoDuplicateElimination() if toolkit.keeps_apart else UniqueGenomes()
        for owner in (algorithm, algorithm.initialization, algorithm.mating):
            if getattr(owner, "eliminate_duplicates", None) is stock:
                owner.eliminate_duplicates = ours


def _generator(random_state: np.random.Generator | None) -> np.random.Generator:
    """pymoo gives none to a repair that is attached to an operator."""
    return random_state or np.random.default_rng(0)


def _is_wide(problem: Any) -> bool:
    return bool(problem.space.size * problem.space.dtype.itemsize >= WIDE_BYTES)


def _batches(problem: Any, rows: Any, genomes_each: int = 1) -> list[Any]:
    if not _is_wide(problem):
        return [rows] if len(rows) else []
    size = max(1, _BATCH_BYTES // (problem.space.size * problem.space.dtype.itemsize * genomes_each))
    return [rows[first : first + size] for first in range(0, len(rows), size)]


class _Fitting:
    """Fits the operators to the problem when pymoo first names it."""

    def __init__(self, operators: dict[str, Any]) -> None:
        self._operators = operators
        self._toolkit: Toolkit | None = None

    def __call__(self, problem: Any) -> Toolkit:
        if self._toolkit is None or self._toolkit.problem is not problem:
            self._toolkit = Toolkit(problem, **self._operators)
        return self._toolkit


class _Sampling(Adapter, Sampling):
    def _do(self, problem: Any, n_samples: int, *_: Any, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        _join(self._toolkit_for(problem), kwargs.get("algorithm"))
        return self._toolkit_for(problem).sample(n_samples, random_state)


class _Crossover(Adapter, Crossover):
    def do(self, problem: Any, pop: Any, parents: Any = None, *_: Any, random_state: Any = None, **__: Any) -> Any:
        """As pymoo's own, but only the pairs that are drawn are crossed, and a child may come alone."""
        matings, rng = pop if parents is None else [pop[mating] for mating in parents], _generator(random_state)
        children: list[Individual] = []
        for batch in _batches(problem, matings, 2):
            pairs = well_formed(problem, [parent.X for side in zip(*batch, strict=True) for parent in side])
            count = len(batch) * self.n_offsprings
            genomes, fathers = pairs[:count], np.roll(pairs, len(batch), axis=0)[:count]
            crossed = np.tile(rng.random(len(batch)) < get(self.prob, size=len(batch)), self.n_offsprings)
            if crossed.any():
                genomes[crossed] = self._toolkit_for(problem).cross(genomes[crossed], fathers[crossed], rng)
            children += new_individuals(genomes)
        return np.fromiter(children, object, len(children)).view(Population)


class _Mutation(Adapter, Mutation):
    def do(self, problem: Any, pop: Any, inplace: bool = True, *_: Any, random_state: Any = None, **__: Any) -> Any:
        pop, rng = pop if inplace else deepcopy(pop), _generator(random_state)
        drawn = pop[rng.random(len(pop)) < get(self.prob, size=len(pop))]
        for batch in _batches(problem, drawn):
            mutants = self._toolkit_for(problem).mutate(well_formed(problem, [one.X for one in batch]), rng)
            for individual, genome in zip(batch, mutants, strict=True):
                individual.X = genome.copy()  # a view would keep its whole batch alive
        return pop


class _Repair(Repair):
    def __init__(self, toolkit_for: ToolkitFor, counted: bool) -> None:
        super().__init__()
        self._toolkit_for, self._counted = toolkit_for, counted

    def do(self, problem: Any, pop: Any, **kwargs: Any) -> Any:
        toolkit = self._toolkit_for(problem)
        _join(toolkit, kwargs.get("algorithm"))
        repairs = toolkit.operators["repair"]
        scoring = not self._counted and repairs and isinstance(repairs[-1], Improvement)
        for batch in _batches(problem, pop):
            if scoring:
                self._improve(toolkit, batch, _generator(kwargs.get("random_state")))
            else:
                super().do(problem, batch, **kwargs)
        return pop

    def _improve(self, toolkit: Toolkit, batch: Any, rng: np.random.Generator) -> None:
        """Hand the repair's scores straight to the individuals, which spares them the evaluator's copies."""
        genomes, scores = toolkit.finish(np.array([one.X for one in batch], toolkit.problem.space.dtype), rng)
        values, violations = pymoo_values(toolkit.problem, scores)
        columns = values, violations[:, : toolkit.problem.n_ieq_constr], violations
        for one, genome, objectives, constraints, violation in zip(batch, genomes, *columns, strict=True):
            one.X, one.F, one.G, one.CV = genome.copy(), objectives, constraints, violation
            one.evaluated.update("FGH")

    def _do(self, problem: Any, genomes: np.ndarray, random_state: Any = None, **_: Any) -> np.ndarray:
        return self._toolkit_for(problem).repair(well_formed(problem, genomes), _generator(random_state))
