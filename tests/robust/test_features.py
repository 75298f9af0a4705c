"""`robust` and `simulate` under the whole project model."""

import json
from statistics import NormalDist

import numpy as np
import pytest

import evosched
from evosched.encodings.robust import Runner
from evosched.model.multiskill import MultiskillInstance
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust import independent
from evosched.model.robust._replay import Replay
from evosched.operators.robust import FitResources, Leap, OnePeriod, PlaceBuffers, PushLinks, TimeWindows
from evosched.problems import Robust
from tests.robust.cases import general_instance, he_18, plan_of, small
from tests.support import cli

INSTANCES = list(filter(None, map(general_instance, range(30))))


@pytest.mark.parametrize("instance", INSTANCES, ids=lambda instance: instance.name)
def test_the_kernels_and_the_checker_agree_on_plans_and_on_runs(instance):
    problem, rng, work = Robust(instance), np.random.default_rng(1), instance._work
    raw, sampled = problem.space.random(1, rng), TimeWindows()(problem, 1, rng)
    plans = [raw, sampled, *(repair(problem, raw, rng) for repair in (PushLinks(), FitResources(), PlaceBuffers()))]
    plans = np.concatenate([*plans, *(move(problem, sampled, rng) for move in (OnePeriod(), Leap()))])
    for plan, (violation, _) in zip(plans, problem.score(plans), strict=True):
        assert (violation > 0) == bool(problem.examine(plan)[1])
        if not violation:
            end, scenarios = int(problem.encoding.reporter.ended(plan)[-1]), independent(work, 4, rng).durations(work)
            scenarios[2], scenarios[3] = scenarios[2].round(), work.means  # whole durations make events coincide
            runs = Runner(work).run(np.append(plan[:-1], end), scenarios)
            replayed = map(Replay(work, plan[:-1].tolist(), end).run, scenarios.tolist())
            assert runs[:, [0, 2]] == pytest.approx(np.array([(it.finish, sum(it.delays)) for it in replayed]))
            assert runs[3, 2] == 0


@pytest.mark.parametrize(
    ("algorithm", "objectives", "keys"),
    [("default", name, {}) for name in ("instability", "makespan,on-time", "cost,robustness", "makespan,deviation")]
    + [(name, "robustness", {}) for name in ("he-tabu", "pymoo.ga", "deap.ga")]
    + [("default", None, {"on_time": 0.8, "deadline": None})],
)
def test_algorithms_and_objectives_take_the_features(algorithm, objectives, keys):
    instance = general_instance(3, ("lags", "summaries", "changes", "away", "weeks", "progress", "fractions"), **keys)
    result = evosched.solve(instance, algorithm, objectives=objectives, schedules=200, seed=1)
    assert result.schedules <= 200
    assert evosched.verify(instance, result) == []


def test_the_general_search_meets_a_proved_optimum():
    instance = he_18(finish_by=45)
    assert instance._work.general
    assert evosched.solve(instance, schedules=20_000, seed=1).best.objectives["robustness"] * 38 == pytest.approx(286)


def test_a_buffer_ends_where_a_lag_or_a_window_begins():
    tasks = [{"id": "a", "duration": 4, "sigma": 1}, {"id": "b", "duration": 2, "sigma": 1, "finish_by": 15}]
    tasks[1]["after"] = [{"task": "a", "lag": 3}]
    assert [task.buffer for task in plan_of(small(tasks), [0, 9, 20]).tasks] == [2, 4]


def finish_of(instance, times, durations, policy="as-planned"):
    return Runner(instance._work, policy).run(np.array(times), np.array([durations], float))[0, 0]


