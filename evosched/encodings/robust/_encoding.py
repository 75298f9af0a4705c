"""The start-time-vector encoding."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, cast

import numpy as np
from pydantic import Field

from evosched.core.compiler import Compiled
from evosched.encodings._encoding import Encoding
from evosched.encodings._space import Space
from evosched.encodings.robust._plans import assess, assess_makespan
from evosched.encodings.robust._report import Reporter
from evosched.encodings.robust._risk import quantile
from evosched.encodings.robust._simulation import FINISH, TOTAL, Runner
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._workspace import Workspace
from evosched.model import InputError
from evosched.model.project import refuse_empty_goals
from evosched.model.robust import (
    SEARCH_SEED,
    SIMULATED,
    RobustInstance,
    RobustSchedule,
    certain_of,
    stratified,
    work_of,
)

_MOST_SCENARIO_CELLS = 20_000_000
_MAXIMISED = ("robustness", "on-time")


class TimeSpace(Space):
    """Vectors of start times. They may pass the deadline, so that a plan that is too long can tell by how much."""

    kind = "start-times"

    def __init__(self, tables: Tables) -> None:
        super().__init__(tables.earliest, tables.horizon - tables.tail * (not tables.general))
        self.latest = np.maximum(tables.deadline - tables.tail, tables.earliest)

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.integers(self.lower, self.latest, (count, self.size), self.dtype, endpoint=True)

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.asarray(np.abs(first - second).sum(axis=1))


class StartTimes(Encoding):
    """A whole start time for each task, and last the planned end.

    Modes, teams and crews are not among its genes. `solve` chooses them first, with certain durations.
    """

    name = "start-times"
    traits = ("start-times", "vector")
    constrained = True
    supports = SIMULATED

    class Options(Encoding.Options):
        scenarios: Annotated[
            int | None, Field(ge=1, le=100_000, description="Scenarios to search instability on. Unset: by size.")
        ] = None

    def __init__(self, instance: RobustInstance, objectives: Sequence[str] = ("robustness",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        instance.require_only(SIMULATED, f"the {self.name} encoding", "`solve` settles that before it places buffers")
        if "expected-makespan" in self.objectives:
            raise InputError("expected-makespan must be the only objective, in the encoding policy-list")
        refuse_empty_goals(certain_of(instance), self.objectives)
        self.work = work = work_of(instance)
        self.tables, self.reporter = Tables.of(work), Reporter(work)
        self.space = TimeSpace(self.tables)
        self.confirms = instance.on_time is not None  # the fresh runs of `decode` decide whether a plan is feasible
        self.simulates = self.confirms or not {"instability", "on-time"}.isdisjoint(self.objectives)
        size, links, slower = self.space.size, len(self.tables.rules.successors.tasks), 1 if work.plain else 4
        usual = np.clip(16_000 // slower // size, min(64, 50_000 // slower // size + 4), 512)
        self._scenario_count = self.options.scenarios or int(usual)
        if self._scenario_count * size > _MOST_SCENARIO_CELLS:
            raise InputError(f"scenarios x tasks is beyond the limit of {_MOST_SCENARIO_CELLS:,}", ("scenarios",))
        # Rough costs of a serial pass and of a simulated run, from which the searches size their batches.
        periods = sum(instance.durations) * (1 + len(work.capacities) // 8)
        self.pass_microseconds = (1 + 2 * self.tables.general) * (0.05 * size + 0.005 * links + 0.002 * periods)
        self.run_microseconds = slower * (0.05 * size + 0.002 * links + 5e-5 * size * min(size, 2000))
        self.microseconds = self.pass_microseconds + self.simulates * self._scenario_count * self.run_microseconds

    def scratch(self) -> Workspace:
        """The calling thread's working arrays."""
        return cast(Workspace, self._scratch)

    workshop = scratch

    def _new_scratch(self) -> Workspace:
        return Workspace(self.work, self.tables)

    def trial(self) -> Runner:
        """The calling thread's simulator."""
        return self.scratch().runner

    @cached_property
    def scenarios(self) -> np.ndarray:
        """The durations on which the search compares plans, a row for each scenario."""
        return stratified(self.work, self._scenario_count, SEARCH_SEED).durations(self.work)

    def judge(self, genomes: np.ndarray) -> np.ndarray:
        """Each plan's violation, any promise aside, and its negated robustness."""
        return self.scratch().judge(genomes)

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        scores = self.judge(genomes)
        if self.objectives == ("robustness",) and not self.confirms:
            return scores
        columns = self._certain(genomes) | {"robustness": scores[:, 1]}
        if self.simulates:
            columns["instability"], columns["on-time"], shortfalls = self._simulated(genomes, scores[:, 0] == 0)
            scores[:, 0] += shortfalls
        return np.column_stack([scores[:, 0], *(columns[name] for name in self.objectives)])

    def scorer(self) -> Compiled | None:
        kernel = {"robustness": assess, "makespan": assess_makespan}.get(self.objectives[0])
        return Compiled(kernel, self.scratch().evaluator) if kernel and not self.confirms else None

    def draft(self, genome: np.ndarray) -> RobustSchedule:
        """The plan with the figures that the search sees."""
        scores = zip(self.objectives, self.measure(genome[None])[0, 1:].tolist(), strict=True)
        figures = {name: -score if name in _MAXIMISED else score for name, score in scores}
        return self.reporter.schedule(self.scratch(), genome, figures | {"robustness": -self.judge(genome[None])[0, 1]})

    def decode(self, genome: np.ndarray) -> RobustSchedule:
        """The plan with its instability and risk on scenarios that no search has seen."""
        violation, cost = self.judge(genome[None])[0].tolist()
        known = {name: float(column[0]) for name, column in self._certain(genome[None]).items()} | {"robustness": -cost}
        figures = {name: known.get(name, 0.0) for name in self.objectives}
        if violation:
            return self.reporter.schedule(self.scratch(), genome, figures)
        return self.reporter.simulated(self.scratch(), genome, figures | {"robustness": -cost})

    def _certain(self, genomes: np.ndarray) -> dict[str, np.ndarray]:
        """Compute the objectives that follow from the planned times alone."""
        work, timing = self.work, self.work.timing
        columns = {"makespan": (work.worked(genomes[:, -1]) / timing.scale).round(9)}
        if "cost" in self.objectives:
            columns["cost"] = work.cost + self.instance.overhead * columns["makespan"]
        if "deviation" in self.objectives:
            tasks, baseline = list(timing.baselines), list(timing.baselines.values())
            moves = np.abs(work.worked(genomes[:, tasks]) / timing.scale - baseline)
            columns["deviation"] = (moves * work.weights[tasks] * timing.scale).sum(axis=1).round(8)
        return columns

    def _simulated(self, genomes: np.ndarray, feasible: np.ndarray) -> np.ndarray:
        """Return three rows: the instability, the negated chance, and a violation below 1 for a broken promise."""
        found, runner = np.zeros((3, len(genomes))), self.trial()
        for row in np.flatnonzero(feasible):
            plan = self.reporter.ended(genomes[row])
            runs = runner.run(plan, self.scenarios)
            found[:2, row] = runs[:, TOTAL].mean(), -np.mean(runs[:, FINISH] <= plan[-1])
            if self.confirms:
                late = max(quantile(runs[:, FINISH], self.instance.on_time) - self.reporter.due_of(plan), 0)
                found[2, row] = late / (late + self.tables.deadline + 1)
        return found
