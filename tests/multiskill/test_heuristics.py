from functools import partial

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment

import evosched
from evosched import InputError
from evosched.core.compiler.worker_sets import pack, unpack
from evosched.encodings.multiskill._matching import Matching, assign_lightest
from evosched.encodings.multiskill._weights import DYNAMIC, STATIC, first_decision, weigh
from evosched.model.multiskill._matching import members
from tests.multiskill.instances import random_team, team
from tests.support import seeds

solve = partial(evosched.solve, seed=1)


def starts(result):
    return [task.start for task in result.best.tasks]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("example", "algorithm", "makespan"),
    [("hu-1", "static-weights", 9), ("hu-1", "dynamic-weights", 7), ("hu-2", "dynamic-weights", 5)],
)
def test_the_papers_examples(example, algorithm, makespan, seed):
    result = solve(example, algorithm, seed=seed)
    assert (result.best.objectives["makespan"], result.schedules) == (makespan, 1)


def test_random_weights_give_both_of_the_papers_plans():
    assert {solve("hu-1", "random-weights", seed=seed).best.objectives["makespan"] for seed in range(20)} == {7, 9}


@pytest.mark.parametrize("workers", [7, 64, 150])
@given(seed=seeds)
def test_the_assignment_equals_scipys(workers, seed):
    rng = np.random.default_rng(seed)
    posts = rng.integers(6, size=rng.integers(1, workers + 1))
    able = rng.random((6, workers)) < rng.random() ** 2
    able[posts, rng.permutation(workers)[: len(posts)]] = True
    heads, weights = np.bincount(posts, minlength=6).astype(np.int32), rng.integers(20, size=workers)
    allowed = pack([sum(1 << int(worker) for worker in np.flatnonzero(row)) for row in able], workers)
    matching = Matching.of(heads, allowed)
    assign_lightest(matching, np.arange(6), np.argsort(weights))
    crews = [list(members(crew)) for crew in unpack(matching.crew)]
    chosen = [worker for crew in crews for worker in crew]
    assert list(map(len, crews)) == heads.tolist()
    assert len(set(chosen)) == len(chosen)
    assert all(able[need, crew].all() for need, crew in enumerate(crews))
    assert weights[chosen].sum() == weights[linear_sum_assignment(np.where(able[posts], weights, np.inf))[1]].sum()


def test_the_weights_of_example_1():
    decision, weights = first_decision(evosched.read("hu-1")), np.zeros(3)
    weigh(STATIC, decision, np.zeros(1, np.uint64), np.zeros(5), weights)
    assert weights.tolist() == [3 * 1.5 * 5, 2 * 1.5 * 5, 2 * 3 * 2]
    # At time 2, tasks 3 and 4 start and task 5 waits. The skills are in the order F1, F2, F4, F3, F5.
    decision.starting[:], decision.waiting_work[:] = [1, 0, 0, 0, 1], [0, 0, 0, 2, 0]
    weigh(DYNAMIC, decision, np.zeros(1, np.uint64), np.zeros(5), weights)
    assert weights.tolist() == [0, 1 * 3 / 2 * 2, 0]


def dynamic(decision):
    """Equation (12) as a user would write it."""
    useful = decision.has & (decision.waiting_work > 0)
    spare = decision.has[decision.free].sum(axis=0) - decision.starting + 1
    return useful.sum(axis=1) * (useful * (decision.free.sum() / spare * decision.waiting_work)).max(axis=1)


@given(seeds)
def test_a_users_copy_of_the_dynamic_rule_gives_the_same_plan(seed):
    instance = random_team(seed)
    assert (
        solve(instance, {"use": "static-weights", "weights": dynamic}).best == solve(instance, "dynamic-weights").best
    )


QUEUE = team(
    ["a", "b"],
    {"duration": 5, "needs": {"a": 1}},
    {"duration": 4, "needs": {"a": 1}},
    {"duration": 3, "needs": {"b": 1}},
)


def test_the_tail_is_dropped_unless_asked_to_skip():
    assert starts(solve(QUEUE, "dynamic-weights")) == [0, 5, 5]
    assert starts(solve(QUEUE, {"use": "dynamic-weights", "skip": True})) == [0, 5, 0]


def test_priority_rules_can_be_swapped_or_added():
    assert starts(solve(QUEUE, {"use": "dynamic-weights", "priority": "shortest"})) == [4, 0, 0]
    rules = [lambda instance: [0, 0, -1], "longest"]
    assert starts(solve(QUEUE, {"use": "dynamic-weights", "priority": rules})) == [0, 5, 0]


def test_the_shortest_task_gets_the_heaviest_worker():
    instance = team(["a", "abc", "ab"], *({"duration": length, "needs": {"a": 1}} for length in (2, 3, 1)))
    assert [task.staff[0].worker for task in solve(instance, "static-weights").best.tasks] == ["w3", "w1", "w2"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weights": "statik"}, "did you mean 'static'"),
        ({"priority": "latest"}, "unknown priority rule"),
        ({"weights": "no_such_module:rule"}, "cannot import"),
        ({"weights": lambda decision: [1]}, "must return 3 finite numbers"),
        ({"weights": lambda decision: 1 / 0}, "raised ZeroDivisionError"),
        ({"priority": lambda instance: [np.nan] * 4}, "must return 4 finite numbers"),
    ],
)
def test_a_bad_rule_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        solve("hu-1", {"use": "dynamic-weights", **settings})
