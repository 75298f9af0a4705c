"""Selections and survivals, held to pymoo's own sorting and crowding."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

import evosched
from evosched.operators import Best, Niches, RankAndCrowding, Tournament
from evosched.operators._selection import rank_and_crowding
from evosched.problems import RCPSP
from tests.support import ROOT, random_project, seeds

PROJECT = random_project(4, tasks=30, longest=10, largest=10)


@given(seeds)
def test_ranks_and_crowding_are_pymoos(seed):
    rng = np.random.default_rng(seed)
    objectives = rng.random((rng.integers(1, 40), rng.integers(2, 5)))
    ranks, crowding = rank_and_crowding(np.pad(objectives, ((0, 0), (1, 0))))
    for rank, front in enumerate(NonDominatedSorting().do(objectives)):
        assert set(ranks[front]) == {rank}
        if len(front) > 2:  # pymoo takes the mean over the objectives, and we the sum
            assert crowding[front] == pytest.approx(calc_crowding_distance(objectives[front]) * objectives.shape[1])


def test_less_violation_and_then_the_extremes_survive():
    scores = np.array([[0, 5, 5], [0, 0, 10], [2, 0, 0], [0, 10, 0], [1, 99, 99], [0, 5, 5], [0, 6, 6]], float)
    order = RankAndCrowding()(None, scores, scores, 7, None).tolist()
    assert order == [1, 3, 5, 0, 6, 4, 2]
    assert Best()(None, scores, scores[:, :2], 3, None).tolist() == [1, 5, 0]


def test_a_tournament_of_two_takes_the_best_as_often_as_it_should():
    scores = np.array([[0, 3], [0, 1], [1, 0], [0, 2]], float)
    winners = Tournament()(None, scores, scores, 16_000, np.random.default_rng(1))
    assert np.bincount(winners) / 1000 == pytest.approx([3, 7, 1, 5], abs=0.25)


def test_in_a_niche_a_child_replaces_its_twin_and_elsewhere_the_worst():
    problem = RCPSP(PROJECT)
    genomes = problem.space.random(7, np.random.default_rng(1))
    scores = np.array([[0, value] for value in (1, 2, 3, 4, 5, 6, 1.5)], float)
    survive = Niches(radius=0.1)
    assert survive(problem, genomes, scores, 6, None).tolist() == [0, 1, 2, 3, 4, 6]
    assert survive(problem, genomes[[0, 1, 2, 3, 4, 5, 1]], scores, 6, None).tolist() == [0, 6, 2, 3, 4, 5]
    assert survive(problem, genomes[[0, 1, 2, 3, 4, 5, 0]], scores, 6, None).tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("use", ["default", "pymoo.ga", "deap.ga"])
@pytest.mark.parametrize(
    "parts",
    [
        {"selection": {"use": "deap.tools:selTournament", "tournsize": 3}, "survival": "deap.tools:selBest"},
        {
            "selection": "pymoo.operators.selection.rnd:RandomSelection",
            "survival": "pymoo.algorithms.soo.nonconvex.ga:FitnessSurvival",
        },
    ],
    ids=["deap", "pymoo"],
)
def test_either_frameworks_choices_serve_every_loop(use, parts):
    settings = {"use": use, "population": 10, "stop_at_bound": False} | parts
    first, again = (evosched.solve(PROJECT, settings, schedules=200, seed=1).replace(seconds=0) for _ in range(2))
    assert (first.schedules, first) == (200, again)


def test_default_loads_neither_frameworks_algorithms():
    script = """if True:
        import sys, evosched
        for objectives in ("makespan", "makespan,weighted-completion"):
            evosched.solve("house", objectives=objectives, schedules=200)
        print([one for one in sys.modules if one.startswith(("deap", "pymoo.algorithms", "pymoo.core.algorithm"))])"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout == "[]\n"
