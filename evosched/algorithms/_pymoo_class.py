"""Any of pymoo's algorithm classes, or a user's subclass, as one of our algorithms."""

import inspect
from contextlib import AbstractContextManager
from copy import deepcopy
from functools import cache
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, create_model
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.algorithm import Algorithm as PymooAlgorithm

from evosched._plugins import CHOOSING, ROLES, import_named, naming_errors
from evosched.algorithms._genetic import MANY, Genetic, run_pymoo
from evosched.algorithms._keys import KeySampling, OnKeys
from evosched.algorithms._pymoo import Keyed
from evosched.algorithms._pymoo_fixes import ForecastEnd, fix_parts, is_a, reference_directions, taking_constraints
from evosched.model import CheckerError, InputError, Instance
from evosched.operators import seeded_globals
from evosched.problems import SchedulingProblem, SearchOver

_ARRAYS = ("ref_dirs", "ref_points", "weights", "x0", "presi_signs")
# The budget, the seed and the operators are ours to give.
_NOT_SETTINGS = {"self", "termination", "seed", "output", "display", "evaluator", "mating", "max_iteration"}
_VARIATION = ("crossover", "mutation", "crossover_rate", "mutation_rate", *CHOOSING)


def is_pymoo_algorithm(found: Any) -> bool:
    return isinstance(found, type) and issubclass(found, PymooAlgorithm)


@cache
def settings_for(algorithm: type) -> type["PymooClass"]:
    """An `Algorithm` whose further fields are the parameters of the class's constructor."""
    names = [name for name in _parameters(algorithm) if name not in _NOT_SETTINGS and not hasattr(PymooClass, name)]
    fields: dict[str, Any] = {
        name: (list[Any] | Any if name in _ARRAYS else Any, None)
        for name in names
        if name not in PymooClass.model_fields and not name.startswith("_")
    }
    made = create_model(algorithm.__name__, __base__=PymooClass, __doc__=algorithm.__doc__, **fields)
    made.name, made.wrapped = f"{algorithm.__module__}:{algorithm.__name__}", algorithm
    homes = ".".join(base.__module__ for base in algorithm.__mro__)
    if "pymoo.algorithms.moo." in homes and not is_a(algorithm, "UNSGA3", "OmniOptimizer"):
        made.objective_counts = MANY
    elif "pymoo.algorithms.soo." not in homes:
        made.objective_counts = range(1, 100)
    return made


def _parameters(algorithm: type) -> dict[str, inspect.Parameter]:
    """Those of all its bases too, since pymoo's constructors hand on their keywords and swallow misspelt ones."""
    found: dict[str, inspect.Parameter] = {}
    for base in reversed(algorithm.__mro__[:-1]):
        if "__init__" in vars(base):
            taken = inspect.signature(vars(base)["__init__"]).parameters
            found |= {name: one for name, one in taken.items() if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)}
    return found


