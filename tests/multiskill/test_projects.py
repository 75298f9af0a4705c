"""The search on the whole project model."""

from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import evosched
from evosched import InputError
from evosched.algorithms.exact._solve import solve_exactly
from evosched.model import Feature, check, doubts_about
from evosched.model._kinds import problem_kind
from evosched.model.project._check import ticks_of
from evosched.operators._toolkit import Toolkit
from evosched.problems import Multiskill
from evosched.reports._view import view_of
from tests.multiskill.instances import team
from tests.multiskill.projects import FEATURES, WORK, project

solve = partial(evosched.solve, seed=1, schedules=400)
GOALS = tuple(problem_kind("multiskill").goals)
ALL_AT_ONCE = {Feature.MODES, Feature.SPLITS, Feature.PARTIAL_DEMANDS, Feature.EQUIPMENT}  # so that one kernel serves


def possible_project(seed, features=None):
    """The first that is not refused at once."""
    for attempt in count(100 * seed):
        with suppress(InputError):
            Multiskill(instance := project(attempt, 7, features), "peak")
            if features is None or (instance.features.keys() >= ALL_AT_ONCE and has_both_changeovers(instance)):
                return instance


def has_both_changeovers(instance):
    return instance._timing.resources["crane"].changeover and any(
        one.changeover for one in instance._timing.workers.values()
    )


@pytest.mark.parametrize("seed", range(70))
def test_the_decoder_and_the_checker_agree_on_any_genome_and_no_bound_is_beaten(seed):
    rng = np.random.default_rng(seed)
    instance = possible_project(seed, [*WORK, *rng.choice(FEATURES, 5)] if seed >= 40 else None)
    problem = Multiskill(instance, GOALS, reach=12 * (seed % 2))
    toolkit = Toolkit(problem, "plain-crews", mutation={"use": "staffed-move", "count": 9})
    genomes = np.concatenate([problem.space.random(4, rng), toolkit.mutate(toolkit.sample(6, rng), rng)])
    genomes[::2, next(genes for space, genes in problem.space.segments if space.kind == "delays")] = 0
    bounds = {name: problem.kind.bound(name, instance) for name in GOALS if name != "npv"}
    for genome, scores in zip(genomes, problem.encoding.justify(genomes), strict=True):
        schedule, violations = problem.examine(genome)
        last = max(ticks_of(instance._timing, task)[1] for task in schedule.tasks)
        assert (bool(violations) or last > instance.horizon) == (scores[0] > 0), violations
        if scores[0] == 0:
            assert [abs(schedule.objectives[name]) for name in GOALS] == pytest.approx(abs(scores[1:]), abs=1e-6)
            assert all(schedule.objectives[name] >= bound - 1e-6 for name, bound in bounds.items())
            again = problem.encoding.decode(problem.encoding.encode(schedule))
            assert [(task.mode, task.team) for task in again.tasks] == [
                (task.mode, task.team) for task in schedule.tasks
            ]


def plan(instance, **settings):
    """Each task's start, finish and crew."""
    tasks = solve(instance, **settings).best.tasks
    return [(task.start, task.finish, " ".join(post.worker for post in task.staff)) for task in tasks]


def worker(skills, *away, **keys):
    return {"skills": list(skills), "away": [{"from": since, "until": until} for since, until in away]} | keys


A, B, BOTH = {"needs": {"a": 1}}, {"needs": {"b": 1}}, {"needs": {"a": 1, "b": 1}}
MARCH = {"start": "2027-03-01"}  # a Monday


def test_a_task_pauses_while_one_of_its_crew_is_off_and_frees_the_others():
    instance = team([worker("a", (1, 3)), "b"], BOTH | {"duration": 3}, B | {"duration": 2})
    assert plan(instance) == [(0, 5, "w1 w2"), (1, 3, "w2")]
    assert solve(instance).status == "optimal"


