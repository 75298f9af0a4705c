"""Algorithms by name. A problem's own are `ALGORITHMS` in the package of its name, and come first."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from evosched._plugins import installed, plugin
from evosched.algorithms._base import Algorithm
from evosched.algorithms._deap import DeapGA, DeapNSGA2, DeapNSGA3
from evosched.algorithms._genetic import PymooGA, PymooNSGA2
from evosched.algorithms._local_search import Annealing, HillClimbing, MultiStart, RandomSearch, Tabu
from evosched.algorithms._memetic import Default
from evosched.algorithms._pymoo import (
    PymooAGEMOEA,
    PymooBRKGA,
    PymooDE,
    PymooMOEAD,
    PymooNSGA3,
    PymooSMSEMOA,
    PymooSPEA2,
)
from evosched.model import InputError, problem_kind, problem_names, quote, unknown

_SHARED = (
    *(Default, PymooGA, DeapGA, PymooNSGA2, DeapNSGA2, Annealing, HillClimbing, Tabu, MultiStart, RandomSearch),
    *(PymooSPEA2, PymooSMSEMOA, PymooAGEMOEA, PymooNSGA3, DeapNSGA3, PymooMOEAD, PymooBRKGA, PymooDE),
)


def algorithms_of(problem: str) -> dict[str, type[Algorithm]]:
    """All that can solve a problem.

    Args:
        problem: The problem's name.

    Returns:
        The classes by name, the problem's own first.

    Raises:
        InputError: There is no such problem.
    """
    kind = problem_kind(problem)
    listed = (
        import_module(f"evosched.algorithms.{problem}").ALGORITHMS if problem in problem_names() else kind.algorithms
    )
    own = {algorithm.name: algorithm for algorithm in listed}
    return own | {algorithm.name: algorithm for algorithm in _SHARED if algorithm.name not in own}


def algorithm_for(problem: str, spec: str | Mapping[str, Any] | Algorithm) -> Algorithm:
    """The algorithm that a name, or a mapping of `use` and settings, stands for."""
    if isinstance(spec, Algorithm):
        return spec
    settings = dict(spec) if isinstance(spec, Mapping) else {"use": spec}
    return algorithm_class(problem, settings.pop("use", "default")).parse(settings)


def algorithm_class(problem: str, name: object) -> type[Algorithm]:
    """By our name for it, a `module:Name`, an entry point or its class, which may be one of pymoo's."""
    known = algorithms_of(problem)
    if isinstance(name, str) and name in known:
        return known[name]
    found = plugin("algorithm", name) if isinstance(name, str) else name
    if isinstance(found, type) and issubclass(found, Algorithm) and hasattr(found, "name"):
        return found
    if found is not None:
        from evosched.algorithms._pymoo_class import is_pymoo_algorithm, settings_for

        if is_pymoo_algorithm(found):
            return settings_for(found)
        wanted = "a subclass of evosched.algorithms.Algorithm with a name, nor the class of a pymoo algorithm"
        raise InputError(f"{quote(name)} is not {wanted}", ("use",))
    owners = [other for other in problem_names() if name in list(algorithms_of(other))]
    if owners:
        raise InputError(f"{quote(name)} solves {' and '.join(owners)}, not {problem}", ("use",))
    raise InputError(unknown("algorithm", name, [*known, *installed("algorithm")]), ("use",))
