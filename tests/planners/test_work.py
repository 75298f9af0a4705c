"""Partial assignments, splits, teams and pools: as they are read, as they are planned, and as they come back."""

import json

import pytest

import evosched
from evosched.formats.planners import write_project_xml
from tests.planners.files import (
    CASES,
    SNET,
    assignment,
    calendar,
    day_off,
    days,
    hours,
    levelled,
    link,
    march,
    needs_mpxj,
    notes_on,
    project,
    quietly,
    resource,
    saved,
    spans,
    tag,
    task,
)
from tests.planners.recalculate import judged
from tests.support import cli

pytestmark = quietly
ANN, BO = resource(1, "Ann"), resource(2, "Bo")
POOL = "Engineers=Engineer A,Engineer B"


def worked_on(*numbers):
    return [tag("TimephasedData", Type=1, Start=march(day), Finish=march(day, 17), Value=hours(8)) for day in numbers]


def pinned(number, length, day):
    return task(number, length, ConstraintType=2, ConstraintDate=march(day))


# Bo comes for the last two days of task 1, so his own task fits in before them.
LATE = project(
    [task(1, 5), task(2, 3)], [ANN, BO], [assignment(1, 1, 5), assignment(1, 2, 2, Delay=14400), assignment(2, 2, 3)]
)
# Task 2 fits into the gap of task 1, but only once both have waited for task 3.
GAP = project(
    [task(1, 3, Start=march(1), Finish=march(5, 17)), task(2, 2), pinned(3, 1, 1)],
    [ANN],
    [assignment(1, 1, 3, 1, *worked_on(1, 2, 5), WorkContour=8), assignment(2, 1, 2), assignment(3, 1, 1)],
)
INTERRUPTED = project([task(1, 6), pinned(2, 2, 4)], [ANN], [assignment(1, 1, 6), assignment(2, 1, 2)])
CREW = project(
    [task(1, 6, EffortDriven=1), task(2, 6, Type=1), task(3, 4, link(1), EffortDriven=0)],
    [resource(1, "Crew", MaxUnits=4)],
    [assignment(1, 1, 6), assignment(2, 1, 6), assignment(3, 1, 4)],
)
LEAVE = project(
    [task(1, 3), task(2, 3), task(3, 1)],
    [ANN, resource(2, "Bo", CalendarUID=2, StandardRate=5), resource(3, "Cy")],
    [assignment(1, 1, 3), assignment(2, 1, 3), assignment(3, 3, 1)],
    [calendar(1), calendar(2, day_off(2), base=1)],
)
PLANS = {
    "late": (LATE, {}, 5),
    "gap": (GAP, {}, 6),
    "split": (INTERRUPTED, {"split": True}, 8),
    "teams": (CREW, {"vary_teams": True}, 6),
    "pool": (LEAVE, {"pools": {"Fitters": ["Ann", "Bo"]}}, 4),
}


def handed_back(folder, name):
    text, options, _ = PLANS[name]
    path, plan = saved(folder, text, f"{name}.xml"), folder / f"{name}-plan.xml"
    instance, schedule = levelled(path, 300, **options)
    write_project_xml(instance, plan, schedule, source=path)
    return instance, schedule, plan


@pytest.mark.parametrize("name", PLANS)
def test_the_plan_is_shortest_and_reads_back(tmp_path, name):
    instance, schedule, plan = handed_back(tmp_path, name)
    assert schedule.objectives["makespan"] == PLANS[name][2]
    assert {task.id: (task.baseline, task.baseline_finish) for task in evosched.read(plan).tasks} == spans(
        instance, schedule
    )
    assert "do not follow" not in notes_on(plan)


@needs_mpxj
def test_mpxj_finds_our_dates_pieces_and_assignments(tmp_path):
    cases = {name: handed_back(tmp_path, name) for name in PLANS}
    keys = {"calendar": {"start": "2027-03-01"}, "resources": {"crew": 3, "inspector": 1}}
    keys["tasks"] = [
        {"id": "wire", "work": 6, "uses": {"crew": {"min": 1, "max": 3}}},
        {"id": "pour", "duration": 5, "after": "wire", "uses": {"crew": 1, "inspector": [{"amount": 1, "from": 3}]}},
    ]
    own = levelled(saved(tmp_path, json.dumps(keys), "own.json"))
    write_project_xml(own[0], tmp_path / "own.xml", own[1])
    cases["own"] = (*own, tmp_path / "own.xml")
    found = dict(zip(cases, judged([plan for *_, plan in cases.values()]), strict=True))
    for name, (instance, schedule, _) in cases.items():
        for side in ["stored"] + ["recalculated"] * (name not in ("gap", "split")):  # its scheduler knows no splits
            assert {key: one[side] for key, one in found[name].items()} == spans(instance, schedule), (name, side)
    assert found["late"]["1"]["assignments"]["Bo"] == (1, march(4), march(5, 17), 16)
    assert found["gap"]["1"]["pieces"] == ((march(2), march(3, 17)), (march(8), march(8, 17)))
    assert found["split"]["1"]["pieces"] == ((march(1), march(3, 17)), (march(8), march(10, 17)))
    assert found["teams"]["1"]["assignments"] == {"Crew": (3, march(1), march(2, 17), 48)}
    assert sorted(name for key in "12" for name in found["pool"][key]["assignments"]) == ["Ann", "Bo"]
    assert found["own"]["wire"]["assignments"] == {"crew": (3, march(1), march(2, 17), 48)}
    assert found["own"]["pour"]["assignments"]["inspector"] == (1, march(8), march(9, 17), 16)


