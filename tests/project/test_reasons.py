"""Each task's `because`: by hand, and on seeded plans with the features mixed, which also try the bounds."""

import os
import random
from collections import Counter
from contextlib import suppress

import pytest

import evosched
from evosched.model import InputError, Reason
from evosched.model._kinds import problem_kind
from evosched.model.project import plan_of, with_reasons
from evosched.reports._view import view_of
from tests.project.helpers import MARCH, earliest, project, solved, written

PROJECTS = int(os.environ.get("EVOSCHED_PROJECTS", "50"))
KINDS = ("start", "link", "resource", "window", "calendar", "progress", "choice")
LIFT = "duration: 2, uses: {crane: 1}"


def reasons(instance, schedule):
    schedule = with_reasons(instance, schedule)
    assert evosched.check(instance, schedule) == []
    return {task.id: task.because.model_dump(mode="json", exclude_none=True) for task in schedule.tasks}


def test_each_kind_by_hand():
    instance = project(
        "id: done, duration: 1, started: 0, finished: 1",
        f"id: a, {LIFT}",
        f"id: b, {LIFT}",
        "id: c, duration: 1, after: [a, {task: b, type: SS, lag: 1}]",
        "id: d, duration: 1, release: 3, after: done",
        "id: e, duration: 1, uses: {van: 1}, after: a",
        "id: f, duration: 1",
        "id: g, duration: 1, uses: {pump: 1}",
        top="""
        now: 1
        resources:
          crane: 1
          van: {capacity: 1, away: {from: 2, until: 6}}
          pump: {capacity: 0, changes: {from: 4, capacity: 1}}
        """,
    )
    plan = written(done=(0, 1), a=(1, 3), b=(3, 5), c=(4, 5), d=(3, 4), e=(6, 7), f=(2, 3), g=(4, 5))
    assert reasons(instance, plan) == {
        "done": {"kind": "progress"},
        "a": {"kind": "progress"},
        "b": {"kind": "resource", "resource": "crane", "tasks": ["a"]},
        "c": {"kind": "link", "task": "b"},
        "d": {"kind": "window"},
        "e": {"kind": "calendar", "resource": "van"},
        "f": {"kind": "choice"},
        "g": {"kind": "resource", "resource": "pump", "tasks": []},
    }


def test_a_weekend_is_no_reason_and_a_summary_is_named_by_its_task():
    tasks = ["id: s", "id: a, duration: 5, parent: s", "id: b, duration: 1, after: s", "id: dry, duration: 9 edays"]
    instance = project(*tasks, top=MARCH)
    found = reasons(instance, earliest(instance))
    assert (found["a"], found["b"]) == ({"kind": "start"}, {"kind": "link", "task": "a"})


def test_a_changeover_names_the_task_before_it():
    top = "resources: {crane: {capacity: 1, changeover: 2}}"
    instance = project(f"id: n, {LIFT}, setting: north", f"id: s, {LIFT}, setting: south", top=top)
    assert reasons(instance, written(n=(0, 2), s=(4, 6)))["s"] == {
        "kind": "resource",
        "resource": "crane",
        "tasks": ["n"],
    }


@pytest.mark.parametrize(
    "wrong",
    [
        *({"kind": kind} for kind in KINDS),
        {"kind": "link", "task": "c"},
        {"kind": "link", "task": "nobody"},
        {"kind": "resource", "resource": "crane", "tasks": ["c"]},
        {"kind": "resource", "resource": "van", "tasks": ["a"]},
        {"kind": "resource", "resource": "crane", "tasks": ["a"], "task": "c"},
    ],
)
def test_the_checker_refuses_a_wrong_reason(wrong):
    instance = project(f"id: a, {LIFT}", f"id: b, {LIFT}, after: c", "id: c, duration: 1", top="resources: {crane: 1}")
    plan = written(a=(0, 2), b=(2, 4), c=(0, 1))
    tasks = [task.replace(because=wrong if task.id == "b" else None) for task in plan.tasks]
    (fault,) = evosched.check(instance, plan.replace(tasks=tasks))
    assert "task 'b' is said to start no sooner because of" in fault


