"""`cp-sat`."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.algorithms._base import Algorithm, Samplings
from evosched.algorithms.exact._solve import exact_instance, require_ortools
from evosched.model import InputError, Instance
from evosched.model._errors import quote
from evosched.problems import SchedulingProblem


class CpSat(Algorithm):
    """OR-Tools' exact solver, from a sampled schedule. It needs the extra `exact`, and stops only at a time limit."""

    name = "cp-sat"

    stop_at_bound: Annotated[bool, Algorithm.model_fields["stop_at_bound"]] = True
    samples: Annotated[int, Field(ge=1, le=1_000_000, description="Schedules, from the best of which it starts.")] = 1
    sampling: Samplings = None

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        problem = super().problem(instance, objectives, workers)
        refuse_unprovable(problem)
        return problem

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        """Only the start. CP-SAT's schedules are no genomes, so `solve` takes over from here, as it does to prove."""
        problem.measure(self.toolkit(problem).sample(self.samples, np.random.default_rng(seed)))


def refuse_unprovable(problem: SchedulingProblem) -> None:
    """Raise an `InputError` unless CP-SAT is there, and its model is the whole of this problem."""
    if problem.n_obj > 1:
        raise InputError(f"CP-SAT proves one objective, not a front of {problem.n_obj}")
    if problem.constraints:
        raise InputError(f"CP-SAT has no model of your constraint {quote(problem.constraints[0].name)}")
    if problem.objectives[0].function:
        raise InputError(f"CP-SAT has no model of your objective {quote(problem.objectives[0].name)}")
    if problem.instance.problem == "staffing":
        require_ortools()
    else:
        exact_instance(problem.instance, problem.objectives[0].name)
