"""What a search is charged for, and how it ranks what it finds."""

import numpy as np
import pytest
from deap import algorithms as deap_loops
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import evosched
from evosched.algorithms import Annealing, algorithms_of
from evosched.encodings.rcpsp import ModeList
from evosched.formats.generators import generate
from evosched.model import PLAIN
from evosched.model.rcpsp import RcpspInstance
from evosched.operators import Insert, for_deap, for_pymoo
from evosched.operators._toolkit import Toolkit
from evosched.problems import RCPSP, Budget, Tracker
from evosched.solving._search import search


def idle(problem, genomes, rng):
    return genomes


@pytest.mark.parametrize(("encoding", "repair"), [("two-way-list", "turn"), ("activity-list", "justify")])
@pytest.mark.parametrize("inner", [False, True])
def test_a_repair_that_changes_nothing_costs_nothing(encoding, repair, inner):
    outcomes = []
    for repairs in ([repair], [repair, idle], [idle, repair]):
        problem = RCPSP(generate("rcpsp", tasks=30, seed=1), encoding=encoding)
        problem.shows_inner, rng = inner, np.random.default_rng(1)
        genomes, scores = Toolkit(problem, repair=repairs).finish(problem.space.random(20, rng), rng)
        outcomes.append((genomes.tolist(), scores.tolist(), problem.tracker.spent))
    assert outcomes[0] == outcomes[1] == outcomes[2]


def test_only_the_genomes_that_a_later_repair_changes_are_charged_again():
    def replace_first(problem, genomes, rng):
        genomes[0] = problem.space.random(1, rng)[0]
        return genomes

    problem, rng = RCPSP(evosched.read("house")), np.random.default_rng(1)
    genomes, scores = Toolkit(problem, repair=["justify", replace_first]).finish(problem.space.random(10, rng), rng)
    assert problem.tracker.spent == 31
    assert scores.tolist() == problem.measure(genomes).tolist()


@pytest.mark.parametrize("algorithm", ["default", "pymoo.ga", "deap.ga", "annealing"])
@pytest.mark.parametrize("method", ["decode", "examine"])
def test_decodes_inside_an_operator_are_counted(algorithm, method):
    seen = []

    def look(problem, genomes, rng):
        seen.extend(getattr(problem, method)(genome) for genome in genomes for _ in range(4))
        return genomes

    settings = {"use": algorithm, "mutation": ["insert", look], "stop_at_bound": False}
    result = evosched.solve("house", settings, schedules=250, seed=1)
    assert 20 < len(seen) < result.schedules <= 250


def test_a_nested_search_is_counted_in_the_outer_one_and_nobody_else_sets_the_count():
    outer = Tracker(Budget(schedules=10))
    outer.nested(Budget(schedules=5), 0).charge(3)
    with outer.reserving(2):
        assert outer.left == 5
    assert (outer.spent, outer.left) == (3, 7)
    with pytest.raises(AttributeError):
        outer.spent = 0


def test_words_in_a_function_do_not_change_the_solve():
    prices = {"cost": 2}

    def wordy(instance, schedule):
        return prices["cost"] * sum(task.finish for task in schedule.tasks if task.id != "peak")

    def plain(instance, schedule):
        return 2 * sum(task.finish for task in schedule.tasks)

    one, other = (evosched.solve("house", objectives=goal, schedules=60, seed=1).best for goal in (wordy, plain))
    assert one.tasks == other.tasks
    plain.reads = ["makespn"]
    with pytest.raises(evosched.InputError, match=r"'reads'.*makespan"):
        evosched.solve("house", objectives=plain, schedules=10)


def deliveries():
    """The dear mode of `deliver` is the least late, and `pack` has no due date."""
    modes = [{"id": "fast", "duration": 2, "cost": 1000}, {"id": "slow", "duration": 3, "cost": 10}]
    tasks = [{"id": "deliver", "due": 2, "modes": modes}, {"id": "pack", "modes": modes}]
    tasks += [{"id": "load", "duration": 1, "due": 2, "uses": {"van": 1}}]
    tasks += [{"id": "drive", "duration": 2, "due": 2, "uses": {"van": 1}}]  # so no plan meets the bound
    return RcpspInstance.parse({"keep_due": True, "resources": {"van": 1}, "tasks": tasks})


@pytest.mark.parametrize("name", [name for name in algorithms_of("rcpsp") if name not in ("zhang", "rule", "cp-sat")])
def test_every_algorithm_puts_due_dates_before_any_cost(name):
    front = 1 not in algorithms_of("rcpsp")[name].objective_counts
    objectives = ["cost", "makespan"] if front else ["cost"]
    result = evosched.solve(
        deliveries(), {"use": name, "sampling": "uniform"}, objectives=objectives, schedules=400, seed=1
    )
    assert [plan.objectives["cost"] for plan in result.solutions] == [1010]
    assert result.convergence[-1][1] == 1010


def test_due_dates_come_before_a_users_objective_too():
    def dear(instance, schedule):
        return 1e9 * schedule.objectives["cost"]

    dear.reads = ["cost"]
    result = evosched.solve(deliveries(), objectives=dear, constraints=lambda *_: 0, schedules=200, seed=1)
    assert result.best.objectives["dear"] == 1010e9


def test_the_frameworks_own_loops_put_due_dates_first():
    problem, operators = RCPSP(deliveries(), "cost"), {"mutation": ["insert", "mode-change"]}
    found = minimize(problem, GA(10, **for_pymoo(**operators)), ("n_gen", 8), seed=1)
    assert problem.decode(found.X).objectives["cost"] == 1010
    for fitness in ("plain", "with-violation"):
        toolbox = for_deap(problem, seed=1, fitness=fitness, survival="best", **operators)
        population = deap_loops.eaMuPlusLambda(toolbox.population(40), toolbox, 40, 20, 0, 1, 1, verbose=False)[0]
        assert problem.decode(max(population, key=lambda one: one.fitness)).objectives["cost"] == 1010


def test_a_part_refuses_by_name_any_feature_that_it_does_not_declare():
    class Encoded(ModeList):
        name, supports = "encoded", PLAIN

    class Move(Insert):
        supports = PLAIN

    class Walk(Annealing):
        supports = PLAIN

    for settings, who in (({"encoding": Encoded}, "encoding"), ({"mutation": Move}, "'insert'"), (Walk(), "annealing")):
        with pytest.raises(evosched.InputError, match=f"{who} does not support (keep_due|modes)"):
            evosched.solve(deliveries(), settings, schedules=10)
    assert evosched.solve("house", Walk(mutation=Move), schedules=10).feasible


def test_a_users_objective_or_constraint_keeps_the_same_search():
    def length(instance, schedule):
        return schedule.objectives["makespan"]

    def parts(**keywords):
        problem = search(generate("rcpsp", tasks=60, seed=3), schedules=200, seed=1, **keywords)[1]
        return problem.encoding.name, {role: [*ran.values()] for role, ran in problem.tracker.called.items()}

    assert parts() == parts(objectives=length) == parts(constraints=lambda *_: 0)


def test_a_users_function_may_prefer_a_dominated_mode():
    def not_slow(instance, schedule):
        return float(schedule.tasks[0].mode != "slow")

    modes = [{"id": "fast", "duration": 2}, {"id": "slow", "duration": 3}]
    instance = RcpspInstance.parse({"tasks": [{"id": "pour", "modes": modes}]})
    for keywords in ({"objectives": not_slow}, {"constraints": not_slow}):
        assert evosched.solve(instance, schedules=200, seed=1, **keywords).best.tasks[0].mode == "slow"
