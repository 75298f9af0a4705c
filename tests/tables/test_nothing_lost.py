"""Each cell, heading and row of a table counts, or is named in a note or an error."""

from datetime import date

import pytest

import evosched
from evosched.formats import read_holidays
from tests.tables.helpers import read, saved, workbook

TASKS = [["id", "duration"], ["a", 2], ["b", 3]]
SKILLED = [["id", "duration", "needs"], ["a", 2, "welding"]]
MARCH = {"start": "2027-03-01"}


@pytest.fixture
def book(tmp_path):
    return lambda options=None, **sheets: read(workbook(tmp_path / "plan.xlsx", **sheets), **options or {})


def test_a_plain_link_beside_a_typed_one_in_a_cell_holds(table):
    task = table('id,duration,after // a,2, // b,3,"a, aSS+1"')["tasks"]["b"]
    assert task["after"] == ["a", {"task": "a", "type": "SS", "lag": 1}]


def test_a_link_with_no_type_in_a_sheet_holds_beside_a_typed_one(book):
    data, _ = book(tasks=TASKS, links=[["predecessor", "successor", "type"], ["a", "b", None], ["a", "b", "SS"]])
    assert data["tasks"][1]["after"] == ["a", {"task": "a", "type": "SS"}]


def test_a_link_through_an_inactive_task_holds_beside_a_typed_one(table):
    task = table('id,duration,after,active // a,2,,yes // x,1,a,no // b,3,"x, aSS",yes')["tasks"]["b"]
    assert task["after"] == [{"task": "a", "type": "SS"}, "a"]


def test_a_lag_in_the_first_column_has_the_unit_of_its_heading(book):
    data, _ = book(tasks=TASKS, links=[["Lag (hours)", "predecessor", "successor"], [4, "a", "b"]])
    assert data["tasks"][1]["after"] == [{"task": "a", "lag": "4 hours"}]


def test_a_second_column_of_lags_in_a_sheet_is_named(book):
    _, notes = book(tasks=TASKS, links=[["predecessor", "successor", "Lag", "Lag (hours)"], ["a", "b", 1, 8]])
    assert "column 'Lag (hours)' is not used" in notes


def test_the_units_in_the_headings_of_resources_count(book):
    resources = [["id", "Capacity (%)", "Rate ($/h)", "Changeover (hours)"], ["crane", 100, 50, 4]]
    data, _ = book(tasks=[["id", "duration", "crane"], ["a", 2, 1]], resources=resources)
    assert data["resources"]["crane"] == {"capacity": 1, "rate": 400, "changeover": "4 hour"}


def test_a_workers_rate_has_the_unit_of_its_heading_or_its_cell(book):
    workers = [["id", "skills", "Rate (per hour)"], ["Ann", "welding", 50], ["Ben", "welding", "300/day"]]
    assert [one["rate"] for one in book(tasks=SKILLED, workers=workers)[0]["workers"]] == [400, 300]


@pytest.mark.parametrize(("effort", "salary"), [("Effort (days)", "Salary"), ("Effort (months)", "Salary (per year)")])
def test_monthly_figures_in_another_unit_are_refused(book, effort, salary):
    with pytest.raises(evosched.InputError, match=r"goes by the month, not by the (day|year)"):
        book(tasks=[["id", effort], ["a", 2]], employees=[["id", salary], ["Ann", 60000]])


def test_times_in_another_unit_than_the_durations_are_refused(table):
    with pytest.raises(evosched.InputError, match=r"row 2, column C .*counts days"):
        table("id,duration,Release (weeks) // a,2,3")
    assert table("id,Duration (weeks),Release (weeks) // a,2,3")["tasks"]["a"]["release"] == 3


def test_a_slowed_task_has_longer_estimates_too(table):
    task = table("id,optimistic,likely,pessimistic,Who // a,2,3,10,Fitter[2]", capacities={"Fitter": 1})["tasks"]["a"]
    assert (task["optimistic"], task["duration"], task["pessimistic"]) == (4, 8, 20)


def test_a_spread_stays_a_share_among_calendar_days(table):
    assert table("id,duration,sigma // a,10 edays,20%")["tasks"]["a"]["sigma"] == "20%"


