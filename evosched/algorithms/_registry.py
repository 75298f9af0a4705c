"""Algorithms by name. A problem's own are `ALGORITHMS` in the package of its name, and come first."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from evosched.algorithms._base import Algorithm
from evosched.algorithms._genetic import DeapGA, DeapNSGA2, PymooGA, PymooNSGA2
from evosched.algorithms._single import Annealing, HillClimbing, MultiStart, RandomSearch, Tabu
from evosched.model import InputError
from evosched.model._errors import quote, unknown
from evosched.model._kinds import problem_kind, problem_names

SHARED = (PymooGA, DeapGA, PymooNSGA2, DeapNSGA2, Annealing, HillClimbing, Tabu, MultiStart, RandomSearch)


def algorithms_of(problem: str) -> dict[str, type[Algorithm]]:
    """All that can solve a problem, by name."""
    own = {algorithm.name: algorithm for algorithm in _package(problem).ALGORITHMS}
    return own | {algorithm.name: algorithm for algorithm in SHARED if algorithm.name not in own}


def algorithm_for(problem: str, spec: str | Mapping[str, Any] | Algorithm) -> Algorithm:
    """The algorithm that a name, or a mapping of `use` and settings, stands for."""
    if isinstance(spec, Algorithm):
        return spec
    settings = dict(spec) if isinstance(spec, Mapping) else {"use": spec}
    name = settings.pop("use", "default")
    known = algorithms_of(problem)
    if isinstance(name, str) and name in known:
        return known[name].parse(settings)
    owners = [other for other in problem_names() if name in list(algorithms_of(other))]
    cause = f"{quote(name)} solves {owners[0]}, not {problem}" if owners else unknown("algorithm", name, known)
    raise InputError(cause, ("use",))


def _package(problem: str) -> Any:
    return import_module(f"evosched.algorithms.{problem_kind(problem).name}")
