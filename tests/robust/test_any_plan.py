"""Promises and simulations for plans with modes, crews, teams, pieces, partial demands and changeovers."""

from contextlib import suppress
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest

import evosched
from evosched.encodings.robust import FINISH, SLIP, Runner, list_ranks
from evosched.model.robust import Work, choices_of, independent
from evosched.model.robust._replay import Replay
from evosched.problems import Robust, SchedulingProblem
from tests.exact import projects
from tests.multiskill import projects as staffed
from tests.robust.cases import plan_of, small
from tests.support import ROOT, cli

FILES = Path(__file__).parent / "files"
MIXED = (*projects.WORK, "lags", "summaries", "changes", "away", "weeks", "progress", "modes")


def planned(count):
    """Seeded projects that have every feature, each with a random plan."""
    for seed in range(count):
        with suppress(evosched.InputError):
            instance = (staffed if seed % 4 == 0 else projects).project(seed, 9, MIXED)
            problem = SchedulingProblem(instance)
            plan, violations = problem.examine(problem.space.random(3, np.random.default_rng(seed))[-1])
            if not violations:
                yield seed, instance, plan


def test_the_simulator_and_the_checker_carry_out_any_plan_alike():
    cases = list(planned(80))
    for case in cases:
        compare_runs(*case)
    split = [seed for seed, _, plan in cases if any(task.pieces for task in plan.tasks)]
    assert min(len(cases) // 3, len(split)) >= 8


def compare_runs(seed, instance, plan):
    choices = choices_of(instance, plan, plan.objectives)
    work, starts = Work(instance, choices, 0.4), [own.start for own in choices.placements]
    end = max(own.finish for own in choices.placements)
    scenarios = independent(work, 8, np.random.default_rng(seed)).durations(work)
    scenarios[4:], scenarios[0] = scenarios[4:].round(), work.durations  # whole durations make events coincide
    ranks = list_ranks(work, starts)
    for policy in ("as-planned", "resource-based", "activity-based"):
        order = [] if policy == "as-planned" else np.argsort(ranks).tolist()
        runs = Runner(work, policy).run([*starts, end], scenarios, ranks if order else None)
        replayed = map(Replay(work, starts, end, order, policy == "activity-based").run, scenarios.tolist())
        assert runs[:, [FINISH, SLIP]] == pytest.approx(np.array([(it.finish, sum(it.delays)) for it in replayed]))
        assert order or runs[0, [FINISH, SLIP]].tolist() == [end, 0]


def finish_of(instance, times, durations, policy="as-planned"):
    return Runner(instance._work, policy).run(times, np.array([durations], float))[0, FINISH]


def test_a_partial_demand_moves_with_its_task():
    pour = {"id": "pour", "duration": 4, "sigma": 1, "uses": {"inspector": {"amount": 1, "from": 0, "until": 2}}}
    instance = small([pour, {"id": "visit", "duration": 5, "uses": {"inspector": 1}}], resources={"inspector": 1})
    assert finish_of(instance, [0, 2, 7], [6, 5]) == 3 + 5


def test_a_changeover_follows_the_actual_finish():
    tasks = [{"id": name, "duration": 2, "sigma": 1, "uses": {"crane": 1}, "setting": name} for name in "ab"]
    instance = small(tasks, resources={"crane": {"capacity": 1, "changeover": 3}})
    assert finish_of(instance, [0, 5, 7], [2.5, 2]) == 2.5 + 3 + 2
    assert finish_of(instance, [0, 5, 7], [1, 2], "asap") == 1 + 3 + 2


def test_a_later_piece_waits_for_its_planned_time():
    instance = evosched.model.rcpsp.RcpspInstance.parse({"tasks": [{"id": "a", "duration": 6, "split": True}]})
    pieces = [{"start": 0, "finish": 3}, {"start": 10, "finish": 13}]
    plan = evosched.model.Schedule.parse(
        {"objectives": {}, "tasks": [{"id": "a", "start": 0, "finish": 13, "pieces": pieces}]}
    )
    found = evosched.simulate(instance, plan, runs=20_000, seed=1)
    assert found.percentiles["p80"] == pytest.approx(NormalDist(13, 0.6).inv_cdf(0.8), abs=0.02)
    assert evosched.simulate(instance, plan, runs=20_000, seed=1, policy="asap").mean == pytest.approx(6, abs=0.03)


def test_other_work_pauses_for_a_no_wait_link():
    crew = {"duration": 2, "uses": {"crew": 1}}
    tasks = [{"id": "prime", "duration": 4, "sigma": 1}, {"id": "other"} | crew]
    tasks.append({"id": "screed", "after": [{"task": "prime", "max_lag": 0}]} | crew)
    finishes = np.zeros((1, 3))
    Runner(small(tasks, resources={"crew": 1})._work).run([0, 2, 4, 6], np.array([[3.0, 2, 2]]), None, finishes)
    assert finishes.tolist() == [[3, 2 + 1 + 2 + 1, 3 + 2]]


@pytest.mark.parametrize("example", ["renovation", "bridge", "web-shop"])
def test_an_example_keeps_its_promise_on_fresh_runs(example, tmp_path):
    solved = cli("solve", example, "--on-time", 0.9, "--schedules", 400, "--seed", 1, "--json")
    (tmp_path / "plan.json").write_text(solved.stdout)
    result = evosched.read_result(tmp_path / "plan.json")
    with pytest.warns(evosched.experiments.UnusedInput):
        instance = evosched.read(example, on_time=0.9)
    assert (result.schedules <= 400, evosched.verify(instance, result)) == (True, [])
    assert evosched.simulate(instance, result, runs=100_000, seed=5).deadline_miss_probability <= 0.105


@pytest.mark.filterwarnings("ignore::evosched.experiments.UnusedInput")
@pytest.mark.parametrize("name", ["effort", "interrupted", "last-days", "crane"])
def test_work_as_planners_describe_it_gets_a_promise(name):
    instance = evosched.read(ROOT / f"tests/project/files/{name}.yaml", on_time=0.8)
    result = evosched.solve(instance, schedules=150, seed=1)
    assert evosched.verify(instance, result) == []
    assert evosched.simulate(instance, result, runs=20_000, seed=5).deadline_miss_probability <= 0.21
    assert ("splits no task" in " ".join(result.notes)) == (name == "interrupted")


def test_the_checker_holds_a_buffered_plan_to_its_budget():
    modes = [{"id": "fast", "duration": 4, "uses": {"money": 2}}, {"id": "slow", "duration": 8}]
    tasks = [{"id": "a", "modes": modes, "sigma": "10%"}]
    rich, poor = (small(tasks, resources={"money": {"budget": budget}}) for budget in (2, 1))
    plan = evosched.solve(rich, schedules=20, seed=1).best
    assert (plan.tasks[0].mode, plan.risk.percentiles["p80"]) == ("fast", pytest.approx(4.34, abs=0.04))
    assert any("above its budget" in fault for fault in evosched.check(poor, plan))
    with pytest.raises(evosched.InputError, match="does not support modes"):
        Robust(rich)


@pytest.mark.parametrize(("deadline", "mode"), [(20, "slow"), (9, "fast")])
def test_the_cheapest_mode_that_keeps_the_promise_is_chosen(deadline, mode):
    modes = [{"id": "fast", "duration": 4, "cost": 9}, {"id": "slow", "duration": 8, "cost": 1}]
    instance = small([{"id": "a", "modes": modes, "sigma": "25%"}], deadline, on_time=0.9)
    assert evosched.solve(instance, objectives="cost", schedules=300, seed=1).best.tasks[0].mode == mode


def test_buffers_do_not_push_a_task_past_a_due_date_that_must_be_kept():
    tasks = [{"id": "a", "duration": 5, "sigma": 2}, {"id": "b", "duration": 2, "after": "a", "due": 8}]
    loose, kept = (
        evosched.solve(small(tasks, keep_due=keep), objectives="instability", schedules=60, seed=1).best
        for keep in (False, True)
    )
    assert kept.tasks[1].finish == 8 < loose.tasks[1].finish
    assert kept.risk.due_dates[0].probability == pytest.approx(NormalDist(5, 2).cdf(6), abs=0.04)


def test_work_under_way_that_overruns_the_projects_limit_still_gets_a_promise():
    task = {"id": "a", "duration": 3, "sigma": 0.6, "started": 0, "remaining": 5}
    assert evosched.solve(small([task], None, now=2, finish_by=4, on_time=0.8), schedules=40, seed=1).promise == 8


@pytest.mark.filterwarnings("ignore::evosched.experiments.UnusedInput")
def test_three_estimates_keep_their_meaning_beside_a_duration():
    instance = evosched.read(FILES / "pert-with-duration.csv", calendar={"start": "2027-03-01"}, on_time=0.8)
    result = evosched.solve(instance, schedules=40, seed=1)
    found = evosched.simulate(instance, result, runs=20_000, seed=1, distribution="three-point", policy="asap")
    assert (result.best.tasks[0].finish, found.mean) == (10, pytest.approx(13, abs=0.1))
    assert 15 < found.percentiles["p80"] <= 16  # the 22nd


def test_a_tasks_own_deadline_gets_its_chance():
    flags = "--start-date", "2027-03-01", "--on-time", 0.8, "--schedules", 100, "--seed", 1
    lead = cli("solve", FILES / "pert-deadline.csv", *flags).stdout
    assert "The promise is" in lead
    assert "The chance of finishing “Test” by 9 Apr 2027 is 9" in lead


CHAIN = [
    {"id": "a", "duration": 10, "sigma": 0.01, "uses": {"crew": 2}, "due": 15},
    {"id": "b", "duration": 10, "after": "a", "cost": 100},
]


def risky(*risks, **keys):
    instance = small(CHAIN, resources={"crew": {"capacity": 2, "rate": 5}}, overhead=1, risks=risks, **keys)
    return instance, plan_of(instance, [0, 10, 20])


def test_risks_add_time_and_cost_and_are_ranked():
    permit = {"name": "Permit", "chance": 0.3, "adds": "10 days", "tasks": ["a"]}
    risks = {"id": "theft", "chance": 0.5, "cost": 1000}, permit, {"chance": 0.01, "adds": 3}
    found = evosched.simulate(*risky(*risks), runs=50_000, seed=1)
    assert found.mean == pytest.approx(20 + 3 + 0.03, abs=0.07)
    assert (found.due_dates[0].id, found.due_dates[0].probability) == ("a", pytest.approx(0.7, abs=0.01))
    assert (found.cost.planned, found.cost.mean) == (220, pytest.approx(220 + 500 + 0.3 * 110 + 0.03, abs=7))
    assert [(one.name, round(one.p80_delay)) for one in found.risks[:1]] == [("Permit", 10)]
    assert {one.name: one.p80_cost for one in found.risks}["theft"] > 800


@pytest.mark.parametrize("done", [{"finished": 4}, {"percent": 100}, {"remaining": 0}])
def test_finished_work_is_safe_from_a_risk_however_it_is_marked(done):
    tasks = [{"id": "a", "duration": 4, "started": 0} | done, {"id": "b", "duration": 3, "sigma": 0.01, "cost": 5}]
    instance = small(tasks, now=4, risks=[{"chance": 1, "adds": 2, "cost": 100, "tasks": ["a"]}])
    found = evosched.simulate(instance, plan_of(instance, [0, 4, 7]), runs=100, seed=1)
    assert (found.cost.mean, found.mean) == (5, pytest.approx(7, abs=0.01))


@pytest.mark.parametrize(("names", "added"), [(["a"], 2), (["a", "a"], 2), (["phase", "a"], 4)])
def test_added_time_counts_once_for_each_name(names, added):
    tasks = [{"id": "phase"}, {"id": "a", "duration": 4, "parent": "phase"}]
    instance = small(tasks, risks=[{"chance": 1, "adds": 2, "tasks": names}])
    assert evosched.simulate(instance, plan_of(instance, [0, 4]), runs=10, seed=1).mean == 4 + added


def test_added_time_is_of_the_kind_that_a_tasks_modes_count():
    tasks = [{"id": "cure", "modes": [{"duration": "2 edays"}, {"duration": "3 edays"}]}]
    keys = {"calendar": {"start": "2027-03-01"}}
    assert small(tasks, risks={"chance": 0.5, "adds": "2 edays", "tasks": ["cure"]}, **keys)._work.risks[0].adds == 2
    with pytest.raises(evosched.InputError, match="counts elapsed time"):
        small(tasks, risks={"chance": 0.5, "adds": "2 days", "tasks": ["cure"]}, **keys)


def test_the_checker_refutes_a_false_mean_cost_or_chance_of_a_due_date():
    instance, plan = risky({"chance": 0.3, "adds": 10, "tasks": ["a"]})
    risk = plan.risk
    for words, false in {
        "risk.mean": {"mean": 40},
        "are not the instance's due dates": {"due_dates": [risk.due_dates[0].replace(id="b")]},
        "risk.cost.mean": {"cost": risk.cost.replace(mean=900)},
        "the chance of keeping due of a": {"due_dates": [risk.due_dates[0].replace(probability=0.99)]},
    }.items():
        assert words in evosched.check(instance, plan.replace(risk=risk.replace(**false)))[0]


@pytest.mark.parametrize(
    ("risk", "words"),
    [
        ({"chance": 0.3}, "has no effect"),
        ({"chance": 0.3, "adds": -1}, "adds must be at least 0"),
        ({"chance": 0.3, "adds": "2 edays"}, "counts working time"),
        ({"id": "rain", "chance": 0.3, "adds": 1, "tasks": ["c"]}, "risk rain: unknown task 'c'"),
    ],
)
def test_a_bad_risk_is_named(risk, words):
    with pytest.raises(evosched.InputError, match=words):
        risky(risk, calendar={"start": "2027-03-01"})
