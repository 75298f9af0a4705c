"""Periods as dates, in every output."""

import csv
import json
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evosched.model import Calendar
from evosched.model._dates import parse_week
from tests.support import ROOT, cli
from tests.tables.helpers import saved

CHAIN = "id,duration,after\nkickoff,0,\na,3,kickoff\nb,4,a\nend,0,b\n"
NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@pytest.fixture
def chain(tmp_path):
    return saved(tmp_path / "chain.csv", CHAIN)


def days(outcome):
    assert outcome.exit_code == 0, outcome.stderr
    tasks = json.loads(outcome.stdout)["solutions"][0]["tasks"]
    return {task["id"]: (task["start_date"][5:], task["finish_date"][5:]) for task in tasks}


@given(st.integers(0, 6), st.sets(st.sampled_from(NAMES), min_size=1), st.sets(st.integers(0, 40)), st.integers(1, 5))
def test_the_calendar_agrees_with_counting_day_by_day(shift, week, off, length):
    start = date(2027, 12, 20) + timedelta(shift)
    every = [start + timedelta(step) for step in range(400) if step not in off]
    worked = [day for day in every if NAMES[day.weekday()] in week]
    holidays = [start + timedelta(step) for step in off]
    calendar = Calendar(start=start, week=sorted(week), holidays=holidays, days_per_period=length)
    assert calendar.days(2, 7) == (worked[2 * length], worked[7 * length - 1])


@pytest.mark.parametrize(
    ("options", "a", "b"),
    [
        ([], ("03-01", "03-03"), ("03-04", "03-09")),
        (["--week", "mon-sat"], ("03-01", "03-03"), ("03-04", "03-08")),
        (["--holidays", "2027-03-01,2027-03-05..2027-03-09"], ("03-02", "03-04"), ("03-10", "03-15")),
        (["--days-per-period", 5], ("03-01", "03-19"), ("03-22", "04-16")),
    ],
)
def test_the_week_and_holidays_move_the_dates(chain, options, a, b):
    found = days(cli("solve", chain, "--json", "--start-date", "2027-03-01", *options))
    assert found == {"kickoff": (a[0], a[0]), "a": a, "b": b, "end": (b[1], b[1])}


def test_holidays_may_come_from_a_file(chain, tmp_path):
    text = "Holidays 2027\ndate;name\n2027-03-01;Founding day\n\n# works shut\n2027-03-05 to 2027-03-09\n"
    path = saved(tmp_path / "off.csv", text, "utf-16")
    assert days(cli("solve", chain, "--start-date", "2027-03-01", "--holidays", path, "--json"))["b"][0] == "03-10"
    saved(path, f"{text}04/05/2027\n")
    assert "line 7: write the date as" in cli("solve", chain, "--start-date", "2027-03-01", "--holidays", path).stderr


def test_a_week_may_wrap_around():
    assert parse_week("Sun-Thu") == ("Mon", "Tue", "Wed", "Thu", "Sun")
    assert parse_week("monday, We - Fr") == ("Mon", "Wed", "Thu", "Fri")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--start-date", "01/02/2027"], "--start-date: write the date as year-month-day"),
        (["--start-date", "2027-02-30"], "no such day"),
        (["--start-date", "2027-03-01", "--week", "weekdays"], "--week: 'weekdays' is not a day"),
        (["--start-date", "2027-03-01", "--holidays", "2027-03-09..2027-03-01"], "must run forwards"),
        (["--start-date", "2027-03-01", "--holidays", "absent.txt"], "absent.txt: cannot be read"),
        (["--holidays", "2027-03-01"], "need --start-date"),
    ],
)
def test_bad_dates_are_refused(chain, options, words):
    outcome = cli("solve", chain, *options)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert words in outcome.stderr


def test_a_plan_beyond_the_last_date_is_kept_in_periods(chain):
    outcome = cli("solve", chain, "--start-date", "9999-12-30")
    assert (outcome.exit_code, "makespan 7" in outcome.stdout, "year 9999" in outcome.stderr) == (0, True, True)


def test_the_sample_table_becomes_a_dated_plan_in_one_command(tmp_path):
    table = ROOT / "docs" / "office-move.csv"
    options = ["--capacity", "Movers=4", "--capacity", "IT=2", "--start-date", "2027-03-01", "--out", tmp_path]
    outcome = cli("solve", table, *options, "--schedules", 2000, "--seed", 1)
    assert (outcome.exit_code, "note" in outcome.stderr) == (0, False)
    stored = json.loads((tmp_path / "result.json").read_text())
    last = max(task["finish_date"] for task in stored["solutions"][0]["tasks"])
    assert f"work ends {last}" in outcome.stdout
    rows = list(csv.DictReader((tmp_path / "schedule.csv").read_text().splitlines()))
    assert (len(rows), rows[0]["start_date"], rows[-1]["finish_date"]) == (15, "2027-03-01", last)
    *_, cells = openpyxl.load_workbook(tmp_path / "schedule.xlsx")["schedule"].values
    assert cells[list(rows[0]).index("finish_date")] == datetime.fromisoformat(last)
    assert "1 Mar 2027" in (tmp_path / "report.html").read_text()

    assert cli("verify", table, tmp_path / "result.json").exit_code == 0
    stored["solutions"][0]["tasks"][3]["finish_date"] = "2027-01-01"
    outcome = cli("verify", table, saved(tmp_path / "changed.json", json.dumps(stored)))
    assert (outcome.exit_code, "does not follow from" in outcome.stdout) == (1, True)


def test_staffing_periods_are_weeks_and_its_milestones_are_days(tmp_path):
    text = """
employees: [{id: e, salary: 4000}]
tasks: [{id: go, effort: 0}, {id: a, effort: 0.5, after: go}, {id: live, effort: 0, after: a}]
"""
    outcome = cli(
        "solve",
        saved(tmp_path / "a.yaml", text),
        "--start-date",
        "2027-03-01",
        "--objectives",
        "duration",
        "--schedules",
        50,
        "--seed",
        1,
        "--json",
        "--out",
        tmp_path,
    )
    expected = {"go": ("03-01", "03-01"), "a": ("03-01", "03-12"), "live": ("03-12", "03-12")}
    assert days(outcome) == expected
    schedule, work = (
        csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines()) for name in ("schedule", "work")
    )
    assert {row["id"]: (row["start_date"][5:], row["finish_date"][5:]) for row in schedule} == expected
    assert [row["period_date"] for row in work] == ["2027-03-01", "2027-03-08"]
