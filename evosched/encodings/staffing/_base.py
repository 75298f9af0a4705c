"""What the two staffing encodings share: tables, scores, and the way from assignments to a plan."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from evosched.core import Links
from evosched.core.compiler import scoring_rows
from evosched.encodings._encoding import Encoding
from evosched.encodings.staffing._tables import State, build_tables
from evosched.encodings.staffing._timeline import GOALS
from evosched.model import InputError
from evosched.model.staffing import Plan, StaffingInstance, cheapest_rate, fits, slowdowns

Scratch = TypeVar("Scratch")


class TimeLine(Encoding):
    """A column is a task's number, or the count of tasks plus a skill's number."""

    constrained = True
    instance: StaffingInstance

    def __init__(self, instance: StaffingInstance, objectives: Sequence[str] = ("cost",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self.order = self._staff_order()
        if "deviation" in objectives and not instance._has_baseline:
            raise InputError("the objective deviation needs the plan that people were told: give --baseline")
        self.columns = [0, *(1 + GOALS.index(name) for name in objectives)]  # of the kernels' scores
        self.tables = build_tables(instance, self.order, self.columns[1], self.objectives == ("deviation",))

    def figure_of(self, score: float) -> float:
        """A score without the fraction by which cost breaks ties in the deviation."""
        return score // 1 if self.tables.usual_cost else score

    def scratch(self, make: Callable[..., Scratch], *settings: int) -> Scratch:
        """The calling thread's own copy of the record that `make` builds from this encoding and the settings."""
        if (make, settings) not in self._scratch:
            self._scratch[make, settings] = make(self, *settings)
        return self._scratch[make, settings]

    def scores(self, decoder: Any, record: Any, genomes: np.ndarray) -> np.ndarray:
        """The violation and the objectives that a decoder's kernel gives each genome."""
        scores = np.empty((len(genomes), 1 + len(GOALS)))
        scoring_rows(decoder)(record, genomes, scores)
        return scores.take(self.columns, axis=1)

    def _new_scratch(self) -> dict[Any, Any]:
        return {}

    @cached_property
    def neighbours(self) -> tuple[Links, Links]:
        """For each task: who could ever do it, cheapest first by a mean of V now and V at best; its predecessors."""
        now, best = (slowdowns(fits(self.instance, grown)[:, self.order]) for grown in (False, True))
        prices = (np.minimum(now, best + 2) + best) * np.maximum(self._rates(), 1e-300)
        ranked = np.argsort(prices, axis=1, kind="stable")
        shortlists = [row[: max(able, 1)].tolist() for row, able in zip(ranked, np.isfinite(best).sum(1), strict=True)]
        return Links.of(shortlists), Links.of(self.instance.network.predecessors)

    def _rates(self) -> np.ndarray:
        return np.array([cheapest_rate(self.instance.employees[number]) for number in self.order])

    def _staff_order(self) -> list[int]:
        return list(range(len(self.instance.employees)))

    def _plan(self, state: State, assignments: np.ndarray) -> Plan:
        """`assignments` holds rows of period, employee, column and load."""
        instance, network, totals = self.instance, self.instance.network, state.totals[0]
        work, training = [], []
        rows = ((period, self.order[employee], column, load) for period, employee, column, load in assignments.tolist())
        for period, employee, column, load in sorted(rows):
            entry = {"period": period, "employee": instance.employees[employee].id, "load": load}
            entry |= {"period_date": instance._axis.days(period)[0]} if instance.calendar else {}
            if column < len(network):
                work.append(entry | {"project": network.project_id(column), "task": network.tasks[column].id})
            else:
                training.append(entry | {"skill": instance.skills[column - len(network)]})
        starts, finishes, terms = state.progress["start"], state.progress["finish"], instance._terms
        spans = {task: terms.span(task, starts, finishes) for task in np.flatnonzero(finishes >= 0).tolist()}
        summaries = [spans.pop(task) for task in terms.summaries if task in spans]
        # Rounding hides the noise of long sums, so that wages of 4000 do not read 3999.9999999999995.
        wages, penalties = (round(float(totals[name]), 7) for name in ("wages", "penalties"))
        figures = {"cost": round(wages + penalties, 7), "duration": int(totals["end"])}
        figures |= {"deviation": int(totals["deviation"])} if instance._has_baseline else {}
        objectives = {name: figures[name] for name in (*self.objectives, *figures)}
        return Plan.parse(
            {"objectives": objectives, "tasks": [*spans.values()], "summaries": summaries or None}
            | {"wages": wages, "penalties": penalties, "work": work, "training": training}
        )
