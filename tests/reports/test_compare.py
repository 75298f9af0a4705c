"""`evosched compare`, and a planner's file as the baseline."""

import pytest

from evosched.formats.planners import write_project_xml
from tests.reports.helpers import MONDAY, plan, project, result, task
from tests.reports.test_what_if import BOTTLENECK, QUICK, lines
from tests.support import cli
from tests.tables.helpers import saved


def week(path, *tasks):
    """A planner's file of tasks that follow each other, as MS Project numbers them."""
    entries = [task(at + 1, days, after=[at][:at]) | {"name": name} for at, (name, days) in enumerate(tasks)]
    instance = project(*entries, calendar=MONDAY)
    best = plan(instance, zip(instance._earliest_starts, instance._earliest_finishes, strict=True), makespan=1)
    write_project_xml(instance, path, best)
    saved(path.with_suffix(".json"), result(instance, best).to_json())
    return path


@pytest.fixture
def weeks(tmp_path):
    """In the later week a new row has shifted the ids, and another is gone."""
    earlier = week(tmp_path / "last.xml", ("Dig", 2), ("Pour", 3), ("Done", 0), ("Sweep", 1))
    return earlier, week(tmp_path / "this.xml", ("Dig", 2), ("Drain", 4), ("Pour", 3), ("Done", 0))


def test_two_planners_files_are_compared_by_their_tasks_names(weeks, tmp_path):
    moved = [{"id": "3", "start": 4, "finish": 4}, {"id": "4", "start": 4, "finish": 4}]
    expected = {"unit": "working day", "gained": -3, "moved": moved, "added": ["Drain"], "removed": ["Sweep"]}
    assert lines("compare", *weeks) == [expected]
    text = cli("compare", *weeks, "--out", tmp_path).stdout
    assert "Pour  3 Mar 2027  9 Mar 2027" in text
    assert f"Only in {weeks[0]}: Sweep." in (tmp_path / "compare.html").read_text("utf-8")


def test_two_results_are_compared_and_a_result_agrees_with_its_own_file(weeks):
    earlier, later = (path.with_suffix(".json") for path in weeks)
    assert lines("compare", earlier, later)[0]["gained"] == -3
    assert [lines("compare", later, weeks[1])[0][key] for key in ("gained", "moved", "added")] == [0, [], []]


def test_plans_that_cannot_be_compared_are_refused(weeks, tmp_path):
    site = saved(tmp_path / "site.yaml", BOTTLENECK)
    undated = project(task(1, 2))
    saved(tmp_path / "undated.json", result(undated, plan(undated, [(0, 2)])).to_json())
    cli("solve", site, *QUICK, "--out", tmp_path)
    causes = {
        "undated.json": "in periods",
        "result.json": "no task in common",
        "site.yaml": "solve it",
        "no.json": "no.json",
    }
    for name, cause in causes.items():
        outcome = cli("compare", weeks[0], tmp_path / name)
        assert (outcome.exit_code, cause in outcome.stderr) == (2, True), outcome.stderr


def test_a_planners_file_serves_as_the_baseline(weeks, tmp_path):
    outcome = cli("solve", weeks[1], *QUICK, "--baseline", weeks[0], "--out", tmp_path / "out")
    assert "“Pour” +4" in outcome.stdout
    assert "not in the baseline, and so free to move: '2'" in outcome.stderr
    assert cli("verify", weeks[1], tmp_path / "out/result.json").exit_code == 0
