"""MS Project XML, read without Java. The expected dates were worked out by hand."""

import gc
import json
import random
from datetime import date, timedelta

import pytest

import evosched
from evosched.formats.planners import Hours
from tests.planners.files import (
    ALAP,
    CASES,
    FF,
    FNET,
    FNLT,
    FS,
    MFO,
    MSO,
    SF,
    SNET,
    SNLT,
    SS,
    assignment,
    calendar,
    day_off,
    days,
    hours,
    levelled,
    link,
    march,
    notes_on,
    project,
    quietly,
    resource,
    saved,
    spans,
    tag,
    task,
)
from tests.support import ROOT, cli

pytestmark = quietly
ANN = [resource(1, "Ann")]


@pytest.fixture
def dates(tmp_path):
    def solved(*parts, options=None, **values):
        return spans(*levelled(saved(tmp_path, project(*parts, **values)), **options or {}))

    return solved


@pytest.fixture
def notes(tmp_path):
    return lambda *parts, **values: notes_on(saved(tmp_path, project(*parts, **values)))


@pytest.mark.parametrize(
    ("after", "start"),
    [
        (link(1), march(5)),
        (link(1, FS, 2), march(9)),
        (link(1, FS, -1), march(4)),
        (link(1, FS, 0.5), march(5, 13)),
        (link(1, FS, 2, form=8), march(8)),
        (link(1, FS, 50, form=19), march(9)),
        (link(1, SS, 1), march(2)),
        (link(1, FF), march(3)),
        (link(1, SF, 3), march(2)),
    ],
)
def test_links(dates, after, start):
    assert dates([task(1, 4), task(2, 2, after)])["2"][0] == start


@pytest.mark.parametrize(
    ("kind", "moment", "start"),
    [
        (ALAP, None, march(11)),
        (MSO, march(9), march(9)),
        (MFO, march(9, 17), march(8)),
        (SNET, march(6), march(8)),
        (SNLT, march(9), march(2)),
        (FNET, march(9, 17), march(8)),
        (FNLT, march(9, 17), march(2)),
    ],
)
def test_constraints(dates, kind, moment, start):
    found = dates([task(1, 1), task(2, 2, link(1), ConstraintType=kind, ConstraintDate=moment), task(3, 10)])
    assert found["2"][0] == start


def test_a_constraint_is_kept_even_if_the_plan_is_then_longer(dates):
    tasks = [task(1, 3), task(2, 5, link(1)), task(3, 2, ConstraintType=FNLT, ConstraintDate=march(2, 17))]
    found = dates(tasks, ANN, [assignment(1, 1, 3), assignment(3, 1, 2)])
    assert (found["3"][0], found["2"][1]) == (march(1), march(12, 17))


def test_a_constraint_that_cannot_be_kept_is_reported_as_missed(tmp_path):
    tasks = [task(1, 4), task(2, 1, link(1), ConstraintType=MSO, ConstraintDate=march(3))]
    outcome = cli("solve", saved(tmp_path, project(tasks)), "--schedules", 50)
    assert outcome.exit_code == 0
    assert "missed: “Task 2” by 2 working days" in outcome.stdout


def test_a_milestone_stays_on_its_side_of_the_night(dates):
    opening = task(3, 0, link(1), Start=march(8), Finish=march(8))
    found = dates(
        [task(1, 5), task(2, 0, link(1), Start=march(5, 17), Finish=march(5, 17)), opening, task(4, 1, link(3))]
    )
    assert (found["2"][0], found["3"][0]) == (march(5, 17), march(8))


def test_calendars_of_the_project_a_task_and_a_resource(dates):
    calendars = [calendar(1, day_off(3)), calendar(2, days=6), calendar(3, day_off(1, 2), base=1)]
    tasks = [task(1, 6), task(2, 6, CalendarUID=2), task(3, 2), task(4, 2, Type=1)]
    people = [resource(1, "Ann", CalendarUID=3, MaxUnits=2)]
    found = dates(tasks, people, [assignment(3, 1, 2), assignment(4, 1, 2)], calendars)
    assert [found[name][1] for name in "1234"] == [march(day, 17) for day in (9, 6, 5, 2)]