def test_work_with_a_unit_stays_beside_jiras_seconds(table):
    tasks = table("id,Original Estimate // a,28800 // b,60h")["tasks"]
    assert (tasks["a"]["duration"], tasks["b"]["duration"]) == ("8 hours", "60 hours")


def test_the_progress_of_a_task_with_modes_counts(book):
    tasks = [["id", "% Complete", "started"], ["a", "50%", 0]]
    data, _ = book({"now": 1}, tasks=tasks, modes=[["task", "duration"], ["a", 8]])
    assert data["tasks"][0]["percent"] == 50


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("id,duration // a,2 // id,duration,after // b,3, // c,1,b", "above the header, and are not used: 2"),
        ("id,duration,Who,Crew size // a,2,Ann,1 // b,2,,3", "no name beside it, so it is not used: 'b'"),
        ("id,duration,Constraint Type,Constraint Date // a,2,ASAP, // b,2,,2027-03-15", "the date is not used: 'b'"),
        ("id,duration,parent,start_at // s,,,4 // a,2,s,", "so 'start_at' in their own rows is not used: 's'"),
        ("id,duration,parent,cost // s,,,90 // a,2,s,40 // t,,,40 // b,2,t,40", "not what their rows say: 's'"),
    ],
)
def test_a_cell_that_is_not_used_is_named(table, text, note):
    assert any(line.endswith(note) for line in table(text, calendar=MARCH)["notes"].splitlines())


def test_levels_in_a_workbook_of_our_own_are_named(book):
    tasks = [["id", "duration", "Outline Level"], ["a", 2, 1], ["b", 3, 2]]
    assert "column 'Outline Level' is not used" in book(tasks=tasks, settings=[["format", 1]])[1]


def test_what_a_row_says_of_workers_is_not_lost(book):
    workers = [["id", "skills"], ["Ann", "welding"], ["Ben", "welding"]]
    _, notes = book(tasks=[[*SKILLED[0], "Who"], [*SKILLED[1], "Ann[50%]"]], workers=workers)
    assert "the amounts beside the names are not used for: 'a'" in notes
    with pytest.raises(evosched.InputError, match="also given to 'Ann'"):
        book(tasks=[[*SKILLED[0], "Who", "staff"], [*SKILLED[1], "Ann", "Ben"]], workers=workers)


def test_a_setting_goes_on_in_its_row_or_the_rest_is_named(book):
    settings = [["start", "2027-03-01", "agreed"], ["week", "Mon", "Tue", "Wed"], ["deadline: 30"]]
    data, notes = book(tasks=TASKS, settings=settings)
    assert data["calendar"]["week"] == ["Mon", "Tue", "Wed"]
    assert "are not used: 'agreed'" in notes
    assert "row 3 is not used" in notes


def test_a_sheet_of_holidays_loses_nothing(book):
    data, notes = book({"calendar": MARCH}, tasks=TASKS, holidays=[["DE-BY"], ["02/04/2027"], ["26/03/2027"]])
    assert sorted(data["calendar"]["holidays"]) == ["2027-03-26", "2027-04-02"]
    assert "row 1 holds no date" in notes
    with pytest.raises(evosched.InputError, match="off for everybody"):
        book({"calendar": MARCH}, tasks=TASKS, holidays=[["Person", "Date"], ["Ann", "2027-03-02"]])


def test_a_first_holiday_in_words_is_no_header(tmp_path):
    assert read_holidays(saved(tmp_path / "a.txt", "Site 2 holidays 2027\n2027-03-29\n")) == [date(2027, 3, 29)]
    with pytest.raises(evosched.InputError, match="line 1"):
        read_holidays(saved(tmp_path / "b.txt", "Good Friday 26 March 2027\n2027-03-29\n"))


def test_a_backlog_takes_the_filled_one_of_two_fields_and_the_unit_of_a_heading(tmp_path):
    text = "Issue key,Original Estimate (hours),Custom field (Start date),Start date\nA,88,,2027-03-10\n"
    people = saved(tmp_path / "people.csv", "Name,Salary\nMira,4400\n")
    task = read(saved(tmp_path / "jira.csv", text), people=people, calendar=MARCH)[0]["tasks"][0]
    assert (task["effort"], task["release"]) == (0.5, "2027-03-10")
