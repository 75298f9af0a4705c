"""Calendars, leave, lags, summaries, work under way and baselines."""

import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import evosched
from evosched.formats import write
from evosched.model import InputError, check
from evosched.model.staffing import one_more, with_leave
from tests.staffing.cases import START, instance_of, person, plan_of, random_dated_instance, task
from tests.support import cli

CALENDAR = {"start": START}


def fastest(instance):
    return evosched.solve(instance, objectives="duration", seed=1, schedules=300).best


def periods(plan):
    return {entry.id: (entry.start, entry.finish) for entry in (*plan.tasks, *(plan.summaries or ()))}


def test_a_week_of_leave_is_neither_worked_nor_paid():
    plan = fastest(Path(__file__).with_name("team-leave.yaml"))
    assert [(work.period, work.period_date.day) for work in plan.work] == [(1, 1), (3, 15)]
    assert (plan.tasks[0].finish_date, plan.wages) == (date(2027, 3, 19), 2000)


@pytest.mark.parametrize("seed", range(12))
def test_working_time_is_that_of_a_count_of_days(seed):
    rng = np.random.default_rng(seed)
    start, *days = (START + timedelta(int(at)) for at in (rng.integers(7), *rng.integers(70, size=9)))
    week, opening = [({0, 1, 2, 3, 4}, 0), ({6, 0, 1, 2, 3}, 6)][seed % 2]
    holidays, (first, now, since, until, last) = [day for day in days[:4] if day > start], sorted(days[4:])
    employee = person("e", week="Mon,Tue,Thu", away=f"{since}..{until}", first_day=first, last_day=last)
    calendar = {"start": start, "holidays": holidays, "week": "Sun-Thu" if opening else "Mon-Fri"}
    instance = instance_of([employee], calendar=calendar, now=now, horizon=12)
    worked = [day for at in range(99) if (day := start + timedelta(at)).weekday() in week and day not in holidays]
    counted = np.zeros(20)
    for day in worked:
        if day.weekday() in (0, 1, 3) and max(first, now) <= day <= last and not since <= day <= until:
            counted[1 + ((day - worked[0]).days + (worked[0].weekday() - opening) % 7) // 7] += 1 / 5
    assert instance._shares[0] == pytest.approx(counted[:13])


@pytest.mark.parametrize(("per_month", "finish", "last_day"), [(4, 3, 19), (22, 11, 16)])
def test_a_holiday_shortens_a_week_and_is_no_working_day(per_month, finish, last_day):
    calendar = CALENDAR | {"holidays": "2027-03-03"}
    instance = instance_of(tasks=[task("t", effort=0.5)], calendar=calendar, periods_per_month=per_month, horizon=20)
    entry = fastest(instance).tasks[0]
    assert (entry.finish, entry.finish_date.day) == (finish, last_day)


def test_releases_lags_and_summaries():
    tasks = [
        task("a", release=1),
        {"id": "phase", "after": {"task": "a", "lag": "10 days"}, "soft_deadline": 5, "penalty": 100},
        task("b", parent="phase"),
        task("c", parent="phase", after="b"),
        task("end", effort=0, after={"task": "phase", "lag": 1}),
    ]
    plan = fastest(instance_of(tasks=tasks, horizon=None))
    assert periods(plan) == {"a": (2, 2), "b": (5, 5), "c": (6, 6), "end": (7, 7), "phase": (5, 6)}
    assert (plan.penalties, [entry.id for entry in plan.summaries]) == (100, ["phase"])


def test_dates_within_a_period_are_rounded_to_the_safe_side_in_a_note():
    tasks = [
        task("t", release="2027-03-03", soft_deadline="2027-03-17", penalty=1),
        task("u", hard_deadline="2027-03-12"),
    ]
    instance = instance_of(tasks=tasks, calendar=CALENDAR, horizon="2027-04-02")
    first, second = instance._terms.tasks
    assert (first.release, first.soft_deadline, second.hard_deadline, instance.last_period) == (1, 2, 2, 5)
    assert [note.rpartition(": ")[2] for note in instance._doubts()] == ["'t'", "'t'"]


def test_work_under_way_goes_on_from_the_status_date():
    tasks = [
        task("done", started="2027-03-01", finished="2027-03-16", soft_deadline=1, penalty=999),
        task("half", effort=1, after="later", started="2027-03-08", remaining=0.15, hard_deadline=2),
        task("later", after="done"),
    ]
    plan = fastest(instance_of(tasks=tasks, calendar=CALENDAR, now="2027-03-17", loads=[100]))
    assert periods(plan)["done"] == (1, 3)
    assert (plan.tasks[0].finish_date.day, plan.tasks[1].start_date.day) == (16, 8)
    assert (min(work.period for work in plan.work), plan.objectives["duration"], plan.penalties) == (3, 4, 0)
    assert plan.wages == 0.4 * 4000


def test_staff_and_exclude_bind_every_search():
    staff = [person("cheap", salary=1000), person("middling", salary=2000), person("dear")]
    instance = instance_of(staff, [task("t", staff="dear"), task("u", exclude="cheap")])
    for algorithm in ("default", "annealing"):
        plan = evosched.solve(instance, algorithm, seed=1, schedules=300).best
        assert {(work.task, work.employee) for work in plan.work} == {("t", "dear"), ("u", "middling")}


@pytest.mark.parametrize(
    ("employee", "entry", "top", "message"),
    [
        ({"away": {"from": 1, "until": 2}}, {}, {}, "has no working time then"),
        ({}, {"release": 2}, {}, "holds it back until period 3"),
        ({}, {}, {"now": 2}, "before the status date"),
        ({}, {"exclude": "e"}, {}, "its exclude does not allow that"),
        ({}, {"staff": "f"}, {}, "its staff does not allow that"),
        ({"away": {"from": 1, "until": 1.5}}, {}, {}, "is unfinished"),
    ],
)
def test_the_checker_knows_each_rule(employee, entry, top, message):
    plan = plan_of(instance_of(), [(2, "e", "t", 100)])
    assert message in "\n".join(
        check(instance_of([person("e", **employee), person("f")], [task("t", **entry)], **top), plan)
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"tasks": [task("t", release="2027-03-01")]}, "task 't': the date 2027-03-01 needs a first day"),
        ({"employees": [person("e", week="Mon")]}, "employee 'e': 'week' needs a first day"),
        ({"employees": [person("e", away={"from": 3, "until": 2})]}, "employee 'e': .* runs backwards"),
        ({"employees": [person("e", first_day=3, last_day=2)]}, "employee 'e': .* runs backwards"),
        ({"tasks": [task("t", staff="ee")]}, "task 't': unknown employee 'ee'"),
        ({"tasks": [task("t", exclude="e")]}, "task 't': 'exclude' leaves nobody"),
        ({"tasks": [task("t", staff="e")], "employees": [person("e", last_day=1)], "now": 2}, "any working time left"),
        ({"tasks": [task("t"), task("u", parent="t")]}, "task 't': is a summary"),
        ({"tasks": [{"id": "t"}]}, "task 't': effort is missing"),
        ({"tasks": [task("t", finished=5)], "now": 2}, "finished 5 is after the status date"),
        ({"tasks": [task("t"), task("u", after={"task": "t", "type": "SS"})]}, "only finish-to-start"),
        ({"tasks": [task("t"), task("u", after={"task": "t", "max_lag": 1})]}, "only finish-to-start"),
        ({"tasks": [task("t"), task("u", after={"task": "t", "lag": -1})]}, "'lag' of 0 or more"),
        ({"now": 8}, "after the status date"),
    ],
)
def test_bad_times_and_teams_are_named(fields, message):
    with pytest.raises(InputError, match=message):
        instance_of(**fields)


