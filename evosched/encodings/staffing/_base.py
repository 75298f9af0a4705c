"""What the two staffing encodings share: tables, scores, and the way from assignments to a plan."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from evosched.core import Links, random_below, random_share
from evosched.core.compiler import Compiled, inlined, scoring_rows
from evosched.encodings._encoding import Encoding
from evosched.encodings.staffing._tables import Tables
from evosched.encodings.staffing._timeline import GOALS, Timeline, decode_genome, score_genome
from evosched.model import InputError
from evosched.model.staffing import (
    Plan,
    StaffingInstance,
    axis_of,
    cheapest_rate,
    fits,
    has_baseline,
    slowdowns,
    terms_of,
)

Scratch = TypeVar("Scratch")


class Neighbours(NamedTuple):
    """What a mutation may turn to from each task."""

    shortlists: Links  # the employees who could ever do it, cheapest first by a mean of V now and V at best
    predecessors: Links

    @inlined
    def candidate(self, task: int, stream: np.ndarray) -> Any:
        """A random employee for a task, more often a cheap one."""
        first, end = np.int64(self.shortlists.first[task]), np.int64(self.shortlists.first[task + 1])
        return np.int64(self.shortlists.tasks[first + int((end - first) * random_share(stream) ** 2.5)])

    @inlined
    def predecessor(self, task: int, stream: np.ndarray) -> Any:
        """A random predecessor of a task, or -1."""
        first, end = np.int64(self.predecessors.first[task]), np.int64(self.predecessors.first[task + 1])
        return np.int64(self.predecessors.tasks[first + random_below(stream, end - first)]) if first < end else -1


class StaffingEncoding(Encoding):
    """A column is a task's number, or the count of tasks plus a skill's number."""

    constrained = True
    instance: StaffingInstance

    def __init__(self, instance: StaffingInstance, objectives: Sequence[str] = ("cost",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self.order = self._staff_order()
        if "deviation" in objectives and not has_baseline(instance):
            raise InputError("the objective deviation needs the plan that people were told: give --baseline")
        self.columns = [0, *(1 + GOALS.index(name) for name in objectives)]  # of the kernels' scores
        self.tables = Tables.of(instance, self.order, self.columns[1], self.objectives == ("deviation",))

    def figure_of(self, score: float) -> float:
        """A score without the fraction by which cost breaks ties in the deviation."""
        return score // 1 if self.tables.usual_cost else score

    def scratch(self, make: Callable[..., Scratch], *settings: int) -> Scratch:
        """The calling thread's own copy of the record that `make` builds from this encoding and the settings."""
        if (make, settings) not in self._scratch:
            self._scratch[make, settings] = make(self, *settings)
        return self._scratch[make, settings]

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        return self.scores(self._decoder(), genomes)

    def scorer(self) -> Compiled:
        return Compiled(score_genome, self._decoder())

    def scores(self, decoder: Any, genomes: np.ndarray) -> np.ndarray:
        """The violation and the objectives that a decoder gives each genome."""
        scores = np.empty((len(genomes), 1 + len(GOALS)))
        scoring_rows(decode_genome)(decoder, genomes, scores)
        return scores.take(self.columns, axis=1)

    def _decoder(self) -> Any:
        raise NotImplementedError

    def _new_scratch(self) -> dict[Any, Any]:
        return {}

    @cached_property
    def neighbours(self) -> Neighbours:
        """For each task: the employees who could ever do it, cheapest first, and its predecessors."""
        now, best = (slowdowns(fits(self.instance, grown)[:, self.order]) for grown in (False, True))
        prices = (np.minimum(now, best + 2) + best) * np.maximum(self._rates(), 1e-300)
        ranked = np.argsort(prices, axis=1, kind="stable")
        shortlists = [row[: max(able, 1)].tolist() for row, able in zip(ranked, np.isfinite(best).sum(1), strict=True)]
        return Neighbours(Links.of(shortlists), Links.of(self.instance.network.predecessors))

    def _rates(self) -> np.ndarray:
        return np.array([cheapest_rate(self.instance.employees[number]) for number in self.order])

    def _staff_order(self) -> list[int]:
        return list(range(len(self.instance.employees)))

    def _plan(self, timeline: Timeline, assignments: np.ndarray) -> Plan:
        """`assignments` holds rows of period, employee, column and load."""
        instance, network, totals = self.instance, self.instance.network, timeline.totals[0]
        work, training = [], []
        rows = ((period, self.order[employee], column, load) for period, employee, column, load in assignments.tolist())
        for period, employee, column, load in sorted(rows):
            entry = {"period": period, "employee": instance.employees[employee].id, "load": load}
            entry |= {"period_date": axis_of(instance).days(period)[0]} if instance.calendar else {}
            if column < len(network):
                work.append(entry | {"project": network.project_id(column), "task": network.tasks[column].id})
            else:
                training.append(entry | {"skill": instance.skills[column - len(network)]})
        starts, finishes, terms = timeline.progress["start"], timeline.progress["finish"], terms_of(instance)
        spans = {task: terms.span(task, starts, finishes) for task in np.flatnonzero(finishes >= 0).tolist()}
        summaries = [spans.pop(task) for task in terms.summaries if task in spans]
        # Rounding hides the noise of long sums, so that wages of 4000 do not read 3999.9999999999995.
        wages, penalties = (round(float(totals[name]), 7) for name in ("wages", "penalties"))
        figures = {"cost": round(wages + penalties, 7), "duration": int(totals["end"])}
        figures |= {"deviation": int(totals["deviation"])} if has_baseline(instance) else {}
        objectives = {name: figures[name] for name in (*self.objectives, *figures)}
        return Plan.parse(
            {"objectives": objectives, "tasks": [*spans.values()], "summaries": summaries or None}
            | {"wages": wages, "penalties": penalties, "work": work, "training": training}
        )
