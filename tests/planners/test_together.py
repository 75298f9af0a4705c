"""Several files as one portfolio."""

import pytest

import evosched
from evosched.formats.planners import write_project_xml
from tests.planners.files import (
    assignment,
    calendar,
    day_off,
    march,
    project,
    quietly,
    resource,
    saved,
    stored,
    tag,
    task,
)
from tests.support import cli

pytestmark = quietly
QUICK = "--schedules", 100, "--seed", 1


def plan(folder, name, length=3, *links, calendars=(), values=None, **ann):
    parts = [task(1, length, *links)], [resource(1, "Ann", **ann)], [assignment(1, 1, length)], calendars
    return saved(folder, project(*parts, **values or {}), f"{name}.xml")


def ends(first, *others, **options):
    best = evosched.solve(evosched.read(first, together=others, **options), schedules=100, seed=1).best
    return {one.project: one.finish_date.day for one in best.tasks}


def test_each_file_comes_back_as_its_own_plan(tmp_path):
    files, out = [plan(tmp_path, "a"), plan(tmp_path, "b", 2)], tmp_path / "out"
    assert "work ends 2027-03-05" in cli("solve", *files, "--together", *QUICK, "--out", out).stdout
    first, second = sorted(stored(out / name / "plan.xml")["1"] for name in "ab")
    assert first[1] < second[0] < second[1] == march(5, 17)
    assert cli("verify", files[0], out / "result.json").exit_code == 0


def test_files_that_share_a_name_get_a_note(tmp_path):
    outcome = cli("solve", plan(tmp_path, "a"), plan(tmp_path, "b"), *QUICK)
    assert "a.xml has Ann too; if they are the same, add --together" in outcome.stderr


def test_a_link_between_files_holds(tmp_path):
    link = tag("PredecessorLink", PredecessorUID=101, Type=1, CrossProject=1, CrossProjectName=r"C:\Plans\A.mpp\1")
    files = plan(tmp_path, "b", 1, link, MaxUnits=2), plan(tmp_path, "a", MaxUnits=2)
    assert ends(*files) == {"a": 3, "b": 4}


def test_each_file_keeps_its_start_its_calendar_and_its_units(tmp_path):
    text = """
    period: hour
    calendar: {start: 2027-03-04, week: Mon-Sat}
    tasks: [{id: x, duration: 16, release: 8}, {id: y, duration: 8, after: [x, "a:1"]}]
    """
    files = plan(tmp_path, "a", 4, calendars=[calendar(1, day_off(2))]), saved(tmp_path, text, "b.yaml")
    best = evosched.solve(evosched.read(files[0], together=files[1:]), schedules=20, seed=1).best
    assert {one.id: one.finish_date.day for one in best.tasks} == {"1": 5, "x": 6, "y": 8}


def test_limits_that_differ_are_settled_by_a_flag(tmp_path):
    files = plan(tmp_path, "a"), plan(tmp_path, "b", MaxUnits=2)
    with pytest.raises(
        evosched.InputError, match=r"'Ann' has different limits .* \(1 and 2\); give --capacity 'Ann=N'"
    ):
        ends(*files)
    assert max(ends(*files, capacities={"Ann": 1}).values()) == 8
    assert max(ends(*files, resources_from="b.xml").values()) == 3


def test_calendars_that_differ_are_settled_by_a_flag(tmp_path):
    leave = [calendar(1), calendar(2, day_off(1, 2), base=1)]
    files = plan(tmp_path, "a", 1), plan(tmp_path, "b", 1, calendars=leave, CalendarUID=2)
    with pytest.raises(evosched.InputError, match=r"'Ann' has different calendars .* --resources-from"):
        ends(*files)
    assert sorted(ends(*files, resources_from=files[1]).values()) == [3, 4]


def test_a_pool_and_a_capacity_may_name_the_resources_of_any_file(tmp_path):
    other = saved(tmp_path, "ID,Task Name,Duration,Resource Names\n1,Check,1 day,Bo\n", "b.csv")
    options = {"pools": {"All": ["Ann", "Bo"]}, "capacities": {"Bo": 2}, "calendar": {"start": "2027-03-01"}}
    instance = evosched.read(plan(tmp_path, "a"), together=[other], **options)
    assert [[mode.id for mode in one.modes] for one in instance.network.tasks] == [["Ann", "Bo"], ["Bo", "Ann"]]


