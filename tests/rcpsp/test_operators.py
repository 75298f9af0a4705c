import numpy as np
import pytest
from hypothesis import given

from evosched import operators
from evosched.encodings.rcpsp import ActivityList
from evosched.model.rcpsp import RcpspInstance
from evosched.operators._registry import built_in_operators
from evosched.problems import RCPSP
from tests.rcpsp.reference import is_topological
from tests.support import random_project, seeds

LIST_OPERATORS = [
    operator
    for operator in built_in_operators("rcpsp").values()
    if operator.suits(ActivityList) and operator.name != "adaptive" and operator.role not in ("selection", "survival")
]


def arguments_for(operator, problem, rng):
    mothers, fathers = problem.space.random(6, rng), problem.space.random(6, rng)
    return {"sampling": [6], "crossover": [mothers, fathers]}.get(operator.role, [mothers])


@pytest.mark.parametrize("operator", LIST_OPERATORS, ids=lambda operator: f"{operator.role}-{operator.name}")
@given(seed=seeds)
def test_lists_stay_topological_and_inputs_untouched(operator, seed):
    instance = random_project(seed)
    problem = RCPSP(instance)
    chosen = operator(count=seed % 40) if "count" in operator.model_fields else operator()
    given_ = arguments_for(operator, problem, np.random.default_rng(seed))
    kept = [np.copy(argument) for argument in given_]
    lists = chosen(problem, *given_, np.random.default_rng(seed))
    assert len(lists) == 6
    assert all(is_topological(instance, order) for order in lists.tolist())
    assert all(np.array_equal(*pair) for pair in zip(given_, kept, strict=True))
    assert np.array_equal(lists, chosen(problem, *given_, np.random.default_rng(seed)))


@given(seed=seeds)
def test_the_repair_mends_any_permutation_and_keeps_a_sound_list(seed):
    instance, rng = random_project(seed), np.random.default_rng(seed)
    problem = RCPSP(instance)
    mended = operators.Topological()(problem, np.argsort(rng.random((5, problem.space.size))), rng)
    assert all(is_topological(instance, order) for order in mended.tolist())
    assert np.array_equal(operators.Topological()(problem, mended, rng), mended)


def outcomes(operator, *parents):
    """All that an operator makes of these parents, on the tasks a to d with the one link a -> d."""
    tasks = [{"id": name, "duration": 1, "after": ["a"] * (name == "d")} for name in "abcd"]
    batches = [np.array([["abcd".index(name) for name in parent]] * 600, np.int32) for parent in parents]
    lists = operator(RCPSP(RcpspInstance.parse({"tasks": tasks})), *batches, np.random.default_rng(0))
    return {"".join("abcd"[task] for task in order) for order in lists}


def test_jump_moves_a_task_to_just_before_its_first_successor():
    assert outcomes(operators.Jump(), "abcd") == {"bcad", "acdb", "abdc", "abcd"}


def test_micro_swaps_with_the_left_neighbour_unless_it_is_a_predecessor():
    assert outcomes(operators.Micro(), "badc") == {"badc", "abdc", "bacd"}


def test_insert_reaches_every_allowed_place():
    assert outcomes(operators.Insert(), "abcd") == {"bacd", "bcad", "acbd", "acdb", "cabd", "abdc", "adbc"}


def test_one_point_takes_the_mothers_head_and_the_fathers_order():
    assert outcomes(operators.OnePoint(), "abcd", "cadb") == {"cadb", "acdb", "abcd"}


def test_stretch_has_three_ways():
    half = operators.Stretch(shortest=0.5, longest=0.5)
    two_point, fathers_stretch, mothers_stretch = {"cabd", "acdb", "abcd"}, {"cabd", "cadb", "acdb"}, {"abcd", "acbd"}
    assert outcomes(half, "abcd", "cadb") == two_point | fathers_stretch | mothers_stretch


def test_latest_finish_without_noise_is_the_priority_rule():
    tasks = [{"id": "slack", "duration": 1}, {"id": "a", "duration": 2}, {"id": "b", "duration": 5, "after": "a"}]
    problem = RCPSP(RcpspInstance.parse({"tasks": tasks}))
    assert operators.LatestFinish(noise=0)(problem, 1, np.random.default_rng(0))[0, 0] == 1
