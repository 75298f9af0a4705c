"""The stochastic RCPSP: distributions, list policies and `expected-makespan`."""

import json

import numpy as np
import pytest
from scipy import stats

import evosched
from evosched.encodings.robust import FINISH, Runner
from evosched.formats.generators import generate
from evosched.model.robust import independent, stratified
from tests.robust.cases import general_instance, he_18, plan_of, small
from tests.support import cli

ONE = [{"id": "a", "duration": 9, "sigma": 1}]


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("U1", stats.uniform(6, 6)),
        ("U2", stats.uniform(0, 18)),
        ("exponential", stats.expon(scale=9)),
        ("B1", stats.beta(9 / 2 - 1 / 3, 9 - 2 / 3, 4.5, 13.5)),
        ("B2", stats.beta(1 / 6, 1 / 3, 4.5, 13.5)),
        ("gamma(4)", stats.gamma(4, 7, 0.5)),
    ],
)
def test_a_distribution_is_the_literatures(name, reference):
    work = small(ONE, distribution=name)._work
    draws = independent(work, 20_000, np.random.default_rng(1)).own[:, 0]
    assert np.quantile(draws, [0.1, 0.6, 0.9]) == pytest.approx(reference.ppf([0.1, 0.6, 0.9]), rel=0.06)
    assert stratified(work, 50, 1).own.mean() == pytest.approx(9, rel=0.05)


def test_simulate_takes_a_distribution_of_scipy_and_gives_the_mean():
    instance = small(ONE)
    found = evosched.simulate(instance, plan_of(instance, [0, 9]), seed=1, distribution=stats.gamma(a=4))
    assert (found.distribution, found.mean) == ("gamma(4)", pytest.approx(9, abs=0.03))


@pytest.mark.parametrize(
    ("name", "words"),
    [("cauchy", "no finite standard"), ("gamma", r"written gamma\(a\)"), ("poisson(3)", "unknown distribution")],
)
def test_a_bad_distribution_is_named(name, words):
    with pytest.raises(evosched.InputError, match=words):
        small(ONE, distribution=name)


def test_only_the_resource_based_policy_lets_a_task_overtake():
    tasks = [{"id": name, "duration": 4, "sigma": 1, "uses": {"crane": 1}} for name in "ab"] + [
        {"id": "c", "duration": 9}
    ]
    work, durations = small(tasks, resources={"crane": 1})._work, np.array([[4.0, 4, 9]])
    finishes = [
        Runner(work, policy).run([0] * 4, durations, [0, 1, 2])[0, FINISH]
        for policy in ("resource-based", "activity-based")
    ]
    assert finishes == [9, 4 + 9]


def test_the_expected_makespan_of_two_exponential_tasks_side_by_side():
    instance = small([{"id": name, "duration": 10, "sigma": 1} for name in "ab"], distribution="exponential")
    result = evosched.solve(instance, objectives="expected-makespan", schedules=100, seed=1)
    assert result.best.objectives["expected-makespan"] == pytest.approx(15, abs=0.3)


@pytest.mark.parametrize("policy", ["resource-based", "activity-based"])
def test_default_beats_the_latest_finish_rule_on_fresh_scenarios(policy):
    instance = generate("robust", tasks=30, strength=0.2, seed=1).replace(distribution="U2")
    algorithm = {"use": "default", "options": {"policy": policy}}
    result = evosched.solve(instance, algorithm, objectives="expected-makespan", schedules=10_000, seed=1)
    ours, rule = (evosched.simulate(instance, result, seed=5, policy=policy, rule=rule) for rule in (None, "LFT"))
    assert (result.schedules <= 10_000, result.best.policy, evosched.verify(instance, result)) == (True, policy, [])
    assert result.best.objectives["expected-makespan"] == pytest.approx(ours.mean, rel=0.01)
    assert ours.mean < rule.mean


@pytest.mark.parametrize("algorithm", ["default", "pymoo.ga", "deap.ga", "annealing"])
def test_a_scenario_counts_as_a_schedule(algorithm, monkeypatch):
    counts, run = [], Runner.run
    monkeypatch.setattr(
        Runner,
        "run",
        lambda self, plan, rows, *more: counts.append((len(rows), any(plan))) or run(self, plan, rows, *more),
    )
    result = evosched.solve(he_18(), algorithm, objectives="expected-makespan", schedules=305, seed=1)
    assert 200 < sum(count for count, is_report in counts if not is_report) == result.schedules <= 305


def test_a_policy_takes_lags_windows_calendars_and_work_under_way():
    features = "lags", "windows", "summaries", "changes", "away", "weeks", "progress"
    instance = next(filter(None, (general_instance(seed, features) for seed in range(20))))
    result = evosched.solve(instance, objectives="expected-makespan", schedules=400, seed=1)
    assert evosched.verify(instance, result) == []
    swapped = [task.replace(rank=len(result.best.tasks) + 1 - task.rank) for task in result.best.tasks]
    assert "ranked before its predecessor" in evosched.check(instance, result.best.replace(tasks=swapped))[0]


def test_the_commands_keep_the_distribution_and_the_policy(tmp_path):
    flags = "--objectives", "expected-makespan", "--distribution", "exponential", "--deadline", 200, "--schedules", 300
    (tmp_path / "plan.json").write_text(cli("solve", "house", *flags, "--json").stdout)
    found = json.loads(cli("simulate", "house", tmp_path / "plan.json", "--runs", 100, "--json").stdout)
    assert (found["distribution"], found["policy"]) == ("exponential", "resource-based")
    assert "did you mean" in cli("simulate", "house", tmp_path / "plan.json", "--rule", "LFTT").stderr
