"""Effort, partial demands, splits and changeovers: what the model makes of them, and what the checker refuses."""

import pytest

import evosched
from evosched.model import Feature, InputError, Schedule
from evosched.model._kinds import problem_kind
from evosched.model.project import Demand, PartialDemand, Placement, Split, TeamRange
from evosched.model.rcpsp import RcpspInstance, Task, makespan_bound
from tests.project.helpers import FILES, MARCH, project

CREW = "resources: {crew: 3, crane: 1}"
CRANE = "resources: {crane: {capacity: 1, changeover: {north: {south: 2}}}}"


def faults(instance, **tasks):
    """Each task is a start, a finish and perhaps a dict of further keys."""
    rows = [{"id": name, "start": at[0], "finish": at[1], **dict(*at[2:])} for name, at in tasks.items()]
    schedule = problem_kind(instance.problem).schedule.parse({"objectives": {}, "tasks": rows})
    return " | ".join(evosched.check(instance, schedule))


def split(*spans):
    return spans[0][0], spans[-1][1], {"pieces": [{"start": start, "finish": finish} for start, finish in spans]}


@pytest.mark.parametrize(
    ("name", "features", "bound"),
    [
        ("effort", [Feature.MODES, Feature.TEAMS, Feature.EFFORT], 6),
        ("interrupted", [Feature.WINDOWS, Feature.SPLITS], 8),
        ("last-days", [Feature.PARTIAL_DEMANDS], 5),
        ("crane", [Feature.CHANGEOVERS], 3),
    ],
)
def test_each_key_has_its_feature_and_survives_a_round_trip(name, features, bound):
    instance = evosched.read(FILES / f"{name}.yaml")
    assert list(instance.features) == features
    assert makespan_bound(instance) == bound
    assert RcpspInstance.parse(instance.to_dict()).to_dict() == instance.to_dict()


def test_the_keys_can_be_given_in_python():
    uses = {"crew": TeamRange(min=1, max=2), "crane": Demand(amount=1, since=1, until=2)}
    task = Task(id="a", work=4, uses=uses, split=Split(pieces=2), setting="north")
    instance = RcpspInstance(resources={"crew": 2, "crane": 1}, tasks=[task])
    assert instance.to_dict()["tasks"][0]["uses"] == {
        "crew": {"max": 2},
        "crane": [{"amount": 1, "from": 1, "until": 2}],
    }
    assert instance._timing.splits == {0: (2, 1)}


@pytest.mark.parametrize(
    ("tasks", "sizes"),
    [
        (["id: a, work: 10, uses: {crew: {min: 1, max: 9}}"], {1: 10, 2: 5, 3: 4}),
        (["id: a, work: 80h, uses: {crew: {min: 2, max: 3}, crane: 1}"], {2: 5, 3: 4}),
        (["id: a, work: 10, uses: {crew: {min: 3, max: 3}}", "id: b, duration: 0.5"], {3: 3.5}),
        (["id: a, work: 3, uses: {crew: 0.5}"], {0.5: 6}),
        (["id: a, work: 3"], {None: 3}),
        (["id: a, work: 6, uses: {crew: {max: 3}, crane: {amount: 1, from: 2}}"], {1: 6, 2: 3}),
    ],
)
def test_work_over_the_team_is_rounded_up_to_the_step_of_the_file(tasks, sizes):
    timing = project(*tasks, top=CREW)._timing
    assert {mode.team: timing.length(mode.duration) for mode in timing.modes[0]} == sizes


def test_the_checker_holds_a_task_to_its_team():
    instance = evosched.read(FILES / "effort.yaml")
    assert faults(instance, wiring=(0, 6, {"team": 2}), testing=(0, 6)) == ""
    assert "above its capacity" in faults(instance, wiring=(0, 4, {"team": 3}), testing=(0, 6))
    assert "its duration is 12" in faults(instance, wiring=(0, 6, {"team": 1}), testing=(0, 6))
    assert "cannot have a team of 4" in faults(instance, wiring=(0, 3, {"team": 4}), testing=(3, 9))
    assert "names no size of its team" in faults(instance, wiring=(0, 6), testing=(0, 6))


def test_a_partial_demand_counts_the_tasks_own_working_time():
    demands = "[{amount: 1, until: 2}, {amount: 2, from: 1, until: 3}]"
    top = "resources: {crew: {capacity: 3, rate: 10, away: {from: 1, until: 4}}}"
    timing = project(f"id: a, duration: 4, uses: {{crew: {demands}}}", top=top)._timing
    (mode,) = timing.modes[0]
    assert mode.partial == tuple(PartialDemand("crew", *part) for part in [(1, 0, 1), (3, 1, 2), (2, 2, 3)])
    assert mode.cost == 60
    held = [(one.start, one.finish, one.uses.get("crew")) for one in timing.stretches(0, Placement(0, 7, mode))]
    assert held == [(0, 1, 1), (4, 5, 3), (5, 6, 2), (6, 7, None)]