@pytest.mark.parametrize(
    ("rule", "wanted"),
    [
        ({"Type": 7, "Period": 30}, ["03-01", "03-31", "04-30"]),
        ({"Type": 6, "Period": 4, "DaysOfWeek": 8}, ["03-03", "03-31", "04-28"]),
        ({"Type": 4, "Period": 1, "MonthDay": 15}, ["03-15", "04-15"]),
        ({"Type": 5, "Period": 1, "MonthItem": 8, "MonthPosition": 4}, ["03-26", "04-30"]),
        ({"Type": 2, "Month": 3, "MonthDay": 6}, ["04-06"]),
        ({"Type": 3, "Month": 3, "MonthItem": 4, "MonthPosition": 1}, ["04-12"]),
    ],
)
def test_recurring_days_off(tmp_path, rule, wanted):
    path = saved(tmp_path, project([task(1, 1)], calendars=[calendar(1, day_off(1, 61, **rule))]))
    assert [f"{day:%m-%d}" for day in evosched.read(path).calendar.holidays] == wanted


def test_the_outline_ids_and_money(tmp_path):
    tasks = [task(0, 9, OutlineLevel=0), task(1, 9), task(2, 2, OutlineLevel=2, FixedCost=5000), task(3, 0, IsNull=1)]
    tasks += [task(4, 1, link(1), Priority=700), task(5, 1, Active=0)]
    people = [resource(0, ""), resource(1, "Ann", StandardRate=10), resource(2, "Sand", Type=0, StandardRate=3)]
    path = saved(tmp_path, project(tasks, people, [assignment(2, 1, 2, 0.5), assignment(2, 2, 2, 7)]))
    data = evosched.read(path).to_dict()
    assert data["resources"] == {"Ann": {"capacity": 1, "rate": 80}}
    assert data["tasks"] == [
        {"id": "1", "name": "Task 1"},
        {"id": "2", "name": "Task 2", "parent": "1", "duration": 2, "uses": {"Ann": 0.5}, "cost": 71},
        {"id": "4", "name": "Task 4", "duration": 1, "after": ["1"], "priority": 200},
    ]


def test_an_assignment_above_its_limit_runs_alone(dates, notes):
    parts = [task(1, 2), task(2, 2)], ANN, [assignment(1, 1, 2, 3), assignment(2, 1, 2, 0.1)]
    assert "have it to themselves: 1" in notes(*parts)
    assert sorted(start for start, _ in dates(*parts).values()) == [march(1), march(3)]
    assert {start for start, _ in dates(*parts, options={"capacities": {"Ann": 4}}).values()} == {march(1)}


def test_a_limit_that_changes(dates):
    periods = [
        tag("AvailabilityPeriod", AvailableFrom=march(3, 0), AvailableTo=march(9, 0), AvailableUnits=1),
        tag("AvailabilityPeriod", AvailableFrom=march(10, 0), AvailableUnits=2),
    ]
    crew = [resource(1, "Crew", tag("AvailabilityPeriods", *periods))]
    found = dates([task(1, 5), task(2, 1)], crew, [assignment(1, 1, 5), assignment(2, 1, 1, 2)])
    assert (found["1"][0], found["2"][0]) == (march(3), march(10))


def test_progress(dates):
    done = task(1, 2, ActualStart=march(1), ActualFinish=march(3, 17))
    going = task(2, 4, link(1), ActualStart=march(4), PercentComplete=25, RemainingDuration=hours(24))
    found = dates([done, going, task(3, 1)], ANN, [assignment(2, 1, 4), assignment(3, 1, 1)], StatusDate=march(9, 17))
    assert found == {"1": (march(1), march(3, 17)), "2": (march(4), march(12, 17)), "3": (march(15), march(15, 17))}


@pytest.mark.parametrize(
    ("second", "shares", "note"),
    [
        (task(2, 1, Active=0), [], "inactive tasks are left out: 2"),
        (task(2, 1, link(9), Start=march(3)), [], "not in the file, so they are not advanced: 2"),
        (task(2, 1, Manual=1, Start=march(3)), [], "scheduled manually"),
        (
            task(2, 1, Start=march(1), Finish=march(4, 17)),
            [assignment(2, 1, 1, WorkContour=8)],
            "planned in one piece: 2",
        ),
        (task(2, 1, LevelingDelay=14400), [], "levelling delays are dropped: 2"),
        (task(2, 4), [assignment(2, 1, 1, WorkContour=6)], "held at its peak throughout: 2"),
        (task(2, 1), [assignment(2, 7, 1)], "a resource that is not in the file"),
    ],
)
def test_what_is_approximated_is_named(notes, second, shares, note):
    assert note in notes([task(1, 1), second], ANN, shares)
    assert notes([task(1, 1)], ANN, [assignment(1, 1, 1)]) == ""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252"])
