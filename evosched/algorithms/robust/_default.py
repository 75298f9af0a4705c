"""The `default` for `robust`: a memetic search over task orders, with the best buffers for each."""

import math
from typing import Any

import numpy as np

from evosched.algorithms._memetic import GeneticDefault
from evosched.algorithms.robust._policy_search import evolve_priorities
from evosched.algorithms.robust._polish import Polisher
from evosched.algorithms.robust._promise import Promise
from evosched.algorithms.robust._subsearches import (
    Shortener,
    certain_front,
    late_finish,
    raise_on_time_chance,
    search_within,
    stretched,
    with_end,
)
from evosched.encodings.robust import PolicyList
from evosched.operators import DeterministicCrowding, Population, Toolkit, evolve
from evosched.problems import SchedulingProblem

END_GOALS = frozenset(("makespan", "cost"))  # the objectives that depend on the planned end alone
_NEIGHBOURS = 0.15  # on a front, the share of the ends among which a plan finds its partner
_ADOPTION = 0.3  # and the chance that it tries the partner's whole plan
_SHORT_PLANS, _SHORTENING = 4, 0.2  # those from which instability is searched, and their share of the budget
_FRONT_SHORTENING = 0.25
_MOST_ENDS = {"robustness": 100, "instability": 20}  # of a front against the makespan
_SIMPLER = 0.85  # the share of the budget for a simpler problem, whose plans start the search
_LISTS = 20  # in the population of policies
_FIRST_POLISH, _BREEDING = 0.08, 0.45  # shares of the budget under a promise


