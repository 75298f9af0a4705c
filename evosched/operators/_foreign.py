"""Operators that are not ours, wrapped so that what they return is checked."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from evosched.model import InputError
from evosched.model._errors import quote
from evosched.operators._base import Operator


class Foreign(Operator):
    """Stands for a user's callable in any role."""

    part: str
    title: str
    function: Callable[..., Any]

    @property
    def role(self) -> str:  # type: ignore[override]
        return self.part

    @property
    def label(self) -> str:
        return self.title

    @property
    def contract(self) -> type[Operator]:
        """The class that says which encodings it fits."""
        return type(self.function) if isinstance(self.function, Operator) else Operator

    def refusal(self, problem: Any) -> str | None:
        return self.function.refusal(problem) if isinstance(self.function, Operator) else None

    def __call__(self, problem: Any, *arguments: Any) -> np.ndarray:
        copies = [argument.copy() if isinstance(argument, np.ndarray) else argument for argument in arguments]
        wanted = arguments[0] if self.part == "sampling" else len(arguments[0])
        returned = self.function(problem, *copies)
        try:
            genomes = np.asarray(returned)
        except ValueError:
            raise self.blame("its rows differ in length") from None
        fault = "it returned nothing" if returned is None else problem.space.fault(genomes)
        if fault or len(genomes) != wanted:
            raise self.blame(fault or f"it gave {len(genomes)} genomes, not {wanted}")
        return np.ascontiguousarray(genomes, problem.space.dtype)

    def blame(self, fault: str) -> InputError:
        return InputError(f"the {self.part} {quote(self.title)} returned a broken genome: {fault}")


def foreign_operator(role: str, found: Any, parameters: dict[str, Any]) -> Foreign:
    """Wrap a class, which is built from the parameters, or a function, which gets them as keywords."""
    if not callable(found):
        raise InputError(f"a {role} must be a name, a function or a class, not {quote(found)}")
    title = found.label if isinstance(found, Operator) else getattr(found, "__name__", type(found).__name__)
    if isinstance(found, type):
        found = found(**parameters)
    elif parameters:
        found = partial(found, **parameters)
    return Foreign(part=role, title=title, function=found)


def import_named(reference: str) -> Any:
    """The object that `module:Name` names."""
    module, _, name = reference.partition(":")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"cannot import {quote(reference)}: {error}") from None