def test_work_under_way_holds_only_the_demands_that_lie_ahead():
    task = (
        "id: a, duration: 5, started: 0, remaining: 3, uses: {crew: {amount: 1, until: 1}, crane: {amount: 1, from: 4}}"
    )
    instance = project(task, "id: b, duration: 2, uses: {crew: 3, crane: 1}", top=f"now: 9\n{CREW}")
    assert faults(instance, a=(0, 12), b=(9, 11)) == ""
    assert "'crane' is used 2 at time 11" in faults(instance, a=(0, 12), b=(10, 12))


@pytest.mark.parametrize(
    ("study", "fault"),
    [
        (split((0, 3), (5, 8)), ""),
        ((5, 11), ""),
        (split((0, 4), (6, 8)), "above its capacity"),
        (split((0, 3), (5, 9)), "works for 7 periods in its pieces"),
        (split((0, 1), (2, 3), (5, 6), (7, 10)), "split into 4 pieces, but 3 are the most"),
        (split((5, 8), (0, 3)), "do not follow each other"),
        ((0, 8), "its duration is 6"),
    ],
)
def test_the_checker_holds_a_task_to_its_split(study, fault):
    found = faults(evosched.read(FILES / "interrupted.yaml"), study=study, audit=(3, 5))
    assert fault in found
    assert bool(fault) == bool(found)


def test_pieces_must_be_allowed_and_long_enough():
    instance = project("id: a, duration: 6, split: {shortest: 2}", "id: b, duration: 2")
    assert "a piece of 1 period, but the shortest is 2" in faults(instance, a=split((0, 1), (2, 7)), b=(0, 2))
    assert "may not be" in faults(instance, a=(0, 6), b=split((0, 1), (2, 3)))


def test_pieces_are_dated_and_a_pause_is_no_split():
    top = f"{MARCH}\nresources: {{crew: {{capacity: 1, away: 2027-03-02}}}}"
    instance = project("id: a, duration: 3, split: true, uses: {crew: 1}", "id: b, duration: 2 edays", top=top)
    entries = instance._timing.entries([0, 0], [8, 2], (), {0: [(0, 1), (2, 3), (7, 8)]})
    schedule = Schedule.parse({"objectives": {}} | entries)
    assert [(one.start_date.day, one.finish_date.day) for one in schedule.tasks[0].pieces] == [(1, 3), (8, 8)]
    assert evosched.check(instance, schedule) == []


def test_a_split_task_can_span_links_that_a_whole_one_cannot():
    spanning = "id: a, duration: 2, start_at: 0, after: [{task: b, type: FF}]"
    with pytest.raises(InputError, match="must start at 0"):
        project(spanning, "id: b, duration: 5")
    instance = project(f"{spanning}, split: true", "id: b, duration: 5, after: [{task: a, type: SS}]")
    assert faults(instance, a=split((0, 1), (4, 5)), b=(0, 5)) == ""
    assert makespan_bound(instance) == 5


def test_a_changeover_binds_tasks_that_are_not_neighbours_and_only_the_listed_pairs():
    lift = "duration: 1, uses: {crane: 1}"
    instance = project(f"id: n, {lift}, setting: north", f"id: s, {lift}, setting: south", f"id: x, {lift}", top=CRANE)
    assert faults(instance, n=(0, 1), x=(1, 2), s=(3, 4)) == faults(instance, s=(0, 1), n=(1, 2), x=(2, 3)) == ""
    assert "needs 2 periods to change over from task 'n'" in faults(instance, n=(0, 1), x=(1, 2), s=(2, 3))
    assert instance.horizon == 5


def test_a_finished_task_leaves_its_setting_behind():
    done = "id: n, duration: 1, uses: {crane: 1}, setting: north, started: 0, finished: 1"
    instance = project(done, "id: s, duration: 1, uses: {crane: 1}, setting: south", top=f"now: 2\n{CRANE}")
    assert faults(instance, n=(0, 1), s=(3, 4)) == ""
    assert "change over" in faults(instance, n=(0, 1), s=(2, 3))


@pytest.mark.parametrize(
    ("top", "task", "note"),
    [
        (CREW, "duration: 1, setting: north", "no resource has a 'changeover'"),
        (CRANE, "duration: 1", "no task has a 'setting'"),
        (CRANE, "duration: 1, setting: North", "no task has the setting 'north', 'south'"),
        (CREW, "work: 3, uses: {crew: 2}", "work is rounded up to whole steps of 1 period: 'a'"),
    ],
)
def test_what_changes_nothing_or_is_rounded_gets_a_note(top, task, note):
    assert note in " ".join(project(f"id: a, {task}", top=top)._doubts())


