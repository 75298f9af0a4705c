"""An instance as the arrays that the schemes read."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core._links import Graph, Links
from evosched.model import PLAIN, UNCERTAIN, WORKFORCE, Feature
from evosched.model.project import ProjectInstance

_PLAIN_TIMES = PLAIN | WORKFORCE | UNCERTAIN | {Feature.MODES, Feature.TEAMS, Feature.BUDGETS, Feature.HELD_RESOURCES}


class Project(NamedTuple):
    duration: np.ndarray
    release: np.ndarray
    predecessors: Links
    successors: Links

    @classmethod
    def of(cls, instance: ProjectInstance) -> "Project":
        times = np.array([instance.durations, instance.releases], np.int32)
        return cls(times[0], times[1], *Graph.of(instance.network))


class Demands(NamedTuple):
    """Task t's demands are entries `first[t]` to `first[t + 1]`."""

    first: np.ndarray
    resource: np.ndarray
    amount: np.ndarray
    capacity: np.ndarray

    @classmethod
    def of(
        cls, uses: Sequence[Mapping[Any, int]], capacities: Mapping[Any, int], scarce_only: bool = True
    ) -> "Demands":
        """A resource is scarce if all tasks together could exhaust it. Capacity beyond that is never used."""
        totals = dict.fromkeys(capacities, 0)
        for amounts in uses:
            for name, amount in amounts.items():
                totals[name] += amount
        kept = [name for name, total in totals.items() if total > capacities[name] or not scarce_only]
        numbers = {name: number for number, name in enumerate(kept)}
        rows = [sorted((numbers[name], use) for name, use in row.items() if use and name in numbers) for row in uses]
        return cls(
            np.cumsum([0, *map(len, rows)]).astype(np.uint32),
            np.array([resource for row in rows for resource, _ in row], np.uint32),
            np.array([amount for row in rows for _, amount in row], np.int64),
            np.array([min(capacities[name], totals[name]) for name in kept], np.int64),
        )


def has_plain_times(instance: ProjectInstance) -> bool:
    """Whether finish-to-start links and release dates are all its rules of time, so that no `Lags` are needed."""
    return instance.uses_only(_PLAIN_TIMES)
