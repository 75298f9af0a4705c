"""A user's constraints, the scores that a user's functions give, and the figures that these may read."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched._plugins import installed, naming_errors, plugin
from evosched.model import InputError, Instance, ProblemKind, Schedule, check, listed, quote, unknown
from evosched.problems._encodings import decoded
from evosched.problems._objectives import finite, spec_list

ConstraintSpec = str | Callable[[Any, Any], float]


class Constraint(NamedTuple):
    name: str
    function: Callable[[Any, Any], float]

    def violation(self, instance: Instance, schedule: Schedule) -> float:
        """0 if the schedule keeps the rule."""
        title = f"the constraint {quote(self.name)}"
        with naming_errors(title):
            answer = self.function(instance, schedule)
        if isinstance(answer, bool | np.bool_):  # True could mean kept as well as broken
            raise InputError(f"{title} returned {answer}; return by how much it is broken, and 0 or less if it is kept")
        return max(finite(title, answer), 0.0)


def resolve_constraints(specs: ConstraintSpec | Sequence[ConstraintSpec] | None) -> tuple[Constraint, ...]:
    return tuple(map(_resolve, spec_list(specs)))


def _resolve(spec: ConstraintSpec) -> Constraint:
    found = plugin("constraint", spec) if isinstance(spec, str) else spec
    if found is None:
        raise InputError(f"{unknown('constraint', spec, installed('constraint'))}; name your own as module:function")
    if not callable(found) or isinstance(found, type):
        raise InputError(f"the constraint {quote(spec)} must be a function of an instance and a schedule")
    name = spec.rpartition(":")[2] if isinstance(spec, str) else getattr(spec, "__name__", type(spec).__name__)
    return Constraint(name, found)


def figures_read(kind: ProblemKind, functions: Iterable[Any]) -> list[str]:
    """The built-in objectives that the functions list in their attribute `reads`.

    The encoding is built for these, so its kernels compute them and its decoder may steer by them.
    """
    names = [name for function in functions for name in listed(getattr(function, "reads", None) or ())]
    for name in names:
        if name not in kind.goals:
            raise InputError(f"in a function's 'reads': {unknown(f'{kind.name} objective', name, kind.goals)}")
    return [goal for goal in kind.goals if goal in names]


def users_scores(problem: Any, genome: np.ndarray, standing: float) -> list[float]:
    """A genome's row of scores under a user's objectives and constraints. `standing` is the decoder's first score."""
    instance = problem.instance
    schedule = _with_all_figures(problem.kind, instance, decoded(problem.encoding, genome, draft=True))
    if broken := sum(rule.violation(instance, schedule) for rule in problem.constraints):
        standing = max(standing, 0) + broken
    return [standing, *(one.sign * one.value(instance, schedule, problem.rng) for one in problem.objectives)]


def judged(problem: Any, schedule: Schedule) -> tuple[Schedule, list[str], list[str]]:
    """The schedule with every objective's value, the checker's complaints, and the user's rules that it breaks."""
    instance = problem.instance
    shown = _with_all_figures(problem.kind, instance, schedule)
    values = {objective.name: objective.value(instance, shown, problem.rng) for objective in problem.objectives}
    schedule = schedule.replace(objectives=values | dict(schedule.objectives))
    excesses = ((rule.name, rule.violation(instance, shown)) for rule in problem.constraints)
    broken = [f"the constraint {quote(name)} is broken by {excess:g}" for name, excess in excesses if excess]
    return schedule, check(instance, schedule, values), broken


def _with_all_figures(kind: ProblemKind, instance: Instance, schedule: Schedule) -> Schedule:
    """The schedule, with the checker standing by for any figure that its decoder left out."""
    figures = _Figures(schedule.objectives)
    figures.source = kind, instance, schedule
    return schedule.model_copy(update={"objectives": figures})


class _Figures(dict[str, float]):
    source: tuple[ProblemKind, Instance, Schedule]

    def __missing__(self, name: str) -> float:
        kind, instance, schedule = self.source
        if name not in kind.goals:
            raise LookupError(unknown(f"{kind.name} objective", name, kind.goals))
        self.update({**kind.audit(instance, schedule).objectives, **self})
        if name not in self:
            raise LookupError(f"{name} is not known for this schedule; list it in the function's attribute 'reads'")
        return self[name]

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self or name in self.source[0].goals else default
