"""The operator that operator-swap.yaml names."""

import numpy as np


def promote(problem, genomes, rng, count=1):
    """Move `count` random tasks of each activity list as far forward as their predecessors allow."""
    priorities = np.argsort(genomes, axis=1)
    for row in priorities:
        row[rng.integers(len(row), size=count)] = -1
    return problem.space.by_priority(priorities)