class BufferSearch(GeneticDefault):
    """A GA over orders of tasks, each given its buffers by `place-buffers`. On a front, each plan serves one end."""

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        names = [objective.name for objective in problem.objectives]
        if isinstance(problem.encoding, PolicyList):
            self._search_policies(problem, np.random.default_rng(seed))
            return
        goals = [name for name in names if name not in END_GOALS]
        if problem.plain and not {"on-time", "deviation"}.isdisjoint(names):
            self._from_simpler(problem, names, seed)
            return
        if len(names) > 1 and not (len(names) == 2 and len(goals) == 1 and problem.plain):
            self._nsga2(problem, 40).search(problem, seed)
            return
        toolkit, rng = self.toolkit(problem), np.random.default_rng(seed)
        problem.tracker.start()
        size, sampled = self.population or _population_for(problem), self.sampling is not None
        population: Population
        if len(names) == 2:
            population = _front_population(toolkit, size, sampled, rng)
        elif sampled or names == ["robustness"] or _holds(problem) or not problem.plain:
            population = _sampled_population(toolkit, size, rng)
        else:
            # For the makespan alone, the search for a short schedule is the whole search, unless more is asked for.
            share = _SHORTENING if self._names_operators or self.population else 1
            population = DeterministicCrowding(problem, *toolkit.finish(_short_plans(problem, size, share, rng), rng))
        evolve(toolkit, population, rng)

    def drafts(self, promise: Promise) -> list[np.ndarray] | None:
        """Under `on_time`: polish the safest plan, breed other orders at its price of lateness, and polish again."""
        problem = promise.problem
        if problem.encoding.objectives != ("instability",) or not problem.plain or _holds(problem):
            return None
        polisher = Polisher(promise)
        first = polisher.first(_FIRST_POLISH)
        inner = self.problem(polisher.priced(first), "instability", problem.workers)
        search_within(problem.tracker, inner, _BREEDING, lambda: self._breed(inner, promise, first.plan))
        return polisher.drafts(first, inner.tracker.archive.genomes if inner.tracker.archive.feasible else [])

    def _search_policies(self, problem: SchedulingProblem, rng: np.random.Generator) -> None:
        """Run an evolution strategy; or a GA over lists, if the user has named operators, rules or a start."""
        as_given = self._names_operators or self.population or problem.starts or not problem.plain
        if as_given or not evolve_priorities(problem, rng):
            toolkit = self.toolkit(problem)
            first = toolkit.finish(toolkit.sample(self.population or _LISTS, rng), rng)
            evolve(toolkit, DeterministicCrowding(problem, *first), rng)

    def _breed(self, problem: SchedulingProblem, promise: Promise, plan: np.ndarray) -> None:
        """Run the GA from the promise's short plans and from one polished plan."""
        toolkit, size, rng = self.toolkit(problem), self.population or _population_for(problem), promise.rng
        plans = stretched(problem, promise.short_plans[np.arange(size) % len(promise.short_plans)], _deadline(problem))
        if self.sampling is not None:
            plans = toolkit.sample(size, rng)
        plans[0] = with_end(plan, _deadline(problem)).clip(problem.space.lower, problem.space.upper)
        evolve(toolkit, DeterministicCrowding(problem, *toolkit.finish(plans, rng)), rng)

    def _from_simpler(self, problem: Any, names: list[str], seed: int) -> None:
        """Spend most of the budget on simpler objectives that have a search of their own, then go on from there."""
        rng, timed = np.random.default_rng(seed), not END_GOALS.isdisjoint(names)
        buffered = [name for name in names if name in _MOST_ENDS]
        problem.tracker.start()
        if "deviation" in names:
            share = _SIMPLER / (3 if buffered else 1)
            plans = certain_front(problem, ["makespan"] * timed + ["deviation"], share, seed)
        elif buffered:
            inner = self.problem(problem.instance.replace(), ["makespan", buffered[0]], problem.workers)
            search_within(problem.tracker, inner, _SIMPLER, lambda: self.search(inner, seed))
            plans = inner.tracker.archive.genomes
        else:
            plans = Shortener(problem).shortest(_SHORT_PLANS, _SIMPLER / 3, rng)
            safest = min(plans, key=lambda plan: late_finish(problem, plan, 0.8))
            plans = np.array([safest, raise_on_time_chance(problem, safest, 0.8, _SIMPLER / 2, rng)])
        toolkit = self._nsga2(problem, 40).toolkit(problem) if len(names) > 1 else self.toolkit(problem)
        plans = _with_ends(problem, plans, timed, "on-time" in names)
        fresh = toolkit.sample(max((self.population or 0) - len(plans), 2), rng)
        scores, (fresh, more) = problem.measure(plans), toolkit.finish(fresh, rng)
        first = np.concatenate([plans, fresh]), np.concatenate([scores, more])
        evolve(toolkit, DeterministicCrowding(problem, *first), rng)

    def _usual(self, problem: SchedulingProblem) -> dict[str, Any]:
        if isinstance(problem.encoding, PolicyList):
            return super()._usual(problem)
        names = {objective.name for objective in problem.objectives}
        buffered = problem.plain and bool(names & _MOST_ENDS.keys() or _holds(problem))
        fixed_ends = problem.plain and len(names - END_GOALS) == 1
        return {
            "sampling": {"use": "time-windows", "tries": 0},
            "crossover": "time-slice",
            "mutation": {"use": "leap", "end_rate": 0 if fixed_ends else 0.3},
            "repair": {"use": "place-buffers", "sweeps": _sweeps_for(problem)} if buffered else "fit-resources",
        }


