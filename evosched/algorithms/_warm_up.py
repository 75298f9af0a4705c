"""Run as a program, this compiles the operators of list searches, while another process compiles its decoder."""

import numpy as np

from evosched.model.rcpsp import RcpspInstance
from evosched.operators._toolkit import Toolkit
from evosched.problems import RCPSP


def compile_operators() -> None:
    """Those that a search needs last come first, so that the two processes meet in the middle."""
    problem = RCPSP(RcpspInstance.parse({"tasks": [{"id": name, "duration": 1} for name in "ab"]}))
    toolkit = Toolkit(problem, crossover="stretch", mutation="insert", selection="tournament", survival="niches")
    lists, scores, rng = np.array([[0, 1], [1, 0]], np.int32), np.zeros((2, 2)), np.random.default_rng(0)
    toolkit.replacement().admit((lists, scores), (lists, scores), 2, 0, rng)
    toolkit.cross(toolkit.mutate(lists, rng), lists, rng)
    toolkit.select(lists, scores, 2, rng)
    problem.sound(lists)


if __name__ == "__main__":
    compile_operators()
