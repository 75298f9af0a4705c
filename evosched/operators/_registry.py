"""From what a user writes (a name, a mapping with `use`, a function, or a list of these) to operators."""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from evosched._plugins import CHOOSING, installed, plugin
from evosched._plugins import ROLES as ROLES
from evosched.model import InputError, quote, unknown
from evosched.operators._base import Operator
from evosched.operators._external import external_operator
from evosched.operators._learning import ADAPTIVE


@cache
def built_in_operators(problem: str | None = None) -> dict[tuple[str, str], type[Operator]]:
    """By role and name: the shared operators, and those in the package of one problem or of all."""
    packages = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.ispkg]
    homes = ["evosched.operators", *(f"evosched.operators.{name}" for name in packages if problem in (None, name))]
    exported = (vars(module).get(name) for module in map(import_module, homes) for name in module.__all__)
    classes = (value for value in exported if isinstance(value, type) and issubclass(value, Operator))
    return {(operator.role, operator.name): operator for operator in classes if operator.name}


def resolve(role: str, spec: Any, *, problem: str = "") -> tuple[Operator, ...]:
    """The operators that `spec` stands for, to be applied in turn. `none` and the empty list stand for none."""
    if spec is None or (isinstance(spec, str) and spec == "none"):
        return ()
    if not isinstance(spec, list | tuple):
        return (_resolve_one(role, spec, problem),)
    operators: list[Operator] = []
    for number, part in enumerate(spec):
        try:
            operators += resolve(role, part, problem=problem)
        except InputError as error:
            raise error.under(number) from None
    return tuple(operators)


def resolve_setting(role: str, spec: Any) -> tuple[Operator, ...]:
    """`resolve` for what a user has set. A search cannot go without a selection or a survival, nor use two."""
    operators = resolve(role, spec)
    if role in CHOOSING and len(operators) != 1:
        known = [name for part, name in built_in_operators("") if part == role]
        raise InputError(f"name exactly one {role}, such as {' or '.join(known)}")
    return operators


def _resolve_one(role: str, spec: Any, problem: str) -> Operator:
    parameters: dict[str, Any] = {}
    if isinstance(spec, Mapping):
        parameters = dict(spec)
        if "use" not in parameters:
            raise InputError(f"say which {role} with the key 'use'")
        spec = parameters.pop("use")
    reference = spec if isinstance(spec, str) else None
    if reference is not None:
        spec = operator_named(role, reference, problem)
    is_class = isinstance(spec, type) and issubclass(spec, Operator)
    if not is_class and not isinstance(spec, Operator):
        return external_operator(role, spec, parameters, reference)
    actual = getattr(spec, "role", None)
    if actual != role:
        label = spec.name or spec.__name__ if is_class else spec.label
        raise InputError(f"{quote(label)} is {f'a {actual}, ' if actual else ''}not a {role}")
    if is_class and issubclass(spec, ADAPTIVE) and "operators" in parameters:
        try:
            parameters["operators"] = resolve(role, parameters["operators"], problem=problem)
        except InputError as error:
            raise error.under("operators") from None
    ours = spec.__module__.startswith("evosched.")
    fits = {"fits": parameters.pop("fits")} if "fits" in parameters and not ours else {}
    built: Operator = spec.parse(parameters) if is_class else spec.replace(**parameters) if parameters else spec
    return built if ours else external_operator(role, built, fits, reference)


def operator_named(role: str, name: str, problem: str = "") -> Any:
    """The class or function behind one of our names, a `module:Name` or an entry point."""
    homes = () if ":" in name else (problem, None)  # its own first, so that a solve loads no other problem's kernels
    found = next(filter(None, (built_in_operators(home).get((role, name)) for home in homes)), None)
    found = found or plugin(role, name)
    if found is None:
        known = [known for part, known in built_in_operators() if part == role]
        raise InputError(unknown(role, name, [*known, *installed(role)]))
    return found