def _with_ends(problem: Any, plans: np.ndarray, timed: bool, spread: bool) -> np.ndarray:
    """End the plans at the deadline. If the end is `timed`, an objective, each keeps its own or is `spread` on many."""
    plans, deadline = plans.reshape(-1, problem.space.size).astype(np.int32), _deadline(problem)
    if timed and spread and len(plans):
        count = max(_MOST_ENDS["robustness"] // len(plans), 2)
        ends = np.linspace(plans[:, -1], np.maximum(plans[:, -1], deadline), count).T.round().ravel()
        return np.unique(np.column_stack([np.repeat(plans[:, :-1], count, axis=0), ends]).astype(np.int32), axis=0)
    plans[:, -1] = plans[:, -1] if timed else np.maximum(plans[:, -1], deadline)
    return plans


def _deadline(problem: Any) -> int:
    return int(problem.encoding.tables.deadline)


def _holds(problem: Any) -> bool:
    return bool(problem.instance.hold_resources)


def _population_for(problem: SchedulingProblem) -> int:
    """Size the population by the root of the children that the budget buys, so that the generations grow with it."""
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
    """Sample plans. Where the deadline is too tight for most, short schedules take the place of those that miss it."""
    problem: Any = toolkit.problem
    plans, scores = toolkit.finish(toolkit.sample(size, rng), rng)
    broken = (scores[:, 0] >= 1) & problem.encoding.tables.general
    late = np.flatnonzero((plans[:, -1] > _deadline(problem)) | broken)
    if len(late) > size / 2:
        short = Shortener(problem).plans_within(len(late), rng)
        plans[late], scores[late] = toolkit.finish(short[np.arange(len(late)) % len(short)], rng)
    return DeterministicCrowding(problem, plans, scores)


def _short_plans(problem: SchedulingProblem, size: int, share: float, rng: np.random.Generator) -> np.ndarray:
    """Find a first population of short plans, since the shorter an order of tasks, the more slack it leaves."""
    deadline, shortener = _deadline(problem), Shortener(problem)
    if "instability" not in problem.encoding.objectives:
        return np.tile(shortener.plan(share, rng)[0], (size, 1))
    seeds = shortener.shortest(min(size, _SHORT_PLANS), _SHORTENING, rng)
    return stretched(problem, seeds[np.arange(size) % len(seeds)], deadline)


def _front_population(toolkit: Toolkit, size: int, sampled: bool, rng: np.random.Generator) -> Population:
    """Spread the planned ends evenly from the shortest makespan found to the deadline. A named sampling starts half."""
    problem = toolkit.problem
    deadline, (shortest,) = _deadline(problem), Shortener(problem).shortest(1, _FRONT_SHORTENING, rng)
    goal = next(name for name in problem.encoding.objectives if name not in END_GOALS)
    count = min(_MOST_ENDS[goal], size**2)  # a small budget must still reach both extremes
    ends = np.unique(np.linspace(min(shortest[-1], deadline), deadline, count).round())
    ends = np.repeat(ends, math.ceil(size / len(ends)))
    plans = np.tile(shortest, (len(ends), 1))
    if sampled:
        plans[-1::-2] = toolkit.sample(len(plans[-1::-2]), rng)
    return OnePerEnd(problem, *toolkit.finish(stretched(problem, plans, ends), rng), ends)


class OnePerEnd(Population):
    """A front by the epsilon-constraint method: a child competes with its mother alone, whose end it must keep."""

    def __init__(self, problem: SchedulingProblem, plans: np.ndarray, scores: np.ndarray, ends: np.ndarray) -> None:
        super().__init__(problem, plans, scores)
        self._ends, self._cost = ends, 1 + (problem.objectives[0].name in END_GOALS)

    def parents(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        rows = np.arange(len(self.genomes))
        partners = np.abs(rows + np.rint(rng.laplace(0, 1 + _NEIGHBOURS * len(rows), len(rows))).astype(int))
        fathers = stretched(self.problem, self.genomes[np.minimum(partners, rows[-1])], self._ends)
        mothers = np.where(rng.random((len(rows), 1)) < _ADOPTION, fathers, self.genomes)
        mothers[:, -1] = self._ends
        return mothers, fathers

    def admit(self, children: np.ndarray, scores: np.ndarray) -> None:
        won = list(map(list.__le__, self._keys(children, scores), self._keys(self.genomes, self.scores)))
        self.genomes[won], self.scores[won] = children[won], scores[won]

    def _keys(self, plans: np.ndarray, scores: np.ndarray) -> list[list[float]]:
        overrun = np.maximum(plans[:, -1] - self._ends, 0)
        return list(np.column_stack([scores[:, 0], overrun, scores[:, self._cost]]).tolist())
