"""Single-solution searches, for any encoding: settings of one shared loop."""

import math
from typing import Annotated, Any

from pydantic import Field

from evosched.algorithms._base import Algorithm, Mutations, Repairs, Samplings
from evosched.algorithms._genetic import run_pymoo
from evosched.algorithms._walk import RISES, Rules, Walk
from evosched.core import cooled
from evosched.problems import SchedulingProblem


class _SingleSolution(Algorithm):
    sampling: Samplings = None
    repair: Repairs = None

    def for_pymoo(self) -> Any:
        """This search as an algorithm for pymoo's `minimize`.

        Returns:
            The pymoo algorithm. One of its generations is many moves.
        """
        raise NotImplementedError

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        run_pymoo(self.for_pymoo(), problem, seed)

    def _usual(self, problem: SchedulingProblem) -> dict[str, Any]:
        usual = super()._usual(problem)
        return usual | {"mutation": usual["move"] or usual["mutation"], "repair": usual["move_repair"]}


class RandomSearch(_SingleSolution):
    """The best of many samples."""

    name = "random-search"

    def for_pymoo(self) -> Any:
        from evosched.algorithms._walker import Sampler

        return Sampler(self.toolkit)


class _Walking(_SingleSolution):
    mutation: Mutations = None

    def for_pymoo(self) -> Any:
        from evosched.algorithms._walker import Walker

        return Walker(self.toolkit, self._rules, getattr(self, "tenure", 0))

    def _rules(self, walk: Walk, share: float) -> Rules:
        raise NotImplementedError


class HillClimbing(_Walking):
    """Take a random neighbour unless it is worse."""

    name = "hill-climbing"
    sideways: Annotated[bool, Field(description="Take a neighbour that is just as good.")] = True

    def _rules(self, walk: Walk, share: float) -> Rules:
        return Rules(sideways=self.sideways)


class MultiStart(_Walking):
    """Take improvements only, and start anew after a row of failures."""

    name = "multi-start"
    patience: Annotated[int, Field(ge=1, le=10**15, description="Failures in a row before a restart.")] = 15

    def _rules(self, walk: Walk, share: float) -> Rules:
        return Rules(sideways=False, patience=self.patience)


class Tabu(_Walking):
    """Take the best of some neighbours, even if worse, unless its move is tabu and sets no record."""

    name = "tabu"
    tenure: Annotated[int, Field(ge=0, le=10**6, description="Reversed moves that stay tabu.")] = 20
    candidates: Annotated[int, Field(ge=1, le=10**9, description="Neighbours to choose from.")] = 10

    def _rules(self, walk: Walk, share: float) -> Rules:
        return Rules(temperature=math.inf, candidates=self.candidates)


class Annealing(_Walking):
    """Take a worse neighbour with a chance that falls over the budget. The temperature fits itself."""

    name = "annealing"
    first_chance: Annotated[
        float, Field(gt=0, lt=1, description="The chance, at the start, of taking a neighbour of average worsening.")
    ] = 0.02
    cooling: Annotated[float, Field(gt=0, le=1, description="The last temperature as a share of the first.")] = 0.1

    def _rules(self, walk: Walk, share: float) -> Rules:
        usual_rise = float(walk.total_rise[0]) / max(int(walk.counts[RISES]), 1)
        return Rules(temperature=cooled(usual_rise / -math.log(self.first_chance), self.cooling, share))
