import json
from itertools import pairwise
from threading import Event

import pytest

import evosched
from evosched.experiments import simulate
from evosched.formats.generators import generate
from tests.robust.cases import he_18, plan_of, random_instance, small
from tests.support import DATA, cli, needs_data

OPTIMA = [({"deadline": 45 + later}, 286 + 20 * later) for later in range(5)]
OPTIMA += [({"more": more}, best) for more, best in ((2, 287), (4, 290), (6, 290), (8, 292))]


def best(instance, algorithm="default", objectives=None, schedules=5000, **options):
    result = evosched.solve(instance, algorithm, objectives=objectives, schedules=schedules, seed=1, **options)
    return result.best.objectives[result.objectives[0]]


@pytest.mark.parametrize(("changes", "optimum"), OPTIMA)
def test_default_reaches_the_proved_optima(changes, optimum):
    assert best(he_18(**changes)) * 38 == pytest.approx(optimum)


def test_default_reaches_the_optimum_with_held_resources():
    assert best(he_18(hold_resources=True), schedules=200_000) * 38 == pytest.approx(228)


@pytest.mark.parametrize(
    "instance",
    [he_18(hold_resources=True)]
    + [generate("robust", tasks=10, strength=0.3, deadline_factor=1.1, seed=seed) for seed in range(3)]
    + [random_instance(seed, tasks=6) for seed in range(6)],
)
def test_default_agrees_with_cp_sat(instance):
    pytest.importorskip("ortools")
    from benchmarks.cpsat.robust import solve

    optimum, proved = solve(instance, 60, 1, 1)
    assert proved
    assert best(instance, schedules=200_000 if instance.hold_resources else 10_000) == pytest.approx(optimum)


def test_the_papers_methods_run_as_published():
    results = [evosched.solve("he-4", name, seed=1) for name in ("he-tabu", "multi-start", "random-search")]
    assert [result.schedules for result in results] == [32_000] * 3
    assert min(result.best.objectives["robustness"] for result in results[1:]) >= 7 / 3  # the paper's own plan
    # Its tabu search is nearly a random walk, and falls short of that plan with about one seed in three.
    walks = [evosched.solve("he-4", "he-tabu", seed=seed).best.objectives["robustness"] for seed in range(20)]
    assert sum(walks) / len(walks) >= 7 / 3


@pytest.mark.parametrize("name", ["he-tabu", "multi-start", "random-search", "default", "pymoo.ga"])
def test_a_plan_with_no_free_move_ends(name):
    instance = small([{"id": "007", "duration": 5, "sigma": 1}], deadline=5)
    assert best(instance, name, schedules=300) == 0


@pytest.mark.parametrize("name", ["pymoo.ga", "deap.ga", "annealing", "hill-climbing", "tabu"])
def test_the_shared_algorithms_beat_sampling(name):
    assert best(he_18(), name) > best(he_18(), "random-search")


@pytest.mark.parametrize("objectives", ["robustness", "instability", "makespan", "makespan,robustness"])
@pytest.mark.parametrize("schedules", [1, 7, 400])
def test_a_budget_is_kept_and_a_seed_repeats(objectives, schedules):
    options = {"objectives": objectives, "schedules": schedules, "seed": 3}
    first, second = (evosched.solve("clinic", **options) for _ in "ab")
    assert first.schedules <= schedules
    assert first.solutions == second.solutions
    assert first.feasible


def test_threads_give_the_same_plan_twice():
    first, second = (evosched.solve(generate("robust", tasks=40), schedules=2000, seed=1, workers=2) for _ in "ab")
    assert first.solutions == second.solutions


def test_an_interrupt_still_gives_a_plan():
    stop = Event()
    stop.set()
    assert evosched.solve("clinic", objectives="instability", time_limit=100, stop=stop).feasible


@pytest.mark.parametrize("algorithm", ["default", "pymoo.nsga2", "deap.nsga2"])
@pytest.mark.parametrize(("goal", "sign"), [("robustness", 1), ("instability", -1)])
def test_a_later_end_buys_a_safer_plan(algorithm, goal, sign):
    instance = he_18(deadline=49) if goal == "robustness" else evosched.read("he-4", deadline=22)
    result = evosched.solve(instance, algorithm, objectives=["makespan", goal], schedules=1500, seed=1)
    points = [(plan.end, sign * plan.objectives[goal]) for plan in result.solutions]
    assert len(points) > 3
    assert all(end < later and worth < more for (end, worth), (later, more) in pairwise(points))
    assert evosched.verify(instance, result) == []


def test_defaults_front_holds_the_optimum_of_each_end():
    result = evosched.solve(he_18(deadline=49), objectives="robustness,makespan", schedules=20_000, seed=1)
    front = {plan.end: round(plan.objectives["robustness"] * 38) for plan in result.solutions}
    assert [front[end] for end in range(45, 50)] == [286, 306, 326, 346, 366]
    assert min(front) == best(evosched.read("he-18", problem="rcpsp"))


@pytest.mark.parametrize("name", ["he-18", "clinic"])
def test_instability_beats_the_papers_measure_and_no_buffers_on_fresh_scenarios(name):
    instance = evosched.read(name)
    steady, robust, short = (
        evosched.solve(instance, objectives=goal, schedules=1500, seed=1).best
        for goal in ("instability", "robustness", "makespan")
    )
    unbuffered = plan_of(instance, [*(task.start for task in short.tasks), instance.deadline])
    figures = [simulate(instance, plan, seed=9).instability for plan in (steady, robust, unbuffered)]
    assert figures[0] < 0.8 * min(figures[1:])
    assert steady.objectives["instability"] == pytest.approx(figures[0], rel=0.1)


@pytest.mark.parametrize("objectives", ["instability", "makespan", "makespan,robustness", "robustness,instability"])
def test_every_objective_works_with_held_resources(objectives):
    instance = he_18(hold_resources=True)
    result = evosched.solve(instance, objectives=objectives, schedules=4000, seed=1)
    assert evosched.verify(instance, result) == []


@pytest.mark.parametrize("seed", range(8))
def test_a_front_keeps_release_dates_when_its_budget_ends_anywhere(seed):
    instance = random_instance(seed)
    result = evosched.solve(instance, objectives="makespan,robustness", schedules=60 + 300 * seed, seed=seed)
    assert evosched.verify(instance, result) == []


def test_a_users_objective_is_searched():
    def least_buffer(instance, plan):
        return -min(task.buffer for task in plan.tasks)

    assert best("he-4", objectives=least_buffer, schedules=600) == -1


@pytest.mark.parametrize("algorithm", ["default", "he-tabu", "pymoo.ga"])
def test_a_deadline_that_is_too_tight_gives_the_shortest_makespan_found(algorithm, tmp_path):
    tasks = [{"id": name, "duration": 4, "sigma": 1, "uses": {"crew": 2}} for name in "abc"]
    evosched.formats.write(small(tasks, deadline=7, resources={"crew": 4}), tmp_path / "tight.yaml")
    outcome = cli("solve", tmp_path / "tight.yaml", "--algorithm", algorithm, "--schedules", 500, "--json")
    assert outcome.exit_code == 1
    assert json.loads(outcome.stdout)["violations"] == ["the makespan is 8, beyond the deadline of 7"]


@needs_data
def test_default_beats_he_tabu_on_a_tight_public_instance():
    instance = evosched.read(DATA / "psplib/j60/j6013_1.sm", problem="robust", deadline=135, sigma=0.2)
    assert best(instance) > 1.2 * best(instance, "he-tabu", schedules=50_000)
