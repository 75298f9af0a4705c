"""The checker catches each kind of corrupted result, and recomputes each objective."""

from datetime import date, time

import pytest

import evosched
from evosched.model.rcpsp import KIND
from tests.project.cases import CASES
from tests.project.helpers import MARCH, earliest, project, written

SITE = project(
    "id: done, duration: 1, started: 0, finished: 1",
    "id: s",
    "id: dig, parent: s, modes: [{id: hand, duration: 3, uses: {crew: 2}}, {id: digger, duration: 1, uses: {fuel: 9}}]",
    "id: pour, parent: s, duration: 2, uses: {crew: 1}, after: {task: dig, lag: 1, max_lag: 2}",
    "id: test, duration: 2, uses: {inspector: 1}, release: 2, finish_by: 9",
    "id: seal, duration: 2, uses: {inspector: 1}, unbroken: true",
    "id: open, duration: 1, after: s, start_at: 12",
    "id: sweep, duration: 1, uses: {crew: 1}, after: {task: test, type: FF}",
    top="""
    now: 1
    finish_by: 20
    resources:
      crew: {capacity: 2, changes: {from: 14, until: 16, capacity: 0.5}}
      inspector: {capacity: 1, away: [{from: 3, until: 5}, {from: 10, until: 11}]}
      fuel: {budget: 5}
    """,
)
RIGHT = {
    **{"done": (0, 1), "dig": (1, 4, "hand"), "pour": (5, 7), "test": (2, 6)},
    **{"seal": (6, 8), "open": (12, 13), "sweep": (5, 6)},
}


def test_the_right_schedule_passes():
    assert evosched.check(SITE, written(**RIGHT)) == []


@pytest.mark.parametrize(
    ("change", "violation"),
    [
        ({"done": (1, 2)}, "task 'done' is under way or done, from 0 to 1, and cannot be moved"),
        ({"dig": (0, 3, "hand")}, "starts at 0, before the status date at 1"),
        ({"dig": (1, 4)}, "task 'dig' names no mode"),
        ({"dig": (1, 4, "spade")}, "task 'dig' has no mode 'spade'"),
        ({"pour": (5, 7, "hand")}, "task 'pour' has no mode 'hand'"),
        ({"dig": (2, 4, "hand")}, "but its duration is 3"),
        ({"dig": (3, 4, "digger")}, "resource 'fuel' is used 9 in all, above its budget of 5"),
        ({"pour": (4, 6)}, "0 periods after its predecessor task 'dig' finishes at 4, but the lag is 1"),
        ({"pour": (7, 9)}, "3 periods after its predecessor task 'dig' finishes at 4, but the max_lag is 2"),
        ({"pour": (5.25, 7.25)}, "not times that the instance has"),
        ({"test": (1, 3)}, "before its release at 2"),
        ({"test": (8, 10), "sweep": (9, 10)}, "finishes at 10, but must finish by 9"),
        ({"test": (2, 4)}, "but its duration is 2"),
        ({"seal": (10, 13)}, "does not work in its first or last period"),
        ({"seal": (9, 12)}, "is unbroken, but pauses at 10"),
        ({"seal": (5, 7)}, "resource 'inspector' is used 2 at time 5, above its capacity of 1"),
        ({"seal": (19, 21)}, "but must finish by 20"),
        ({"open": (13, 14)}, "but must start by 12"),
        ({"sweep": (4, 5)}, "task 'sweep' finishes at 5, before its predecessor task 'test' finishes at 6"),
        ({"sweep": (15, 16)}, "resource 'crew' is used 1 at time 15, above its capacity of 0.5"),
        ({"s": (1, 7)}, "task 's' is not in the instance"),
    ],
)
def test_one_fault_is_one_violation(change, violation):
    (found,) = evosched.check(SITE, written(**RIGHT | change))
    assert violation in found


