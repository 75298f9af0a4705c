"""Instance, encoding and objectives together, as pymoo problems that DEAP can use too."""

from evosched.problems._objectives import Objective
from evosched.problems._problem import SchedulingProblem, expected_schedules
from evosched.problems._tracker import Budget, SearchOver, Tracker

__all__ = ["RCPSP", "Budget", "Multiskill", "Objective", "Robust", "SchedulingProblem", "Staffing"]


class RCPSP(SchedulingProblem):
    """The shortest schedule under resource limits."""

    problem_name = "rcpsp"


class Staffing(SchedulingProblem):
    """Who works or trains on what in each period."""

    problem_name = "staffing"


class Multiskill(SchedulingProblem):
    """Which worker gives which skill to which task."""

    problem_name = "multiskill"


class Robust(SchedulingProblem):
    """Where to put buffers when durations are uncertain."""

    problem_name = "robust"