def test_an_unbroken_task_waits():
    assert plan(team([worker("a", (1, 3))], A | {"duration": 2, "unbroken": True})) == [(3, 5, "w1")]


def test_a_single_decode_waits_for_the_crew_that_finishes_first():
    assert plan(team([worker("a", (1, 20)), worker("a", (0, 2))], A | {"duration": 2}), schedules=1) == [(2, 4, "w2")]


def test_a_pause_may_stretch_a_task_to_meet_a_link_into_its_finish():
    second = A | {"duration": 2, "start_at": 0, "after": [{"task": 1, "type": "FF"}]}
    assert plan(team(["a", worker("a", (1, 4))], {"duration": 5}, second)) == [(0, 5, ""), (0, 5, "w2")]


def test_workers_weeks_give_dates():
    workers = [worker("a", week="Mon-Wed"), worker("b", week="Wed-Fri")]
    (task,) = solve(team(workers, BOTH | {"duration": 3}, calendar=MARCH)).best.tasks
    assert (str(task.start_date), str(task.finish_date)) == ("2027-03-03", "2027-03-17")


@pytest.mark.parametrize(
    ("weeks", "own"),
    [(["Wed-Fri"], "Mon-Wed"), ([["Mon", "Tue", "Wed"], ["Mon", "Wed", "Thu"], ["Tue", "Wed", "Thu"]], None)],
)
def test_work_that_can_go_on_only_on_wednesdays_has_room(weeks, own):
    workers = [*(worker("b", (day, day + 1)) for day in range(9)), *(worker("a", week=week) for week in weeks)]
    instance = team(workers, {"needs": {"a": len(weeks)}, "duration": 20, "week": own}, calendar=MARCH)
    assert str(solve(instance).best.tasks[0].finish_date) == "2027-07-14"


def test_a_milestone_that_turned_into_work_pauses_with_its_crew():
    going = A | {"duration": 0, "started": 0, "remaining": 2, "staff": ["w1"]}
    assert plan(team([worker("a", (2, 4))], going, now=1)) == [(0, 5, "w1")]


def test_a_late_task_moves_with_its_crew():
    instance = team([worker("a", (8, 10), rate=1), worker("a", rate=5)], {"duration": 10}, A | {"late": True})
    assert plan(instance, objectives="cost")[1] == (7, 8, "w1")


def test_priority_decides_between_equal_plans():
    assert [start for start, *_ in plan(team(["a"], A, A | {"priority": 1}, A | {"priority": 2}))] == [2, 1, 0]


def test_the_search_staffs_what_remains_and_a_finished_task_takes_nobody():
    tasks = A | {"started": 0, "finished": 1}, A | {"duration": 4, "started": 1, "remaining": 3}, B
    instance = team([worker("ab", rate=1), worker("a", rate=2)], *tasks, now=2)
    assert plan(instance) == [(0, 1, ""), (1, 5, "w2"), (2, 3, "w1")]
    assert solve(instance).best.objectives["cost"] == 3 * 2 + 1


def test_named_crews_are_facts_that_may_overlap_and_pause():
    going = A | {"duration": 4, "started": 0, "remaining": 2, "staff": ["w1"]}
    assert plan(team([worker("a", (2, 4)), "a"], going, going, now=1)) == [(0, 5, "w1")] * 2


def test_a_crew_that_must_be_assumed_is_reported():
    going = A | {"duration": 4, "started": 0, "remaining": 2}
    instance = team([worker("a", (2, 9)), worker("a", (2, 4)), "a"], going, going, now=1)
    assert sorted(plan(instance)) == [(0, 3, "w3"), (0, 5, "w2")]
    assert "goes on with 'w2'" in instance._doubts()[0]


