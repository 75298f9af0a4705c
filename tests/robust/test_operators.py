import copy
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

import evosched
from evosched.operators.robust import FitResources, Leap, OnePeriod, PlaceBuffers, PushLinks, TimeSlice, TimeWindows
from evosched.problems import Robust
from tests.robust.cases import PAPERS_VECTOR, he_18, random_instance, small
from tests.support import seeds


def broken(problem, plans):
    return [violation for plan in plans for violation in problem.examine(plan)[1]]


@given(seeds)
def test_the_kernels_and_the_checker_agree_on_any_vector(seed):
    problem, rng = Robust(random_instance(seed)), np.random.default_rng(seed)
    raw = problem.space.random(3, rng)
    plans = np.concatenate([raw, PushLinks()(problem, raw, rng)])
    for plan, (violation, cost) in zip(plans, problem.score(plans), strict=True):
        schedule, violations = problem.examine(plan)
        assert (violation > 0) == bool(violations)
        assert not any("robustness" in text for text in violations)
        assert schedule.objectives["robustness"] == pytest.approx(-cost)
    assert not any("predecessor" in text for text in broken(problem, plans[3:]))


@given(seeds)
def test_samples_and_the_papers_move_stay_feasible(seed):
    problem, rng = Robust(random_instance(seed)), np.random.default_rng(seed)
    plans = np.concatenate([TimeWindows(tries=tries)(problem, 2, rng) for tries in (0, 10)])
    moved = OnePeriod()(problem, plans, rng)
    assert np.abs(moved - plans).max() <= 1
    assert broken(problem, plans) + broken(problem, moved) == []


@pytest.mark.parametrize("objective", ["robustness", "instability"])
@pytest.mark.parametrize("repair", [FitResources(), PlaceBuffers(sweeps=2)])
@pytest.mark.parametrize("seed", range(12))
def test_repaired_children_break_nothing_but_a_tight_deadline(seed, repair, objective):
    problem, rng = Robust(random_instance(seed, tight=seed % 2), objective, scenarios=16), np.random.default_rng(seed)
    mothers, fathers = problem.space.random(20, rng), TimeWindows()(problem, 20, rng)
    children = repair(problem, Leap(count=3)(problem, TimeSlice()(problem, mothers, fathers, rng), rng), rng)
    late = np.maximum(children[:, -1] - problem.instance.deadline, 0)
    assert problem.encoding.measure(children)[:, 0].tolist() == late.tolist()
    assert all("beyond the deadline" in text for text in broken(problem, children[:1]))


def test_the_resource_repair_leaves_a_feasible_plan_alone():
    plans = np.array([PAPERS_VECTOR] * 8)
    assert (FitResources()(Robust(he_18()), plans, np.random.default_rng(1)) == plans).all()


def best_for_order(instance, plan):
    """scipy's optimum for the links, and for the order of the tasks that share the one crane."""
    network, size = instance.network, len(instance.network)
    lifting = sorted((task for task in range(size) if network.tasks[task].uses), key=plan.__getitem__)
    gaps = [(task, size + task, instance.durations[task]) for task in range(size)]
    gaps += [(size + task, other, 0) for task in range(size) for other in network.successors[task]]
    gaps += [(task, other, instance.durations[task]) for task, other in pairwise(lifting)]
    unit, weights = np.eye(2 * size), np.array(instance.sigmas) / sum(instance.sigmas)
    rows, limits = zip(*((unit[before] - unit[after], -gap) for before, after, gap in gaps), strict=True)
    bounds = [(release, instance.deadline) for release in instance.releases * 2]
    return -linprog(np.concatenate([weights, -weights]), rows, limits, bounds=bounds).fun - weights @ instance.durations


@pytest.mark.parametrize("seed", range(25))
def test_buffers_are_optimal_for_their_order(seed):
    data = random_instance(seed).to_dict() | {"resources": {"crane": 1}}
    for number, task in enumerate(task for project in data["projects"] for task in project["tasks"]):
        task["uses"] = {"crane": 1} if task["duration"] and number % 3 else {}
    instance = evosched.model.robust.RobustInstance.parse(data)
    problem, rng = Robust(instance), np.random.default_rng(seed)
    plans = TimeWindows()(problem, 1, rng)
    placed = PlaceBuffers(sweeps=0)(problem, plans, rng)
    assert -problem.score(placed)[0, 1] == pytest.approx(best_for_order(instance, plans[0]))


def test_many_large_capacities_are_told_apart():
    resources = {f"r{number}": 10**14 + number for number in range(4)}
    tasks = [
        {"id": name, "duration": 2, "sigma": 1, "uses": dict.fromkeys(resources, 10**14 // 2 + 1)} for name in "ab"
    ]
    together = np.array([[0, 0, 4]])
    assert Robust(small(tasks, resources=resources)).score(together)[0, 0] > 0
    assert Robust(small(tasks, resources=dict.fromkeys(resources, 10**14 + 2))).score(together)[0, 0] == 0


def test_a_copy_of_a_problem_does_not_depend_on_the_original():
    problem = Robust(he_18())
    scores = problem.score([PAPERS_VECTOR])
    twin = copy.deepcopy(problem)
    problem.encoding.tables.weight[:] = 0
    assert (twin.score([PAPERS_VECTOR]) == scores).all()
