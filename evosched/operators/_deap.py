"""Our problems and operators as a DEAP toolbox."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from deap import base, tools

from evosched.model import InputError, unknown
from evosched.operators._individuals import Evaluation, Individual, new_fitness, plain_individuals, plain_values
from evosched.operators._niches import Niches
from evosched.operators._registry import resolve_setting
from evosched.operators._selection import Replacement, Scored, rank_and_crowding
from evosched.operators._toolkit import Toolkit, well_formed
from evosched.problems import SchedulingProblem

_FORMS = ("with-violation", "plain")


def for_deap(
    problem: SchedulingProblem,
    sampling: Any = "uniform",
    crossover: Any = (),
    mutation: Any = (),
    repair: Any = (),
    seed: int | np.random.Generator | None = None,
    *,
    selection: Any = None,
    survival: Any = None,
    fitness: Literal["with-violation", "plain"] = "with-violation",
) -> Any:
    """A toolbox for DEAP's own loops. Each operator is a name, an operator, a function or a list of these.

    Args:
        problem: The problem to be searched.
        sampling: Makes the genomes of `population`.
        crossover: For `mate`. Unset: a child is a copy of its mother.
        mutation: For `mutate`. Unset: none.
        repair: Runs within `evaluate`, and changes the individual. Unset: none.
        seed: For our operators. DEAP's own draw from the global `random`.
        selection: For `select_parents`, and for `select` unless there is a survival.
        survival: For `select`, which `eaMuPlusLambda` calls with the population and then its children.
        fitness: With "plain", `fitness.values` are the objectives alone, as DEAP's tools expect. With
            "with-violation" they are the violation and then each objective, negated if it is maximised.

    Returns:
        The toolbox, with `population`, `mate`, `mutate`, `evaluate`, `select` and `map`. Its `map` repairs and
        evaluates a whole population at once, and a process pool's may replace it.

    Raises:
        InputError: An operator is unknown, or does not fit the problem.
    """
    if fitness not in _FORMS:
        raise InputError(unknown("fitness", fitness, _FORMS))
    named = {"selection": selection, "survival": survival}
    choices = {role: resolve_setting(role, spec) for role, spec in named.items() if spec is not None}
    if not problem.tracker.budget.limited:
        problem.tracker.restart(None)
        if any(isinstance(one, Niches) and not one.generations for one in choices.get("survival", ())):
            raise InputError("DEAP's loops do not tell their end, so give the niches their 'generations'")
    toolkit = Toolkit(problem, sampling, crossover, mutation, repair, **choices)
    return _Parts(toolkit, np.random.default_rng(seed), fitness == "plain").toolbox()


def _fitness(values: int) -> Any:
    """The pickles of format 1 call this."""
    return new_fitness((-1.0,) * values, False)


class _Parts:
    def __init__(self, toolkit: Toolkit, rng: np.random.Generator, plain: bool) -> None:
        self._toolkit, self._rng, self._problem = toolkit, rng, toolkit.problem
        self._signs = [objective.sign for objective in toolkit.problem.objectives] if plain else None
        self._begin()

    def _begin(self) -> None:
        self._replacement: Replacement | None = None
        self._generation = self._members = 0

    def toolbox(self) -> Any:
        toolbox = base.Toolbox()
        for name in ("population", "mate", "mutate", "evaluate", "map"):
            toolbox.register(name, getattr(self, name))
        if self._toolkit.selects:
            toolbox.register("select_parents", self.select_parents)
        if self._toolkit.survives or self._toolkit.selects:
            toolbox.register("select", self.select_survivors if self._toolkit.survives else self.select_parents)
        elif self._problem.n_obj == 1:
            toolbox.register("select", tools.selTournament, tournsize=2)
        else:
            toolbox.register("select", tools.selNSGA2 if self._signs else _select_nsga2)
        return toolbox

    def population(self, n: int) -> list[Individual]:
        """A new population begins a new run."""
        self._begin()
        return [Individual(genome, self._problem.n_obj, self._signs) for genome in self._toolkit.sample(n, self._rng)]

    def mate(self, mother: Individual, father: Individual) -> tuple[Individual, Individual]:
        parents = self._batch((mother, father))
        mother.genome, father.genome = self._toolkit.cross(parents, parents[::-1].copy(), self._rng)
        return mother, father

    def mutate(self, individual: Individual) -> tuple[Individual]:
        individual.genome = self._toolkit.mutate(self._batch((individual,)), self._rng)[0]
        return (individual,)

    def evaluate(self, individual: Individual) -> tuple[float, ...]:
        """In a worker process the individual is a copy, so the values carry its repair back."""
        before, values = individual.genome, self._evaluate_all([individual])[0]
        if not np.array_equal(before, individual.genome):
            values.repair = before, individual.genome.copy()
        return values

    def map(self, function: Any, items: Iterable[Any]) -> list[Any]:
        if getattr(function, "func", None) != self.evaluate:
            return [function(item) for item in items]
        if self._problem.tracker.budget.limited:
            self._problem.tracker.follow(id(self), self._generation)
        self._generation += 1
        return self._evaluate_all(list(items))

    def select_parents(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        return [individuals[row] for row in self._toolkit.select(*self._scored(individuals), k, self._rng).tolist()]

    def select_survivors(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        self._replacement = self._replacement or self._toolkit.replacement()
        candidates, members = self._scored(individuals), min(self._members or k, len(individuals))
        rows = self._replacement.survivors(candidates, members, k, self._problem.tracker.share, self._rng)
        survivors, self._members = [individuals[row] for row in rows.tolist()], len(rows)
        if self._problem.n_obj > 1:  # for `selTournamentDCD`
            for survivor, crowding in zip(survivors, rank_and_crowding(candidates[1][rows])[1].tolist(), strict=True):
                survivor.fitness.crowding_dist = crowding
        return survivors

    def _evaluate_all(self, individuals: list[Individual]) -> list[Evaluation]:
        if not individuals:
            return []
        genomes, scores = self._finish(individuals)
        for individual, genome in zip(individuals, genomes, strict=True):
            individual.genome = genome.copy()
        if self._signs is None:
            return list(map(Evaluation, scores.tolist()))
        for individual, violation in zip(individuals, scores[:, 0].tolist(), strict=True):
            individual.fitness.violation = violation  # in case a decorator hands on a bare tuple
        return [plain_values(row, self._signs) for row in scores.tolist()]

    def _finish(self, individuals: list[Individual]) -> Scored:
        genomes = self._toolkit.repair(self._batch(individuals), self._rng)
        return genomes, self._problem.score(genomes)

    def _scored(self, individuals: Sequence[Individual]) -> Scored:
        return self._batch(individuals), np.array([individual.fitness.scores for individual in individuals], float)

    def _batch(self, individuals: Sequence[Individual]) -> np.ndarray:
        return well_formed(self._problem, [individual.genome for individual in individuals])


class BatchedParts(_Parts):
    """For a loop that calls `varAnd` and then `map`: `mate` and `mutate` only take note, and `map` does the work.

    An operator costs little more for a whole generation than for one individual.
    """

    def _begin(self) -> None:
        super()._begin()
        self._pairs: list[Individual] = []
        self._mutants: list[Individual] = []

    def toolbox(self) -> Any:
        toolbox = super().toolbox()
        toolbox.register("clone", Individual.__deepcopy__, memo={})
        return toolbox

    def mate(self, mother: Individual, father: Individual) -> tuple[Individual, Individual]:
        self._pairs += mother, father
        return mother, father

    def mutate(self, individual: Individual) -> tuple[Individual]:
        self._mutants.append(individual)
        return (individual,)

    def _finish(self, individuals: list[Individual]) -> Scored:
        genomes, rows = self._batch(individuals), {id(one): row for row, one in enumerate(individuals)}
        pairs, mutants = (np.array([rows[id(one)] for one in noted], int) for noted in (self._pairs, self._mutants))
        self._pairs, self._mutants = [], []
        if len(pairs):
            partners = pairs.reshape(-1, 2)[:, ::-1].ravel()
            genomes[pairs] = self._toolkit.cross(genomes[pairs], genomes[partners], self._rng)
        if len(mutants):
            genomes[mutants] = self._toolkit.mutate(genomes[mutants], self._rng)
        return self._toolkit.finish(genomes, self._rng)

    def _batch(self, individuals: Sequence[Individual]) -> np.ndarray:
        """Only the toolkit has been at these genomes."""
        return np.array([individual.genome for individual in individuals])


def _select_nsga2(individuals: Sequence[Individual], k: int, nd: str = "standard") -> list[Individual]:
    """`selNSGA2` on plain stand-ins, since it would take the violation for an objective to spread out along."""
    if not individuals:
        return []
    scores = np.array([individual.fitness.values for individual in individuals])
    stand_ins = plain_individuals(np.arange(len(scores))[:, None], scores, [1] * (scores.shape[1] - 1))
    chosen = tools.selNSGA2(stand_ins, k, nd)
    for stand_in in chosen:
        individuals[stand_in[0]].fitness.crowding_dist = stand_in.fitness.crowding_dist
    return [individuals[stand_in[0]] for stand_in in chosen]
