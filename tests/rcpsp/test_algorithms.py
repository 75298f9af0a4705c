import csv
import random
from itertools import permutations
from threading import Event

import numpy as np
import pytest

import evosched
from evosched.algorithms import algorithms_of
from evosched.encodings.rcpsp import ActivityList
from evosched.model.rcpsp import RcpspInstance
from tests.support import DATA, needs_data, random_project

NAMES = [name for name in algorithms_of("rcpsp") if name not in ("cp-sat", "rule")]  # these spend no budget
HARD = random_project(4, tasks=40, longest=10, largest=10)


def solve(instance, name, encoding=None, **budget):
    objectives = None if 1 in algorithms_of("rcpsp")[name].objective_counts else "makespan,leveling"
    algorithm = {"use": name, "encoding": encoding, "stop_at_bound": False}
    return evosched.solve(instance, algorithm, objectives=objectives, **budget)


def without_clock(result):
    return result.to_dict() | {"seconds": 0}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("schedules", [1, 2, 7, 401])
def test_the_budget_is_kept_and_a_seed_repeats(name, schedules):
    first, second = (solve(HARD, name, schedules=schedules, seed=5) for _ in range(2))
    assert first.schedules == schedules
    assert evosched.verify(HARD, first) == []
    assert without_clock(first) == without_clock(second)


@pytest.mark.parametrize("name", ["pymoo.ga", "deap.ga", "pymoo.nsga2", "deap.nsga2", "zhang", "random-search"])
def test_the_count_is_the_decodes_that_took_place(name, monkeypatch):
    passes = []

    def counted(real, each):
        return lambda self, genomes: passes.append(each * len(genomes)) or real(self, genomes)

    monkeypatch.setattr(ActivityList, "measure", counted(ActivityList.measure, 1))
    monkeypatch.setattr(ActivityList, "justify", counted(ActivityList.justify, 3))
    assert solve(HARD, name, "activity-list", schedules=500, seed=1).schedules == sum(passes) == 500


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("tasks", "makespan"),
    [
        ([{"id": "only", "duration": 3}], 3),
        ([{"id": name, "duration": 2, "uses": {"crew": 1}} for name in "abc"], 4),
        ([{"id": "a", "duration": 1}, {"id": "b", "duration": 2, "after": "a"}], 3),
        ([{"id": "a", "duration": 0, "uses": {"crew": 9}}, {"id": "b", "duration": 0}], 0),
    ],
    ids=["one", "no-links", "chain", "zero"],
)
def test_tiny_projects(name, tasks, makespan):
    instance = RcpspInstance.parse({"resources": {"crew": 2}, "tasks": tasks})
    assert solve(instance, name, schedules=200, seed=1).best.objectives["makespan"] == makespan


@pytest.mark.parametrize("name", [name for name in NAMES if name != "zhang"])
def test_every_algorithm_takes_random_keys(name):
    result = solve(HARD, name, "random-key", schedules=200, seed=1)
    assert evosched.verify(HARD, result) == []


def test_seeds_differ_and_a_missing_one_is_reported():
    assert solve(HARD, "default", schedules=20, seed=1).best != solve(HARD, "default", schedules=20, seed=2).best
    picked = solve(HARD, "default", schedules=100)
    assert solve(HARD, "default", schedules=100, seed=picked.seed).best == picked.best


def test_workers_repeat_themselves_and_keep_the_budget():
    first, second = (solve(HARD, "default", schedules=60_000, seed=1, workers=2) for _ in range(2))
    assert (first.workers, first.schedules) == (2, 60_000)
    assert without_clock(first) == without_clock(second)


def test_default_stops_at_the_bound():
    tasks = [{"id": str(number), "duration": 1, "uses": {"crew": 1}} for number in range(9)]
    result = evosched.solve(RcpspInstance.parse({"resources": {"crew": 3}, "tasks": tasks}), schedules=10**6, seed=1)
    assert (result.status, result.lower_bound) == ("optimal", 3)
    assert result.schedules < 2000


def test_a_stop_still_gives_a_schedule():
    stop = Event()
    stop.set()
    result = evosched.solve(HARD, time_limit=600, stop=stop)
    assert result.interrupted
    assert result.feasible


def test_zhang_runs_50_generations_of_5_new_lists():
    assert evosched.solve(HARD, "zhang", seed=1).schedules == 8 + 50 * 5


def test_deap_leaves_the_global_generators_alone():
    before = random.getstate(), np.random.get_state()[1].tolist()
    solve(HARD, "deap.ga", schedules=300, seed=1)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


@pytest.mark.parametrize("name", ["default", "pymoo.nsga2", "deap.nsga2"])
def test_a_front_is_sorted_and_undominated(name):
    result = evosched.solve(HARD, name, objectives=["makespan", "leveling"], schedules=2000, seed=1)
    points = [tuple(solution.objectives.values()) for solution in result.solutions]
    assert len(points) > 1
    assert points == sorted(points)
    assert not any(a[0] <= b[0] and a[1] <= b[1] for a, b in permutations(points, 2))


@pytest.mark.parametrize(
    ("algorithm", "objectives", "cause"),
    [
        ("anealing", None, "did you mean 'annealing'"),
        ({"use": "pymoo.ga", "populaton": 9}, None, "did you mean 'population'"),
        ({"use": "pymoo.ga", "mutation": "gene-reset"}, None, "does not fit the activity-list encoding"),
        ({"use": "pymoo.ga", "decoder": "parallel", "repair": "justify"}, None, "needs the serial decoder"),
        ({"encoding": "two-way-list"}, "leveling", "cannot delay a task"),
        ("tabu", "makespan,leveling", "takes one objective"),
        ("pymoo.nsga2", "makespan", "two objectives or more"),
        ("default", "make-span", "did you mean 'makespan'"),
    ],
)
def test_bad_settings_are_refused(algorithm, objectives, cause):
    with pytest.raises(evosched.InputError, match=cause):
        evosched.solve(HARD, algorithm, objectives=objectives, schedules=10)


@needs_data
def test_default_meets_the_optimum_on_zhangs_nine_instances():
    with (DATA / "reference.csv").open() as file:
        optimum = {row["instance"]: row["best_known"] for row in csv.DictReader(file)}
    for name in ("j301_1", "j301_2", "j301_3", "j601_1", "j601_2", "j601_3", "j901_1", "j901_2", "j901_4"):
        result = evosched.solve(DATA / "psplib" / name[:3] / f"{name}.sm", schedules=50_000, seed=1)
        assert result.best.objectives["makespan"] == int(optimum[name]), name
