"""Ordinary slips never give a wrong plan unannounced, and never cost a file."""

import csv
import json

import openpyxl
import pytest

import evosched
from tests.support import cli
from tests.tables.helpers import converted, refusal, saved, workbook

QUICK = ("--schedules", 200, "--seed", 1)
DATED = (*QUICK, "--start-date", "2027-03-01")
STAFFING = """
periods_per_month: {}
employees:
  - {{id: all, salary: 9000, learning_rate: 1, skills: [frontend]}}
  - {{id: guest, salary: 10, first_month: 2, last_month: 2, skills: [frontend]}}
tasks: [{{id: page, effort: 4, skills: [{}]}}]
"""


@pytest.mark.parametrize("heading", ["Predecesors", "afer", "Depend on", "Dependancies"])
def test_a_misspelt_heading_is_refused(tmp_path, heading):
    path = saved(tmp_path / "t.csv", f"id,duration,{heading}\n1,2,\n2,3,1\n")
    assert f"row 1, column C ({heading}): unknown heading; did you mean 'after'?" in refusal(path)


@pytest.mark.parametrize("heading", ["Projected", "Project No", "Users", "Names", "Start", "Notes"])
def test_an_ordinary_further_column_is_only_mentioned(tmp_path, heading):
    assert f"column '{heading}' is not used" in converted(saved(tmp_path / "t.csv", f"id,duration,{heading}\n1,2,x"))[1]


def test_a_misspelt_heading_does_not_change_the_problem(tmp_path):
    tasks, workers = [["id", "duration", "need"], ["a", 1, "weld"]], [["id", "skills"], ["w", "weld"]]
    assert "did you mean 'needs'?" in refusal(workbook(tmp_path / "t.xlsx", tasks=tasks, workers=workers))


def test_notes_on_the_input_reach_every_report(tmp_path):
    path = saved(tmp_path / "t.csv", "id,duration,<b>Hinges on\n1,2,\n2,3,rain\n")
    note = "no column is headed 'after' or 'Predecessors', so no task waits for another"
    assert note in cli("solve", path, *QUICK, "--out", tmp_path / "plan").stderr
    assert evosched.read_result(tmp_path / "plan/result.json").notes[-1] == note
    assert "&lt;b&gt;Hinges on&#39; is not used" in (tmp_path / "plan/report.html").read_text()
    assert note in [row[1] for row in openpyxl.load_workbook(tmp_path / "plan/schedule.xlsx")["summary"].values]


@pytest.mark.parametrize(("unit", "end"), [("days", "03-05"), ("weeks", "04-02"), ("months", "07-30")])
def test_dates_follow_the_unit_also_after_converting(tmp_path, unit, end):
    path = saved(tmp_path / "t.csv", f"id,duration ({unit}),after\n1,2,\n2,3,1\n")
    cli("convert", path, tmp_path / "t.xlsx")
    for file in (path, tmp_path / "t.xlsx"):
        assert f"work ends 2027-{end}" in cli("solve", file, *DATED).stdout


def test_hours_get_dates(tmp_path):
    path = saved(tmp_path / "t.csv", "id,duration,after\n1,8 hours,\n2,12 hours,1\n")
    last = json.loads(cli("solve", path, *DATED, "--json").stdout)["solutions"][0]["tasks"][-1]
    assert (last["finish"], last["finish_date"], last["finish_time"][:5]) == (20, "2027-03-03", "12:00")


@pytest.mark.parametrize(("periods", "drifts"), [(1, False), (4, False), (22, False), (30, True)])
def test_dates_that_drift_from_the_months_are_mentioned(tmp_path, periods, drifts):
    path = saved(tmp_path / "s.yaml", STAFFING.format(periods, "frontend"))
    assert ("dates drift" in cli("solve", path, *DATED).stderr) == drifts


def test_a_misspelt_skill_is_mentioned(tmp_path):
    notes = converted(saved(tmp_path / "s.yaml", STAFFING.format(4, "front-end")))[1]
    assert "task 'page': nobody has 'front-end', so it is taught; did you mean 'frontend'?" in notes


def test_use_counts_only_the_months_of_employment(tmp_path):
    cli("solve", saved(tmp_path / "s.yaml", STAFFING.format(4, "frontend")), *QUICK, "--out", tmp_path)
    guest = (tmp_path / "report.html").read_text().rsplit(">guest<", 1)[1]
    assert "100% used" in guest


def test_a_sigma_in_percent_is_mentioned():
    assert "20 is 2000% of each duration" in converted("he-4", "--sigma", 20)[1]


@pytest.mark.parametrize("command", [("convert", "house"), ("generate", "rcpsp", "--out")])
def test_a_replaced_file_is_kept(tmp_path, command):
    path = saved(tmp_path / "mine.yaml", "a day's work")
    assert "is kept as mine.old1.yaml" in cli(*command, path).stderr
    cli(*command, path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["mine.old1.yaml", "mine.yaml"]
    assert (tmp_path / "mine.old1.yaml").read_text() == "a day's work"


def test_a_report_keeps_the_users_file_and_removes_an_old_simulation(tmp_path):
    saved(tmp_path / "schedule.csv", "a day's work")
    cli("solve", "he-4", *QUICK, "--out", tmp_path)
    cli("simulate", "he-4", tmp_path / "result.json", "--runs", 100, "--out", tmp_path)
    assert json.loads((tmp_path / "simulation.json").read_text())["runs"] == 100
    cli("solve", "house", *QUICK, "--out", tmp_path)
    assert [file.read_text() for file in tmp_path.glob("*.old*")] == ["a day's work"]
    assert not list(tmp_path.glob("simulation.*"))


def test_a_robust_front_lists_each_plans_chance(tmp_path):
    outcome = cli("solve", "he-4", *QUICK, "--objectives", "makespan,instability", "--out", tmp_path)
    with (tmp_path / "front.csv").open(encoding="utf-8-sig") as file:
        chances = [float(row["chance_of_keeping_deadline"]) for row in csv.DictReader(file)]
    plans = evosched.read_result(tmp_path / "result.json").solutions
    assert chances == pytest.approx([1 - plan.risk.deadline_miss_probability for plan in plans], abs=1e-4)
    assert "chance_of_keeping_deadline" in outcome.stdout
