"""Instance, encoding and objectives together, as pymoo problems that DEAP can use too."""

from evosched.problems._archive import Archive
from evosched.problems._encodings import encoding_class, is_users, require_support, supports
from evosched.problems._objectives import Objective, ObjectiveSpec, resolve_objectives
from evosched.problems._problem import InnerProblem, SchedulingProblem, expected_schedules
from evosched.problems._pymoo_values import pymoo_values, report_to_pymoo
from evosched.problems._threads import share_rounds, split_batch
from evosched.problems._tracker import Budget, SearchOver, Tracker
from evosched.problems._user_functions import figures_read, judged, resolve_constraints, users_scores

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
