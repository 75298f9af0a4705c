"""An instance as the arrays that the schemes read."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core._links import Graph, Links
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import Timing
from evosched.model.project._worktime import FAR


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


def is_dated(timing: Timing) -> bool:
    """Whether it matters when a schedule takes place, and not only how its tasks lie to each other."""
    return bool(timing.started) or not {"calendars", "changes of capacity"}.isdisjoint(timing.features)


def needs_lags(instance: ProjectInstance) -> bool:
    """Whether the instance has rules of time beyond finish-to-start links and release dates."""
    timing = instance._timing
    if not timing.features:
        return instance.keep_due and bool(timing.dues)
    windows = min(*timing.latest_start, *timing.latest_finish) < FAR
    preferences = any(timing.late) or len(set(timing.priority)) > 1 or (instance.keep_due and bool(timing.dues))
    plain = all(arc.plain and len(arc.sources) == 1 for arc in timing.arcs)
    return is_dated(timing) or windows or preferences or not plain
