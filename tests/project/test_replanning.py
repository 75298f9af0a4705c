"""Work under way that overruns a limit, and baselines that keep their own finishes."""

import pytest

import evosched
from evosched.model import InputError, Schedule
from evosched.model.rcpsp import RcpspInstance
from tests.project.helpers import FILES, MARCH, earliest, project, solved, spans

LATE = {"id": "a", "duration": 3, "started": 0, "remaining": 5}
OTHER = {"id": "b", "duration": 1}


@pytest.mark.parametrize(
    "data",
    [
        {"finish_by": 4, "tasks": [LATE, OTHER]},
        {"projects": [{"id": "p", "finish_by": 4, "tasks": [LATE, OTHER]}]},
        {"tasks": [{"id": "all", "finish_by": 4}, LATE | {"parent": "all"}, OTHER | {"parent": "all"}]},
        {"tasks": [LATE | {"finish_by": 4}, OTHER]},
    ],
)
def test_work_under_way_may_overrun_any_finish_by(data):
    instance = RcpspInstance.parse({"now": 2} | data)
    result = solved(instance, schedules=50)
    assert spans(result.best)["a"] == (0, 7)
    assert spans(result.best)["b"] == (2, 3)
    assert "under way, and will finish after their 'finish_by': 'a'" in instance._doubts()


def test_a_projects_finish_by_binds_the_work_that_has_not_started():
    projects = [{"id": "p", "finish_by": 4, "tasks": [LATE, OTHER | {"after": "a"}]}]
    with pytest.raises(InputError, match="project 'p' must finish by 4, but cannot before 8"):
        RcpspInstance.parse({"now": 2, "projects": projects})


def test_a_baseline_keeps_its_finishes_when_a_task_overruns():
    told = earliest(evosched.read(FILES / "week1.yaml"))
    timing = evosched.read(FILES / "week2.yaml", now="2027-03-04", baseline=told)._timing
    assert [(one.start, one.finish) for one in timing.baseline_plan.values()] == list(spans(told).values())


@pytest.mark.parametrize("top", ["", MARCH])
def test_a_baseline_keeps_its_modes_teams_and_pieces(top):
    tasks = ["id: a, split: true, modes: [{duration: 9}, {id: quick, work: 4, uses: {crew: {max: 2}}}]"]
    tasks += ["id: b, duration: 0, after: a"]
    top += "\nresources: {crew: 2}"
    entries = project(*tasks, top=top)._timing.entries([0, 5], [5, 5], [2, 0], {0: [(0, 1), (4, 5)]})
    plan = project(*tasks, top=top, baseline=Schedule.parse({"objectives": {}} | entries))._timing.baseline_plan
    assert (plan[0].mode.id, plan[0].mode.team, plan[0].pieces) == ("quick", 2, [(0, 1), (4, 5)])
    assert (plan[1].start, plan[1].finish) == (5, 5)


def test_a_baseline_of_starts_alone_still_reads():
    timing = project("id: a, duration: 2, baseline: 0, baseline_finish: 1", baseline_starts=[[None, "a", 3]])._timing
    assert (timing.baselines, timing.baseline_plan) == ({0: 3}, {})
