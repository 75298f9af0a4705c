"""MS Project XML put together as text, apart from our writer, and seeded plans of every feature."""

import warnings
from datetime import datetime, timedelta
from importlib.util import find_spec
from pathlib import Path
from shutil import which
from xml.sax.saxutils import escape

import numpy as np
import pytest

import evosched
from evosched.model.project._check import ticks_of

needs_mpxj = pytest.mark.skipif(not (find_spec("mpxj") and which("java")), reason="needs the extra planners and Java")
quietly = pytest.mark.filterwarnings("ignore::UserWarning")
CASES = Path(__file__).with_name("cases")
FF, FS, SF, SS = range(4)
ASAP, ALAP, MSO, MFO, SNET, SNLT, FNET, FNLT = range(8)


def march(day, hour=8):
    """In March 2027, which begins on a Monday."""
    return datetime(2027, 3, 1, hour) + timedelta(day - 1)


def hours(count):
    return f"PT{int(count)}H{round(count % 1 * 60)}M0S"


def tag(name, *children, **values):
    texts = {key: value.isoformat() if isinstance(value, datetime) else str(value) for key, value in values.items()}
    inner = "".join(f"<{key}>{escape(text)}</{key}>" for key, text in texts.items() if values[key] is not None)
    return f"<{name}>{inner}{''.join(children)}</{name}>\n"


def link(before, kind=FS, days=0, form=7):
    lag = days if form == 19 else round(days * (14400 if form == 8 else 4800))
    return tag("PredecessorLink", PredecessorUID=100 + before, Type=kind, LinkLag=lag, LagFormat=form)


def task(number, days, *children, **values):
    """Its UID is 100 more than its ID."""
    length = hours(days * (24 if values.get("DurationFormat") == 8 else 8))
    usual = {"Name": f"Task {number}", "OutlineLevel": 1, "Type": 0, "Duration": length, "DurationFormat": 7}
    usual |= {"ActualDuration": hours(0), "RemainingDuration": length, "ConstraintType": 0, "Milestone": int(not days)}
    return tag("Task", *children, UID=100 + number, ID=number, **usual | values)


def resource(number, name, *children, **values):
    return tag("Resource", *children, UID=number, ID=number, Name=name, **{"Type": 1, "MaxUnits": 1} | values)


def assignment(number, who, days, units=1, *children, **values):
    work = hours(8 * days * units)
    usual = {"Units": units, "Work": work, "ActualWork": hours(0), "RemainingWork": work} | values
    return tag("Assignment", *children, UID=1000 * who + number, TaskUID=100 + number, ResourceUID=who, **usual)


def day_off(first, last=None, **values):
    period = tag("TimePeriod", FromDate=march(first, 0), ToDate=march(last or first, 23))
    return tag("Exception", period, **{"Type": 1, "DayWorking": 0} | values)


def calendar(number, *exceptions, days=5, base=None):
    shifts = [tag("WorkingTime", FromTime=f"{a:02}:00:00", ToTime=f"{b:02}:00:00") for a, b in ((8, 12), (13, 17))]
    week = [
        tag(
            "WeekDay",
            *[tag("WorkingTimes", *shifts)] * (day < days),
            DayType=(day + 1) % 7 + 1,
            DayWorking=+(day < days),
        )
        for day in range(7)
    ]
    parts = [tag("WeekDays", *week)] * (base is None) + [tag("Exceptions", *exceptions)] * bool(exceptions)
    head = {"Name": f"Calendar {number}", "IsBaseCalendar": int(base is None), "BaseCalendarUID": base or -1}
    return tag("Calendar", *parts, UID=number, **head)


def project(tasks, resources=(), assignments=(), calendars=(), **values):
    lists = {
        "Calendars": calendars or [calendar(1)],
        "Tasks": tasks,
        "Resources": resources,
        "Assignments": assignments,
    }
    head = {"SaveVersion": 14, "StartDate": march(1), "CalendarUID": 1, "MinutesPerDay": 480} | values
    text = tag("Project", *(tag(name, *entries) for name, entries in lists.items()), **head)
    return text.replace("<Project>", '<?xml version="1.0"?>\n<Project xmlns="http://schemas.microsoft.com/project">')


