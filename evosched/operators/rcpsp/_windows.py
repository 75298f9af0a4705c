"""Search by parts, after Debels and Vanhoucke, "A decomposition-based genetic algorithm for the RCPSP"."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field

from evosched.encodings import Subproject
from evosched.encodings.rcpsp import TwoWayList
from evosched.model import InputError, Share
from evosched.operators._base import Repair
from evosched.operators._evolution import SelectedPopulation, evolve
from evosched.operators._niches import Niches
from evosched.operators._selection import Tournament
from evosched.operators._toolkit import Toolkit
from evosched.operators.rcpsp._usual import usual_list_operators
from evosched.problems import Budget, SchedulingProblem, SearchOver, expected_schedules

_SWEEPS = 20  # how often a budget should suffice to cover the whole project with windows
_FEWEST_SCHEDULES, _MOST_SCHEDULES = 4_000, 40_000  # of a window of the usual size
_MOST_ORDERS = 10  # of a window's best, that are tried in the whole project
_LEAST_SHARE = 0.15


@dataclass
class _Account:
    """What the windows of one search have cost and gained, in schedules of the whole project."""

    seen: float  # the tracker's count at the last look
    best: tuple[float, ...]  # the best scores then
    credit: float = 0.0  # what windows may still spend before the population has its turn
    spent: float = 0.0
    spent_at_gain: float = 0.0


_ACCOUNTS: WeakKeyDictionary[Any, _Account] = WeakKeyDictionary()  # by archive, since each run has its own


class Windows(Repair):
    """Solve the tasks in a window of time of the best schedule as a project of their own, and put their order back.

    The result takes the place of a batch's last genome. A schedule of a window counts as its share of the tasks. While
    nothing improves, the windows grow, and the population gets back most of the budget.
    """

    name = "windows"
    fits = ("two-way-list",)
    tasks: Annotated[int, Field(ge=4, description="The usual number of tasks in a window.")] = 70
    schedules: Annotated[
        int | None, Field(ge=100, description="Schedules of such a window in one search. Unset: from the budget.")
    ] = None
    since: Annotated[Share, Field(description="The share of the budget at which it begins.")] = 0.25
    share: Annotated[float, Field(gt=0, lt=1, description="The most that it takes of the rest.")] = 0.85

    def refusal(self, problem: SchedulingProblem) -> str | None:
        serves = problem.n_obj == 1 and problem.objectives[0].name == "makespan"
        return None if serves else "it serves the objective makespan alone"

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        tracker = problem.tracker
        if (tracker.budget.limited and tracker.share < self.since) or not tracker.archive.feasible:
            return genomes
        best = tuple(tracker.archive.scores[0].round(5))
        account = _ACCOUNTS.setdefault(tracker.archive, _Account(tracker.spent, best))
        if best < account.best:
            account.best, account.spent_at_gain = best, account.spent
        sweep = self.schedules or min(max(expected_schedules(problem) / _SWEEPS, _FEWEST_SCHEDULES), _MOST_SCHEDULES)
        stall = (account.spent - account.spent_at_gain) / max(3 * sweep, account.spent_at_gain)
        share = max(self.share / max(stall, 1) ** 2, min(self.share, _LEAST_SHARE))
        account.credit, account.seen = account.credit + share * (tracker.spent - account.seen), tracker.spent
        growth = 2 ** rng.uniform(-0.5, 0.5 + min(stall, 1))
        size = problem.encoding.layout.lists.size
        count = int(min(self.tasks * growth, 0.7 * size))
        cost = sweep * growth * count / size
        if account.credit < 0 or count < 3 or tracker.left < 3 * cost + 100:
            return genomes
        account.credit, account.spent = account.credit - cost, account.spent + cost
        genomes = genomes.copy()
        genomes[-1] = _improve_a_window(problem, count, cost, rng)
        return genomes


def _improve_a_window(problem: Any, count: int, cost: float, rng: np.random.Generator) -> np.ndarray:
    """Spend about `cost` schedules on about `count` tasks. The best genome gives way to any that is no worse."""
    layout, (genome, starts, finishes) = problem.encoding.layout, _best_schedule(problem)
    window, checkpoints = _window(starts, finishes, count, rng), 0 if layout.modes else 25
    try:
        part = Subproject(layout.project, layout.modes_of(genome), starts, finishes, *window)
        small = SchedulingProblem(part.instance, "makespan", encoding=TwoWayList, checkpoints=checkpoints)
    except InputError:  # cut off from the rest, a window can be empty or impossible
        return genome
    weight = len(part.tasks) / layout.lists.size
    small.tracker = problem.tracker.nested(Budget(schedules=math.ceil(cost / weight)), -math.inf, weight)
    small.tracker.called = None
    small.starts = [small.encoding.layout.genome_of(part.plan(), small.space.size)]  # type: ignore[attr-defined]
    elite = _best_lists(small, int(min(max(cost / 100, 1), _MOST_ORDERS)), rng)
    problem.tracker.check()
    trials = _put_back(problem, part, small.encoding, elite)
    small.tracker.charge(len(elite))
    scores = problem.spend(trials, lambda rows: problem.encoding.turn(trials[rows], 1, 0, 0, trials[rows].copy()), 3)
    winner = min(rng.permutation(len(trials)), key=lambda row: tuple(scores[row]))
    problem.tracker.prefer(trials[winner][None], scores[winner][None])
    return np.asarray(trials[winner])


def _best_schedule(problem: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The best genome as a forward list, with its starts and finishes."""
    best = problem.tracker.archive.genomes[:1].copy()
    problem.tracker.charge(1 + problem.encoding._make_forward(best))
    _, starts, finishes = problem.encoding._timed(best)
    return best[0], starts[0], finishes[0]


