"""Operators written for pymoo or for DEAP, as functions of a batch."""

import inspect
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.operator import Operator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from evosched._plugins import CHOOSING
from evosched.encodings import Composite, ListSpace
from evosched.model import InputError, unknown
from evosched.operators._selection import rank_and_crowding
from evosched.problems import pymoo_values

_PYMOO_BASES = {"sampling": Sampling, "crossover": Crossover, "mutation": Mutation, "repair": Repair}
_PYMOO_BASES |= {"selection": Selection, "survival": Survival}
_OUR_ARGUMENTS = {
    "sampling": ("problem", "count", "rng"),
    "crossover": ("problem", "mothers", "fathers", "rng"),
    "mutation": ("problem", "genomes", "rng"),
    "repair": ("problem", "genomes", "rng"),
    **dict.fromkeys(CHOOSING, ("problem", "genomes", "scores", "count", "rng")),
}
_DEAP_ARGUMENTS = {"crossover": 2, "mutation": 1, "repair": 1, "selection": 2, "survival": 2}
_DEAP_BOUNDS = ("low", "up")


def is_stock(found: Any) -> bool:
    """Whether it comes with one of the frameworks."""
    while isinstance(found, partial):
        found = found.func
    return str(getattr(found, "__module__", "")).partition(".")[0] in ("pymoo", "deap")


def build(found: Any, keywords: dict[str, Any]) -> Any:
    """An instance of a class, or a function with its keywords bound."""
    if isinstance(found, Operator | Survival) and keywords:
        raise InputError("it is built already, and so takes no parameters")
    is_pymoo = isinstance(found, type) and issubclass(found, Operator | Survival)
    # pymoo's constructors swallow misspelt keywords, so those of all its bases are looked up.
    signatures = [_parameters(base) for base in found.__mro__[:-1]] if is_pymoo else [_parameters(found)]
    known = [one.name for parameters in signatures for one in parameters if one.kind != one.VAR_KEYWORD]
    if is_pymoo or all(one.kind != one.VAR_KEYWORD for one in signatures[0]):
        for key in keywords:
            if key not in known:
                raise InputError(unknown("parameter", key, known), (key,))
    if not isinstance(found, type):
        return partial(found, **keywords) if keywords else found
    built = found(**keywords)
    if isinstance(built, Crossover) and is_stock(found) and "prob" not in keywords:
        built.prob = 1.0  # the algorithm's `crossover_rate` decides, as for any other crossover
    return built


def as_batch_function(role: str, found: Any, learns: bool = False) -> Callable[..., Any]:
    """Tell by its base class or its arguments how an operator wants to be called."""
    if learns:
        return _taking(found, _OUR_ARGUMENTS[role], scores=None)
    if isinstance(found, Operator | Survival):
        _check_pymoo(role, found)
        if role in CHOOSING:
            return partial(choose_by_pymoo, found)
        return _in_range(partial(_call_pymoo, role, found), found)
    if not callable(found):
        raise InputError(f"it needs a method __call__(self, {', '.join(_OUR_ARGUMENTS[role])})")
    required = [
        one.name
        for one in _parameters(found)
        if one.default is one.empty and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]
    bounds = [name for name in required if name in _DEAP_BOUNDS]
    individuals = _DEAP_ARGUMENTS.get(role)
    if len(required) - len(bounds) == individuals:
        if role in CHOOSING:
            return partial(choose_by_deap, found)
        return _in_range(partial(_call_deap, found, bounds), found)
    if is_stock(found):
        extra = [name for name in required[individuals:] if name not in bounds]
        raise InputError(f"it needs the parameter {extra[0]!r}" if individuals and extra else f"it is not a {role}")
    return _taking(found, _OUR_ARGUMENTS[role])


def _taking(found: Callable[..., Any], arguments: tuple[str, ...], **keywords: Any) -> Callable[..., Any]:
    try:
        inspect.signature(found).bind(*arguments, **keywords)
    except TypeError as error:
        raise InputError(f"it must take ({', '.join([*arguments, *keywords])}): {error}") from None
    return found