@pytest.mark.parametrize(
    ("top", "task", "line", "cause"),
    [
        (CREW, "work: 4, uses: {crew: {min: 3, max: 2}}", 3, "is empty: max 2 is below min 3"),
        (CREW, "work: 4, uses: {crew: {min: 0, max: 2}}", 3, "min must be at least 1"),
        (CREW, "work: 4, uses: {crew: {min: 1.5, max: 2}}", 3, "min must be a whole number"),
        (CREW, "work: 4, uses: {crew: {min: 4, max: 5}}", 3, "needs 4 of 'crew', above its capacity of 3"),
        (CREW, "work: 4, uses: {crew: {max: 2}, crane: {max: 1}}", 3, "only one resource can have a range"),
        (CREW, "work: 4, uses: {crew: 2, crane: 1}", 3, "not clear which resource does the 'work'"),
        (CREW, "work: 4, duration: 2", 3, "either 'duration' or 'work'"),
        (CREW, "work: 4, started: 0, uses: {crew: {max: 2}}", 3, "give the size of its team"),
        (CREW, "duration: 4, uses: {crew: {max: 2}}", 3, "needs 'work' in place of 'duration'"),
        (CREW, "duration: 4, uses: {crew: {amount: 1, from: 3, until: 5}}", 3, "lies outside the task, which takes 4"),
        (CREW, "duration: 4, uses: {crew: {amount: 1, from: 4}}", 3, "lies outside the task"),
        (CREW, "duration: 4, uses: {crew: {amount: 1, from: 2, until: 2}}", 3, "no time at all"),
        (CREW, "duration: 4, uses: {crew: {amount: 4, from: 2}}", 3, "needs 4 of 'crew', above its capacity"),
        (CREW, "duration: 4, uses: {crew: {amount: 1, untill: 2}}", 3, "did you mean 'until'"),
        (CREW, "duration: 4, split: 2", 3, "split must be true, false or such as"),
        (CREW, "duration: 4, split: {pieces: 0}", 3, "pieces must be at least 1"),
        ("resources: {crane: {capacity: 2, changeover: 1}}", "duration: 1", 1, "needs a capacity of 1, but it has"),
        ("resources: {crane: {capacity: 1, changeover: {north: 1}}}", "duration: 1", 1, "'north' has no row"),
        ("resources: {crane: {capacity: 1, changeover: {a: {b: -1}}}}", "duration: 1", 1, "must be at least 0"),
        ("resources: {crane: {capacity: 1, changeover: {a: {a: 1}}}}", "duration: 1", 1, "need no changeover"),
    ],
)
def test_bad_input_names_its_line_and_cause(top, task, line, cause):
    with pytest.raises(InputError) as caught:
        project(f"id: a, {task}", top=top)
    assert cause in caught.value.cause
    assert f"line {line}" in caught.value.place


def test_without_limits_every_key_keeps_its_pace():
    instance = project(
        "id: a, work: 6, needs: {rig: {min: 1, max: 3}}, setting: north",
        "id: b, modes: [{work: 6, needs: {rig: 2}, uses: {crane: {amount: 1, from: 1}}}]",
        "id: c, work: 8, uses: {crane: {max: 4}}, needs: {rig: 1}, setting: south",
        top=f"{CRANE}\nworkers: [{{id: ann, skills: rig, changeover: 1}}]",
        ignore_resources=True,
    )
    assert instance.durations == (2, 3, 2)
    assert faults(instance, a=(0, 2, {"team": 3}), b=(0, 3, {"mode": 1}), c=(0, 2, {"team": 4})) == ""


def test_the_bundled_example_needs_its_split_and_uses_every_key():
    instance = evosched.read("pump-station")
    assert {Feature.TEAMS, Feature.PARTIAL_DEMANDS, Feature.SPLITS, Feature.CHANGEOVERS} <= instance.features.keys()
    best = evosched.solve(instance, schedules=3000, seed=1).best
    assert best.objectives["makespan"] == 20  # CP-SAT proves it
    assert [task.id for task in best.tasks if task.pieces] == ["manual"]


def test_the_shortest_piece_of_a_working_task_is_no_elapsed_time():
    with pytest.raises(InputError, match="must be working time"):
        project("id: a, duration: 6, split: {shortest: 2 edays}", top=MARCH)
    assert Feature.SPLITS in project("id: a, duration: 6 edays, split: {shortest: 2 edays}", top=MARCH).features
