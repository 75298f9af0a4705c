"""The `default` for `robust`: a memetic search over task orders, with the best buffers for each."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.algorithms._base import Algorithm, Crossovers, Mutations, Repairs, Samplings
from evosched.algorithms._genetic import PymooNSGA2
from evosched.algorithms.robust._population import Population, stretched
from evosched.algorithms.robust._shortest import Shortener
from evosched.operators._registry import ROLES
from evosched.operators._toolkit import Toolkit
from evosched.problems import SchedulingProblem

_SEEDS, _SHORTENING = 4, 0.2  # short schedules to start instability from, and their share of the budget
_FRONT_SHORTENING = 0.25
_MOST_ENDS = {"robustness": 100, "instability": 20}  # of a front against the makespan


class BufferSearch(Algorithm):
    """A GA over orders of tasks, each given its buffers by `place-buffers`. On a front, each plan serves one end."""

    name = "default"
    objective_counts = range(1, 100)

    stop_at_bound: Annotated[bool, Algorithm.model_fields["stop_at_bound"]] = True
    population: Annotated[
        int | None, Field(ge=2, le=1_000_000, description="Genomes in the population. Unset: from the budget.")
    ] = None
    sampling: Samplings = None
    crossover: Crossovers = None
    mutation: Mutations = None
    repair: Repairs = None

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        names = [objective.name for objective in problem.objectives]
        if len(names) > 1 and not (len(names) == 2 and "makespan" in names and problem.plain):
            usual = self._usual(problem)
            operators = {role: usual[role] if getattr(self, role) is None else getattr(self, role) for role in ROLES}
            PymooNSGA2(population=self.population or 40, **operators).search(problem, seed)
            return
        toolkit, rng = self.toolkit(problem), np.random.default_rng(seed)
        toolkit.problem.tracker.start()
        size = self.population or _population_for(problem)
        if len(names) == 2:
            population = _front_population(toolkit, size, rng)
        elif names == ["robustness"] or _holds(problem) or not problem.plain:
            population = _sampled_population(toolkit, size, rng)
        else:
            population = _short_population(toolkit, size, rng)
        while True:
            population.breed(rng)
            problem.tracker.next_generation()

    def _usual(self, problem: SchedulingProblem) -> dict[str, Any]:
        names = [objective.name for objective in problem.objectives]
        buffered = problem.plain and (names != ["makespan"] or _holds(problem))
        fixed_ends = problem.plain and len(set(names) - {"makespan"}) == 1
        return {
            "sampling": {"use": "time-windows", "tries": 0},
            "crossover": "time-slice",
            "mutation": {"use": "leap", "end_rate": 0 if fixed_ends else 0.3},
            "repair": {"use": "place-buffers", "sweeps": _sweeps_for(problem)} if buffered else "fit-resources",
        }


def _deadline(problem: Any) -> int:
    return int(problem.instance.deadline)


def _holds(problem: Any) -> bool:
    return bool(problem.instance.hold_resources)


def _population_for(problem: SchedulingProblem) -> int:
    """The square root of the children that the budget buys, so that the generations grow with the population."""
    budget, sweeps = problem.tracker.budget, _sweeps_for(problem)
    # The time of a child, in decodes: a sweep of the local search takes about four, the linear programs eighty.
    decodes = sweeps + 2 if "instability" in problem.encoding.objectives else 4 * sweeps + 80
    in_time = (budget.seconds or math.inf) * problem.workers * 1e6 / problem.encoding.microseconds / decodes
    children = min((budget.schedules or math.inf) / (sweeps + 4), in_time)
    size = int(np.clip(math.sqrt(children / 5) if children < math.inf else 20, 2, 500))
    return -(-size // problem.workers) * problem.workers


def _sweeps_for(problem: SchedulingProblem) -> int:
    return 2 if "instability" in problem.encoding.objectives else int(np.clip(problem.space.size // 3, 8, 80))


def _sampled_population(toolkit: Toolkit, size: int, rng: np.random.Generator) -> Population:
    """Random plans. Where the deadline is too tight for most, short schedules take the place of those that miss it."""
    problem = toolkit.problem
    population = Population(toolkit, toolkit.sample(size, rng), rng)
    late = np.flatnonzero(population.plans[:, -1] > _deadline(problem))
    if len(late) > size / 2:
        shortener = Shortener(problem)
        population.restart(late, shortener.plans_within(_deadline(problem), len(late), rng), rng)
    return population


def _short_population(toolkit: Toolkit, size: int, rng: np.random.Generator) -> Population:
    """The shorter an order of tasks, the more slack it leaves to spread."""
    problem = toolkit.problem
    deadline, shortener = _deadline(problem), Shortener(problem)
    if "instability" not in problem.encoding.objectives:
        return Population(toolkit, np.tile(shortener.plan(1, 0, rng), (size, 1)), rng)
    count = min(size, _SEEDS)
    seeds = np.array([shortener.plan(_SHORTENING / count, 0, rng) for _ in range(count)])
    if seeds[:, -1].min() > deadline:
        seeds = shortener.plans_within(deadline, 1, rng)
    return Population(toolkit, stretched(seeds[np.arange(size) % len(seeds)], deadline), rng)


def _front_population(toolkit: Toolkit, size: int, rng: np.random.Generator) -> Population:
    """The planned ends run evenly from the shortest makespan found to the deadline."""
    problem = toolkit.problem
    deadline, shortener = _deadline(problem), Shortener(problem)
    shortest = shortener.plan(_FRONT_SHORTENING, 0, rng)
    if shortest[-1] > deadline:
        shortest = shortener.plans_within(deadline, 1, rng)[0]
    goal = next(name for name in problem.encoding.objectives if name != "makespan")
    count = min(_MOST_ENDS[goal], size**2)  # a small budget must still reach both extremes
    ends = np.unique(np.linspace(min(shortest[-1], deadline), deadline, count).round())
    ends = np.repeat(ends, math.ceil(size / len(ends)))
    return Population(toolkit, stretched(np.tile(shortest, (len(ends), 1)), ends), rng, ends)
