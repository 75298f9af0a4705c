"""With Java: mpxj's schedulers judge our dates, and its formats are read. Each start of Java takes seconds."""

import subprocess
import sys

import pytest

import evosched
from evosched.formats.planners import write_project_xml
from tests.planners.files import (
    assert_kept,
    assignment,
    hours,
    levelled,
    link,
    march,
    needs_mpxj,
    project,
    quietly,
    random_plan,
    resource,
    saved,
    spans,
    stored,
    task,
)
from tests.planners.recalculate import recalculated
from tests.planners.test_bad_input import refusal
from tests.support import ROOT

pytestmark = [needs_mpxj, quietly]
CAFE = ROOT / "docs" / "cafe.xml"
OUR_OWN = [
    """
    calendar: {start: 2027-03-01, holidays: [2027-03-10]}
    now: 2027-03-05
    resources:
      crew: {capacity: 2, changes: [{from: 8, until: 10, capacity: 1}]}
      inspector: {capacity: 1, week: Mon-Wed, away: [2027-03-15]}
      diesel: {budget: 9}
    projects:
      - id: a
        tasks:
          - {id: plan, duration: 2, started: 2027-03-01, finished: 2027-03-03}
          - {id: clear, duration: 3, uses: {crew: 1}, started: 2027-03-03, remaining: 3}
          - {id: dig, after: clear, modes: [{duration: 6, uses: {crew: 1}}, {duration: 2, uses: {crew: 2, diesel: 5}}]}
          - {id: cure, duration: 4, week: Mon-Sun, uses: {crew: 1}, after: [{task: dig, max_lag: 3}]}
          - {id: test, duration: 4h, uses: {inspector: 1}, after: [{task: cure, type: FF, lag: 1}]}
      - id: b
        release: 7
        tasks: [{id: fence, duration: 4, uses: {crew: 2}, due: 20}, {id: end, duration: 0, after: fence}]
    """,
    """
    calendar: {start: 2027-03-01}
    workers: [{id: ann, skills: [wood, paint], away: [2027-03-02]}, {id: bo, skills: [wood], away: [2027-03-04]}]
    tasks: [{id: frame, duration: 4, needs: {wood: 2}}, {id: coat, duration: 2, needs: {paint: 1}}]
    """,
]
UNDER_WAY = project(
    [
        task(1, 2, ActualStart=march(1), ActualFinish=march(3, 17), PercentComplete=100),
        task(2, 4, link(1), ActualStart=march(4), PercentComplete=25, RemainingDuration=hours(24)),
        task(3, 2, Start=march(2), Finish=march(3, 17), PercentComplete=50, RemainingDuration=None),
        task(4, 1, link(2)),
        task(5, 1, Manual=1, Start=march(8), Finish=march(8, 17)),
    ],
    [resource(1, "Ann")],
    [assignment(2, 1, 4), assignment(5, 1, 1)],
    StatusDate=march(9, 17),
)
GANTT = """<?xml version="1.0" encoding="UTF-8"?>
<project name="Shed" webLink="" version="3.2" locale="en_US">
  <calendars><day-types>
    <default-week id="1" sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"/>
  </day-types></calendars>
  <description/><roles/><tasks><taskproperties/><task id="0" name="Shed" start="2027-03-01" duration="5">
    <task id="1" name="Base" start="2027-03-01" duration="2"><depend id="2" type="2" difference="1"/></task>
    <task id="2" name="Walls" start="2027-03-04" duration="2"/>
  </task></tasks>
  <resources><resource id="0" name="Ann"/></resources>
  <allocations><allocation task-id="2" resource-id="0" load="100.0"/></allocations>
  <vacations><vacation start="2027-03-05" end="2027-03-06" resourceid="0"/></vacations>
</project>
"""
SAVE_AS = """
import sys, jpype, mpxj
jpype.startJVM("-XX:TieredStopAtLevel=1")
from org.mpxj.reader import UniversalProjectReader
from org.mpxj.writer import FileFormat, UniversalProjectWriter
for kind in ("XER", "PMXML", "MPX"):
    plan = UniversalProjectReader().read(sys.argv[1])
    for task in plan.getTasks():
        task.setActivityID(f"A{task.getID()}")
        task.setPlannedStart(task.getStart())
        task.setPlannedFinish(task.getFinish())
    plan.getProjectProperties().setPlannedStart(plan.getProjectProperties().getStartDate())
    UniversalProjectWriter(FileFormat.valueOf(kind)).write(plan, f"{sys.argv[2]}/cafe.{kind.lower()}")
"""