def test_a_result_holds_its_reasons():
    instance = project(f"id: a, {LIFT}", f"id: b, {LIFT}", top="resources: {crane: 1}")
    stored = evosched.Result.parse(solved(instance, schedules=20).to_dict())
    assert {task.because.kind for task in stored.best.tasks} == {"start", "resource"}
    assert evosched.verify(instance, stored) == []


def document(rng):
    def some(chance, **keys):
        return {key: value for key, value in keys.items() if rng.random() < chance}

    def demand():
        parts = some(0.3, crane=1) | some(0.3, inspector={"amount": 1, "from": 1})
        needs = some(0.7 * crewed, needs={"rig": 1})
        if rng.random() < 0.2:
            return {"work": 6, "uses": parts | {"crew": {"min": 1, "max": 3}}}
        return {"duration": rng.randint(2, 4), "uses": parts | some(0.6, crew=rng.choice([0.5, 1, 2]))} | needs

    def link(other):
        kinds = some(0.3, type=rng.choice(["SS", "FF", "SF"]), lag=rng.choice([-1, 1, 2]))
        return {"task": other} | kinds | some(0.08, max_lag=rng.randint(2, 8))

    def task(number):
        keys = rng.choice([demand(), demand(), demand(), {"modes": [demand(), demand()]}, {"duration": 0}])
        keys |= {"id": number, "after": [link(other) for other in range(number) if rng.random() < 0.2]}
        keys["after"] += [link("s")] * (number > 2 and rng.random() < 0.15)
        keys |= some(0.15, release=rng.randint(1, 9), unbroken=True) | some(0.03, start_at=rng.randint(9, 14))
        keys |= some(0.3, split=True) | some(0.6, setting=rng.choice("nse"))
        keys |= some(0.08, week="Mon-Sun") if dated else {}
        begun = number == 0 and "duration" in keys and rng.random() < 0.3
        progress = {"started": 0} | rng.choice([{"finished": 1}, {"remaining": 2}]) if begun else {}
        return keys | progress | {"parent": "s" if number in (1, 2) else None}

    def absence():
        return some(0.4, away={"from": (first := rng.randint(0, 8)), "until": first + rng.randint(1, 3)})

    crewed, dated = rng.random() < 0.3, rng.random() < 0.5
    top = {"problem": "multiskill" if crewed else "rcpsp", "tasks": [{"id": "s"}, *map(task, range(8))]}
    top["tasks"][0] |= some(0.3, after=[link(0)])
    top |= some(0.3, now=rng.randint(1, 2)) | ({"calendar": {"start": "2027-03-01"}} if dated else {})
    if crewed:
        top["workers"] = [
            {"id": name, "skills": "rig"} | absence() | some(0.5, changeover=1) for name in ("ann", "ben")
        ]
    crane = {"capacity": 1, "changeover": rng.choice([1, {"n": {"s": 3}, "e": {"n": 1}}])}
    crew = {"capacity": 3} | some(0.4, changes={"from": 3, "until": 6, "capacity": 1})
    return top | {"resources": {"crew": crew, "crane": crane | absence(), "inspector": {"capacity": 1} | absence()}}


def schedule_of(instance, rows):
    """`rows` holds a mode's number, the pieces and a crew for some of the tasks."""
    own = [rows.get(task, (0, [(0, 0)], [])) for task in range(len(instance.network))]
    times = [pieces[0][0] for _, pieces, _ in own], [pieces[-1][1] for _, pieces, _ in own]
    entries = instance._timing.entries(*times, [row[0] for row in own], {task: row[1] for task, row in rows.items()})
    tasks = [entries["tasks"][task] | ({"staff": rows[task][2]} if rows[task][2] else {}) for task in sorted(rows)]
    return problem_kind(instance.problem).schedule.parse({"objectives": {}, "tasks": tasks})


def is_valid(instance, rows):
    return all("is not scheduled" in fault for fault in evosched.check(instance, schedule_of(instance, rows)))


