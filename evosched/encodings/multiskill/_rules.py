"""Rules by name, or a user's own functions."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np

from evosched._plugins import explained, import_named
from evosched.model._errors import InputError, quote, unknown


def named_rule(what: str, rule: Any, known: Collection[str]) -> Any:
    """A built-in rule's name, or the function that `module:name` stands for."""
    if isinstance(rule, str) and ":" in rule:
        rule = import_named(rule)
    if callable(rule) or (isinstance(rule, str) and rule in known):
        return rule
    raise InputError(unknown(what, rule, known))


def rule_values(what: str, rule: Any, argument: Any, count: int, each: str) -> np.ndarray:
    """Call a rule, which must return a finite number for each worker or task."""
    name = f"the {what} {quote(getattr(rule, '__name__', type(rule).__name__))}"
    try:
        returned = rule(argument)
    except Exception as error:
        raise InputError(f"{name} raised {explained(error)}") from error
    with suppress(TypeError, ValueError):
        values = np.array(returned, np.float64)
        if values.shape == (count,) and np.isfinite(values).all():
            return values
    raise InputError(f"{name} must return {count} finite numbers, one a {each}, not {quote(returned)}")
