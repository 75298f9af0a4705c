"""Activity lists as policies for the stochastic RCPSP: each task starts as soon as the list's policy allows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evosched.encodings._encoding import Encoding
from evosched.encodings._lists import ListSpace
from evosched.encodings.robust._report import Reporter
from evosched.encodings.robust._simulation import FINISH
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._workspace import Workspace
from evosched.model import Feature, InputError
from evosched.model.robust import (
    SEARCH_SEED,
    SIMULATED,
    RobustInstance,
    RobustSchedule,
    Work,
    forward_arcs,
    stratified,
    work_of,
)


def policy_lists(work: Work) -> ListSpace:
    """Return the lists in which each task follows its predecessors by links of every type, so none can deadlock."""
    before = [dict[int, None]() for _ in work.modes]
    for arc in forward_arcs(work.timing):
        before[arc.target] |= dict.fromkeys(arc.sources)
    return ListSpace(replace(work.network, ordering=tuple(map(tuple, before))), work.durations.astype(int).tolist())


def list_ranks(work: Work, keys: Any) -> np.ndarray:
    """Return each task's place in the list that always takes the eligible task of least key."""
    return np.argsort(policy_lists(work).by_priority(np.array([keys], float))[0])


class PolicyList(Encoding):
    """A list of the tasks, scored by its mean makespan over scenarios that are common to all lists.

    Each scenario counts as a schedule, as in Ballestin, "When it is worthwhile to work with the stochastic RCPSP?".
    The reported times are the list's serial schedule under the planned durations.
    """

    name = "policy-list"
    traits = ("activity-list",)
    supports = SIMULATED - {Feature.HELD_RESOURCES}

    class Options(Encoding.Options):
        policy: Annotated[
            Literal["resource-based", "activity-based"], Field(description="How the list starts its tasks.")
        ] = "resource-based"
        scenarios: Annotated[int, Field(ge=1, le=10_000, description="Scenarios on which a list is scored.")] = 10

    def __init__(
        self, instance: RobustInstance, objectives: Sequence[str] = ("expected-makespan",), **options: Any
    ) -> None:
        super().__init__(instance, objectives, **options)
        instance.require_only(self.supports, "expected-makespan")
        if self.objectives != ("expected-makespan",) or instance.on_time is not None:
            cause = "expected-makespan goes with no other objective and no on_time, in the encoding policy-list"
            raise InputError(cause)
        self.work = work = work_of(instance)
        self.tables, self.reporter, self.space = Tables.of(work), Reporter(work), policy_lists(work)
        self.constrained = not {Feature.WINDOWS, Feature.MAX_LAGS}.isdisjoint(instance.features)
        size = self.space.size
        self.microseconds = self.options.scenarios * (1 if self.work.plain else 4) * size * (0.05 + 0.001 * size)

    @cached_property
    def scenarios(self) -> np.ndarray:
        """The durations on which lists are scored, a row for each scenario."""
        return stratified(self.work, self.options.scenarios, SEARCH_SEED).durations(self.work)

    def makespans(self, genome: np.ndarray, durations: np.ndarray) -> np.ndarray:
        """Carry out one list. The caller charges a schedule for each scenario.

        Args:
            genome: A sound genome.
            durations: A row for each scenario, in ticks.

        Returns:
            The makespan in each, in periods.
        """
        runs = self._scratch.runner.run(np.zeros(len(genome) + 1), durations, np.argsort(genome))
        return self.work.worked(runs[:, FINISH]) / self.work.timing.scale

    def violations(self, genomes: np.ndarray) -> np.ndarray:
        """By how much each list's serial schedule breaks its windows. If `constrained`, each takes a schedule."""
        return self._serial(genomes)[1] if self.constrained else np.zeros(len(genomes))

    def passes(self, genomes: np.ndarray, drafted: bool) -> np.ndarray:
        return np.full(len(genomes), (self.options.scenarios + self.constrained) * (1 + drafted))

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        means = [self.makespans(genome, self.scenarios).mean() for genome in genomes]
        return np.column_stack([self.violations(genomes), means])

    def draft(self, genome: np.ndarray) -> RobustSchedule:
        """The list's serial schedule, with the mean makespan that the search sees."""
        figures = {"expected-makespan": float(self.makespans(genome, self.scenarios).mean())}
        return self.reporter.schedule(self._scratch, self._serial(genome[None])[0][0], figures)

    def decode(self, genome: np.ndarray) -> RobustSchedule:
        """The list as a schedule, with its expected makespan and its risk on scenarios that no search has seen."""
        (plan,), (violation,) = self._serial(genome[None])
        ranks, figures = np.argsort(genome), {"expected-makespan": 0.0}
        if violation:
            columns = {"rank": (ranks + 1).tolist()}
            return self.reporter.schedule(self._scratch, plan, figures, columns, policy=self.options.policy)
        return self.reporter.simulated(self._scratch, plan, figures, ranks)

    def _serial(self, genomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the lists' serial schedules, and by how much each breaks its windows."""
        keys = np.pad(np.argsort(genomes, axis=1), ((0, 0), (0, 1)))
        plans = self._scratch.placed_in_order(keys, np.zeros_like(keys))
        late = np.maximum(plans[:, -1] - self.tables.deadline, 0)
        return plans, self._scratch.judge(plans)[:, 0] - late

    def _new_scratch(self) -> Workspace:
        return Workspace(self.work, self.tables, self.options.policy)


def usual_encoding(instance: Any, objectives: Sequence[str], for_algorithm: bool) -> type[Encoding] | None:
    """Only a list can stand for a policy."""
    return PolicyList if "expected-makespan" in objectives else None
