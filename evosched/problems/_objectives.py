"""Objectives: a problem's built-in ones by name, and a user's own as functions."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from evosched._plugins import installed, naming_errors, plugin
from evosched.model import InputError, Instance, ProblemKind, Schedule, quote, unknown


@dataclass(frozen=True)
class Objective:
    """A figure to optimise. A user's own has a `function` of the instance and a decoded schedule."""

    name: str
    function: Callable[[Any, Any], float] | None = None
    maximise: bool = False

    @property
    def sign(self) -> int:
        """What turns a value into a score, which is always minimised."""
        return -1 if self.maximise else 1

    def value(self, instance: Instance, schedule: Schedule, rng: Any = None) -> float:
        """The objective's value for a schedule, as it is reported.

        Args:
            instance: The instance that the schedule is for.
            schedule: A decoded schedule.
            rng: The numpy generator for a function whose attribute `noisy` is true.

        Returns:
            The value, which is not negated even if it is maximised.

        Raises:
            InputError: The user's function raised an exception, or returned no finite number.
        """
        if self.function is None:
            return schedule.objectives[self.name]
        title = f"the objective {quote(self.name)}"
        function: Any = self.function
        function = partial(function, rng=rng) if getattr(function, "noisy", False) else function
        with naming_errors(title):
            answer = function(instance, schedule)
        return finite(title, answer)


def finite(title: str, answer: Any) -> float:
    with suppress(TypeError, OverflowError):
        if math.isfinite(answer):
            return float(answer)
    raise InputError(f"{title} returned {quote(answer)}, not a finite number")


ObjectiveSpec = str | Objective | Callable[[Any, Any], float]


def spec_list(specs: Any) -> Sequence[Any]:
    """Objectives or constraints, given as none, one, several, or names with commas between them."""
    if isinstance(specs, str):
        return [name.strip() for name in specs.split(",")]
    return () if specs is None else specs if isinstance(specs, Sequence) else [specs]


def resolve_objectives(
    kind: ProblemKind, specs: ObjectiveSpec | Sequence[ObjectiveSpec] | None
) -> tuple[Objective, ...]:
    objectives = tuple(_resolve(kind, spec) for spec in spec_list(specs) or [next(iter(kind.goals))])
    names = [objective.name for objective in objectives]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"the objective {quote(name)} is repeated")
    return objectives


def _resolve(kind: ProblemKind, spec: ObjectiveSpec) -> Objective:
    if isinstance(spec, str) and spec not in kind.goals and (found := plugin("objective", spec)) is not None:
        spec = _named(spec, found)
    if callable(spec):
        spec = Objective(getattr(spec, "__name__", type(spec).__name__), spec, getattr(spec, "maximise", False))
    if isinstance(spec, Objective) and spec.function is not None:
        if spec.name in kind.goals:
            raise InputError(f"{quote(spec.name)} is a built-in objective; give your own another name")
        return spec
    name = spec.name if isinstance(spec, Objective) else spec
    if name not in kind.goals:
        raise InputError(unknown(f"{kind.name} objective", name, [*kind.goals, *installed("objective")]))
    if isinstance(spec, Objective) and spec.maximise and not kind.goals[name].maximise:
        raise InputError(f"the built-in objective {quote(name)} cannot be maximised; write a function that returns it")
    return Objective(name, None, kind.goals[name].maximise)


def _named(reference: str, found: Any) -> Objective:
    """A user's objective goes by the last part of its reference, which can lead to no module."""
    if isinstance(found, Objective):
        return found
    if not callable(found) or isinstance(found, type):
        raise InputError(f"the objective {quote(reference)} must be a function of an instance and a schedule")
    return Objective(reference.rpartition(":")[2], found, getattr(found, "maximise", False))
