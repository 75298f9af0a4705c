"""Hu, Cui, Zhang and Hu, "Dynamic resource priority-based heuristics for multi-skill RCPSP"."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evosched.algorithms._base import Algorithm
from evosched.encodings.multiskill import PriorityKey, WeightRule
from evosched.model import Instance
from evosched.operators import Toolkit
from evosched.operators.multiskill import PAPERS_RULES, PriorityRules, Rules
from evosched.problems import Budget, SchedulingProblem

_OPTIONS = PriorityKey.Options.model_fields
_Weights = Annotated[WeightRule, Field(description=_OPTIONS["weights"].description)]


class _Heuristic(Algorithm):
    """One pass as published. A larger budget buys more passes, which differ in their random choices."""

    encoding: Literal["priority-key"] = "priority-key"
    weights: _Weights
    priority: Rules = PAPERS_RULES
    skip: Annotated[bool, _OPTIONS["skip"]] = False

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        options = {"weights": self.weights, "skip": self.skip, **self.options}
        return Algorithm.problem(self.model_copy(update={"options": options}), instance, objectives, workers)

    def own_budget(self, problem: SchedulingProblem) -> Budget:
        return Budget(schedules=1)

    def toolkit(self, problem: SchedulingProblem) -> Toolkit:
        return Toolkit(problem, PriorityRules(rules=self.priority))

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        toolkit, rng = self.toolkit(problem), np.random.default_rng(seed)
        batch = int(max(1, min(2000 / problem.encoding.microseconds, problem.tracker.left)))
        while True:
            problem.measure(toolkit.sample(batch, rng))
            problem.tracker.next_generation()


class DynamicWeights(_Heuristic):
    """Hu and others' heuristic: keep free the workers whom the waiting tasks need most."""

    name = "dynamic-weights"
    weights: _Weights = "dynamic"


class StaticWeights(_Heuristic):
    """Hu and others' baseline after Almeida: weigh each worker once, by the whole project's needs."""

    name = "static-weights"
    weights: _Weights = "static"


class RandomWeights(_Heuristic):
    """Hu and others' baseline: random workers."""

    name = "random-weights"
    weights: _Weights = "random"