def test_encodings(tmp_path, encoding):
    text = project([task(1, 1, Name="Café <1>")]).replace("?>", f' encoding="{encoding.removesuffix("-sig")}"?>')
    assert evosched.read(saved(tmp_path, text.encode(encoding))).tasks[0].name == "Café <1>"


def test_the_summary_and_the_page_say_what_was_gained(tmp_path):
    outcome = cli("solve", ROOT / "docs" / "cafe.xml", "--schedules", 500, "--seed", 1, "--out", tmp_path)
    for text in (outcome.stdout, (tmp_path / "report.html").read_text(encoding="utf-8")):
        for words in ("19 Mar 2027", "overloads 2 resources", "24 Mar 2027", "overloads no resource", "tasks moved"):
            assert words in text
    result = json.loads((tmp_path / "result.json").read_text())
    assert max(one["finish_date"] for one in result["solutions"][0]["tasks"]) == str(date(2027, 3, 24))
    assert cli("verify", ROOT / "docs" / "cafe.xml", tmp_path / "result.json").exit_code == 0


def test_one_absence_does_not_lengthen_every_task(tmp_path):
    tasks, shares = [task(at, 1) for at in range(1, 101)], [assignment(at, 1, 1) for at in range(1, 101)]
    calendars = [calendar(1), calendar(2, day_off(120, 124), base=1)]
    instance, schedule = levelled(
        saved(tmp_path, project(tasks, [resource(1, "Ann", CalendarUID=2)], shares, calendars)), 5
    )
    assert schedule.objectives["makespan"] == 105 <= instance.horizon < 150


@pytest.mark.parametrize(
    ("name", "options", "first", "last"),
    [
        ("overtime", {}, 1, 4),
        ("can-level", {}, 1, 8),
        ("can-level", {"capacities": {"Lab": 1}}, 1, 15),
        ("backward", {}, 12, 19),
        ("backward", {"ignore_resources": True}, 17, 19),
        ("part-timer", {"capacities": {"Pat": 0.5}}, 1, 12),
    ],
)
def test_the_rules_of_ms_project(name, options, first, last):
    firsts, lasts = zip(*days(*levelled(CASES / f"{name}.xml", 50, **options)).values(), strict=True)
    assert (min(firsts), max(lasts)) == (first, last)


def test_where_no_resource_may_be_levelled_all_are(tmp_path):
    text = (CASES / "can-level.xml").read_text().replace("<CanLevel>1", "<CanLevel>0")
    assert levelled(saved(tmp_path, text), 50)[1].objectives == {"makespan": 11}


@pytest.mark.parametrize("kind", [0, 1, 2])
def test_a_lower_limit_stretches_a_task_of_any_type_and_keeps_its_work(tmp_path, kind):
    crew = [resource(1, "Crew", MaxUnits=3, StandardRate=1)]
    path = saved(tmp_path, project([task(1, 9, Type=kind)], crew, [assignment(1, 1, 9, 3)]))
    schedule = evosched.solve(evosched.read(path, capacities={"Crew": 2}), objectives="cost", schedules=2).best
    assert (schedule.tasks[0].finish, schedule.objectives["cost"]) == (13.5, 27 * 8)


def test_a_lower_limit_stretches_what_is_left_of_work_under_way(dates):
    going = task(1, 4, ActualStart=march(1), PercentComplete=50, RemainingDuration=hours(16), Finish=march(4, 17))
    found = dates([going], ANN, [assignment(1, 1, 4)], StatusDate=march(3), options={"capacities": {"Ann": 0.5}})
    assert found["1"] == (march(1), march(8, 17))


def test_an_assignment_above_its_limit_is_still_an_overload(tmp_path):
    tasks = [task(number, 2, Start=march(1), Finish=march(2, 17)) for number in (1, 2)]
    path = saved(tmp_path, project(tasks, ANN, [assignment(1, 1, 2, 3), assignment(2, 1, 2)]))
    assert "overloads no resource" not in cli("solve", path, "--schedules", 20).stdout


