"""Priority rules as trees for DEAP's genetic programming."""

import operator
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from statistics import fmean
from typing import Any

from deap import base, gp, tools

from evosched.model import InputError, Instance
from evosched.rules._formula import ATTRIBUTES, MAX_DEPTH, Formula
from evosched.rules._scheduler import RuleScheduler, Scheme

_CONSTANTS = (0.1, 0.3, 2.0)


class _Fitness(base.Fitness):
    weights = (-1.0,)


class _Tree(gp.PrimitiveTree):
    def __init__(self, nodes: Iterable[Any]) -> None:
        super().__init__(nodes)
        self.fitness = _Fitness()


def _divide(left: float, right: float) -> float:
    return left / right if right else 1.0


@cache
def primitive_set() -> Any:
    """The functions and attributes of a rule, for `deap.gp`.

    Returns:
        A `PrimitiveSet` whose arguments are the `ATTRIBUTES`. The text of any of its trees is a `Formula`.
    """
    primitives = gp.PrimitiveSet("rule", len(ATTRIBUTES))
    primitives.renameArguments(**{f"ARG{number}": name for number, name in enumerate(ATTRIBUTES)})
    for function in (operator.add, operator.sub, operator.mul, min, max):
        primitives.addPrimitive(function, 2)
    primitives.addPrimitive(_divide, 2, name="div")
    primitives.addPrimitive(operator.neg, 1)
    for constant in _CONSTANTS:
        primitives.addTerminal(constant)
    return primitives


def mean_deviation(rule: Any, projects: Sequence[RuleScheduler], scheme: Scheme = "parallel") -> float:
    """A rule's fitness: one pass on each project.

    Args:
        rule: A `Formula`, its text, or a DEAP tree.
        projects: One or more.
        scheme: "parallel" or "serial".

    Returns:
        The mean percentage by which its makespans exceed the critical paths.

    Raises:
        InputError: The rule is not a formula, or there is no project.
    """
    if not projects:
        raise InputError("a rule's fitness needs at least one instance")
    formula = rule if isinstance(rule, Formula) else Formula(str(rule))
    return 100 * fmean(
        (one.makespan(formula, scheme) - one.critical_path) / (one.critical_path or 1) for one in projects
    )


def toolbox(instances: Iterable[Instance], scheme: Scheme = "parallel", max_depth: int = 6) -> Any:
    """A toolbox for DEAP's own loops, such as `eaSimple`. Its operators draw from the global `random`, as DEAP's do.

    Args:
        instances: The training set.
        scheme: "parallel" or "serial".
        max_depth: A child that is deeper gives way to its parent.

    Returns:
        The toolbox, with `population`, `evaluate`, `select`, `mate` and `mutate`. `evaluate` gives `mean_deviation`.

    Raises:
        InputError: The depth is not from 1 to 32, or an instance is not a project with resources.
    """
    if not 1 <= max_depth <= MAX_DEPTH:
        raise InputError(f"max_depth must be from 1 to {MAX_DEPTH}, not {max_depth}", ("max_depth",))
    primitives, projects, box = primitive_set(), list(map(RuleScheduler, instances)), base.Toolbox()
    fitness = lru_cache(100_000)(lambda text: mean_deviation(text, projects, scheme))
    box.register("individual", lambda: _Tree(gp.genHalfAndHalf(primitives, 1, min(max_depth, 4))))
    box.register("population", tools.initRepeat, list, box.individual)
    box.register("evaluate", lambda tree: (fitness(str(tree)),))
    box.register("select", tools.selTournament, tournsize=5)
    box.register("mate", gp.cxOnePoint)
    box.register("mutate", gp.mutUniform, expr=lambda pset, type_: gp.genGrow(pset, 0, 2, type_), pset=primitives)
    for name in ("mate", "mutate"):
        box.decorate(name, gp.staticLimit(operator.attrgetter("height"), max_depth))
    return box