def _window(starts: np.ndarray, finishes: np.ndarray, count: int, rng: np.random.Generator) -> tuple[int, int]:
    """About `count` tasks, between two instants at which little work is cut."""
    times = np.sort(starts)
    first = int(np.clip(rng.integers(-count // 3, len(times) - 2 * count // 3), 0, len(times) - count))

    def edge_near(place: int) -> int:
        edges = times[np.clip(place + rng.integers(-(count // 8), count // 8 + 1, 4), 0, len(times) - 1), None]
        return int(edges[np.minimum(edges - starts, finishes - edges).clip(0).sum(axis=1).argmin(), 0])

    since = edge_near(first) if first else int(times[0])
    return since, max(edge_near(first + count) if first + count < len(times) else int(finishes.max()), since + 1)


def _best_lists(small: Any, count: int, rng: np.random.Generator) -> np.ndarray:
    """The search of `default` on a window. Returns its best genomes as forward lists."""
    operators = usual_list_operators(small.encoding)
    del operators["move_repair"]
    toolkit, elite = Toolkit(small, selection=Tournament(), survival=Niches(), **operators), np.array(small.starts)
    with suppress(SearchOver):
        first = toolkit.finish(toolkit.sample(int(1.6 * small.tracker.left**0.45) + 2, rng), rng)
        population = SelectedPopulation(toolkit, *first, rng)
        with suppress(SearchOver):
            evolve(toolkit, population, rng)
        elite = population.genomes[np.lexsort(population.scores.T[::-1])[:count]]
    small.tracker.charge(small.encoding._make_forward(elite))
    return elite


def _put_back(problem: Any, part: Subproject, encoding: Any, elite: np.ndarray) -> np.ndarray:
    """The best genome with the window's tasks in each new order, and in their new modes.

    Each order is tried twice: with the tasks that began before the window left in place, and with those moved too.
    """
    layout, (genome, starts, finishes) = problem.encoding.layout, _best_schedule(problem)
    places = np.argsort(np.argsort(starts + (finishes > starts) / 2, kind="stable")).astype(float)
    trials, keys = np.tile(genome, (2 * len(elite), 1)), np.tile(places, (2 * len(elite), 1))
    tasks, (_, new_starts, new_finishes) = np.array(part.tasks), encoding._timed(elite)
    for row, times in enumerate(new_starts + (new_finishes > new_starts) / 2):
        for trial, moved in enumerate((~part.begun_before, ~part.begun_before | (times >= 1)), 2 * row):
            slots = np.sort(places[tasks[~part.begun_before]]) if (~part.begun_before).any() else places[tasks]
            spread = np.interp(np.linspace(0, len(slots) - 1, moved.sum()), range(len(slots)), slots)
            keys[trial, tasks[moved][np.argsort(times[moved], kind="stable")]] = spread
            for at, task in enumerate(part.tasks if layout.modes else ()):
                mode = encoding.layout.modes.modes[at][elite[row, len(tasks) + at]]
                if not part.keeps_modes[at] and mode in layout.modes.modes[task]:
                    trials[trial, layout.lists.size + task] = layout.modes.modes[task].index(mode)
    trials[:, : layout.lists.size] = layout.lists.by_priority(keys)
    return trials