def saved(folder, content, name="file.xml"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def levelled(path, schedules=200, **options):
    instance = evosched.read(path, **options)
    return instance, evosched.solve(instance, schedules=schedules, seed=1).best


def spans(instance, schedule):
    """Each task's start and finish. Where the schedule has only dates, the times are those of the instance's clock."""
    timing, found = instance._timing, {}
    for entry in schedule.tasks:
        ticks = ticks_of(timing, entry)
        opens = next(side for side in (False, True) if timing.dates(*ticks, side).items() <= vars(entry).items())
        found[entry.id] = timing.moments(*ticks, opens)
    return found


def stored(path):
    """The start and finish that a file holds for each task."""
    return {task.id: (task.baseline, task.baseline_finish) for task in evosched.read(path).network.tasks}


def days(instance, schedule):
    """The first and last day of each task, as days of their month."""
    return {name: (start.day, finish.day) for name, (start, finish) in spans(instance, schedule).items()}


def notes_on(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        evosched.read(path, **options)
    return "\n".join(str(one.message) for one in caught)


def assert_kept(instance, schedule, theirs):
    """Elapsed days that we end in an evening may end on the next morning, since nothing works in between."""
    ours, clock = spans(instance, schedule), instance._timing.clock
    for one in instance.network.tasks:
        start, finish = theirs[one.id]
        if "eday" in str(one.duration) and clock.seconds(finish, True) == clock.seconds(ours[one.id][1], True):
            finish = ours[one.id][1]
        assert (one.id, start, finish) == (one.id, *ours[one.id])


def random_plan(seed, corners):
    """Links, lags, constraints, summaries, calendars and people. `corners` adds what we only approximate."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    calendars = [calendar(1, day_off(pick(3, 9, 12))), calendar(2, days=pick(6, 7))]
    calendars += [calendar(3, day_off(8, pick(8, 16)), base=1), calendar(4, day_off(pick(2, 15), 17), base=1)]
    people = [resource(1, "Ann", CalendarUID=3), resource(2, "Bo", CalendarUID=4), resource(3, "Crew", MaxUnits=2)]
    tasks, shares = [task(1, 1, Summary=1)], []
    for number in range(2, 14):
        days, values = (
            pick(0, 0.5, 1, 2, 3, 5) if corners else pick(0.5, 1, 2, 3, 5),
            {"OutlineLevel": 1 + (number < 5)},
        )
        before = {int(rng.integers(1 if number > 4 else 2, number)) for _ in range(pick(0, 1, 2) * (number > 2))}
        lags = [(0, 7), (0, 7), (2, 7), (50, 19), (3, 8), *[(-1, 7)] * corners]
        kinds = [FS, FS, SS, *[FF, SF] * corners]
        links = [link(one, pick(*kinds), *pick(*lags[: 3 if one == 1 else None])) for one in sorted(before)]
        if kind := pick(*[ASAP] * 8, SNET, FNET, *[ALAP, MSO, MFO, SNLT, FNLT] * corners):
            moment = march(pick(*[2, 5] * corners, 19, 23), 17 if kind in (MFO, FNET, FNLT) else 8)
            values |= {"ConstraintType": kind, "ConstraintDate": moment if kind != ALAP else None}
        values |= pick({}, {}, {}, {"CalendarUID": 2}, {"Type": 1}, {"DurationFormat": 8} if corners else {})
        tasks.append(task(number, days, *links, **values))
        for who in pick((), (1,), (2,), (3,), *[(1, 2), (1, 3)] * corners):
            shares.append(assignment(number, who, days * pick(1, 1, 1, 0.5 if corners else 1), pick(1, 1, 0.5)))
    return project(tasks, people, shares, calendars)