@pytest.mark.parametrize(
    ("objective", "value"),
    [("makespan", 2), ("cost", 19), ("peak", 1), ("leveling", 4), ("tardiness", 0), ("deviation", 0), ("npv", 3)],
)
def test_each_objective_by_hand(objective, value):
    first = A | {"duration": 2, "cost": 5, "cash": 16, "baseline": 1, "due": 2}
    second = A | {"duration": 2, "cash": -16, "baseline": 2}
    instance = team([worker("a", rate=3), worker("a", rate=1)], first, second, overhead=3, discount=1, finish_by=4)
    assert solve(instance, objectives=objective).best.objectives[objective] == value


def test_two_tasks_that_must_overlap_and_cannot_are_named():
    instance = team(["a"], A | {"duration": 2}, A | {"duration": 2, "after": [{"task": 1, "type": "SS", "max_lag": 1}]})
    with pytest.raises(InputError, match=r"task '1' and task '2' together need more of the time of 'w1'.* 0 to 1"):
        solve(instance)


def test_without_a_proof_the_closest_attempt_says_what_it_breaks():
    tied = A | {"duration": 2, "after": [{"task": 1, "type": "SS", "max_lag": 1}]}
    result = solve(team([worker("a", (9, 10))], A | {"duration": 2}, tied))
    assert (result.status, result.solutions) == ("not_found", ())
    assert "max_lag is 1" in result.violations[0]


def test_a_task_waits_out_a_change_of_capacity_and_the_checker_holds_it_to_that():
    lent = worker("a", changes=[{"from": 1, "until": 3, "capacity": 0}])
    instance = team([lent], A | {"duration": 2}, A)
    assert plan(instance) == [(3, 5, "w1"), (0, 1, "w1")]
    unaware = solve(team(["a"], A | {"duration": 2}, A)).best
    assert "a time of capacity 0" in check(instance, unaware, unaware.objectives)[0]


@pytest.mark.parametrize(
    ("workers", "task", "keys", "cause"),
    [
        (["a"], {"duration": None, "modes": [{"duration": 1}]}, {}, "gives 'needs' in each of them"),
        (["a"], {}, {"resources": {"w1": 1}}, "both a worker and a resource"),
        (["a"], {"uses": {"w1": 1}}, {}, "'w1' is a worker, and 'uses' takes resources"),
        (["a"], {"needs": {"a": {"max": 2}}}, {}, "a range of team sizes needs 'work'"),
        (["a"], {"needs": {"a": -1}}, {}, "task '1'.*needs.*0"),
        (["a"], {"duration": None, "needs": {}, "modes": [A | {"duration": 1, "levels": {"a": 1}}]}, {}, "no mode can"),
        ([worker("a", budget=3)], {}, {}, "budget"),
        ([worker("a", changes=[{"capacity": 2}])], {}, {}, "capacity must be at most 1"),
        ([worker("a", changes=[{"capacity": 0}])], {}, {}, "cannot be staffed by the workers who are there"),
    ],
)
def test_what_workers_cannot_have_is_refused_by_name(workers, task, keys, cause):
    with pytest.raises(InputError, match=cause):
        team(workers, A | task, **keys)


def test_a_mode_that_spares_the_crane_and_one_that_cannot_be_staffed():
    instance = evosched.read(Path(__file__).parent / "files" / "people-and-crane.yaml")
    best = solve(instance).best
    assert [(task.finish, task.mode) for task in best.tasks] == [(3, None), (4, "by-hand")]
    assert any("unlimited workers and resources" in finding for finding in view_of(instance, best).findings)
    pair = {"duration": None, "modes": [{"duration": 1, "needs": {"a": 2}}, A | {"duration": 5}]}
    assert team(["a"], pair)._runnable == [[1]]


