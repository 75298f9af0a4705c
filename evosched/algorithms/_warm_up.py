"""A second process compiles the operators and bounds of list searches, while the first compiles its decoder."""

import numpy as np

from evosched.algorithms.exact._bounds import compile_propagation
from evosched.model.rcpsp import RcpspInstance
from evosched.operators import Toolkit
from evosched.problems import RCPSP


def compile_operators() -> None:
    """The decoder takes longer than all of these together."""
    tasks = [{"id": name, "duration": 1, "uses": {"crew": 2}} for name in "ab"]
    problem = RCPSP(instance := RcpspInstance.parse({"resources": {"crew": 3}, "tasks": tasks}))
    toolkit = Toolkit(problem, crossover="stretch", mutation="insert", selection="tournament", survival="niches")
    lists, scores, rng = np.array([[0, 1], [1, 0]], np.int32), np.zeros((2, 2)), np.random.default_rng(0)
    problem.tracker.record(lists, scores, 0)
    toolkit.replacement().admit((lists, scores), (lists, scores), 2, 0, rng)
    toolkit.cross(toolkit.mutate(lists, rng), lists, rng)
    toolkit.select(lists, scores, 2, rng)
    problem.sound(lists)
    compile_propagation(instance)
