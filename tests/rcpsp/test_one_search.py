"""Every project gets the two-way search, a plan from its first decode, and the best of equally good plans."""

import random
from contextlib import suppress

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import evosched
from evosched.algorithms.rcpsp import Default
from evosched.formats.generators import generate
from evosched.model.rcpsp import RcpspInstance
from evosched.operators import for_pymoo
from evosched.operators._toolkit import Toolkit
from evosched.operators.rcpsp import Turn, Windows
from evosched.problems import RCPSP
from tests.exact import projects
from tests.project.helpers import project, solved, spans

TIME_RULES = ("lags", "max_lags", "windows", "summaries", "changes", "away", "weeks", "progress", "finish_by", "ties")
ONE = "resources: {r: 1}"


def generated(tasks=60):
    return generate("rcpsp", tasks=tasks, strength=0.2, seed=3).to_dict()


def parts(algorithm, instance, objectives=None):
    problem = algorithm.problem(instance, objectives)
    operators = algorithm.toolkit(problem).operators
    return problem.encoding.name, [one.name for role in ("sampling", "crossover", "repair") for one in operators[role]]


def with_addition(kind):
    data = generated()
    task, (name, capacity) = data["tasks"][30], next(iter(data["resources"].items()))
    if kind == "priority":
        task["priority"] = 900
    elif kind == "due":
        task["due"], data["keep_due"] = 5000, True
    elif kind == "link":
        task["after"] = [*task["after"], {"task": task["after"][0], "type": "SS"}]
    else:
        data["resources"][name] = {"capacity": capacity, "away": [{"from": 900, "until": 901}]}
    return RcpspInstance.parse(data)


@pytest.mark.parametrize("kind", ["priority", "due", "link", "leave"])
def test_a_harmless_addition_keeps_the_parts_of_default(kind):
    assert parts(Default(), with_addition(kind)) == parts(Default(), RcpspInstance.parse(generated()))


@pytest.mark.parametrize("settings", [{"encoding": "two-way-list"}, {"decoder": "serial"}])
def test_naming_what_default_has_anyway_changes_nothing(settings):
    instance = RcpspInstance.parse(generated())
    named, usual = (evosched.solve(instance, one, schedules=1500, seed=1) for one in (settings, {}))
    assert (named.convergence, named.best) == (usual.convergence, usual.best)


def test_other_objectives_keep_the_parts_too():
    def last_start(instance, schedule):
        return max(task.start for task in schedule.tasks)

    encoding, (sampling, *others) = parts(Default(), with_addition("due"))
    assert parts(Default(), with_addition("due"), last_start) == (encoding, [sampling, *others])
    assert parts(Default(), with_addition("due"), "tardiness") == (encoding, ["non-delay", *others])


def test_under_a_users_rule_lists_still_run_both_ways_and_the_best_is_exact():
    def rule(instance, schedule):
        return 3 - schedule.tasks[40].start + schedule.tasks[41].start

    problem = RCPSP(RcpspInstance.parse(generated()), encoding="two-way-list", constraints=rule)
    genomes = problem.space.random(30, rng := np.random.default_rng(1))
    scores = Turn().improve(problem, genomes, rng)
    best = min(range(30), key=lambda row: tuple(scores[row]))
    assert genomes[:, -1].any()
    assert problem.score(genomes[best][None]).tolist() == [scores[best].tolist()]


def test_no_estimate_is_ever_taken_for_the_best():
    """Whatever the rules of time, the best scores of a batch belong to a genome that decodes to just those."""
    problems = []
    for seed in range(100):
        with suppress(evosched.InputError):
            instance = projects.project(seed, 14, random.Random(seed).sample(TIME_RULES, 4))
            problems.append(RCPSP(instance, encoding="two-way-list"))
    assert len(problems) > 20
    for seed, problem in enumerate(problems):
        rng = np.random.default_rng(seed)
        genomes = problem.space.random(30, rng)
        for _ in range(3):
            scores = Turn().improve(problem, genomes, rng).tolist()
            assert problem.space.disorder(genomes) is None
            schedule, faults = problem.examine(genomes[scores.index(min(scores))])
            assert bool(faults) == (min(scores)[0] > 0)
            assert faults or schedule.objectives["makespan"] == pytest.approx(min(scores)[1], abs=1e-6)


def test_improving_modes_keeps_lists_of_both_directions():
    problem, rng = RCPSP(evosched.read("bridge"), encoding="two-way-list"), np.random.default_rng(1)
    genomes, _ = Toolkit(problem, repair="improve-modes").finish(problem.space.random(40, rng), rng)
    assert 0 < np.count_nonzero(genomes[:, -1]) < 40


