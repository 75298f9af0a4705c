"""`default` for `rcpsp`."""

from typing import Annotated, Any

from pydantic import Field

from evosched.algorithms._memetic import REPLACEMENTS, Memetic, Replacement, expected_schedules
from evosched.encodings.rcpsp import TwoWayList
from evosched.model import Instance
from evosched.model._kinds import problem_kind
from evosched.operators._foreign import Foreign
from evosched.operators._registry import ROLES
from evosched.problems import SchedulingProblem
from evosched.problems._objectives import resolve_objectives


class Default(Memetic):
    """A GA with justification whose niches shrink over the budget. NSGA-II for several objectives.

    Unless an encoding is named, it takes `two-way-list` wherever the objective and the operators allow.
    """

    replacement: Annotated[Replacement, Field(description=REPLACEMENTS)] = "nearest"

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        names = [objective.name for objective in resolve_objectives(problem_kind(instance.problem), objectives)]
        operators = [operator for role in ROLES for operator in getattr(self, role) or ()]
        fitting = all(operator.suits(TwoWayList) and not isinstance(operator, Foreign) for operator in operators)
        if self.encoding is None and not self.options and names == ["makespan"] and fitting:
            return self.model_copy(update={"encoding": TwoWayList.name}).problem(instance, objectives, workers)
        return super().problem(instance, objectives, workers)

    def _population_for(self, problem: SchedulingProblem) -> int:
        return int(min(max(1.6 * expected_schedules(problem) ** 0.45, 8), 1000, 8 + 20 * problem.space.size))