def test_three_point_estimates_are_read_when_asked(tmp_path):
    def saved_with(*lengths):
        columns = [
            tag("ExtendedAttribute", FieldID=188743783 + at, Value=hours(8 * one)) for at, one in enumerate(lengths)
        ]
        return saved(tmp_path, project([task(1, 10, *columns), task(2, 1)]))

    first = evosched.read(saved_with(8, 10, 30), three_point=True, deadline=40).tasks[0]
    assert (first.duration, first.optimistic, first.likely, first.pessimistic) == (10, 8, 10, 30)
    assert evosched.read(saved_with(8, 10, 30)).problem == "rcpsp"
    with pytest.raises(evosched.InputError, match=r"task '1': Duration1 to 3 must be .* 80, 64, 240 hours"):
        evosched.read(saved_with(10, 8, 30), three_point=True)
    with pytest.raises(evosched.InputError, match="finds no estimates"):
        evosched.read(saved_with(), three_point=True)


def top_row(**values):
    return tag("Task", UID=0, ID=0, OutlineLevel=0, Summary=1, **values)


def test_the_deadline_of_the_whole_project(tmp_path):
    instance, schedule = levelled(saved(tmp_path, project([top_row(Deadline=march(2, 17)), task(1, 3)])))
    assert (instance.due, instance.keep_due) == (march(2, 17), True)
    assert evosched.check(instance, schedule.replace(objectives={"tardiness": 1})) == []


def test_the_costs_of_summaries_and_of_the_whole_project(tmp_path):
    tasks = [top_row(FixedCost=100_000), task(1, 1, Summary=1, FixedCost=-20_000), task(2, 1, OutlineLevel=2)]
    sand = resource(1, "Sand", Type=0, StandardRate=10)
    instance = evosched.read(saved(tmp_path, project(tasks, [sand], [assignment(1, 1, 1, 3)])))
    assert [one.cost for one in instance.network.tasks] == [1000 - 200 + 3 * 10]


@pytest.mark.parametrize(
    ("parts", "note"),
    [
        ({"assignments": [assignment(7, 1, 1)]}, "a task that is not in the file, which is left out: Ann"),
        ({"calendars": [calendar(1, day_off(9, 3))]}, "covers no day, which is left out: Calendar 1"),
        ({"calendars": [calendar(1, tag("Exception", DayWorking=0))]}, "covers no day, which is left out: Calendar 1"),
        (
            {"resources": [resource(1, "Ann", tag("Rates", tag("Rate", RateTable=1, StandardRate=50)))]},
            "cost their standard rate: Ann",
        ),
    ],
)
def test_what_is_left_out_is_noted(tmp_path, parts, note):
    usual = {"resources": ANN, "assignments": [assignment(1, 1, 1)]}
    assert note not in notes_on(saved(tmp_path, project([task(1, 1)], **usual)))
    assert note in notes_on(saved(tmp_path, project([task(1, 1)], **usual | parts)))


@pytest.mark.parametrize("seed", range(5))
def test_working_time_against_a_count_of_hours(seed):
    rng = random.Random(seed)

    def shifts():
        edges = sorted(rng.sample(range(0, 86_401, 3600), rng.choice([0, 2, 4])))
        return tuple(zip(edges[::2], edges[1::2], strict=True))

    week = (((8 * 3600, 86_400),), *(shifts() for _ in range(6)))
    own = Hours(week, {march(rng.randrange(20)).date(): shifts() for _ in range(6)})
    moments = [march(-3, 0) + timedelta(hours=hour) for hour in range(30 * 24)]
    works = [any(begin <= 3600 * one.hour < end for begin, end in own.on(one.date())) for one in moments]
    for _ in range(50):
        first, last = sorted(rng.sample(range(len(moments)), 2))
        worked = [hour for hour in range(first, last) if works[hour]]
        assert own.work(moments[first], moments[last]) == 3600 * len(worked)
        assert own.work(moments[last], moments[first]) == 0
        if worked:
            assert own.later(moments[first], 3600 * len(worked)) == moments[worked[-1] + 1]
            assert own.later(moments[last], -3600 * len(worked)) == moments[worked[0]]


def test_the_garbage_collector_runs_again_after_a_refusal(tmp_path):
    with pytest.raises(evosched.InputError):
        evosched.read(saved(tmp_path, project([])))
    assert gc.isenabled()


def test_work_that_is_assigned_at_no_units_is_still_a_load(tmp_path):
    shares = [assignment(1, 1, 2, 0, Work=hours(8)), assignment(2, 1, 2, 0)]
    instance = evosched.read(saved(tmp_path, project([task(1, 2, Type=1), task(2, 2)], ANN, shares)))
    assert [one.uses for one in instance.tasks] == [{"Ann": 0.5}, {}]
