"""The beam search: its own schedules are feasible, a wide one is exact, and the sampling keeps to its budget."""

import math
from contextlib import suppress

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import evosched
from evosched.core import BeamPass
from evosched.encodings import PackedProject
from evosched.formats.generators import generate
from evosched.model import Schedule
from evosched.model.project import timing_of
from evosched.model.rcpsp import RcpspInstance
from evosched.operators import for_deap, for_pymoo
from evosched.operators.rcpsp import Beam
from evosched.problems import RCPSP
from tests.exact import projects
from tests.project.helpers import project

ALWAYS = {"sampling": "beam", "stop_at_bound": False}


def tight(tasks=60, seed=3):
    return generate("rcpsp", tasks=tasks, strength=0.15, seed=seed)


def passed(instance, backward, width, seed=0):
    """The starts of one pass at random prices, and its makespan."""
    packed, rng = (
        PackedProject(instance, [modes[0] for modes in timing_of(instance).modes]),
        np.random.default_rng(seed),
    )
    packing = packed.directions[backward]
    one = BeamPass(packing, rng.random(packed.tasks), width, 10_000, rng.integers(2**40, size=len(packing.duration)))
    while one.advance(math.inf):
        pass
    starts = one.starts[: packed.tasks]
    return one.makespan - starts - packed.duration if backward else starts, one.makespan


def faults(instance, starts):
    tasks = [
        {"id": task.id, "start": int(start), "finish": int(start) + task.duration}
        for task, start in zip(instance.network.tasks, starts, strict=True)
    ]
    makespan = max(task["finish"] for task in tasks)
    return evosched.check(instance, Schedule.parse({"objectives": {"makespan": makespan}, "tasks": tasks}))


def with_lags(seed, size):
    """Tasks of 1 to 6 periods, with release dates and links of all four types."""
    rng, tasks = np.random.default_rng(seed), []
    for number in range(size):
        earlier = rng.permutation(number)[:2]
        links = [{"task": f"t{at}", "type": str(rng.choice(["FS", "SS", "FF", "SF"]))} for at in earlier]
        links = [link | {"lag": int(rng.integers(3))} for link in links]
        uses = {name: int(rng.integers(4)) for name in "ab"}
        task = {"id": f"t{number}", "duration": int(rng.integers(1, 7)) if number else 1, "uses": uses, "after": links}
        tasks.append(task | {"release": int(rng.integers(9)) * (number % 5 == 1)})
    return RcpspInstance.parse({"resources": {"a": 4, "b": 5}, "tasks": tasks})


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("width", [1, 7])
def test_a_pass_keeps_links_lags_release_dates_and_capacities(backward, width):
    for seed in range(12):
        instance = with_lags(seed, 70)
        assert faults(instance, passed(instance, backward, width, seed)[0]) == []


@pytest.mark.parametrize("backward", [False, True])
def test_a_beam_that_holds_every_partial_schedule_finds_what_cp_sat_proves(backward):
    pytest.importorskip("ortools")
    for seed in range(6):
        instance = tight(9, seed)
        proved = evosched.solve(instance, "cp-sat", time_limit=20, workers=1, seed=1)
        assert (proved.status, passed(instance, backward, 5000)[1]) == ("optimal", proved.best.objectives["makespan"])


def test_it_leaves_room_for_a_task_that_is_not_yet_eligible():
    tasks = "id: long, duration: 5, uses: {r: 1}", "id: a, duration: 1", "id: b, duration: 1, uses: {r: 1}, after: [a]"
    instance = project(*tasks, "id: c, duration: 5, after: [b]", top="resources: {r: 1}")
    assert passed(instance, False, 1)[1] == 11
    assert passed(instance, False, 20)[1] == 7


def test_it_beats_the_other_samplings_on_scarce_resources():
    def total(sampling):
        results = (
            evosched.solve(tight(120, seed), {"sampling": sampling}, schedules=2000, seed=1) for seed in range(5)
        )
        return sum(result.best.objectives["makespan"] for result in results)

    assert total("beam") < total("non-delay")


