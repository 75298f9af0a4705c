"""From the entries of `algorithms` to algorithms: their grids, budgets and full settings."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from evosched._plugins import CHOOSING
from evosched.algorithms import Algorithm
from evosched.algorithms._registry import algorithm_class, algorithm_for
from evosched.encodings import encodings_of
from evosched.experiments.file._code import modules_behind
from evosched.experiments.file._config import Config, algorithm_settings
from evosched.experiments.file._grid import Point, at, grid_points, labelled, parameter_takes_list
from evosched.experiments.file._study import Variant, fingerprint
from evosched.model._errors import InputError, KeyPath, quote
from evosched.model._kinds import problem_kind
from evosched.model._records import ADDED, Record
from evosched.operators import Operator
from evosched.operators._external import External
from evosched.operators._registry import ROLES, operator_named
from evosched.problems import Budget
from evosched.problems._encodings import encoding_class
from evosched.problems._objectives import resolve_objectives
from evosched.problems._user_functions import resolve_constraints


class Written(NamedTuple):
    """A variant as the experiment file spells it, from which a worker builds it anew."""

    algorithm: dict[str, Any]
    objectives: tuple[str, ...]
    constraints: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()


def variants_of(config: Config, problem: str, folder: Path) -> Iterator[tuple[Variant, Written]]:
    with under("objectives"):
        objectives = {one.name: one.maximise for one in resolve_objectives(problem_kind(problem), config.objectives)}
    with under("constraints"):
        resolve_constraints(config.constraints)
    with under("budget"):
        for point in grid_points(dict(config.budget), lambda *_: False):
            Budget.parse(point.settings)
    for name, entry in config.algorithms.items():
        with under("algorithms", name):
            settings = algorithm_settings(name, entry)
            settings.setdefault("budget", dict(config.budget))
            for point in grid_points(settings, partial(_takes_list, problem)):
                yield _variant(name, point, problem, config, objectives, folder)


@contextmanager
def under(*path: str | int) -> Iterator[None]:
    """Errors as seen from the top of the experiment file. One about an algorithm names it."""
    try:
        yield
    except InputError as error:
        owner = f"algorithm {quote(path[1])}: " if path[0] == "algorithms" else ""
        raise InputError(owner + str(error), (*path, *error.path)) from None


def described(value: Any, strict: bool = True) -> Any:
    """Settings as plain data, with every default. What has no such form is named, or if `strict` a `TypeError`."""
    if isinstance(value, External):
        return {"use": value.title, **described(value.parameters, strict)}
    if isinstance(value, Record):
        use = {"use": value.name} if isinstance(value, Operator | Algorithm) else {}
        return use | {name: described(getattr(value, name), strict) for name in _telling_fields(value)}
    if isinstance(value, Mapping):
        return {str(key): described(inner, strict) for key, inner in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [described(inner, strict) for inner in (value if isinstance(value, list | tuple) else sorted(value))]
    if value is None or isinstance(value, str | int | float):
        return value
    if strict:
        raise TypeError(f"{type(value).__name__} is not plain data")
    return getattr(value, "__name__", type(value).__name__)


def _telling_fields(record: Record) -> list[str]:
    """All but the newer settings that hold their defaults, which must not make stored runs be done again."""
    fields = type(record).model_fields.items()
    return [name for name, field in fields if ADDED not in field.metadata or getattr(record, name) != field.default]


def _variant(
    name: str, point: Point, problem: str, config: Config, objectives: dict[str, bool], folder: Path
) -> tuple[Variant, Written]:
    keys = {key: value for key, value in point.settings.items() if key != "budget"}
    written = Written(keys, config.objectives, config.constraints, config.problems)
    with under("budget"):
        budget = Budget.parse(point.settings["budget"] or {}).model_dump(exclude_none=True)
    algorithm = algorithm_for(problem, written.algorithm)
    settings = {"use": written.algorithm["use"]}
    for field in _telling_fields(algorithm):
        settings[field] = written.algorithm.get(field)
        with suppress(TypeError):
            settings[field] = described(getattr(algorithm, field))
    modules = modules_behind([written, problem], folder)
    code = {module: hashlib.sha256(found.source).hexdigest() for module, found in modules.items()}
    variant = Variant(
        label=labelled(name, point.chosen),
        entry=name,
        problem=problem,
        parameters=point.chosen,
        settings=settings,
        budget=budget,
        objectives=objectives,
        code=code,
        fingerprint=fingerprint([settings, budget, config.objectives or list(objectives), code, *config.constraints]),
    )
    return variant, written


def _takes_list(problem: str, settings: dict[str, Any], path: KeyPath) -> bool:
    key, owner = path[-1], at(settings, path[:-1])
    if key == "use" or path[0] == "budget":
        return False
    if len(path) == 1:
        return (key in ROLES and key not in CHOOSING) or parameter_takes_list(
            algorithm_class(problem, settings["use"]), key
        )
    if path[0] == "options":
        named = [encoding_class(problem, settings["encoding"])] if isinstance(settings.get("encoding"), str) else []
        return any(parameter_takes_list(one.Options, key) for one in named or encodings_of(problem).values())
    if path[0] in ROLES and isinstance(owner.get("use"), str):
        with under(*path[:-1]):
            return key == "fits" or parameter_takes_list(operator_named(str(path[0]), owner["use"]), key)
    return False
