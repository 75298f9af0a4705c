"""`evosched what-if`."""

import json
import random

import pytest

import evosched
from evosched.model.rcpsp import RcpspInstance
from evosched.solving._scenarios import named_scenario
from evosched.solving._what_if import what_if
from tests.reports.helpers import MONDAY, plan, project, result
from tests.support import cli
from tests.tables.helpers import saved

QUICK = ("--schedules", 100, "--seed", 1)
BOTTLENECK = """
resources: {painter: 1, crane: 1}
tasks:
  - {id: prime, duration: 5, uses: {painter: 1}}
  - {id: coat, duration: 5, uses: {painter: 1}, after: [prime]}
  - {id: lift-east, duration: 3, uses: {crane: 1}}
  - {id: lift-west, duration: 3, uses: {crane: 1}}
  - {id: roof, duration: 6, after: [lift-east, lift-west]}
"""


def lines(*arguments):
    outcome = cli(*arguments, "--json")
    assert outcome.exit_code == 0, outcome.stderr
    return list(map(json.loads, outcome.stdout.splitlines()))


@pytest.fixture
def site(tmp_path):
    return saved(tmp_path / "site.yaml", BOTTLENECK)


def test_the_resource_that_gains_most_comes_first_and_not_the_busiest(site):
    found = [
        [line[key] for key in ("resource", "capacity", "objectives", "gained")]
        for line in lines("what-if", site, *QUICK)
    ]
    assert found == [["crane", 2, {"makespan": 10}, 2], ["painter", 2, {"makespan": 12}, 0]]


def test_rates_give_each_scenario_a_cost(tmp_path):
    text = "overhead: 100" + BOTTLENECK.replace("crane: 1}\ntasks", "crane: {capacity: 1, rate: 50}}\ntasks")
    outcome = cli(
        "what-if", saved(tmp_path / "priced.yaml", text), *QUICK, "--start-date", "2027-03-01", "--out", tmp_path
    )
    current, crane = (line.split("  ") for line in outcome.stdout.splitlines()[3:5])
    assert [cell.strip() for cell in current if cell] == ["the current plan", "16 Mar 2027", "12", "1500"]
    assert [cell.strip() for cell in crane if cell] == [
        "one more of crane",
        "12 Mar 2027",
        "2",
        "2",
        "10",
        "1300",
        "500",
    ]
    assert outcome.stdout.splitlines()[5].split()[-4:] == ["0", "0", "12", "1500"]  # nothing moves for the painter
    assert "one more of crane" in (tmp_path / "what-if.html").read_text("utf-8")


def test_one_more_worker_of_each_profile_is_tried(tmp_path):
    workers = [{"id": name, "skills": [skill]} for name, skill in (("ann", "weld"), ("ben", "weld"), ("cy", "paint"))]
    tasks = [{"id": at, "duration": 2, "needs": {skill: 1}} for at, skill in enumerate(["weld"] * 3 + ["paint"])]
    found = lines("what-if", saved(tmp_path / "crew.json", json.dumps({"workers": workers, "tasks": tasks})), *QUICK)
    assert [(line["resource"], line["objectives"]["makespan"]) for line in found] == [("ann", 2), ("cy", 4)]


def test_scenarios_of_ones_own_are_ranked_and_one_without_a_plan_says_why(site):
    scenarios = {
        "capacity crane=+1 during 2027-03-01..2027-03-03": 10,
        "capacity crane=2; longer coat=1 week": 15,
        "longer roof=4": 16,
        "leave crane=2027-03-01..2027-03-05": 17,
        "release lift-west=2027-03-15": 19,
    }
    options = [word for text in sorted(scenarios) for word in ("--try", text)]
    found = lines("what-if", site, *QUICK, "--start-date", "2027-03-01", *options)
    assert [(line["try"], line["objectives"]["makespan"]) for line in found] == list(scenarios.items())
    outcome = cli("what-if", site, *QUICK, "--finish-by", 12, "--try", "capacity crane=0 during 0..2")
    assert "no plan was found" in outcome.stdout


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("crane=2", "a change reads like"),
        ("", "a change reads like"),
        ("longr roof=2", "did you mean 'longer'"),
        ("capacity crame=2", "did you mean 'crane'"),
        ("capacity crane=two", "must be a number"),
        ("capacity crane=0", "above its capacity"),
        ("longer rof=2", "did you mean 'roof'"),
        ("longer roof=2 fortnights", "a length such as"),
        ("longer roof=50%", "must be a number"),
        ("leave crane=5..2", "is before"),
        ("release roof=2027-03-08", "calendar"),
    ],
)
def test_a_bad_scenario_is_refused_by_its_text(site, change, cause):
    outcome = cli("what-if", site, "--try", change)
    assert (outcome.exit_code, f"--try '{change}'" in outcome.stderr, cause in outcome.stderr) == (2, True, True), (
        outcome.stderr
    )


