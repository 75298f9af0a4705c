"""From what a user writes (a name, a mapping with `use`, a function, or a list of these) to operators."""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from evosched.model import InputError
from evosched.model._errors import quote, unknown
from evosched.operators._base import Operator
from evosched.operators._foreign import foreign_operator, import_named

ROLES = ("sampling", "crossover", "mutation", "repair")


@cache
def built_in_operators(problem: str | None = None) -> dict[tuple[str, str], type[Operator]]:
    """By role and name: the shared operators, and those in the package of one problem or of all."""
    packages = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.ispkg]
    homes = ["evosched.operators", *(f"evosched.operators.{name}" for name in packages if problem in (None, name))]
    exported = (vars(module).get(name) for module in map(import_module, homes) for name in module.__all__)
    classes = (value for value in exported if isinstance(value, type) and issubclass(value, Operator))
    return {(operator.role, operator.name): operator for operator in classes if operator.name}


def resolve(role: str, spec: Any) -> tuple[Operator, ...]:
    """The operators that `spec` stands for, to be applied in turn. `none` and the empty list stand for none."""
    if not isinstance(spec, list | tuple):
        return () if spec in (None, "none") else (_resolve_one(role, spec),)
    operators: list[Operator] = []
    for number, part in enumerate(spec):
        try:
            operators += resolve(role, part)
        except InputError as error:
            raise error.under(number) from None
    return tuple(operators)


def _resolve_one(role: str, spec: Any) -> Operator:
    parameters: dict[str, Any] = {}
    if isinstance(spec, Mapping):
        parameters = dict(spec)
        if "use" not in parameters:
            raise InputError(f"say which {role} with the key 'use'")
        spec = parameters.pop("use")
    if isinstance(spec, str):
        spec = _named(role, spec)
    if isinstance(spec, type) and issubclass(spec, Operator):
        spec = spec.parse(parameters)
    elif isinstance(spec, Operator) and parameters:
        spec = spec.replace(**parameters)
    if isinstance(spec, Operator):
        if spec.role != role:
            raise InputError(f"{quote(spec.label)} is a {spec.role}, not a {role}")
        if type(spec).__module__.startswith("evosched."):
            return spec
        parameters = {}
    return foreign_operator(role, spec, parameters)


def _named(role: str, name: str) -> Any:
    if ":" in name:
        return import_named(name)
    # The shared operators first, so that a solve loads no other problem's kernels.
    found = built_in_operators("").get((role, name)) or built_in_operators().get((role, name))
    if found is None:
        raise InputError(unknown(role, name, [known for part, known in built_in_operators() if part == role]))
    return found
