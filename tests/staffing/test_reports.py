import csv

from evosched.reports._view import view_of
from tests.staffing.cases import instance_of, person, plan_of, task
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
