"""Sampling by a priority rule."""

from typing import Annotated, Any
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import AfterValidator, Field

from evosched.model import Share
from evosched.model.project import timing_of
from evosched.operators._base import Sampling
from evosched.problems import SchedulingProblem
from evosched.rules import Formula, RuleScheduler, Scheme

_SCHEDULERS: WeakKeyDictionary[Any, RuleScheduler] = WeakKeyDictionary()  # by encoding


def _checked(text: str) -> str:
    Formula(text)
    return text


RuleText = Annotated[str, AfterValidator(_checked), Field(description="A rule's name, such as LFT, or a formula.")]
RuleScheme = Annotated[Scheme, Field(description="The scheduling scheme that the rule steers.")]


class RuleSampling(Sampling):
    """A priority rule's list, and then lists in which some of its decisions are random. Each counts as a schedule.

    They take at most half of what is left of the budget, and any further lists are copies.
    """

    name = "rule"
    fits = ("activity-list", "linked")
    formula: RuleText = "evolved"
    scheme: RuleScheme = "parallel"
    noise: Annotated[Share, Field(description="The chance that a decision is made at random.")] = 0.1

    def refusal(self, problem: SchedulingProblem) -> str | None:
        return (
            None if problem.kind.name == "rcpsp" and self.takes_whole(problem.encoding) else "it serves rcpsp's lists"
        )

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        left = problem.tracker.left
        made = max(int(min(count, left / 2)), 1)
        problem.tracker.charge(min(made, max(left - 1, 0)))
        return np.resize(self._genomes(problem, made, rng), (count, problem.space.size))

    def _genomes(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        """Forward lists with the shortest modes, as the rule saw them, and with no delays or splits."""
        if problem.encoding not in _SCHEDULERS:
            _SCHEDULERS[problem.encoding] = RuleScheduler(problem.instance)
        scheduler, formula, space = _SCHEDULERS[problem.encoding], Formula(self.formula), problem.space
        orders = [scheduler.order(formula, self.scheme, self.noise * (row > 0), rng) for row in range(count)]
        genomes = np.tile(space.lower, (count, 1))
        for segment, genes in getattr(space, "segments", [(space, slice(None))]):
            if segment.kind == "activity-list":
                later_pieces = segment.size - len(orders[0])  # of tasks that may be split
                genomes[:, genes] = segment.by_priority(np.pad(np.argsort(orders), ((0, 0), (0, later_pieces))))
            elif segment.kind == "modes":
                useful = zip(timing_of(problem.instance).modes, segment.modes, strict=True)
                genomes[:, genes] = [np.argmin([modes[at].duration for at in kept]) for modes, kept in useful]
        return genomes