class PymooClass(Keyed, Genetic):
    """A genetic algorithm gets our operators. One that brings its own variation works on keys from 0 to 1."""

    wrapped: ClassVar[type]
    population: Annotated[int | None, Field(ge=2, le=1_000_000, description="Unset: the class's own.")] = None  # type: ignore[assignment]

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        if self._varies_keys() and (named := [key for key in _VARIATION if key in self.model_fields_set]):
            raise InputError(f"{self.wrapped.__name__} brings its own variation, and takes no {named[0]}", (named[0],))
        if is_a(self.wrapped, "PINSGA2") and "automated_dm" not in self.model_fields_set:
            raise InputError("PINSGA2 asks a person as it runs; give it an automated_dm", ("use",))
        problem = super().problem(instance, objectives, workers)
        self._built(problem)
        return problem

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        algorithm, view = self._built(problem), None
        if self._varies_keys():  # a local search steps by its own record of its points
            rng, writes_back = np.random.default_rng([seed, 1]), not is_a(self.wrapped, "LocalSearch")
            view = OnKeys(self.toolkit(problem), rng, writes_back)
        termination = ForecastEnd(problem) if is_a(self.wrapped, "RVEA", "NRBO") else None
        problem.tracker.start()
        with self._naming_errors(), seeded_globals(seed), np.errstate(all="ignore"):
            try:
                run_pymoo(algorithm, problem, seed, view, termination)
            except SearchOver:
                self._refuse_idle_roles(problem)
                raise

    def _refuse_idle_roles(self, problem: SchedulingProblem) -> None:
        """A subclass may store an operator and never call it."""
        called, rates = problem.tracker.called, {"crossover": self.crossover_rate, "mutation": self.mutation_rate}
        if called is not None and problem.tracker.generations > 2:
            for role in ROLES:
                if getattr(self, role) and role not in called and rates.get(role, 1) >= 0.9:
                    raise InputError(f"{self.wrapped.__name__} never calls the {role} that it was given", (role,))

    def _varies_keys(self) -> bool:
        if not issubclass(self.wrapped, GeneticAlgorithm):
            return True
        return is_a(self.wrapped, "BRKGA", "DE", "NSDE", "ES", "EPPSO")

    def _operators(self, problem: SchedulingProblem) -> dict[str, Any]:
        operators = super()._operators(problem)
        return {role: operators[role] for role in ("sampling", "repair")} if self._varies_keys() else operators

    def _built(self, problem: SchedulingProblem) -> Any:
        self._refuse_misfits(problem)
        operators: dict[str, Any]
        operators = {"sampling": KeySampling()} if self._varies_keys() else self._pymoo_operators(problem)
        if is_a(self.wrapped, "MOEAD"):
            operators["crossover"].n_offsprings = 1  # it would repair a second child and drop it
        chosen = taking_constraints(self.wrapped) if problem.n_ieq_constr else self.wrapped
        if is_a(self.wrapped, "CTAEA", "OmniOptimizer") and "eliminate_duplicates" not in self.model_fields_set:
            operators["eliminate_duplicates"] = False  # these loop for ever once the population is short of members
        first = operators.pop("sampling") if is_a(self.wrapped, "CMAES") else None  # it hands its keywords to `cma`
        with self._naming_errors():
            # The copy has default operators of its own: pymoo's are shared by all runs, and some keep a state.
            algorithm = deepcopy(chosen(**self._keywords(problem), **operators))
        if first and "x0" not in self.model_fields_set:
            algorithm.initialization.sampling = first
        fix_parts(algorithm)
        return algorithm

    def _refuse_misfits(self, problem: SchedulingProblem) -> None:
        if is_a(self.wrapped, "MOEAD", "CTAEA", "RVEA") and self.survival:
            raise InputError(f"{self.wrapped.__name__} takes no other survival than its own", ("survival",))
        if is_a(self.wrapped, "MOEAD") and self.selection:
            raise InputError(f"{self.wrapped.__name__} takes no other selection than its own", ("selection",))
        if is_a(self.wrapped, "DNSGA2") and problem.n_ieq_constr:
            raise InputError(f"{self.wrapped.__name__} takes no constraints, and this problem has some", ("use",))

    def _keywords(self, problem: SchedulingProblem) -> dict[str, Any]:
        parameters, given = _parameters(self.wrapped), self.model_fields_set - PymooClass.model_fields.keys()
        keywords = {name: _argument(name, getattr(self, name)) for name in given}
        if "ref_dirs" in parameters and "ref_dirs" not in keywords and "ref_points" not in parameters:
            size = self.population or keywords.get("pop_size") or 100
            keywords["ref_dirs"] = reference_directions(problem.n_obj, size)
            if is_a(self.wrapped, "MOEAD", "CTAEA"):  # these have a member for each direction
                keywords.pop("pop_size", None)
                return keywords
        if self.population:
            if "pop_size" not in parameters or "pop_size" in keywords or is_a(self.wrapped, "BRKGA", "RNSGA3"):
                cause = f"{self.wrapped.__name__} is sized by its own parameters, and takes no population"
                raise InputError(cause, ("population",))
            keywords["pop_size"] = self.population
        return keywords

    def _naming_errors(self) -> AbstractContextManager[None]:
        return naming_errors(self.wrapped.__name__, ("use",), (SearchOver, InputError, CheckerError))


def _argument(name: str, value: Any) -> Any:
    """A file can give an array as a list, and an object as the `module:Name` of its class."""
    if isinstance(value, str) and ":" in value:
        value = import_named(value)
        return value() if isinstance(value, type) else value
    return np.array(value, float) if name in _ARRAYS else value