def _parameters(found: Any) -> list[inspect.Parameter]:
    return list(inspect.signature(found).parameters.values())


def _check_pymoo(role: str, operator: Any) -> None:
    if not isinstance(operator, _PYMOO_BASES[role]):
        raise InputError(f"it is not a {role}")
    if role == "crossover" and operator.n_parents != 2:
        raise InputError(f"it takes {operator.n_parents} parents, and our crossovers take 2")


def _in_range(call: Callable[..., Any], found: Any) -> Callable[..., Any]:
    return partial(_call_stock, call) if is_stock(found) else call


def _call_stock(call: Callable[..., Any], target: Any, *arguments: Any) -> Any:
    """Most stock operators are made for unbounded real numbers, so free genes are rounded and kept in range."""
    space = target.space
    if isinstance(space, ListSpace | Composite):
        return call(target, *arguments)
    genomes = np.clip(np.asarray(call(target, *arguments, dtype=float), float), space.lower, space.upper)
    return genomes if space.dtype.kind == "f" else genomes.round()


def _call_pymoo(role: str, operator: Any, target: Any, *arguments: Any, dtype: Any = None) -> Any:
    *given, rng = arguments
    space = target.space
    problem = target
    if dtype or not isinstance(target, Problem):
        problem = Problem(space.size, xl=space.lower.astype(float), xu=space.upper.astype(float))
    if role == "sampling":
        return operator(problem, given[0], random_state=rng).get("X")
    count = len(given[0])
    population = Population.new(X=np.concatenate(given, dtype=dtype))
    if role == "crossover":
        pairs = np.arange(2 * count).reshape(2, count).T
        return operator(problem, population, parents=pairs, random_state=rng)[:count].get("X")
    return operator(problem, population, random_state=rng).get("X")


def _call_deap(function: Callable[..., Any], bounds: list[str], target: Any, *arguments: Any, dtype: Any = None) -> Any:
    """Individuals are plain lists, on which DEAP's slices copy. A missing `low` or `up` is the genes' own."""
    sides = {"low": target.space.lower, "up": target.space.upper}
    keywords = {name: sides[name].tolist() for name in bounds}
    children = []
    for individuals in zip(*(batch.tolist() for batch in arguments[:-1]), strict=True):
        returned = function(*individuals, **keywords)
        children.append(
            individuals[0] if returned is None else returned[0] if isinstance(returned, tuple) else returned
        )
    return children


def choose_by_pymoo(
    operator: Any, problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator
) -> Any:
    """The individuals carry what NSGA-II's tournaments read, and so does a stand-in for the algorithm."""
    ranks, crowding = rank_and_crowding(scores)
    values, violations = pymoo_values(problem, scores)
    pop = Population.new(X=genomes, F=values, G=violations, CV=violations, rank=ranks, crowding=crowding)
    algorithm = SimpleNamespace(random_state=rng, tournament_type="comp_by_rank_and_crowding")
    if isinstance(operator, Survival):
        return operator.do(problem, pop, n_survive=count, return_indices=True, random_state=rng, algorithm=algorithm)
    pairs = operator.do(problem, pop, -(-count // 2), 2, to_pop=False, random_state=rng, algorithm=algorithm)
    return np.ravel(pairs)[:count]


def choose_by_deap(
    selector: Callable[..., Any], problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, _rng: Any
) -> list[int]:
    """The individuals have a plain fitness, and the crowding distance that `selTournamentDCD` reads."""
    from evosched.operators._individuals import plain_individuals

    individuals = plain_individuals(genomes, scores, [objective.sign for objective in problem.objectives])
    for individual, crowding in zip(individuals, rank_and_crowding(scores)[1].tolist(), strict=True):
        individual.fitness.crowding_dist = crowding
    rows = {id(individual): row for row, individual in enumerate(individuals)}
    return [rows[id(individual)] for individual in selector(individuals, count)]
