import csv

from evosched.reports._view import view_of
from tests.staffing.cases import START, instance_of, person, plan_of, task
from tests.support import cli


def test_view_shows_pauses_deadlines_and_who_works_when():
    instance = instance_of(
        [person("e", name="Tester"), person("idle")], [task("t", effort=0.5, soft_deadline=2, penalty=100)]
    )
    view = view_of(instance, plan_of(instance, [(1, "e", "t", 100), (4, "e", "t", 100)]))
    chart = view.charts["gantt"]
    assert [(bar.start, bar.finish, bar.style) for bar in chart.bars] == [
        (0, 1, "work"),
        (1, 3, "pause"),
        (3, 4, "work"),
    ]
    assert [(mark.time, mark.label) for mark in chart.marks] == [(2, "soft deadline")]
    assert view.tables["roster"][:2] == (["period", "Tester"], [[1, "t (100%)"], [4, "t (100%)"]])
    assert "Soft deadlines are missed: t by 2 periods (penalty 200)." in view.findings
    assert "The plan does not need idle." in view.findings


def test_solve_writes_pictures_and_tables_that_verify_accepts(tmp_path):
    search = ("--objectives", "cost,duration", "--schedules", 2000, "--seed", 1)
    assert cli("solve", "software-studio", *search, "--out", tmp_path).exit_code == 0
    assert {path.stem for path in tmp_path.glob("*.png")} == {"gantt", "people", "loads", "skills", "front"}
    with (tmp_path / "training.csv").open() as file:
        assert "kubernetes" in {row["skill"] for row in csv.DictReader(file)}
    assert cli("verify", "software-studio", tmp_path / "result.json").exit_code == 0


def test_each_persons_weeks_show_loads_leave_and_training_and_no_bar_names_an_absent_person():
    novice = person("novice", salary=1000, skills={}, learning_rate=20, away={"from": 2, "until": 3})
    instance = instance_of([novice, person("expert")], [task("t", effort=0.75)])
    cells = [(1, "novice", "a", 100), (2, "novice", "t", 100), (3, "expert", "t", 100), (4, "novice", "t", 100)]
    view = view_of(instance, plan_of(instance, cells))
    assert [bar.details for bar in view.charts["gantt"].bars] == ["novice (100%)", "expert (100%)", "novice (100%)"]
    people = view.charts["people"]
    assert [(people.rows[bar.row], bar.start, bar.finish, bar.label) for bar in people.bars][:4] == [
        ("novice", 0, 2, "100%"),
        ("novice", 2, 3, "away"),
        ("novice", 3, 4, "100%"),
        ("training in a", 0, 1, "100%"),
    ]
    # The expert would take 2,000 for the half month that the novice does for 500, after a course of 250.
    assert view.sections[0].table.rows == [["novice", "a", "0 to 5", 0.25, 250, 1, 1250]]


def test_a_holiday_does_not_shift_the_weeks_on_the_page():
    instance = instance_of(tasks=[task("t", effort=0.45)], calendar={"start": START, "holidays": "2027-03-03"})
    view = view_of(instance, plan_of(instance, [(1, "e", "t", 100), (2, "e", "t", 100)]))
    assert view.timeline.under(instance.calendar).span(1, 2) == ("8 Mar 2027", "12 Mar 2027")
    assert [row[1].day for row in view.tables["work"].rows] == [1, 8]
