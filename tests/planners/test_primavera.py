"""Primavera's rules, on small XER files. The expected dates, in March 2027, were worked out by hand."""

from zipfile import ZipFile

import pytest

import evosched
from evosched.formats.planners import write_project_xml
from evosched.formats.planners._xml import Fields, load
from tests.planners.files import CASES, days, levelled, needs_mpxj, notes_on, quietly, saved
from tests.planners.test_bad_input import refusal
from tests.support import cli

pytestmark = [needs_mpxj, quietly]
ROLES = """%T\tROLES
%F\trole_id\trole_name\trole_short_name
%R\t7\tWelder\tW
%T\tRSRCROLE
%F\trsrc_role_id\trsrc_id\trole_id\tskill_level
%R\t1\t5\t7\t3
%R\t2\t6\t7\t3
%E"""


def edited(folder, name, *changes):
    text = (CASES / f"{name}.xer").read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return saved(folder, text, "edited.xer")


def handed_back(path, folder):
    instance, schedule = levelled(path, 50)
    write_project_xml(instance, folder / "plan.xml", schedule, source=path)
    return Fields(load((folder / "plan.xml").read_bytes()))


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("large-ids", {"A1000": (1, 2), "A1010": (15, 16)}),
        ("other-project", {"A": (15, 16), "B": (1, 2)}),
        ("lag-calendar", {"A": (1, 2), "B": (10, 11)}),
        ("out-of-sequence", {"A": (3, 9), "B": (10, 11), "C": (3, 4)}),
        ("retained-done", {"A10": (1, 12), "A20": (3, 4), "A30": (15, 16)}),
    ],
)
def test_dates(name, wanted):
    assert days(*levelled(CASES / f"{name}.xer", 50)) == wanted
    assert ("do not follow" in notes_on(CASES / f"{name}.xer")) == (name == "large-ids")  # its dates are stale


@pytest.mark.parametrize("name", ["not-started", "assigned-twice"])
def test_two_tasks_that_cannot_run_together(name):
    assert sorted(days(*levelled(CASES / f"{name}.xer", 50)).values()) == [(1, 2), (3, 4)]


def test_two_assignments_of_one_resource_come_back_as_one(tmp_path):
    entries = handed_back(CASES / "assigned-twice.xer", tmp_path).each("Assignments/Assignment")
    assert [(one.text("Units"), one.text("Work")) for one in entries] == [("2", "PT32H0M0S"), ("1", "PT16H0M0S")]


def test_a_users_own_field_is_kept(tmp_path):
    values = handed_back(CASES / "own-field.xer", tmp_path).each("Tasks/Task/ExtendedAttribute")
    assert {"ACME Ltd", "A"} <= {one.text("Value") for one in values}


def test_progress_override_lets_work_go_on_out_of_sequence(tmp_path):
    path = edited(tmp_path, "retained-done", ("%R\t1\t1\tY\tN\t", "%R\t1\t1\tN\tY\t"))
    assert days(*levelled(path, 20))["A30"] == (8, 9)


def test_the_projects_of_one_file_together(tmp_path):
    outcome = cli("solve", CASES / "other-project.xer", "--together", "--schedules", 20, "--out", tmp_path)
    assert "1 link (1 FS)" in outcome.stdout
    assert "work ends 2027-03-16" in outcome.stdout
    assert [len(evosched.read(tmp_path / name / "plan.xml").network) for name in ("P1", "P2")] == [2, 1]


def test_a_role_for_two_takes_two_people(tmp_path):
    path = edited(
        tmp_path,
        "not-started",
        ("%R\t5\t1\tCrew\tCrew\tRT_Labor\t1", "%R\t5\t1\tAnn\tA\tRT_Labor\t1\n%R\t6\t1\tBo\tB\tRT_Labor\t1"),
        ("target_qty_per_hr\trsrc_type", "target_qty_per_hr\trsrc_type\trole_id"),
        ("%R\t2\t101\t1\t5\t16\t16\t1\t1\tRT_Labor", "%R\t2\t101\t1\t\t32\t32\t2\t2\tRT_Labor\t7"),
        ("%E", ROLES),
    )
    assert "not to level" not in notes_on(path)
    _, schedule = levelled(path, 50)
    assert (schedule.objectives["makespan"], schedule.tasks[1].mode) == (4, "Ann + Bo")


def test_decimal_commas_and_roles(tmp_path):
    path = edited(
        tmp_path,
        "not-started",
        ("\t16\t40\t", "\t12,0\t40,0\t"),
        ("%R\t5\t1\tCrew\tCrew\tRT_Labor\t1", "%R\t5\t1\tAnn\tA\tRT_Labor\t1\n%R\t6\t1\tBo\tB\tRT_Labor\t1"),
        ("target_qty_per_hr\trsrc_type", "target_qty_per_hr\trsrc_type\trole_id"),
        ("%R\t1\t100\t1\t5\t16\t16\t1\t1\tRT_Labor", "%R\t1\t100\t1\t5\t12\t16\t1\t1\tRT_Labor\t"),
        ("%R\t2\t101\t1\t5\t16\t16\t1\t1\tRT_Labor", "%R\t2\t101\t1\t\t12\t16\t1\t1\tRT_Labor\t7"),
        ("%E", ROLES),
    )
    _, schedule = levelled(path, 50)
    assert [(one.id, one.finish, one.mode) for one in schedule.tasks] == [("A", 1.5, None), ("B", 1.5, "Bo")]
    assert {one.text("ResourceUID") for one in handed_back(path, tmp_path).each("Assignments/Assignment")} == {"5", "6"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("nB\t16", "nB\ttwo days", "line 24: remain_drtn_hr_cnt must be a number, not 'two days'"),
        ("40\t2027-03-01 08:00", "40\t01/03/2027", "line 23: early_start_date must be a date"),
    ],
)
def test_a_value_that_cannot_be_read_is_not_taken_for_zero(tmp_path, old, new, cause):
    assert cause in refusal(edited(tmp_path, "not-started", (old, new)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_changes_nothing(tmp_path, encoding):
    plain = CASES / "other-project.xer"
    marked = saved(tmp_path, plain.read_text().encode(encoding), plain.name)
    assert evosched.read(marked).to_dict() == evosched.read(plain).to_dict()


@pytest.mark.parametrize("ending", [" ", "\t"])
def test_blanks_at_the_end_of_rows_change_nothing(tmp_path, ending):
    plain = CASES / "other-project.xer"
    lines = [line + ending * (ending == " " or line.startswith("%R")) for line in plain.read_text().splitlines()]
    assert evosched.read(saved(tmp_path, "\n".join(lines), plain.name)).to_dict() == evosched.read(plain).to_dict()


def test_a_plan_in_an_archive_is_noted(tmp_path):
    with ZipFile(tmp_path / "packed.xer", "w") as archive:
        archive.write(CASES / "other-project.xer", "plan.xer")
    assert "packed in an archive" in notes_on(tmp_path / "packed.xer")
