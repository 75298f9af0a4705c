"""Crossover for dispatch genomes."""

from typing import Any

import numpy as np

from evosched.encodings.staffing._genes import COURSE_GENES, TASK_GENES
from evosched.operators._base import Crossover


class JobUniform(Crossover):
    """Each task's genes come together from either parent, and so do all of one employee's courses."""

    name = "job-uniform"
    fits = ("dispatch",)

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        tables, learners = problem.encoding.tables, problem.encoding.market.courses["employee"]
        tasks = len(tables.tasks)
        owners = np.concatenate([np.arange(tasks).repeat(TASK_GENES), tasks + learners.repeat(COURSE_GENES)])
        chosen = rng.random((len(mothers), tasks + len(tables.staff))) < 0.5
        return np.where(chosen.take(owners, axis=1), mothers, fathers)
