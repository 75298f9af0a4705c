"""Every reading is compared with the dates that the file holds."""

import pytest

from evosched.formats.planners import write_project_xml
from tests.planners.files import (
    SS,
    assignment,
    calendar,
    day_off,
    levelled,
    link,
    march,
    notes_on,
    project,
    quietly,
    random_plan,
    resource,
    saved,
    task,
)
from tests.support import cli

ALARM = "do not follow"
FIRST = task(1, 2, Start=march(1), Finish=march(2, 17))


def second(first, last, *children, **values):
    """It takes two days, and is stored on these."""
    return task(2, 2, *children, Start=march(first), Finish=march(last, 17), **values)


@pytest.mark.parametrize(
    ("other", "calendars", "differs"),
    [
        (second(3, 4, link(1)), (), False),
        (second(3, 4, link(1, SS)), (), True),
        (second(1, 2, link(1)), (), True),
        (second(3, 5, link(1)), [calendar(1, day_off(4))], False),
        (second(3, 4, link(1)), [calendar(1, day_off(4))], True),
        (second(5, 8, link(1)), (), True),
        (second(5, 8, link(1), LevelingDelay=28800), (), False),
        (second(5, 8, link(1), Manual=1), (), False),
        (second(1, 2, link(1), ConstraintType=2, ConstraintDate=march(1)), (), False),
    ],
)
def test_a_difference_with_no_known_cause_is_named(tmp_path, other, calendars, differs):
    assert (ALARM in notes_on(saved(tmp_path, project([FIRST, other], calendars=calendars)))) == differs


@pytest.mark.parametrize("options", [{}, {"ignore_resources": True}, {"calendar": {"start": "2027-04-05"}}])
def test_only_the_task_where_the_difference_arises_is_named(tmp_path, options):
    tasks = [FIRST, second(8, 9, link(1)), task(3, 1, link(2), Start=march(10), Finish=march(10, 17))]
    assert notes_on(saved(tmp_path, project(tasks)), **options).endswith("compare: 2")


@pytest.mark.parametrize("options", [{}, {"ignore_resources": True}, {"capacities": {"Ann": 2}}])
def test_a_task_that_waits_for_a_resource_was_levelled(tmp_path, options):
    parts = [FIRST, second(3, 4)], [resource(1, "Ann")], [assignment(1, 1, 2), assignment(2, 1, 2)]
    assert ALARM not in notes_on(saved(tmp_path, project(*parts)), **options)


def test_a_difference_is_no_gain(tmp_path):
    outcome = cli("solve", saved(tmp_path, project([FIRST, second(8, 9, link(1))])), "--schedules", 20)
    assert ALARM in outcome.stderr
    assert "days sooner" not in outcome.stdout


@quietly
@pytest.mark.parametrize("seed", range(4))
def test_a_plan_that_we_hand_back_agrees_with_its_dates(tmp_path, seed):
    path = saved(tmp_path, random_plan(seed, corners=False))
    instance, schedule = levelled(path, 20)
    write_project_xml(instance, tmp_path / "plan.xml", schedule, source=path)
    assert ALARM not in notes_on(tmp_path / "plan.xml")