def test_pymoos_own_answer_decodes_to_its_score():
    problem = RCPSP(with_addition("leave"), encoding="two-way-list")
    found = minimize(problem, GA(20, **for_pymoo("either-end", "stretch", "insert", "turn")), ("n_gen", 8), seed=1)
    assert problem.decode(found.X).objectives["makespan"] == found.F[0]


def test_a_backward_list_of_a_dated_project_costs_two_schedules():
    problem = RCPSP(with_addition("leave"), encoding="two-way-list")
    genomes = problem.space.random(20, np.random.default_rng(1))
    problem.score(genomes)
    assert problem.tracker.spent == 20 + genomes[:, -1].sum()
    for budget in (1, 2, 7):
        result = evosched.solve(problem.instance, {"repair": []}, schedules=budget, seed=1)
        assert result.feasible
        assert result.schedules <= budget


def chained(seed, size, summaries):
    """Links of every type between near tasks, on resources that are often away. No link closes a circle."""
    rng = random.Random(seed)
    away = [[{"from": day, "until": day + rng.choice([1, 5, 10])} for day in range(r, 900, 23)] for r in range(6)]
    tasks = [{"id": f"s{group}"} for group in range(size // 4 if summaries else 0)]
    for number in range(size):
        earlier = [f"t{at}" for at in range(max(number - 4, 0), number)]
        links = [
            {"task": one, "type": rng.choice(["FF", "FF", "SF", "SS"]), "lag": rng.randint(-2, 2)}
            for one in rng.sample(earlier, min(len(earlier), 2))
        ]
        task = {"id": f"t{number}", "duration": rng.randint(1, 8), "uses": {f"r{rng.randrange(6)}": 1}, "after": links}
        if summaries:
            task |= {"parent": f"s{number // 4}", "after": [{"task": f"s{number // 4 - 1}", "type": "SS", "lag": 6}]}
            task["after"] *= number >= 4
        tasks.append(task)
    resources = {f"r{number}": {"capacity": 1, "away": days} for number, days in enumerate(away)}
    return RcpspInstance.parse({"resources": resources, "tasks": tasks})


@pytest.mark.parametrize("summaries", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_without_a_cycle_or_a_window_every_list_gives_a_plan(seed, summaries):
    instance = chained(seed, 400, summaries)
    assert evosched.solve(instance, schedules=1, seed=seed).feasible
    problem = RCPSP(instance, encoding="two-way-list")
    genomes = problem.space.random(8, np.random.default_rng(seed))
    assert not problem.score(genomes)[:, 0].any()
    assert [problem.examine(genome)[1] for genome in genomes[:3]] == [[]] * 3


def test_of_equally_short_plans_the_nearest_to_the_baseline_wins():
    tasks = [f"id: t{at}, duration: 1, uses: {{r: 1}}, baseline: {7 - at}" for at in range(8)]
    tasks[0] = tasks[0].replace("baseline: 7", "baseline: 6")  # so that the baseline is no plan by itself
    starts = {name: start for name, (start, _) in spans(solved(project(*tasks, top=ONE)).best).items()}
    assert sum(abs(starts[f"t{at}"] - min(7 - at, 6)) for at in range(8)) == 1


def test_a_task_does_not_start_before_its_baseline_unless_that_shortens_the_plan():
    short = "id: a, duration: 1, baseline: 2, uses: {r: 1}", "id: b, duration: 2, baseline: 7, uses: {r: 1}"
    tasks = "id: long, duration: 6, baseline: 3", *short
    assert spans(solved(project(*tasks, top=ONE)).best) == {"long": (0, 6), "a": (2, 3), "b": (4, 6)}
    assert spans(solved(project(*tasks, top="resources: {r: 2}")).best) == {"long": (0, 6), "a": (0, 1), "b": (0, 2)}


def test_priorities_come_before_the_baseline():
    tasks = (
        "id: a, duration: 2, uses: {r: 1}, baseline: 0",
        "id: b, duration: 2, uses: {r: 1}, baseline: 1, priority: 9",
    )
    assert spans(solved(project(*tasks, top=ONE)).best) == {"b": (0, 2), "a": (2, 4)}


def test_a_task_is_split_only_where_that_gains():
    tasks = [f"id: t{at}, duration: 2, uses: {{r: 1}}, split: true" for at in range(3)]
    for capacity, makespan, splits in ((2, 3, 1), (1, 6, 0)):
        best = solved(project(*tasks, top=f"resources: {{r: {capacity}}}"), schedules=6000).best
        assert (best.objectives["makespan"], sum(bool(task.pieces) for task in best.tasks)) == (makespan, splits)


@pytest.mark.parametrize("features", [(), ("lags", "away", "progress", "changes"), ("modes", "budgets"), projects.WORK])
def test_windows_give_checked_plans_within_the_budget(features):
    settings = {
        "repair": [{"use": "windows", "tasks": 12, "schedules": 200, "since": 0}, "turn"],
        "stop_at_bound": False,
    }
    results = []
    for seed in range(8):
        with suppress(evosched.InputError):
            instance = projects.project(seed, 40, features)
            results.append(evosched.solve(instance, settings, schedules=3000, seed=seed))
    assert sum(result.feasible for result in results) >= 3
    assert all(2900 < result.schedules <= 3000 for result in results)


def test_windows_alone_shorten_a_plan_and_count_as_their_share():
    problem, rng = RCPSP(RcpspInstance.parse(generated(200)), encoding="two-way-list"), np.random.default_rng(1)
    genomes = problem.space.random(1, rng)
    first = Turn(share=1).improve(problem, genomes, rng)[0, 1]
    for _ in range(10):
        genomes = Windows(tasks=40, schedules=1000)(problem, genomes, rng)
        problem.tracker.charge(100)  # the population's turn
    assert problem.decode(problem.tracker.archive.genomes[0]).objectives["makespan"] < first
    assert problem.tracker.spent < 1000 + 10 * 1000 / 2


@pytest.mark.parametrize("begin", ["long run", "stored plan"])
def test_ties_are_broken_even_if_the_plan_to_begin_with_meets_the_bound(begin):
    short = "id: a, duration: 1, baseline: 2, uses: {r: 1}", "id: b, duration: 1, baseline: 0, uses: {r: 1}"
    instance = project("id: long, duration: 6, baseline: 3", *short, top=ONE)
    first = {"time_limit": 600} if begin == "long run" else {"start_from": solved(instance, schedules=300)}
    assert spans(evosched.solve(instance, seed=1, schedules=400, **first).best)["a"] == (2, 3)


def test_a_users_repair_holds_while_ties_are_broken():
    def shuffle(problem, genomes, rng):
        return rng.permuted(genomes, axis=1)

    def in_file_order(problem, genomes, rng):
        return np.sort(genomes, axis=1)

    tasks = [f"id: t{at}, duration: 1, uses: {{r: 1}}, baseline: {int(at < 2)}" for at in range(3)]
    best = evosched.solve(project(*tasks, top=ONE), {"repair": in_file_order}, schedules=300, seed=1).best
    assert [task.start for task in best.tasks] == [0, 1, 2]
    chain = project(tasks[0], tasks[1] + ", after: [t0]", tasks[2] + ", after: [t1]", top=ONE)
    best = evosched.solve(chain, {"mutation": shuffle, "repair": "topological"}, schedules=300, seed=1).best
    assert [task.start for task in best.tasks] == [0, 1, 2]


def test_a_mutation_that_decodes_stays_in_the_budget_while_ties_are_broken():
    def look(problem, genomes, rng):
        problem.score(np.repeat(genomes, 2, axis=0))
        return genomes

    instance = project(*(f"id: t{at}, duration: 1, uses: {{r: 1}}, baseline: 0" for at in range(3)), top=ONE)
    for budget in range(150, 174, 4):
        assert evosched.solve(instance, {"mutation": look}, schedules=budget, seed=1).schedules <= budget


@pytest.mark.parametrize("objectives", ["makespan", "makespan,weighted-completion"])
def test_no_first_search_goes_round_the_operators_that_are_named(objectives):
    spent = []

    def note(problem, genomes, rng):
        spent.append(problem.tracker.spent)
        return genomes

    tasks = [f"id: t{at}, duration: 2, uses: {{r: 1}}, split: true" for at in range(3)]
    settings = {"repair": note, "stop_at_bound": False}
    evosched.solve(project(*tasks, top="resources: {r: 2}"), settings, objectives=objectives, schedules=200, seed=1)
    assert spent[0] == 0


@pytest.mark.parametrize("schedules", [1, 300])
def test_a_feasible_baseline_stands_unless_a_plan_is_better(schedules):
    tasks = "id: long, duration: 6, baseline: 0, baseline_finish: 6", "id: a, duration: 2, baseline: 2, split: true"
    rival = "id: b, duration: 1, baseline: 5, baseline_finish: 6, uses: {r: 1}"
    instance = project(tasks[0], tasks[1] + ", baseline_finish: 4, uses: {r: 1}", rival, top=ONE)
    assert spans(solved(instance, schedules=schedules).best) == {"long": (0, 6), "a": (2, 4), "b": (5, 6)}


def test_ties_take_only_their_share_of_a_budget_of_generations():
    tasks = [f"id: t{at}, duration: 1, uses: {{r: 1}}" for at in range(8)]
    settings = {"population": 20, "stop_at_bound": False}
    plain, dated = (
        evosched.solve(project(*(task + key for task in tasks), top=ONE), settings, generations=8, seed=1).schedules
        for key in ("", ", baseline: 0")
    )
    assert plain < dated < 1.5 * plain
