"""A second process compiles the operators and bounds of list searches, while the first compiles its decoder."""

import numpy as np

from evosched.algorithms.exact._bounds import compile_propagation
from evosched.encodings import ListSpace
from evosched.model.rcpsp import RcpspInstance
from evosched.operators import Toolkit
from evosched.problems import RCPSP


def compile_operators() -> None:
    """Those that a search needs last come first, so that the two processes meet in the middle."""
    tasks = [{"id": name, "duration": 1, "uses": {"crew": 2}} for name in "ab"]
    problem = RCPSP(instance := RcpspInstance.parse({"resources": {"crew": 3}, "tasks": tasks}))
    toolkit = Toolkit(problem, crossover="stretch", mutation="insert", selection="tournament", survival="niches")
    lists, scores, rng = np.array([[0, 1], [1, 0]], np.int32), np.zeros((2, 2)), np.random.default_rng(0)
    problem.tracker.record(problem.sound(lists), scores, 0)
    toolkit.replacement().admit((lists, scores), (lists, scores), 2, 0, rng)
    toolkit.cross(toolkit.mutate(lists, rng), lists, rng)
    toolkit.select(lists, scores, 2, rng)
    ListSpace(instance.network, instance.durations).by_priority(scores)
    compile_propagation(instance)