def test_a_split_that_levelling_made_is_undone_when_the_plan_comes_back(tmp_path):
    assert days(*levelled(handed_back(tmp_path, "split")[2], ignore_resources=True))["1"] == (1, 8)


def test_a_file_can_forbid_a_split(tmp_path):
    path = saved(tmp_path, INTERRUPTED.replace("<Name>Task 1</Name>", "<LevelingCanSplit>0</LevelingCanSplit>"))
    assert "does not let levelling split these: 1" in notes_on(path, split=True)
    assert levelled(path, split=True)[1].objectives["makespan"] == 11


def test_work_that_waits_to_resume_frees_its_resource(tmp_path):
    values = {"Stop": march(1, 17), "Resume": march(4), "Finish": march(5, 17), "RemainingDuration": hours(16)}
    tasks = [task(1, 3, ActualStart=march(1), PercentComplete=33, **values), task(2, 2)]
    shares = [assignment(1, 1, 3, RemainingWork=hours(16)), assignment(2, 1, 2)]
    path = saved(tmp_path, project(tasks, [ANN], shares, StatusDate=march(2)))
    assert days(*levelled(path)) == {"1": (1, 5), "2": (2, 3)}


def test_a_pool_in_a_table():
    outcome = cli("solve", CASES / "any-engineer.csv", "--pool", POOL, "--schedules", 400, "--seed", 1)
    assert "makespan 5" in outcome.stdout
    assert "--pool gained 4 " in outcome.stdout
    assert "1 handover: " in outcome.stdout
    assert "from Engineer A to Engineer B." in outcome.stdout


def test_the_searches_share_the_budget_and_the_result_is_verified(tmp_path):
    tasks = [task(1, 6), task(2, 2, ConstraintType=SNET, ConstraintDate=march(4)), task(3, 4, link(2))]
    path = saved(tmp_path, project(tasks, [ANN, BO], [assignment(1, 1, 6), assignment(2, 1, 2)]))
    flags = "--split", "--pool", "All=Ann,Bo", "--schedules", 6000, "--seed", 1, "--json", "--out", tmp_path / "out"
    result = json.loads(cli("solve", path, *flags).stdout)
    assert result["schedules"] <= 6000
    assert [line.partition(":")[0] for line in result["outcomes"][:2]] == [
        "--pool gained nothing",
        "--split gained nothing",
    ]
    assert cli("verify", path, tmp_path / "out" / "result.json").exit_code == 0


def test_work_that_has_started_stays_with_its_person(tmp_path):
    path = saved(tmp_path, LEAVE.replace("<Name>Task 1</Name>", "<ActualStart>2027-03-01T08:00:00</ActualStart>"))
    assert [len(task.modes) for task in evosched.read(path, pools={"All": ["Ann", "Bo", "Cy"]}).tasks] == [0, 3, 3]


@pytest.mark.parametrize(
    ("pools", "cause"),
    [
        (["E=Engineer A,Enginer B"], "--pool 'E' has an unknown resource 'Enginer B'; did you mean 'Engineer B'?"),
        (["E=Engineer A"], "--pool 'E' must name two or more resources"),
        (["Engineer A,Engineer B"], "--pool takes a name and its members"),
        ([POOL, "F=Engineer B,Engineer A"], "--pool 'F' has 'Engineer B', who is in another pool too"),
    ],
)
def test_a_bad_pool(pools, cause):
    outcome = cli("convert", CASES / "any-engineer.csv", *(word for pool in pools for word in ("--pool", pool)))
    assert outcome.exit_code == 2
    assert cause in outcome.stderr


@needs_mpxj
def test_a_split_survives_the_conversion_by_mpxj(tmp_path):
    marks = b"\xac\xed\0\5", b"@" * 10 + b"ProjectLibreSeparator_MSXML" + b"@" * 10
    path = saved(tmp_path, marks[0] + bytes(600) + marks[1] + GAP.encode(), "gap.pod")
    assert evosched.read(path).tasks[0] == evosched.read(saved(tmp_path, GAP)).tasks[0]


def test_a_lag_in_percent_keeps_its_length_when_a_team_changes(tmp_path):
    tasks = [task(1, 4), task(2, 1, link(1, days=50, form=19))]
    path = saved(tmp_path, project(tasks, [resource(1, "Crew", MaxUnits=2)], [assignment(1, 1, 4)]))
    instance, schedule = levelled(path, vary_teams=True)
    write_project_xml(instance, tmp_path / "plan.xml", schedule, source=path)
    assert days(instance, schedule) == days(*levelled(tmp_path / "plan.xml")) == {"1": (1, 2), "2": (5, 5)}


CREWED = """
resources: {van: 1, truck: 2}
workers: [{id: Ann, skills: [driving]}]
tasks:
  - {id: haul, duration: 2, uses: {van: 1}, needs: {driving: 1}}
  - {id: plan, duration: 2, needs: {driving: 1}}
  - {id: load, modes: [{duration: 1, uses: {truck: 2}}, {duration: 2, uses: {truck: 1}}]}
"""


def test_a_pooled_task_keeps_its_need_of_workers(tmp_path):
    haul = evosched.read(saved(tmp_path, CREWED, "a.yaml"), pools={"vehicles": ["van", "truck"]}).tasks[0]
    assert [(mode.id, dict(mode.needs)) for mode in haul.modes] == [("van", {"driving": 1}), ("truck", {"driving": 1})]


def test_vary_teams_names_the_tasks_with_modes_or_workers_that_it_leaves(tmp_path):
    with pytest.warns(UserWarning, match="which have modes or need workers by skill: plan, load"):
        evosched.read(saved(tmp_path, CREWED, "a.yaml"), vary_teams=True)