def test_mpxj_recalculates_to_our_dates(tmp_path):
    """Plans that we read with their resources ignored, and plans that we levelled and wrote."""
    cases = {}

    def hand_back(path, source=True, **options):
        plan, (instance, schedule) = tmp_path / f"plan{len(cases)}.xml", levelled(path, 50, **options)
        write_project_xml(instance, plan, schedule, source=path if source else None)
        cases[plan] = instance, schedule

    for seed in range(12):
        path = saved(tmp_path, random_plan(seed, corners=False), f"{seed}.xml")
        cases[path] = levelled(path, 20, ignore_resources=True)
        hand_back(saved(tmp_path, random_plan(seed, corners=True)), source=seed % 3)
    hand_back(CAFE)
    hand_back(CAFE, calendar={"start": "2027-04-05", "week": "Mon-Sat"})
    hand_back(CAFE, calendar={"start": "2027-02-15"}, now="2027-02-17")
    hand_back(saved(tmp_path, UNDER_WAY))
    for text in OUR_OWN:
        hand_back(saved(tmp_path, text, "own.yaml"), source=False)
    for (instance, schedule), theirs in zip(cases.values(), recalculated(cases), strict=True):
        assert_kept(instance, schedule, theirs)


@pytest.fixture(scope="module")
def converted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("converted")
    subprocess.run([sys.executable, "-c", SAVE_AS, CAFE, folder], check=True, capture_output=True)
    marks = b"\xac\xed\0\5", b"@" * 10 + b"ProjectLibreSeparator_MSXML" + b"@" * 10
    saved(folder, marks[0] + bytes(600) + marks[1] + CAFE.read_bytes(), "cafe.pod")
    return folder


@pytest.mark.parametrize(("ending", "prefix"), [("xer", "A"), ("pmxml", "A"), ("mpx", ""), ("pod", "")])
def test_other_formats_give_the_same_plan(converted, ending, prefix):
    instance, schedule = levelled(converted / f"cafe.{ending}", 500)
    wanted = spans(*levelled(CAFE, ignore_resources=True))
    found = spans(*levelled(converted / f"cafe.{ending}", ignore_resources=True))
    assert found == {prefix + name: span for name, span in wanted.items()}
    assert schedule.objectives == {"makespan": 18}
    write_project_xml(instance, converted / "plan.xml", schedule, source=converted / f"cafe.{ending}")
    back = stored(converted / "plan.xml")
    assert sorted(back.values()) == sorted(spans(instance, schedule).values())


def test_equipment_that_primavera_does_not_level_limits_nothing(converted, tmp_path):
    text = (converted / "cafe.xer").read_text(encoding="cp1252").replace("RT_Labor", "RT_Equip")
    choice = "%T\tRSRCLEVELLIST\n%F\trsrc_id\n%R\t2\n%T\tSCHEDOPTIONS\n%F\tlevel_all_rsrc_flag\n%R\tN\n%E"
    path = saved(tmp_path, text.replace("%T\tSCHEDOPTIONS", "%T\tOTHER").replace("%E", choice), "a.xer")
    with pytest.warns(UserWarning, match="unless --capacity names it: Builders, Plumber, Painter"):
        assert set(evosched.read(path).resources) == {"Electrician"}
    assert set(evosched.read(path, capacities={"Builders": 2}).resources) == {"Builders", "Electrician"}


def test_ganttproject(tmp_path):
    found = spans(*levelled(saved(tmp_path, GANTT, "shed.gan")))
    assert [(start.day, finish.day) for start, finish in found.values()] == [(1, 2), (4, 8)]


def test_a_file_that_mpxj_cannot_read(tmp_path):
    assert "damaged or cut off" in refusal(saved(tmp_path, bytes.fromhex("d0cf11e0a1b11ae1") + bytes(900), "a.mpp"))