@pytest.mark.parametrize(
    ("other", "options", "cause"),
    [
        ("a.xml", {}, "a.xml: is given twice"),
        ("house", {}, "has no dates, but other files have; give --start-date"),
        ("b.xml", {"capacities": {"An": 1}}, "unknown resource 'An'; did you mean 'Ann'"),
        ("b.xml", {"resources_from": "c.xml"}, "--resources-from names an unknown file 'c.xml'"),
        ("software-studio", {}, "--together cannot be used with staffing"),
    ],
)
def test_refusals(tmp_path, monkeypatch, other, options, cause):
    monkeypatch.chdir(plan(tmp_path, "b").parent)
    with pytest.raises(evosched.InputError, match=cause):
        ends(plan(tmp_path, "a"), other, **options)


def test_python_writes_the_project_of_one_file(tmp_path):
    files = plan(tmp_path, "a"), plan(tmp_path, "b", 2)
    instance = evosched.read(files[0], together=files[1:])
    best = evosched.solve(instance, schedules=20, seed=1).best
    for file, entry in zip(files, best.tasks, strict=True):
        write_project_xml(instance, tmp_path / "plan.xml", best, source=file)
        assert stored(tmp_path / "plan.xml")["1"][1].date() == entry.finish_date


def joined(folder, first, second, **options):
    """Two files of our own, each with these keys and, unless they bring projects, one task."""
    tasks = "\ntasks: [{id: x, duration: 2}]"
    texts = {"a.yaml": first, "b.yaml": second}
    files = [saved(folder, text + tasks * ("tasks" not in text), name) for name, text in texts.items()]
    return evosched.read(files[0], together=files[1:], **options)


PROJECT = "projects: [{id: p, %s, tasks: [{id: x, duration: 2}]}]"
UNCERTAIN = "\ntasks: [{id: x, duration: 2, sigma: 1}]"


@pytest.mark.parametrize(
    ("whole", "own", "earlier"), [(5, 20, 5), (20, 5, 5), ("2027-03-12", 5, 5), (5, "2027-03-12", 5)]
)
def test_the_earlier_of_a_files_end_and_its_projects_holds(tmp_path, whole, own, earlier):
    first = f"finish_by: {whole}\n" + PROJECT % f"finish_by: {own}"
    assert joined(tmp_path, first, "", calendar={"start": "2027-03-01"}).projects[0].finish_by == earlier


def test_a_flag_holds_for_the_whole_portfolio_in_the_periods_of_the_first_file(tmp_path):
    instance = joined(tmp_path, PROJECT % "finish_by: 40", "period: week", finish_by=30, now=3)
    assert (instance.finish_by, instance.now, instance.projects[0].finish_by) == (30, 3, 40)
    assert joined(tmp_path, "deadline: 5" + UNCERTAIN, "deadline: 4" + UNCERTAIN, deadline=9).deadline == 9


@pytest.mark.parametrize("own", ["due: 20", "weight: 3"])
def test_a_files_due_date_is_not_mixed_up_with_its_projects(tmp_path, own):
    with pytest.raises(evosched.InputError, match="does not support a 'due' above a project's own"):
        joined(tmp_path, "due: 5\n" + PROJECT % own, "")


def test_sigmas_the_deadline_and_the_discount_are_restated_in_the_first_files_periods(tmp_path):
    instance = joined(tmp_path, "", "period: week\ndeadline: 4\ndiscount: 0.1" + UNCERTAIN)
    assert (instance.deadline, instance.sigmas) == (20, (0, 5))
    assert (1 + instance.discount) ** 5 == pytest.approx(1.1)
    with pytest.raises(evosched.InputError, match="sigma must be a number"):
        joined(tmp_path, "", "period: week\ndeadline: 4" + UNCERTAIN.replace("sigma: 1", "sigma: much"))


@pytest.mark.parametrize(
    ("first", "second", "note"),
    [("overhead: 5", "", "'overhead' of .*a.yaml holds for all"), ("keep_due: true", "due: 4", "come first in b too")],
)
def test_a_setting_that_reaches_into_another_file_is_told(tmp_path, first, second, note):
    with pytest.warns(evosched.solving.UnusedInput, match=note):
        joined(tmp_path, first, second)


def test_a_link_from_another_file_binds_no_namesake_of_its_task(tmp_path):
    second = """period: week
projects:
  - {id: p, tasks: [{id: x, duration: 1, after: [{task: "a:x", lag: 1}]}]}
  - {id: q, tasks: [{id: x, duration: 1}]}"""
    best = evosched.solve(joined(tmp_path, "", second), schedules=5, seed=1).best
    assert {one.project: one.start for one in best.tasks} == {"a": 0, "p": 7, "q": 0}
