"""`default` for `rcpsp`."""

from typing import Annotated, Any

from pydantic import Field

from evosched.algorithms._memetic import REPLACEMENTS, Memetic, Replacement
from evosched.core._project import needs_lags
from evosched.encodings.rcpsp import TwoWayList
from evosched.model import Instance
from evosched.model._kinds import problem_kind
from evosched.problems import SchedulingProblem, expected_schedules
from evosched.problems._objectives import resolve_objectives

_CHECKPOINTS = 25


class Default(Memetic):
    """A GA with justification whose niches shrink over the budget. NSGA-II for several objectives.

    Unless an encoding is named, it takes `two-way-list` for the makespan, and a user's operators get its lists.
    """

    replacement: Annotated[Replacement, Field(description=REPLACEMENTS)] = "nearest"

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        names = [objective.name for objective in resolve_objectives(problem_kind(instance.problem), objectives)]
        if self.encoding is not None or self.options or names != ["makespan"] or needs_lags(instance):  # type: ignore[arg-type]
            return super().problem(instance, objectives, workers)
        modes = "modes" in instance._timing.features  # type: ignore[attr-defined]
        problem = _two_way(instance, objectives, workers, 0 if modes else _CHECKPOINTS)  # modes change the work
        if self.toolkit(problem).shows_users_whole_genomes:  # such an operator expects no genes of pace
            problem = _two_way(instance, objectives, workers, 0)
            self.toolkit(problem)
        return problem

    def _population_for(self, problem: SchedulingProblem) -> int:
        return int(min(max(1.6 * expected_schedules(problem) ** 0.45, 8), 1000, 8 + 20 * problem.space.size))


def _two_way(instance: Instance, objectives: Any, workers: int, checkpoints: int) -> SchedulingProblem:
    problem = SchedulingProblem(instance, objectives, encoding=TwoWayList, workers=workers, checkpoints=checkpoints)
    problem.shows_inner = True
    return problem
