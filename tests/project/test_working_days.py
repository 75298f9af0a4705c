"""Shifts over midnight, and the regions and make-up days of public holidays."""

from datetime import date, datetime, time, timedelta

import holidays
import numpy as np
import pytest

import evosched
from evosched.formats import write
from evosched.model import Calendar, InputError
from evosched.model._dates import parse_shifts
from evosched.model.rcpsp import RcpspInstance

pytestmark = pytest.mark.filterwarnings("ignore::evosched.experiments.UnusedInput")


def chain(calendar, *durations):
    tasks = [{"id": str(at), "duration": one, "after": [str(at - 1)][:at]} for at, one in enumerate(durations)]
    return RcpspInstance.parse({"calendar": calendar, "tasks": tasks})


def planned(instance):
    return evosched.solve(instance, schedules=5, seed=1).best.tasks


def moments(instance):
    """A finish at 00:00 is the end of its date."""
    return [
        (
            datetime.combine(task.start_date, task.start_time),
            datetime.combine(task.finish_date + timedelta(task.finish_time == time()), task.finish_time),
        )
        for task in planned(instance)
    ]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("22:00-06:00", [(22, 30)]),
        ("22-6", [(22, 30)]),
        ("16:00-00:00", [(16, 24)]),
        ("06:00-02:00", [(6, 26)]),
        ("22:00-02:00, 03:00-07:00", [(22, 26), (27, 31)]),
        ("20:00-23:30, 00:30-05:00", [(20, 23.5), (24.5, 29)]),
        ("00:00-06:00, 22:00-24:00", [(0, 6), (22, 24)]),
    ],
)
def test_a_night_belongs_to_the_day_on_which_it_begins(text, hours):
    assert [(begin / 3600, end / 3600) for begin, end in parse_shifts(text)] == hours


@pytest.mark.parametrize("text", ["9-5", "8-12, 1-5", "13-17, 8-12", "8-8", "22-06, 05-07", "20-04, 05-21", "22-25"])
def test_hours_that_only_look_like_a_night_are_refused(text):
    with pytest.raises(InputError, match="24"):
        parse_shifts(text)


def test_five_nights_end_on_saturday_morning():
    first, second = moments(chain({"start": "2027-03-01", "hours": "22:00-06:00"}, 3, 2))
    assert first == (datetime(2027, 3, 1, 22), datetime(2027, 3, 4, 6))
    assert second == (datetime(2027, 3, 4, 22), datetime(2027, 3, 6, 6))


@pytest.mark.parametrize("seed", range(8))
def test_nights_agree_with_a_walk_by_the_hour_and_with_their_xml(tmp_path, seed):
    rng = np.random.default_rng(seed)
    start, begin = date(2027, 3, 1) + timedelta(seed), int(rng.integers(17, 24))
    off = [start + timedelta(int(day)) for day in rng.integers(0, 12, 3)]
    hours = [int(one) for one in rng.integers(1, 20, 5)]
    calendar = {"start": start, "hours": f"{begin}:00-{begin - 16:02}:00", "holidays": off}
    instance = chain(calendar, *(f"{one}h" for one in hours))
    nights = [day for step in range(40) if (day := start + timedelta(step)).weekday() < 5 and day not in off]
    worked = [datetime(*day.timetuple()[:3], begin) + timedelta(hours=step) for day in nights for step in range(8)]
    ends = np.cumsum(hours)
    expected = [(worked[end - own], worked[end - 1] + timedelta(hours=1)) for end, own in zip(ends, hours, strict=True)]
    assert moments(instance) == expected
    write(instance, tmp_path / "plan.xml")
    assert moments(evosched.read(tmp_path / "plan.xml")) == expected


def test_elapsed_days_run_through_a_weekend_of_nights():
    last = moments(chain({"start": "2027-03-05", "hours": "22:00-06:00"}, 1, "3 edays", 1))[-1]
    assert last == (datetime(2027, 3, 9, 22), datetime(2027, 3, 10, 6))


def test_every_part_of_a_country_with_a_long_name_is_known():
    countries = holidays.list_supported_countries(include_aliases=False)
    regions = [(country, part) for country, parts in countries.items() for part in parts if len(part) > 4]
    assert ("DE", "Augsburg") in regions
    for country, part in regions:
        calendar = Calendar.parse({"start": "9997-01-01", "holidays": f"{country}-{part}".upper()})
        assert calendar.regions == (f"{country}-{part}".upper(),)
    for region, day in (("de-augsburg", 9), ("DE-BY", 8)):
        assert Calendar.parse({"start": "2028-08-08", "holidays": region}).first_day(0) == date(2028, 8, day)


@pytest.mark.parametrize(("country", "year"), [("CN", 2024), ("HU", 2025), ("RU", 2024)])
def test_make_up_weekends_are_worked(country, year):
    public = holidays.country_holidays(country, years=year)
    days = [day for step in range(365) if public.is_working_day(day := date(year, 1, 1) + timedelta(step))]
    assert any(day.weekday() > 4 for day in days)
    instance = chain({"start": date(year, 1, 1), "holidays": country}, *[1] * len(days))
    assert [task.start_date for task in planned(instance)] == days
    assert [instance.calendar.first_day(number) for number in range(len(days))] == days


@pytest.mark.parametrize("keys", [{"week": "Mon-Wed"}, {"holidays": ["2024-02-04"]}])
def test_a_short_week_or_a_listed_holiday_keeps_a_make_up_day_off(keys):
    assert Calendar.parse({"start": "2024-02-03", "regions": "CN"} | keys).first_day(0) == date(2024, 2, 5)
