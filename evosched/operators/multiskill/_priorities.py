"""Task priority rules. Each gives a number for each task, the least most urgent."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from evosched.encodings.multiskill import named_rule, rule_values
from evosched.model.multiskill import MultiskillInstance, first_modes
from evosched.model.project import earliest_starts, tails_of
from evosched.operators._base import Sampling


def _latest_finish(instance: MultiskillInstance) -> np.ndarray:
    return -np.array(tails_of(instance))


def _work(instance: MultiskillInstance) -> np.ndarray:
    return np.array([work * sum(need.headcount for need in needs) for work, needs in first_modes(instance)], float)


_RULES: dict[str, Callable[[MultiskillInstance], Any]] = {
    "latest-start": lambda instance: _latest_finish(instance) - instance.durations,
    "latest-finish": _latest_finish,
    "earliest-start": earliest_starts,
    "shortest": lambda instance: instance.durations,
    "longest": lambda instance: np.negative(instance.durations),
    "most-successors": lambda instance: [-len(tasks) for tasks in instance.network.successors],
    "most-work": lambda instance: -_work(instance),
}


def _resolved(rules: Any) -> tuple[Any, ...]:
    rules = rules if isinstance(rules, list | tuple) else [rules]
    return tuple(named_rule("priority rule", rule, _RULES) for rule in rules)


Rules = Annotated[
    Any,
    BeforeValidator(_resolved),
    Field(description=f"Each rule breaks the ties of those before it: {', '.join(_RULES)} or module:function."),
]
PAPERS_RULES = ("latest-start", "latest-finish")


class PriorityRules(Sampling):
    """Rank the tasks by priority rules, and what they leave tied at random (Hu and others, step 4)."""

    name = "priority-rules"
    fits = ("priority-key",)
    rules: Rules = PAPERS_RULES

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        instance, size = problem.instance, problem.space.size
        functions = [rule if callable(rule) else _RULES[rule] for rule in reversed(self.rules)]
        values = [rule_values("priority rule", rule, instance, size, "task") for rule in functions]
        ties = rng.random((count, size))
        ranks = np.array([np.argsort(np.lexsort([row, *values])) for row in ties]).reshape(count, size)
        return np.asarray((ranks + ties / 2) / size)
