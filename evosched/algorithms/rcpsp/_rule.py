"""A priority rule as an algorithm."""

import numpy as np

from evosched.algorithms._base import Algorithm
from evosched.model import PLAIN
from evosched.operators import Toolkit
from evosched.operators.rcpsp import RuleSampling, RuleScheme, RuleText
from evosched.problems import Budget, SchedulingProblem


class Rule(Algorithm):
    """One pass of a priority rule: a classic one such as LFT, the bundled `evolved`, or a formula."""

    name = "rule"
    formula: RuleText = "evolved"
    scheme: RuleScheme = "parallel"

    def own_budget(self, problem: SchedulingProblem) -> Budget:
        return Budget(generations=1)

    def toolkit(self, problem: SchedulingProblem) -> Toolkit:
        return Toolkit(problem, self._sampling(), repair=self._usual(problem)["move_repair"])

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        """On a plain project the decoder only writes out the rule's own schedule, so the two count as one."""
        rng, sampling = np.random.default_rng(seed), self._sampling()
        problem.tracker.start()
        plain = problem.instance.uses_only(PLAIN)  # type: ignore[attr-defined]
        self.toolkit(problem).finish(sampling._genomes(problem, 1, rng) if plain else sampling(problem, 1, rng), rng)

    def _sampling(self) -> RuleSampling:
        return RuleSampling(formula=self.formula, scheme=self.scheme)