def random_plan(instance, rng):
    """Each task in turn goes to the first start that the checker allows, or now and then to a later one."""
    timing, rows = instance._timing, {}
    for task in sorted(instance.network.order, key=lambda task: task not in timing.started):
        mode = timing.modes[task][number := rng.randrange(len(timing.modes[task]))]
        needs = mode.duration and timing.crewed and instance.network.tasks[task]._headcounts(mode)
        begun = timing.started.get(task)
        crew = (
            [{"worker": rng.choice(["ann", "ben"]), "skill": "rig"}] if needs and (not begun or begun.stretches) else []
        )
        calendar = type(mode.calendar).common(
            [mode.calendar, *(timing.resources[it["worker"]].calendar for it in crew)]
        )
        cut = rng.randrange(mode.duration) if task in timing.splits else 0
        for ready in range(max(instance._earliest_starts[task] + rng.choice([-4, -4, 0, 2]), 0), 70):
            pieces = [calendar.span(ready, cut)] * (cut > 0)
            pieces.append(calendar.span(pieces[0][1] + 2 if cut else ready, mode.duration - cut))
            if is_valid(instance, rows | {task: (row := (number, [begun[:2]] if begun else pieces, crew))}):
                rows[task] = row
                break
        else:
            return None
    return rows


def can_start_sooner(instance, rows, task, placed):
    """By the plain checker alone: whether the first piece may move to the last earlier start that it can have."""
    (start, finish), *rest = placed.pieces or [(placed.start, placed.finish)]
    calendar, unbroken = placed.mode.calendar, instance.network.tasks[task].unbroken
    work = calendar.worked(finish) - calendar.worked(start)
    spans = [span for ready in range(start) if (span := calendar.span(ready, work, unbroken))[0] < start]
    return bool(spans) and is_valid(instance, rows | {task: (rows[task][0], [spans[-1], *rest], rows[task][2])})


@pytest.fixture(scope="module")
def plans():
    """Valid plans, each with its document, its instance and its rows."""
    found, rng = [], random.Random(1)
    while len(found) < PROJECTS:
        data = document(rng)
        with suppress(InputError):
            instance = problem_kind(data["problem"]).instance.parse(data)
            found += [(data, instance, rows)] if (rows := random_plan(instance, rng)) else []
    return found


def test_no_plan_beats_the_bounds(plans):
    for data, instance, rows in plans:
        plan = plan_of(instance, schedule_of(instance, rows))
        end = max(placed.finish for placed in plan.values())
        assert problem_kind(instance.problem).bound("makespan", instance) <= instance._timing.periods(end), data
        for task, placed in plan.items():
            assert placed.start >= instance._earliest_starts[task], data
            assert instance._earliest_finishes[task] <= placed.finish <= end - instance._tails[task], data
            assert all(plan[other].start <= placed.start for other in instance.network.predecessors[task]), data


def test_every_reason_is_confirmed(plans):
    kinds = Counter()
    for data, instance, rows in plans:
        schedule = with_reasons(instance, schedule_of(instance, rows))
        assert evosched.check(instance, schedule) == [], data
        for task, placed in plan_of(instance, schedule).items():
            kinds[kind := schedule.tasks[task].because.kind] += 1
            assert (kind == "choice") == can_start_sooner(instance, rows, task, placed), (task, data)
        claimed = [task.replace(because=Reason(kind="choice")) for task in schedule.tasks]
        refused = evosched.check(instance, schedule.replace(tasks=claimed))
        assert len(refused) == sum(task.because.kind != "choice" for task in schedule.tasks), data
    assert kinds.keys() == set(KINDS)


def test_a_reason_that_the_checker_refuses_does_not_lose_the_plan(monkeypatch):
    monkeypatch.setattr("evosched.model.project._reasons._Finder.reason", lambda *_: Reason(kind="window"))
    instance = project(f"id: a, {LIFT}", f"id: b, {LIFT}", top="resources: {crane: 1}")
    result = solved(instance)
    assert (result.best.objectives["makespan"], evosched.verify(instance, result)) == (4, [])
    assert [task.because for task in result.best.tasks] == [None, None]
    assert "a valid plan is given without reasons" in result.notes[0]
    view = view_of(instance, result.best)
    assert "reason" not in view.tables["schedule"].columns
    assert not any("chain" in finding for finding in view.findings)
    assert sorted(tags.reason.split()[-1] for tags in view.charts["gantt"].tags) == ["0.", "2."]
