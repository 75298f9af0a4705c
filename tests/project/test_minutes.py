"""`Timing`, which the checker shares with the core, against a calendar that has a cell for every real minute."""

import random
from datetime import datetime, time, timedelta

import numpy as np
import pytest

from evosched.model.project import plan_of
from evosched.model.rcpsp import RcpspInstance
from tests.project.helpers import earliest

DAY, DAYS = 1440, 200
NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MIDNIGHT = datetime(2027, 3, 1)  # a Monday
HOURS = {  # each with its minutes from midnight
    "08:00-12:00, 13:00-17:00": [(480, 720), (780, 1020)],
    "07:10-11:45, 12:20-15:05": [(430, 705), (740, 905)],
    "09:00-13:00": [(540, 780)],
    "00:00-24:00": [(0, 1440)],
    "22:00-06:00": [(1320, 1800)],
}
ALWAYS = np.ones(DAY * DAYS, bool)


def day(number):
    return str((MIDNIGHT + timedelta(number)).date())


def pattern(rng, hours):
    """A working pattern's keys, and whether it works in each minute."""
    week, holidays = {2, *rng.sample(range(7), 4)}, set(rng.sample(range(30), 3))
    usual = rng.choice(hours)
    others = [usual] if usual == "22:00-06:00" else hours[:4]
    hours_on = {rng.choice(sorted(week)): rng.choice(others)} if rng.random() < 0.3 else {}
    exceptions = {rng.randrange(20): rng.choice(others)} if rng.random() < 0.3 else {}
    works = ~ALWAYS
    for number in range(DAYS):
        text = hours_on.get(number % 7, usual) if number % 7 in week and number not in holidays else None
        for begin, end in HOURS.get(exceptions.get(number, text), ()):
            works[number * DAY + begin : number * DAY + end] = True
    keys = {"week": [NAMES[at] for at in sorted(week)], "hours": usual, "holidays": list(map(day, holidays))}
    keys["hours_on"] = {NAMES[at]: text for at, text in hours_on.items()}
    return keys | {"exceptions": {day(at): text for at, text in exceptions.items()}}, works


def after(works, minute, work):
    """The first minute by which so much more, or less, has been worked."""
    if work == 0:
        return minute
    total = works[:minute].sum() + work
    return int(np.flatnonzero(works)[total - 1]) + 1 if total > 0 else 0


def minute_of(date, clock_time, finish):
    moment = datetime.combine(date, clock_time) + timedelta(finish and clock_time == time())
    return (moment - MIDNIGHT) // timedelta(minutes=1)


@pytest.mark.parametrize("seed", range(60))
def test_dates_and_stretches_of_work_minute_by_minute(seed):
    rng = random.Random(seed)
    (calendar, project), (named, plant) = pattern(rng, list(HOURS)), pattern(rng, list(HOURS))
    leave = rng.randrange(3, 15)
    present = np.isin(np.arange(DAY * DAYS) // DAY, range(leave, leave + 2), invert=True)
    resources = {"crew": {"capacity": 9, "away": f"{day(leave)}..{day(leave + 1)}"}}
    tasks, worked = [], []
    for number in range(6):
        length, own, crewed = rng.choice([35, 240, 480, 725]) if number else 61, rng.random() < 0.3, rng.random() < 0.5
        works = (plant if own else project) & (present if crewed else ALWAYS)
        ready = rng.randrange(DAY, 6 * DAY, rng.choice([5, DAY]))
        release = MIDNIGHT + timedelta(minutes=ready)
        task = {"id": number, "duration": f"{length}m", "release": release if ready % DAY else release.date()}
        task |= {"calendar": "plant" if own else None, "uses": {"crew": int(crewed)}, "after": []}
        for other in rng.sample(range(number), min(number, 2)):
            kind, (lag, text, counted, name) = rng.choice(["FS", "SS", "FF", "SF"]), rng.choice(lags(project, plant))
            task["after"].append({"task": other, "type": kind, "lag": text, "calendar": name})
            limit = after(counted, worked[other][-1] + 1 if kind[0] == "F" else worked[other][0], lag)
            ready = max(ready, limit if kind[1] == "S" else after(works, max(limit - 1, 0), 1 - length))
        tasks.append(task)
        worked.append((ready + np.flatnonzero(works[ready:])[:length]).tolist())
    top = {"calendar": calendar | {"start": day(0), "hours_per_day": 8}, "calendars": {"plant": named}}
    instance = RcpspInstance.parse(top | {"resources": resources, "tasks": tasks})
    schedule, timing = earliest(instance), instance._timing
    for entry, (task, placed), minutes in zip(schedule.tasks, plan_of(instance, schedule).items(), worked, strict=True):
        assert minute_of(entry.start_date, entry.start_time, False) == minutes[0]
        assert minute_of(entry.finish_date, entry.finish_time, True) == minutes[-1] + 1
        periods = project[: minutes[0]].sum() / 480, project[: minutes[-1] + 1].sum() / 480
        assert (entry.start, entry.finish) == pytest.approx(periods)
        ticks = [tick for one in timing.stretches(task, placed) for tick in range(one.start, one.finish)]
        moments = [timing.moments(tick, tick + 1)[0] for tick in ticks]
        assert moments == [MIDNIGHT + timedelta(minutes=at) for at in minutes]


def lags(project, plant):
    """Each lag's minutes, its text, the minutes that it counts and the name of their calendar."""
    working = [(minutes, f"{minutes}m", project, None) for minutes in (0, 0, 50, -90)]
    elapsed = [(DAY, "1 eday", ALWAYS, None), (150, "2.5 ehours", ALWAYS, None)]
    return [*working, *elapsed, (960, "2 days", project, None), (200, "200m", plant, "plant")]
