"""The linear bound and CP-SAT's proofs, against every allocation of tiny instances and against each other."""

import itertools

import numpy as np
import pytest

import evosched
from evosched.model.staffing import cost_bound, simple_cost_bound
from evosched.problems import Staffing
from tests.staffing.cases import START, hand_example, instance_of, person, task

pytest.importorskip("ortools")


def small_instance(seed, **fields):
    rng = np.random.default_rng(seed)

    def employee(name):
        levels = {skill: float(rng.choice([0, 2.5, 3.6, 5])) for skill in "ab"}
        traits = {"experience": rng.uniform(3.5, 5), "learning_rate": rng.uniform(1, 4), "skills": levels}
        return person(name, salary=int(rng.integers(2, 9)) * 1000, **traits)

    staff = [employee("e") | {"away": f"2027-03-0{rng.integers(1, 6)}"}, employee("f") | {"skills": ["a", "b"]}]
    tasks = [
        task(name, effort=rng.uniform(0.3, 1.2), skills=skills, soft_deadline=1, penalty=int(rng.integers(900)))
        for name, skills in (("t", ["a"]), ("u", ["a", "b"][: 1 + seed % 2]))
    ]
    tasks[1] |= {"after": "t"} if seed % 3 == 0 else {"max_staff": 1}
    return instance_of(staff, tasks, calendar={"start": START}, periods_per_month=1, **fields)


def exactly(instance, objective="cost"):
    return evosched.solve(instance, "cp-sat", objectives=objective, time_limit=60, workers=1, seed=1)


@pytest.mark.parametrize("seed", range(6))
def test_cp_sat_finds_the_best_of_all_allocations(seed):
    instance = small_instance(seed, horizon=4, loads=[100])
    rows = np.eye(5, 4, dtype=np.uint8)  # one job at a time, or none. The second employee has nothing to learn
    choices = np.array(list(itertools.product(*[range(5), (0, 1, 4)] * 4)))
    scores = Staffing(instance, "cost,duration").measure(rows[choices].reshape(len(choices), -1))
    for objective, best in zip(("cost", "duration"), scores[scores[:, 0] == 0, 1:].min(axis=0), strict=True):
        result = exactly(instance, objective)
        assert (result.status, result.best.objectives[objective]) == ("optimal", pytest.approx(best))
        assert Staffing(instance, objective).bound <= best + 1e-6


@pytest.mark.parametrize("seed", range(6, 12))
def test_the_linear_bound_is_never_above_the_optimum(seed):
    instance = small_instance(seed, horizon=5, loads=[50, 100])
    result = exactly(instance)
    assert result.status == "optimal"
    assert simple_cost_bound(instance) <= cost_bound(instance) <= result.best.objectives["cost"] + 1e-6


def test_the_linear_bound_pays_for_a_course():
    staff = [person("novice", salary=1000, skills={}, learning_rate=5), person("expert", salary=9000)]
    instance = instance_of(staff, [task("t", effort=4)], horizon=40)
    assert (simple_cost_bound(instance), cost_bound(instance)) == (4000, pytest.approx(4000 + 1000 * 5 / 7))


def test_prove_closes_the_hand_example():
    result = evosched.solve(hand_example(loads=[100]), prove=True, seed=1, schedules=200)
    assert (result.status, result.lower_bound, result.proved_by) == ("optimal", 4500, "cp-sat")


def test_prove_says_when_there_is_no_plan_and_when_it_did_not_run():
    with pytest.raises(evosched.InputError, match="no plan ends by period 8, as CP-SAT has proved"):
        evosched.solve(instance_of(tasks=[task("t", effort=3)]), prove=True, seed=1, schedules=50)
    assert "CP-SAT did not run" in evosched.solve("xiao-wu", prove=True, seed=1, schedules=500).notes[0]