@pytest.mark.parametrize(
    ("summary", "violations"),
    [
        ({"id": "s", "start": 1, "finish": 7}, []),
        ({"id": "s", "start": 1, "finish": 6}, ["task 's' is a summary, and does not span its tasks"]),
        ({"id": "dig", "start": 1, "finish": 4}, ["task 'dig' is not a summary in the instance"]),
    ],
)
def test_summaries(summary, violations):
    assert evosched.check(SITE, written(**RIGHT).replace(summaries=[summary])) == violations


def test_a_link_into_a_summary_binds_each_child():
    instance = project(
        "id: a, duration: 2", "id: s, after: a", "id: b, parent: s, duration: 1", "id: c, parent: s, duration: 1"
    )
    (found,) = evosched.check(instance, written(a=(0, 2), b=(2, 3), c=(1, 2)))
    assert found == "task 's' starts at 1, before its predecessor task 'a' finishes at 2"


def test_a_paused_task_holds_nothing_and_work_under_way_holds_its_share():
    top = "now: 1\nresources: {r: 1, x: {capacity: 1, away: {from: 3, until: 5}}}"
    tasks = "id: a, duration: 4, started: 0, uses: {r: 1, x: 1}", "id: b, duration: 2, uses: {r: 1}"
    assert evosched.check(project(*tasks, top=top), written(a=(0, 6), b=(3, 5))) == []
    assert (
        "resource 'r' is used 2 at time 5" in evosched.check(project(*tasks, top=top), written(a=(0, 6), b=(4, 6)))[0]
    )


@pytest.mark.parametrize("own", ["", ", week: Mon-Sun"])
@pytest.mark.parametrize("entries", ["tasks", "summaries"])
@pytest.mark.parametrize(
    "change", [{"start_date": date(2027, 3, 2)}, {"finish_date": date(2027, 3, 9)}, {"finish_time": time(15)}]
)
def test_dates_must_follow_from_the_times(own, entries, change):
    instance = project("id: s", f"id: a, parent: s, duration: 2.5{own}", top=MARCH)
    schedule = earliest(instance)
    assert evosched.check(instance, schedule.replace(**{entries: [getattr(schedule, entries)[0].replace(**change)]}))


def test_periods_alone_will_do_beside_a_task_that_works_on_weekends():
    instance = project("id: a, duration: 2, week: Mon-Sun", "id: b, duration: 5", top=MARCH)
    assert evosched.check(instance, written(a=(0, 2), b=(5, 10))) == []


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_no_task_can_be_earlier_than_was_worked_out_by_hand(case):
    instance = case.instance()
    for task in (task for task, start in enumerate(instance._earliest_starts) if start > 0):
        starts, finishes = list(instance._earliest_starts), list(instance._earliest_finishes)
        starts[task], finishes[task] = starts[task] - 1, finishes[task] - 1
        assert evosched.check(instance, written().replace(**instance._timing.entries(starts, finishes)))
    assert evosched.check(instance, earliest(instance).replace(objectives={"makespan": 99}))


def test_each_objective_by_hand():
    instance = project(
        "id: a, duration: 2, uses: {crew: 2, fuel: 4}, cost: 100, due: 1, weight: 3, cash: -11, baseline: 2",
        "id: b, cost: 1, modes: [{duration: 1.5, uses: {crew: 1, van: 0.5}, cost: 20}], cash: 121, baseline: 0.5",
        top="""
        overhead: 7
        discount: 0.1
        due: 2
        resources: {crew: {capacity: 3, rate: 10}, van: 1, fuel: {budget: 9, rate: 2}}
        """,
    )
    violations, figures = KIND.audit(instance, written(a=(0, 2), b=(1.5, 3, "1")))
    assert violations == []
    assert figures == pytest.approx(
        {
            "makespan": 3,
            "weighted-completion": 3,
            "cost": (100 + 10 * 2 * 2 + 2 * 4) + (1 + 20 + 10 * 1.5) + 7 * 3,
            "tardiness": 3 * 1 + 1,
            "npv": -11 / 1.1**2 + 121 / 1.1**3,
            "deviation": 3 * 2 + 1,
            "peak": 3 * 10 + 0.5,
            "leveling": (4 * 1.5 + 9 * 0.5 + 1 * 1) + 0.25 * 1.5,
        }
    )