def test_the_checker_holds_workers_to_their_changeovers_and_resources_to_their_capacity():
    pytest.importorskip("ortools")
    tasks = [A | {"setting": setting, "uses": {"van": 1}} for setting in ("north", "south")]
    unaware = solve_exactly(team(["a"], *tasks, resources={"van": 1})).schedule
    (fault,) = check(team([worker("a", changeover=2)], *tasks, resources={"van": 1}), unaware, unaware.objectives)
    assert fault.startswith("worker 'w1' is on task")
    assert "needs 2 periods to change over" in fault
    unaware = solve_exactly(team(["a", "a"], *tasks, resources={"van": 2})).schedule
    assert "above its capacity" in check(team(["a", "a"], *tasks, resources={"van": 1}), unaware, unaware.objectives)[0]


def test_a_range_of_needs_gives_team_sizes_and_leaves_workers_their_changeovers():
    sized = {"duration": None, "work": 6, "needs": {"a": {"min": 1, "max": 5}}, "setting": "north"}
    timing = team([worker("a", changeover=2), "a"], sized, A | {"setting": "south"})._timing
    assert [(mode.team, mode.duration) for mode in timing.modes[0]] == [(1, 6), (2, 3)]
    assert timing.workers["w1"].changeover == ((0, 2), (2, 0))


def test_of_equally_good_plans_the_one_with_the_fewest_handovers_wins():
    tasks = [A | {"duration": 2, "baseline_staff": [name]} for name in ("w2", "w2", "w2", "w1", "w3", "w3")]
    crews = [crew for *_, crew in plan(team(["a", "a", "a"], *tasks), schedules=2000)]
    assert (sorted(crews[:3]), crews[3:]) == (["w1", "w2", "w2"], ["w1", "w3", "w3"])


def test_hus_heuristic_takes_summaries_fractions_and_release_dates():
    tasks = A | {"duration": "4h", "parent": 3, "release": 1}, A | {"after": [3]}, {"duration": None}
    assert plan(team(["a"], *tasks), algorithm="dynamic-weights") == [(1, 1.5, "w1"), (1.5, 2.5, "w1")]


@pytest.mark.parametrize(
    ("workers", "task", "objective", "feature"),
    [
        ([worker("a", (1, 2))], {}, "makespan", "calendars"),
        (["a"], {"release": 1, "after": [{"task": 1, "lag": 2}]}, "makespan", "link types and lags"),
        ([worker("a", changes=[{"from": 1, "until": 2, "capacity": 0}])], {}, "makespan", "changes of capacity"),
        (["a"], {"finish_by": 5}, "makespan", "time windows"),
        (["a"], {"started": 0}, "makespan", "work under way"),
        (["a"], {}, "peak", "objective 'peak'"),
        (["a"], {"duration": 2, "split": True}, "makespan", "split tasks"),
    ],
)
def test_hus_heuristic_refuses_the_rest_by_name(workers, task, objective, feature):
    with pytest.raises(InputError, match=f"{feature}.*the algorithm 'default'"):
        solve(team(workers, A, A | task), "dynamic-weights", objectives=objective)


@pytest.mark.parametrize("algorithm", ["pymoo.ga", "deap.ga", "annealing", "tabu", "pymoo.nsga2", "deap.nsga2"])
def test_the_shared_algorithms_take_the_features(algorithm):
    second = B | {"duration": 2, "after": [{"task": 1, "type": "SS", "max_lag": 2}]}
    instance = team([worker("a", (1, 3), rate=1), worker("b", rate=1)], BOTH | {"duration": 3}, second)
    objectives = "makespan,peak" if "nsga" in algorithm else "makespan"
    assert solve(instance, algorithm, objectives=objectives).best.objectives["makespan"] == 5


def test_baseline_staff_who_are_no_workers_are_named():
    instance = team(["a", "a"], A | {"baseline_staff": ["w2", "w9"]})
    assert doubts_about(instance) == ["in a task's 'baseline_staff', but not a worker: 'w9'"]


def test_hand_back_is_refused_without_a_baseline():
    with pytest.raises(InputError, match=r"'hand-back' .* 'baseline_staff'"):
        Toolkit(Multiskill(team(["a", "a"], A)), mutation="hand-back")
