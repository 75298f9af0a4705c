"""`default` for staffing: population annealing on dispatch genomes, towards one duration or a ladder of them."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np

from evosched.algorithms._base import Algorithm
from evosched.algorithms._memetic import Memetic
from evosched.algorithms.staffing._chains import BEST, CURRENT, DRAW, DURATION, RESTAFF, VARY, VIOLATION, Chains
from evosched.core import cooled
from evosched.encodings.staffing import Dispatch
from evosched.model import Instance
from evosched.model.staffing import duration_bound, simple_cost_bound
from evosched.problems import SchedulingProblem, expected_schedules

# "Effort" is the budget's schedules for each task. Temperatures are shares of an average task's cost.
_CHAIN_EFFORT = 200  # the effort over the square of the number of chains
_AMPLE_EFFORT = 3000  # with less, changes to single tasks start cooler
_POLICY_SHARE = 2.5  # over the fourth root of the effort: the share of a stage that goes to policies
_DRAWING = 0.1  # the share of that which goes to policies drawn at random
_POLICY_TEMPERATURE, _TASK_TEMPERATURE = 0.3, 0.05
_COOLING = 0.1  # the last temperature over the first
_PAUSES = 20  # at which chains take over each other's plans
_STEADIEST = 1000  # the price of moving one person, in average tasks' costs, at which fewer moves always win
_MOST_CHAINS, _MOST_FRONT_CHAINS = 64, 24


class DispatchSearch(Memetic):
    """Annealing chains on priorities, teams and training, first by whole policies and then task by task.

    With an operator, a `replacement` or a user's objective named, it is the GA or NSGA-II that is `default` elsewhere.
    """

    encoding: Annotated[str | None, Algorithm.model_fields["encoding"]] = "dispatch"

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        customised = self._names_operators or "replacement" in self.model_fields_set
        if customised or not problem.plain or not isinstance(problem.encoding, Dispatch):
            super().search(problem, seed)
            return
        search = _Search(problem, np.random.default_rng(seed), self.population)
        names = problem.encoding.objectives
        if len(names) == 1:
            {"cost": search.cheapest, "duration": search.fastest, "deviation": search.steadiest}[names[0]](math.inf)
        elif "deviation" in names:
            search.steadiest(until=0.25)
            (search.cheapest if "cost" in names else search.fastest)(until=0.45)
            search.balanced()
        else:
            search.cheapest(until=0.33)
            search.fastest(until=0.45)
            search.ladder()

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        """Only `allocation` has heuristics, so to choose them is to choose that encoding."""
        on_array = "encoding" not in self.model_fields_set and self.options.keys() & {"heuristics", "without"}
        return Memetic.problem(self.replace(encoding="allocation") if on_array else self, instance, objectives, workers)


class _Search:
    """Each stage runs until a share of the budget is gone. The tracker ends the last one."""

    def __init__(self, problem: SchedulingProblem, rng: np.random.Generator, population: int | None) -> None:
        self._problem, self._tracker, self._rng, self._population = problem, problem.tracker, rng, population
        self._encoding: Any = problem.encoding
        self._tasks = len(problem.instance.network)
        self._shortest = duration_bound(self._encoding.instance)
        self._scale = simple_cost_bound(self._encoding.instance) / self._tasks or 1.0
        self._effort = expected_schedules(problem) / self._tasks
        self._front_chains = int(np.clip(math.sqrt(self._effort / 15), 4, _MOST_FRONT_CHAINS))
        self._tracker.start()

    def cheapest(self, until: float, move_price: float = 0) -> None:
        """Lower the cost, to which each unit of deviation adds `move_price`."""
        chains = self._seeded([self._encoding.tables.horizon] * self._count(until), until, move_price)
        for _ in self._cooling(chains, until):
            self._cull(chains)

    def steadiest(self, until: float) -> None:
        self.cheapest(until, _STEADIEST)

    def balanced(self) -> None:
        """Run chains that each put another price on moving a person, and aim at another duration if that counts."""
        archive, count = self._tracker.archive, self._front_chains
        targets = [self._encoding.tables.horizon] * count
        if DURATION in self._encoding.columns:
            durations = archive.scores[:, self._encoding.columns.index(DURATION)]
            targets = self._rng.integers(max(durations.min() - 1, 1), durations.max() + 2, count).tolist()
        chains = self._seeded(targets, math.inf, np.geomspace(0.003, 3, count))
        for _ in self._cooling(chains, math.inf):
            for chain in range(count):
                chains.offer(chain, self._rng.choice(archive.genomes))

    def fastest(self, until: float) -> None:
        """Aim one period below the shortest plan so far."""
        chains = self._seeded([self._shortest] * self._count(until / 3), until)
        for _ in self._cooling(chains, until):
            self._cull(chains)
            found = chains.scores[:, BEST]
            record = found[found[:, VIOLATION] == 0, DURATION].min(initial=self._encoding.tables.horizon + 1)
            target = max(int(record) - 1, self._shortest)
            for chain in np.flatnonzero(chains.settings["target"] != target).tolist():
                chains.retarget(chain, target)

    def ladder(self) -> None:
        """Run a chain for each of several durations between the two ends. Neighbours lend each other their plans."""
        archive, column = self._tracker.archive, self._encoding.columns.index(DURATION)
        if not archive.feasible:
            self.cheapest(until=math.inf)
        durations = archive.scores[:, column]
        ends = max(durations.min() - 1, 1), max(durations.max(), 1)
        targets = np.unique(np.geomspace(*ends, self._front_chains).round())
        chains = self._seeded([*targets.astype(int).tolist(), self._encoding.tables.horizon], math.inf)
        for _ in self._cooling(chains, math.inf):
            for chain, target in enumerate(chains.settings["target"]):
                nearest = np.argsort(np.abs(archive.scores[:, column] - min(target, targets[-1])), kind="stable")
                chains.offer(chain, archive.genomes[self._rng.choice(nearest[:3])])

    def _count(self, share: float) -> int:
        """Chains for a stage: more when each can still be long, and a whole number for each worker."""
        workers = self._problem.workers
        wanted = min(math.sqrt(self._effort * min(share, 1) / _CHAIN_EFFORT), _MOST_CHAINS)
        return self._population or max(1, round(wanted / workers)) * workers

    def _seeded(self, targets: list[int], until: float, move_prices: Any = 0) -> Chains:
        """Make chains that each start from a policy of their own, drawn and then tuned."""
        chains, began = Chains(self._problem, targets, move_prices, self._scale, self._rng), self._tracker.share
        span = (min(until, 1) - began) * np.clip(_POLICY_SHARE / self._effort**0.25, 0.2, 0.6)
        chains.run(DRAW, 0.0)
        while self._tracker.share < began + span * _DRAWING:
            self._run(chains, DRAW, 0.0)
        for _ in self._cooling(chains, began + span, VARY):
            if len(set(targets)) == np.size(move_prices) == 1 and self._tracker.share > began + span / 2:
                self._cull(chains)
        return chains

    def _cooling(self, chains: Chains, until: float, stage: int = RESTAFF) -> Iterator[None]:
        """Run the chains at a falling temperature, and pause now and then."""
        began, pauses = self._tracker.share, 0
        # A short search of many tasks cannot afford to melt what the policies have built.
        for_tasks = _TASK_TEMPERATURE * min(1, math.sqrt(self._effort / _AMPLE_EFFORT))
        first = _POLICY_TEMPERATURE if stage == VARY else for_tasks
        while self._tracker.share < until:
            done = (self._tracker.share - began) / max(min(until, 1) - began, 1e-9)
            self._run(chains, stage, cooled(first, _COOLING, done))
            if done * _PAUSES >= pauses + 1:
                pauses += 1
                yield

    def _run(self, chains: Chains, stage: int, temperature: float) -> None:
        chains.run(stage, temperature)
        self._tracker.next_generation()

    def _cull(self, chains: Chains) -> None:
        """The worst chains carry on from the best ones' places."""
        order = np.argsort(chains.energies(), kind="stable")
        for better, worse in zip(order[: (len(order) + 3) // 5], order[::-1], strict=False):
            chains.offer(worse, chains.genomes[better, CURRENT], forced=True)