@pytest.mark.parametrize("budget", [1, 5, 30, 100, 700])
def test_it_keeps_to_any_budget_and_repeats_from_its_seed(budget):
    first, second = (evosched.solve(tight(), ALWAYS, schedules=budget, seed=2, workers=2) for _ in range(2))
    assert first.feasible
    assert first.schedules <= budget
    assert (first.best, first.convergence) == (second.best, second.convergence)


def test_its_work_is_counted():
    problem = RCPSP(tight(120), encoding="two-way-list")
    Beam(schedules=3000)(problem, 10, np.random.default_rng(1))
    assert 2000 < problem.tracker.spent < 1.25 * 3000 + 10


@pytest.mark.parametrize(
    "features", [("lags", "away", "progress", "changes"), ("modes", "budgets"), ("summaries", "weeks")]
)
def test_it_gives_checked_plans_where_it_sees_only_a_part_of_the_project(features):
    results = []
    for seed in range(8):
        with suppress(evosched.InputError):
            instance = projects.project(seed, 40, features)
            results.append(evosched.solve(instance, ALWAYS, schedules=1500, seed=seed))
    assert sum(result.feasible for result in results) >= 3
    assert all(1400 < result.schedules <= 1500 for result in results)


@pytest.mark.parametrize(
    "change",
    [
        lambda at, task: task | {"duration": 0},
        lambda at, task: task | {"uses": {}},
        lambda at, task: task | {"duration": 97 * at + 1, "release": 10**5 * (at % 2)},
        lambda at, task: task | {"uses": {f"r{number}": 900 + at for number in range(at % 7, 40, 3)}},
    ],
)
def test_odd_projects_get_a_plan(change):
    tasks = [change(at, {"id": f"t{at}", "duration": 2, "uses": {"r0": 13}}) for at in range(150)]
    instance = RcpspInstance.parse({"resources": {f"r{number}": 1900 for number in range(40)}, "tasks": tasks})
    assert evosched.solve(instance, ALWAYS, schedules=400, seed=1).feasible


def test_it_refuses_split_tasks_by_name():
    with pytest.raises(evosched.InputError, match=r"'beam' does not fit .* pieces"):
        evosched.solve(project("id: a, duration: 2, uses: {r: 1}, split: true", top="resources: {r: 1}"), ALWAYS)


def test_the_frameworks_own_loops_take_it():
    parts = {
        "sampling": {"use": "beam", "schedules": 2000},
        "crossover": "stretch",
        "mutation": "insert",
        "repair": "turn",
    }
    problem = RCPSP(tight(120), encoding="two-way-list")
    plain = minimize(problem, GA(20, **for_pymoo(**parts | {"sampling": "either-end"})), ("n_gen", 2), seed=1).F[0]
    assert minimize(problem, GA(20, **for_pymoo(**parts)), ("n_gen", 2), seed=1).F[0] < plain
    first = for_deap(problem, **parts, seed=1).population(20)
    assert min(problem.decode(one).objectives["makespan"] for one in first) < plain


def test_a_time_limit_that_is_not_reached_leaves_its_pace_to_the_other_limit():
    def rounds(**budget):
        result = evosched.solve(
            tight(120), ALWAYS | {"population": 400, "survival": "best"}, seed=1, workers=1, **budget
        )
        return result.schedules, result.convergence

    assert rounds(generations=1, time_limit=600)[0] < 2000
    assert rounds(generations=1, time_limit=600) == rounds(generations=1)


def test_a_share_beside_schedules_is_refused():
    with pytest.raises(evosched.InputError, match="not both"):
        evosched.solve(tight(), {"sampling": {"use": "beam", "share": 0.1, "schedules": 100}})


def test_a_large_project_with_modes_gets_the_beam_after_a_first_run():
    data = tight(160).to_dict()
    for task in data["tasks"][1:-1:3]:
        uses, duration = task.pop("uses", {}), task.pop("duration")
        halved = {name: (amount + 1) // 2 for name, amount in uses.items()}
        task["modes"] = [{"duration": duration, "uses": uses}, {"duration": 2 * duration, "uses": halved}]
    instance = RcpspInstance.parse(data)
    settings = {}, {"sampling": ["either-end", "priced-modes"]}
    usual, plain = (evosched.solve(instance, one, schedules=4000, seed=1) for one in settings)
    assert usual.schedules <= 4000
    assert usual.best.objectives["makespan"] < plain.best.objectives["makespan"]
