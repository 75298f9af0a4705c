"""The arithmetic of calendars, against walking through them one step at a time."""

from datetime import date, datetime, timedelta
from itertools import count, islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evosched.model import InputError
from evosched.model.project._worktime import FAR, WorkTime
from evosched.model.rcpsp import RcpspInstance
from tests.project.helpers import days, earliest, project

NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
FIRST = date(2027, 3, 1)
stretches = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 6)).map(lambda it: (it[0], sum(it))), max_size=8)
times = st.integers(0, 50)
dates = st.integers(0, 40).map(lambda days: FIRST + timedelta(days))
weeks = st.sets(st.integers(0, 6)).map(lambda days: days | {2})


def work_time(parts):
    return WorkTime([begin for begin, _ in parts], [end for _, end in parts])


def ticks(parts):
    return sorted({tick for begin, end in parts for tick in range(begin, end)})


def named(week):
    return [NAMES[day] for day in sorted(week)]


def walk(first, week, off=()):
    days = (first + timedelta(step) for step in count())
    return (day for day in days if day.weekday() in week and day not in off)


@given(stretches, times)
def test_counting_work(parts, time):
    calendar, working = work_time(parts), ticks(parts)
    assert calendar.worked(time) == calendar.worked_by(np.array([time]))[0] == sum(tick < time for tick in working)
    assert calendar.leave(time) == (working[time] if time < len(working) else FAR)
    assert calendar.reach(time + 1) == (working[time] + 1 if time < len(working) else FAR)
    assert ticks(calendar.within(time, time + 9)) == [tick for tick in working if time <= tick < time + 9]
    assert all(calendar.ends[:-1] < calendar.begins[1:])


@given(stretches, times, st.integers(1, 8), st.booleans())
def test_spans(parts, ready, duration, unbroken):
    calendar, working = work_time(parts), ticks(parts)
    runs = [(start, last + 1) for start, last in zip(working, working[duration - 1 :], strict=False)]
    allowed = [run for run in runs if run[0] >= ready and (not unbroken or run[1] - run[0] == duration)]
    found = calendar.span(ready, duration, unbroken)
    assert found == allowed[0] if allowed else found[1] == FAR
    late_enough = [run for run in runs if run[1] >= ready]
    assert not late_enough or calendar.span(calendar.ready_for(ready, duration), duration) == late_enough[0]


@given(stretches, stretches)
def test_two_calendars(one, other):
    first, second = work_time(one), work_time(other)
    assert ticks(WorkTime.common([first, second]).within(0, 99)) == sorted({*ticks(one)} & {*ticks(other)})
    assert ticks(WorkTime.outside(one).within(0, 99)) == sorted({*range(99)} - {*ticks(one)})
    assert first.covers(second) == ({*ticks(one)} >= {*ticks(other)})


@given(
    start=dates,
    holidays=st.sets(dates, max_size=6),
    week=weeks,
    crew=weeks,
    away=st.sets(dates, max_size=6),
    steps=st.lists(
        st.tuples(st.integers(1, 400), st.none() | weeks, st.booleans(), st.integers(0, 4), st.booleans()),
        min_size=1,
        max_size=4,
    ),
)
def test_a_chain_of_tasks_day_by_day(start, holidays, week, crew, away, steps):
    tasks, expected, ready = [], [], start
    for number, (duration, own, crewed, lag, elapsed) in enumerate(steps):
        links = [{"task": number - 1, "lag": f"{lag} edays" if elapsed else lag}] * (number > 0)
        uses = {"crew": int(crewed)}
        tasks.append({"id": number, "duration": duration, "week": own and named(own), "uses": uses, "after": links})
        if links and lag:
            lagging = walk(ready, range(7)) if elapsed else walk(ready, week, holidays)
            ready = next(islice(lagging, lag - 1, None)) + timedelta(1)
        working = walk(ready, (own or week) & crew, holidays | away) if crewed else walk(ready, own or week, holidays)
        worked = list(islice(working, duration))
        expected.append((worked[0], worked[-1]))
        ready = worked[-1] + timedelta(1)
    calendar = {"start": start, "week": named(week), "holidays": sorted(holidays)}
    resources = {"crew": {"capacity": 1, "week": named(crew), "away": sorted(away)}}
    schedule = earliest(RcpspInstance.parse({"calendar": calendar, "resources": resources, "tasks": tasks}))
    assert [(task.start_date, task.finish_date) for task in schedule.tasks] == expected
    for task in schedule.tasks:  # its periods count the project's working days
        assert next(islice(walk(start, week, holidays), task.start, None)) == next(
            walk(task.start_date, week, holidays)
        )


@given(
    week=weeks,
    holidays=st.sets(dates, max_size=4),
    edges=st.sets(st.integers(0, 24), min_size=4, max_size=4).map(sorted),
    steps=st.lists(st.tuples(st.integers(1, 60), st.booleans()), min_size=1, max_size=5),
)
def test_a_chain_of_tasks_hour_by_hour(week, holidays, edges, steps):
    def works(moment):
        shift = edges[0] <= moment.hour < edges[1] or edges[2] <= moment.hour < edges[3]
        return shift and moment.weekday() in week and moment.date() not in holidays

    tasks, expected, ready = [], [], datetime(2027, 3, 1, edges[0])
    for number, (duration, elapsed) in enumerate([(1, False), *steps]):
        length = f"{duration + (duration % 24 == 0)} ehours" if elapsed else duration
        tasks.append({"id": number, "duration": length, "after": [number - 1] * (number > 0)})
        hours = (ready + timedelta(hours=step) for step in count())
        worked = list(islice(hours, int(length.split()[0])) if elapsed else islice(filter(works, hours), duration))
        ready = worked[-1] + timedelta(hours=1)
        expected.append((worked[0], worked[-1].date(), ready.time()))
    calendar = {
        "start": FIRST,
        "week": named(week),
        "holidays": sorted(holidays),
        "hours": "{}-{}, {}-{}".format(*edges),
    }
    schedule = earliest(RcpspInstance.parse({"period": "hour", "calendar": calendar, "tasks": tasks}))
    found = [
        (datetime.combine(one.start_date, one.start_time), one.finish_date, one.finish_time) for one in schedule.tasks
    ]
    assert found == expected


@pytest.mark.parametrize("key", ["release", "start_at"])
@pytest.mark.parametrize(
    ("other", "day", "dated"),
    [("1", 8, "8 to 8"), ("1", 2, "2 to 2"), ("1", 1, "1 to 1"), ("3h", 8, "7 00:00 to 7 00:00")],
)
def test_a_milestone_opens_a_day_that_begins_at_midnight(key, other, day, dated):
    """Where a result has times of day, midnight is the end of its date: Monday begins on Sunday at 24:00."""
    top = "calendar: {start: 2027-03-01, hours: '0-24'}"
    instance = project(f"id: a, duration: {other}", f"id: m, duration: 0, {key}: 2027-03-0{day}", top=top)
    assert days(earliest(instance))["m"] == dated


def test_a_start_on_the_last_date_there_is():
    with pytest.raises(InputError, match="start 9999-12-31 is too late: no work can be planned after"):
        project("id: a, duration: 1", top="calendar: {start: 9999-12-31}")
