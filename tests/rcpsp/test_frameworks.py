"""Our problems and operators under nothing but the frameworks' own calls."""

import pickle
import random

import numpy as np
import pytest
from deap import algorithms, tools
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize

import evosched
from evosched.algorithms import Annealing, Tabu
from evosched.operators import for_deap, for_pymoo
from evosched.problems import RCPSP
from tests.support import random_project

HOUSE = evosched.read("house")
STOCK = {"sampling": PermutationRandomSampling(), "crossover": OrderCrossover(), "mutation": InversionMutation()}


@pytest.mark.parametrize(
    ("encoding", "build"),
    [
        ("activity-list", lambda: GA(20, **for_pymoo("latest-finish", "two-point", "insert", "justify"))),
        ("activity-list", lambda: GA(20, **for_pymoo(repair="topological") | STOCK)),
        ("activity-list", lambda: Annealing().for_pymoo()),
        ("activity-list", lambda: Tabu().for_pymoo()),
        ("random-key", lambda: BRKGA(5, 10, 5)),
        ("random-key", lambda: DE(20)),
    ],
    ids=["ours", "stock", "annealing", "tabu", "brkga", "de"],
)
def test_minimize_finds_what_decode_confirms_and_repeats(encoding, build):
    problem = RCPSP(HOUSE, encoding=encoding)
    first, second = (minimize(problem, build(), ("n_gen", 4), seed=1) for _ in range(2))
    assert problem.decode(first.X).objectives["makespan"] == first.F[0]
    assert np.array_equal(first.X, second.X)


def test_stock_operators_without_the_repair_are_refused():
    with pytest.raises(evosched.InputError, match="use the repair 'topological'"):
        minimize(RCPSP(HOUSE), GA(20, **STOCK), ("n_gen", 2), seed=1)


@pytest.mark.parametrize("stock", [False, True])
def test_deaps_own_loop(stock):
    problem = RCPSP(HOUSE)
    toolbox = for_deap(problem, "uniform", "two-point", "insert", ["topological", "justify"], seed=1)
    if stock:
        toolbox.register("mate", tools.cxOrdered)
        toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.1)
    random.seed(1)
    best = tools.HallOfFame(1)
    algorithms.eaSimple(toolbox.population(20), toolbox, 0.9, 0.5, 5, halloffame=best, verbose=False)
    twin = pickle.loads(pickle.dumps(best[0]))
    assert twin.fitness.values == (0, problem.decode(twin).objectives["makespan"])


def test_a_problem_pickles():
    problem = RCPSP(HOUSE)
    lists = problem.space.random(3, np.random.default_rng(1))
    assert np.array_equal(pickle.loads(pickle.dumps(problem)).evaluate(lists), problem.evaluate(lists))


def test_runs_on_one_problem_do_not_depend_on_each_other():
    problem = RCPSP(random_project(4, tasks=60, longest=10, largest=10), encoding="two-way-list")
    operators = for_pymoo("either-end", "stretch", "insert", "turn")
    for seed in range(5):
        first, second = (minimize(problem, GA(pop_size=20, **operators), ("n_gen", 6), seed=seed) for _ in range(2))
        assert first.X.tolist() == second.X.tolist()
        assert problem.decode(second.X).objectives["makespan"] == second.F[0]
