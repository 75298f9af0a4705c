"""Going on from a stored plan."""

import json

import pytest

import evosched
from evosched.formats.generators import generate
from evosched.model import Schedule
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust import RobustInstance
from tests.support import cli


@pytest.fixture(scope="module")
def solved():
    instance = generate("rcpsp", tasks=60, seed=3)
    return instance, evosched.solve(instance, schedules=5000, seed=1)


def makespan(result):
    return result.best.objectives["makespan"]


def changed(instance, change):
    data = instance.to_dict()
    change(data)
    return type(instance).parse(data)


@pytest.mark.parametrize("algorithm", ["default", "pymoo.ga", "deap.ga", "annealing", "pymoo.brkga", "zhang"])
def test_the_search_itself_begins_at_the_stored_plan(solved, algorithm):
    instance, good = solved
    result = evosched.solve(instance, algorithm, start_from=good, schedules=30, seed=2)
    assert result.convergence[0] == (1, makespan(good))
    assert makespan(result) <= makespan(good) < makespan(evosched.solve(instance, algorithm, schedules=30, seed=2))
    assert result.schedules <= 30
    assert evosched.verify(instance, result) == [] == list(result.notes)


@pytest.mark.parametrize(
    ("example", "objective", "schedules"),
    [
        ("bridge", "cost", 500),
        ("renovation", None, 500),
        ("hu-1", None, 200),
        ("clinic", None, 500),
        ("xiao-wu", None, 300),
    ],
)
def test_no_problem_returns_a_worse_plan(example, objective, schedules):
    instance = evosched.read(example)
    good = evosched.solve(instance, objectives=objective, schedules=schedules, seed=1)
    again = evosched.solve(instance, objectives=objective, start_from=good, schedules=2, seed=2)
    name = good.objectives[0]
    assert (again.best.objectives[name] - good.best.objectives[name]) * (-1 if name == "robustness" else 1) <= 0
    assert evosched.verify(instance, again) == []


def test_a_plan_stands_even_if_the_decoder_cannot_rebuild_it():
    tasks = [{"id": "a", "duration": 4, "uses": {"crew": 1}}, {"id": "c", "duration": 9, "after": ["b"]}]
    tasks.append({"id": "b", "duration": 1, "release": 1, "uses": {"crew": 1}})
    instance = RcpspInstance.parse({"resources": {"crew": 1}, "tasks": tasks})
    best, parallel = evosched.solve(instance, schedules=50, seed=1), {"use": "pymoo.ga", "decoder": "parallel"}
    assert makespan(evosched.solve(instance, parallel, schedules=50, seed=1)) == 14
    assert makespan(evosched.solve(instance, parallel, schedules=50, seed=1, start_from=best)) == 11


def test_a_changed_instance_keeps_what_it_can(solved):
    instance, good = solved
    wider = changed(instance, lambda data: data.update(resources=dict.fromkeys(data["resources"], 99)))
    assert makespan(evosched.solve(wider, start_from=good, schedules=1)) < makespan(good)
    longer = changed(instance, lambda data: data["tasks"].append({"id": "extra", "duration": 1}))
    result = evosched.solve(longer, start_from=good, schedules=1)
    assert makespan(result) == makespan(good)
    assert "only its order of work is used: task 'extra' is not scheduled" in result.notes[0]


def test_a_users_constraint_binds_the_stored_plan_too(solved):
    instance, good = solved
    result = evosched.solve(instance, start_from=good, constraints=lambda *_: 1, schedules=5)
    assert result.status == "not_found"


def test_no_point_of_a_front_is_lost():
    objectives = ["makespan", "cost"]
    front = evosched.solve("bridge", objectives=objectives, schedules=2000, seed=1)
    again = evosched.solve("bridge", objectives=objectives, schedules=3, seed=2, start_from=front)
    assert len(front.solutions) > 3
    for old in front.solutions:
        assert any(all(new.objectives[name] <= old.objectives[name] for name in objectives) for new in again.solutions)


def test_feasible_dates_in_the_file_are_a_start():
    good = evosched.solve("bridge", schedules=2000, seed=1)
    instance = evosched.read("bridge", baseline=good)
    assert makespan(evosched.solve(instance, schedules=1, seed=1)) == makespan(good)
    assert makespan(evosched.solve("bridge", schedules=1, seed=1, algorithm="random-search")) > makespan(good)


def test_the_command_goes_on_from_a_file_and_names_a_bad_start(tmp_path):
    stored = tmp_path / "result.json"
    stored.write_text(evosched.solve("house", schedules=500, seed=1).to_json())
    done = cli("solve", "house", "--schedules", "1", "--json", "--start-from", str(stored))
    assert json.loads(done.stdout)["solutions"][0]["objectives"]["makespan"] == 52
    with pytest.raises(evosched.InputError, match=r"result\.json.*has none of these tasks"):
        evosched.solve(generate("rcpsp", tasks=5, seed=1), start_from=stored)
    with pytest.raises(evosched.InputError, match="none of these tasks"):
        evosched.solve("house", start_from=Schedule(objectives={}, tasks=[]))
    with pytest.raises(evosched.InputError, match=r"missing\.json"):
        evosched.solve("house", start_from=tmp_path / "missing.json")


def with_modes(fast):
    modes = [{"id": "fast", "duration": fast, "uses": {"r": 2}}, {"id": "slow", "duration": 5, "uses": {"r": 1}}]
    tasks = [{"id": name, "sigma": "30%", "modes": modes} for name in "ab"]
    tasks += [{"id": "cde"[at], "duration": 3, "sigma": at + 1, "after": "acd"[at]} for at in range(3)]
    return RobustInstance.parse({"resources": {"r": 2}, "deadline": 24, "tasks": tasks})


@pytest.mark.parametrize(("fast", "mode"), [(1, "fast"), (6, "slow")])
def test_a_robust_plan_with_modes_is_not_lost_whichever_modes_it_has(fast, mode):
    stored = evosched.solve(with_modes(fast), "random-search", schedules=100, seed=1)
    assert stored.best.tasks[0].mode == mode
    result = evosched.solve(with_modes(1), "random-search", schedules=4, seed=2, start_from=stored)
    assert result.best.objectives["robustness"] >= stored.best.objectives["robustness"]
    assert evosched.verify(with_modes(1), result) == []