@pytest.mark.parametrize("ending", ["yaml", "xlsx"])
def test_every_key_survives_writing(tmp_path, ending):
    for seed in range(4):
        instance = random_dated_instance(seed)
        write(instance, tmp_path / f"copy.{ending}")
        assert (
            evosched.formats._read.build_instance(
                evosched.formats._read.read_document(tmp_path / f"copy.{ending}")
            ).digest()
            == instance.digest()
        )


def test_deviation_keeps_teams_and_then_saves_money(tmp_path):
    staff = [person("leaver"), person("stayer"), person("dear", salary=9000), person("cheap", salary=1000)]
    tasks = [task("t", staff="leaver"), task("u", staff="stayer")]
    told = evosched.solve(instance_of(staff, tasks), seed=1, schedules=100)
    write(instance_of(staff[1:], [task("t"), task("u")]), tmp_path / "later.yaml")
    later = evosched.read(tmp_path / "later.yaml", baseline=told)
    result = evosched.solve(later, objectives="deviation", seed=1, schedules=1000)
    assert {(work.task, work.employee) for work in result.best.work} == {("t", "cheap"), ("u", "stayer")}
    assert (result.status, result.best.objectives["deviation"], result.convergence[-1][1]) == ("optimal", 1, 1)
    front = evosched.solve(later, objectives="cost,deviation", seed=1, schedules=1000).solutions
    assert [(plan.objectives["cost"], plan.objectives["deviation"]) for plan in front] == [(500, 2), (1250, 1)]
    with pytest.raises(InputError, match="give --baseline"):
        evosched.solve(instance_of(), objectives="deviation")


def test_a_plan_that_flags_only_dated_still_verifies(tmp_path):
    """Its periods were runs of five working days, which a holiday shifted and did not shorten."""
    instance = instance_of(tasks=[task("t", effort=0.5)])
    calendar = {"start": "2027-03-01", "holidays": ["2027-03-03"]}
    result = evosched.solve(instance, objectives="duration", seed=1, schedules=50)
    result = evosched.reports.with_dates(result, evosched.model.Calendar.parse(calendar | {"days_per_period": 5}))
    write(instance, tmp_path / "team.yaml")
    (tmp_path / "old.json").write_text(json.dumps(result.to_dict() | {"read_options": {"calendar": calendar}}))
    assert cli("verify", tmp_path / "team.yaml", tmp_path / "old.json").exit_code == 0


def test_what_if_tries_one_more_of_each_profile_and_leave():
    staff = [person("e", away={"from": 0, "until": 1}), person("twin"), person("other", skills={"b": 5})]
    instance = instance_of(staff, [task("t", effort=1.25)])
    scenarios = one_more(instance, fastest(instance))
    assert [(name, fastest(changed).objectives["duration"]) for name, changed, _ in scenarios] == [
        ("one more like e", 2),
        ("one more like other", 3),
    ]
    assert fastest(with_leave(instance, "twin", "0", "3")).objectives["duration"] == 5
