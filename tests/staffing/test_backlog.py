"""A Jira export beside a sheet of people."""

import json
import re
import shlex
import shutil
from datetime import date

import pytest

import evosched
from tests.support import ROOT, cli

PEOPLE = 'Name,Salary,Skills,Away\nMira,4400,"Backend, sql",\nTom,2200,backend,2027-03-08..2027-03-12\n'
HEADER = "Issue key,Original Estimate"


def read(tmp_path, backlog, people=PEOPLE, **options):
    (tmp_path / "jira.csv").write_text(backlog)
    (tmp_path / "people.csv").write_text(people)
    options = {"calendar": {"start": "2027-03-01"}} | options
    return evosched.read(tmp_path / "jira.csv", people=tmp_path / "people.csv", **options)


def days(instance):
    return {
        task.id: round(terms.effort * 22, 6) for task, terms in zip(instance.tasks, instance._terms.tasks, strict=True)
    }


def test_an_export_with_repeated_headings(tmp_path):
    backlog = """\
Summary,Issue key,Issue id,Parent id,Status,Assignee,Component/s,Labels,Labels,Original Estimate,Remaining Estimate,\
Due date,Outward issue link (Blocks),Outward issue link (Blocks),Inward issue link (Blocks),Priority
Search,W-1,101,,In Progress,mira,backend,SQL,tech-debt,144000,57600,19/Mar/27 12:00 AM,W-3,X-9,,High
Help,W-2,102,101,To Do,,,,,28800,28800,,W-1,,,Low
Release,W-3,103,,Backlog,,,,,1w 2d,,,,,W-4,Low
Old,W-4,104,,Done,Somebody Gone,,,,,,,,,,Low
"""
    with pytest.warns(evosched.solving.UnusedInput) as caught:
        instance = read(tmp_path, backlog, now="2027-03-03")
    notes = "\n".join(str(note.message) for note in caught)
    assert all(word in notes for word in ("'X-9'", "'tech-debt'", "'Priority'", "'Penalty'"))
    assert days(instance) == {"W-1": 0, "W-1 itself": 2, "W-2": 1, "W-3": 7, "W-4": 0}
    story, own, _, release, _ = instance.tasks
    assert (story.soft_deadline, story.penalty, release.after) == (date(2027, 3, 19), 300, ("W-1", "W-4"))
    assert (own.staff, own.skills, own.started) == (("Mira",), ("backend", "sql"), date(2027, 3, 3))
    assert instance.skills == ("backend", "sql")


def test_work_done_is_taken_from_the_time_spent(tmp_path):
    assert days(read(tmp_path, f"{HEADER},Time Spent,Status\nA,3d,1d,In Progress\n")) == {"A": 2}


@pytest.mark.parametrize(
    ("backlog", "people", "message"),
    [
        (f"{HEADER}\nA,\nB,1d\nC,\n", PEOPLE, r"need an estimate of what remains: row 2 \(A\), row 4 \(C\)"),
        (f"{HEADER},Remaining Estimate\nA,1d,0\n", PEOPLE, r"row 2 \(A\)"),
        (f"{HEADER}\nA,8\n", PEOPLE, "row 2, column B .*add a unit, such as 8h"),
        (f"{HEADER}\nA,1d\nA,2d\n", PEOPLE, "row 3, column A .*repeated"),
        (f"{HEADER},Assignee\nA,1d,Mirra\n", PEOPLE, "row 2, column C .*unknown person 'Mirra'; did you mean 'Mira'"),
        (
            f"{HEADER},Assignee,Labels\nA,1d,Tom,sql\n",
            PEOPLE,
            "row 2, column C .*leaves nobody who has or can learn 'sql'",
        ),
        (f"{HEADER},Components\nA,1d,sql\nB,1d,ios\n", PEOPLE, "row 3, column C .*nobody has or can learn 'ios'"),
        (f"{HEADER},Due date\nA,1d,03/04/2027\n", PEOPLE, "give --day-first"),
        (f"{HEADER},Resolved\nA,1d,2027-04-01\n", PEOPLE, "row 2, column C .*give --status-date"),
        ("Summary,Original Estimate\nA,1d\n", PEOPLE, "needs a column 'Issue key'"),
        (f"{HEADER}\nA,1d\n", "Name,Salary\nMira,1\nTom,\n", "people.csv, row 3, column B .*salary is missing"),
    ],
)
def test_what_is_missing_is_asked_for_by_row(tmp_path, backlog, people, message):
    with pytest.raises(evosched.InputError, match=message):
        read(tmp_path, backlog, people)


def test_a_backlog_needs_a_first_day(tmp_path):
    with pytest.raises(evosched.InputError, match="give --start-date"):
        read(tmp_path, f"{HEADER}\nA,1d\n", calendar=None)


def test_a_column_can_be_given_another_meaning(tmp_path):
    columns = {"Assignee": "baseline_staff", "Size": "effort", "Original Estimate": "ignore"}
    task = read(tmp_path, f"{HEADER},Size,Assignee\nA,1d,11d,Tom\n", columns=columns).tasks[0]
    assert (task.effort, task.staff, task.baseline_staff) == (0.5, (), ("Tom",))


def test_the_manuals_second_plan_moves_one_person(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "docs" / "backlog", tmp_path / "backlog"))
    manual = (ROOT / "docs" / "staffing.md").read_text(encoding="utf-8").replace("\\\n", "")
    for command in re.findall(r"^evosched (solve \w+\.csv .*)", manual, re.MULTILINE):
        outcome = cli(*shlex.split(command))
        assert outcome.exit_code == 0
    assert "Against the baseline, Mira joins Search service." in outcome.stdout
    plan = json.loads((tmp_path / "backlog" / "april" / "result.json").read_text())["solutions"][0]
    assert (plan["objectives"]["deviation"], plan["penalties"]) == (1, 0)
    assert cli("verify", "april.csv", "april/result.json").exit_code == 0