@pytest.mark.parametrize(
    ("entry", "more", "days"),
    [
        ({"duration": "4h"}, "1", 1.5),
        ({"duration": 2}, "4 hours", 2.5),
        ({"duration": "2 edays"}, "1", 3),
        ({"duration": 4, "started": 0, "percent": 50}, "3 days", 6),
        ({"modes": [{"duration": 2}, {"duration": 3}]}, "2", 4),
    ],
)
def test_a_task_gets_longer_in_any_unit(entry, more, days):
    instance = project({"id": "a"} | entry, calendar=MONDAY, **({"now": 1} if "started" in entry else {}))
    changed = named_scenario(instance, f"longer a={more}").build()
    assert changed._timing.periods(changed._earliest_finishes[0]) == days


def test_a_change_for_a_while_needs_its_times():
    instance = project({"id": "a", "duration": 2}, resources={"crane": 1})
    with pytest.raises(evosched.InputError, match="'during' needs its times"):
        named_scenario(instance, "capacity crane=2 during")


@pytest.mark.parametrize("seed", range(8))
def test_more_capacity_never_gives_a_worse_plan_even_on_a_tiny_budget(seed):
    rng = random.Random(seed)
    tasks = [
        {"id": at, "duration": rng.randint(1, 9), "uses": {name: rng.randint(0, 4) for name in "abc"}}
        for at in range(40)
    ]
    instance = RcpspInstance.parse({"resources": {"a": 5, "b": 12, "c": 12}, "tasks": tasks})
    study = what_if(instance, [], None, {"schedules": 6, "seed": seed})
    lengths = [trial.figures["makespan"] for trial in study.trials]
    assert lengths == sorted(lengths)
    assert lengths[0] < study.current.figures["makespan"] >= lengths[-1]
    assert all(evosched.verify(trial.instance, trial.result) == [] for trial in study.trials)


def test_a_gain_that_needs_no_change_is_not_put_down_to_one(site, tmp_path):
    instance = evosched.read(site)
    slow = result(instance, plan(instance, [(0, 5), (5, 10), (4, 7), (7, 10), (10, 16)], makespan=16))
    outcome = cli("what-if", site, *QUICK, "--json", "--start-from", saved(tmp_path / "slow.json", slow.to_json()))
    assert [json.loads(line)["gained"] for line in outcome.stdout.splitlines()] == [2, 0]
    assert "from a makespan of 16 to 12" in outcome.stderr


def test_a_staffing_plan_tries_its_own_scenarios(tmp_path):
    data = {"employees": [{"id": "ann", "salary": 1}], "tasks": [{"id": name, "effort": 1} for name in "ab"]}
    file = saved(tmp_path / "team.json", json.dumps(data))
    (more,), (away,) = lines("what-if", file, *QUICK), lines("what-if", file, *QUICK, "--try", "leave ann=1..3")
    assert (more["gained"] > 0, away["gained"]) == (True, -2)
    assert "takes only 'leave'" in cli("what-if", file, "--try", "longer a=1").stderr


def days_to_spare(instance, schedule):
    return 10 - max(task.finish for task in schedule.tasks)


days_to_spare.maximise = True
SPARE = f"{__name__}:days_to_spare"


def test_scenarios_are_ranked_in_the_sense_of_a_users_objective(tmp_path):
    instance = evosched.read(saved(tmp_path / "a.yaml", BOTTLENECK))
    changes = ["longer roof=3", "capacity crane=2"]
    study = what_if(instance, changes, None, {"objectives": SPARE, "schedules": 60, "seed": 1})
    assert [trial.figures["days_to_spare"] for trial in (study.current, *study.trials)] == [-2, 0, -5]


def test_the_gain_of_a_freedom_has_the_sense_and_the_sign_of_a_users_objective(tmp_path):
    tasks = [{"id": name, "duration": 6, "uses": {"Ann": 1}} for name in "ab"]
    text = json.dumps({"resources": {"Ann": 1, "Bo": 1}, "tasks": tasks})
    (found,) = lines("solve", saved(tmp_path / "a.yaml", text), "--pool", "All=Ann,Bo", "--objectives", SPARE, *QUICK)
    assert found["outcomes"][0].startswith("--pool gained 6 in days_to_spare")
    assert found["outcomes"][0].endswith("has -2 in days_to_spare.")


def test_a_front_as_a_baseline_is_told(tmp_path):
    instance = evosched.read(path := saved(tmp_path / "a.yaml", BOTTLENECK))
    found = evosched.solve(instance, schedules=20, seed=1)
    with pytest.warns(evosched.solving.UnusedInput, match="holds 2 plans, and the first is used"):
        evosched.read(path, baseline=found.replace(solutions=found.solutions * 2))
