"""Weight rules: how much it is worth to keep each worker free. Hu, Cui, Zhang and Hu, section 2.2."""

from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator

from evosched._plugins import explained, import_named
from evosched.core import random_share
from evosched.core.compiler import inner
from evosched.model import InputError, quote, unknown
from evosched.model.multiskill import MultiskillInstance, first_modes

WEIGHT_RULES = ("dynamic", "static", "random", "rate")
DYNAMIC, STATIC, RANDOM, RATE = range(4)


class Decision(NamedTuple):
    """What a weight rule sees. Workers are in the instance's order, and skills as in `instance.skills`."""

    has: np.ndarray  # workers by skills: whether the worker has the skill
    rate: np.ndarray  # for each worker
    free: np.ndarray  # for each worker: whether idle now
    starting: np.ndarray  # for each skill: the workers needed by the tasks that start now
    waiting_work: np.ndarray  # for each skill: duration x need, over the tasks that start later
    total_work: np.ndarray  # for each skill: duration x need, over all tasks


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


WeightRule = Annotated[Any, BeforeValidator(lambda rule: named_rule("weight rule", rule, WEIGHT_RULES))]


def first_decision(instance: MultiskillInstance) -> Decision:
    """Everybody is free, and every task waits."""
    numbers = {skill: number for number, skill in enumerate(instance.skills)}
    has, work = np.zeros((len(instance.workers), len(numbers)), bool), np.zeros(len(numbers))
    for row, worker in zip(has, instance.workers, strict=True):
        row[[numbers[skill] for skill in worker.skills]] = True
    for duration, needs in first_modes(instance):
        for need in needs:
            work[numbers[need.skill]] += duration * need.headcount
    rates = np.array([worker.rate for worker in instance.workers], np.float64)
    return Decision(has, rates, np.ones(len(has), bool), np.zeros(len(numbers)), work.copy(), work)


def users_weights(rule: Callable[[Decision], Any], decision: Decision) -> np.ndarray:
    return rule_values("weight rule", rule, Decision(*map(np.copy, decision)), len(decision.free), "worker")


def lightest_first(instance: MultiskillInstance, rule: Any) -> list[int]:
    """The workers by their weight at the first decision."""
    decision = first_decision(instance)
    if callable(rule):
        weights = users_weights(rule, decision)
    else:
        weights = np.zeros(len(decision.free))
        weigh(WEIGHT_RULES.index(rule), decision, np.zeros(1, np.uint64), np.zeros_like(decision.starting), weights)
    return list(np.argsort(weights, kind="stable").tolist())


@inner
def weigh(rule: int, decision: Decision, stream: np.ndarray, worth: np.ndarray, weights: np.ndarray) -> None:
    """Equations (11) and (12), read as the prose has them: a skill that few have is worth more.

    `worth` is scratch, one cell a skill.
    """
    workers, skills = decision.has.shape
    if rule in (RANDOM, RATE):
        for worker in range(workers):
            weights[worker] = decision.rate[worker] if rule == RATE else random_share(stream)
        return
    for skill in range(skills):
        counted = holders = 0
        for worker in range(workers):
            counts = rule == STATIC or decision.free[worker]
            counted += counts
            holders += counts and decision.has[worker, skill]
        if rule == STATIC:
            worth[skill] = counted / holders * decision.total_work[skill]
        else:
            worth[skill] = counted / (holders - decision.starting[skill] + 1) * decision.waiting_work[skill]
    for worker in range(workers):
        useful, most = 0, 0.0
        for skill in range(skills):
            if decision.has[worker, skill] and (rule == STATIC or decision.waiting_work[skill] > 0):
                useful, most = useful + 1, max(most, worth[skill])
        weights[worker] = useful * most