def test_runs_by_hand():
    a, b = {"id": "a", "duration": 4, "sigma": 1, "uses": {"crew": 1}}, {"id": "b", "duration": 2}
    away = small(
        [a, b | {"after": [{"task": "a", "lag": 1}]}],
        resources={"crew": {"capacity": 1, "away": {"from": 4, "until": 7}}},
    )
    assert finish_of(away, [0, 5, 7], [4.5, 2]) == 7.5 + 1 + 2
    assert [finish_of(away, [0, 9, 11], [3, 2], policy) for policy in ("as-planned", "asap")] == [11, 6]
    together = small([a, b | {"after": [{"task": "a", "type": "FF", "lag": 1}]}], resources={"crew": 1})
    assert finish_of(together, [0, 3, 5], [6, 1]) == 7
    begun = small([a | {"started": 0, "remaining": 2}, b | {"after": ["a"]}], resources={"crew": 1}, now=5)
    assert (begun.sigmas, finish_of(begun, [0, 7, 9], [2.5, 2])) == ((0.5, 0), 9.5)


def test_a_multiskill_plan_keeps_its_crews():
    tasks = [{"id": name, "duration": 10, "needs": {"weld": 1}} for name in "ab"]
    instance = MultiskillInstance.parse({"workers": [{"id": "ann", "skills": ["weld"]}], "tasks": tasks})
    found = evosched.simulate(
        instance, evosched.solve(instance, schedules=20, seed=1), runs=50_000, seed=1, policy="asap"
    )
    assert found.percentiles["p80"] == pytest.approx(NormalDist(20, 8**0.5).inv_cdf(0.8), abs=0.06)


def test_a_plan_keeps_its_modes():
    modes = [{"id": "fast", "duration": 5, "cost": 9}, {"id": "slow", "duration": 20}]
    instance = RcpspInstance.parse({"tasks": [{"id": "a", "modes": modes}]})
    plan = {"objectives": {}, "tasks": [{"id": "a", "mode": "slow", "start": 0, "finish": 20}]}
    found = evosched.simulate(instance, evosched.model.Schedule.parse(plan), runs=50_000, seed=1)
    assert found.percentiles["p80"] == pytest.approx(NormalDist(20, 4).inv_cdf(0.8), abs=0.1)


def test_a_shared_risk_strikes_its_tasks_together():
    tasks = [{"id": "site"}, {"id": "c", "duration": 1, "sigma": 0.01}]
    tasks += [
        {"id": name, "parent": "site", "duration": 4, "after": before} for name, before in (("a", []), ("b", ["a"]))
    ]
    instance = small(tasks, risks=[{"chance": 0.3, "factor": 2, "tasks": ["site"]}])
    found = evosched.simulate(instance, plan_of(instance, [0, 0, 4, 15]), runs=20_000, seed=1)
    assert found.late_probability == pytest.approx(0.3, abs=0.01)
    assert {driver.id: driver.correlation for driver in found.drivers} == {"a": 1, "b": 1}


def test_simulate_replays_the_flags_and_speaks_in_dates(tmp_path):
    result = cli("solve", "house", "--start-date", "2027-03-01", "--schedules", 200, "--json").stdout
    (tmp_path / "plan.json").write_text(result)
    options = ("simulate", "house", tmp_path / "plan.json", "--seed", 1, "--runs", 500)
    assert "2027" in cli(*options).stdout
    calm, struck = (json.loads(cli(*options, "--json", *more).stdout) for more in ((), ("--risk", "1,2,frame")))
    assert struck["percentiles"]["p50"] > calm["percentiles"]["p50"] + 5
    assert "unknown task 'frme'" in cli(*options, "--risk", "1,2,frme").stderr


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ({"duration": 1, "after": [{"task": "a", "max_lag": 2}]}, "robust does not support maximum lags"),
        ({"duration": 1, "release": 2, "after": [{"task": "a", "max_lag": 0}]}, "robust does not support maximum lags"),
        ({"modes": [{"duration": 1}, {"duration": 2}], "optimistic": 1, "pessimistic": 3}, "give a sigma such as 20%"),
        ({"duration": 1, "optimistic": 1, "likely": 4, "pessimistic": 3}, "likely 4 must lie from optimistic 1"),
    ],
)
def test_what_robust_lacks_is_refused_by_name(task, words):
    with pytest.raises(evosched.InputError, match=words):
        small([{"id": "a", "duration": 3, "sigma": 1}, {"id": "b"} | task])
