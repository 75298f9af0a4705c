import copy
import csv
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings

import evosched
from evosched import InputError
from evosched.algorithms.exact._solve import solve_exactly
from evosched.model.multiskill import cost_bound, makespan_bound
from evosched.operators._toolkit import Toolkit
from evosched.problems import Multiskill
from evosched.reports._view import view_of
from tests.multiskill.instances import random_team, team
from tests.support import DATA, cli, needs_data, seeds

solve = partial(evosched.solve, seed=1)
BOTH = ("makespan", "cost")


def genomes_of(problem, seed):
    """Wholly random ones, plain ones, and mutants."""
    rng = np.random.default_rng(seed)
    toolkit = Toolkit(problem, "plain-crews", mutation=["rebalance", {"use": "staffed-move", "count": 9}])
    genomes = np.concatenate([problem.space.random(2, rng), toolkit.sample(3, rng)])
    return np.concatenate([genomes, toolkit.mutate(genomes, rng)])


def assert_scores_are_checked(problem, genomes, scores):
    """`decode` runs the checker, and refuses a broken genome."""
    for genome, row in zip(genomes, scores, strict=True):
        assert list(problem.decode(genome).objectives.values()) == row[1:].tolist()


@pytest.mark.parametrize("options", [{}, {"reach": 0}, {"decoder": "parallel", "weights": "random"}])
@settings(max_examples=30)
@given(seed=seeds)
def test_any_genome_decodes_to_a_feasible_schedule(options, seed):
    problem = Multiskill(random_team(seed), BOTH, **options)
    genomes = genomes_of(problem, seed)
    scores = problem.score(genomes)
    assert_scores_are_checked(problem, genomes, scores)
    assert (scores[:, 1] >= makespan_bound(problem.instance)).all()
    assert scores[:, 2].min() == pytest.approx(cost_bound(problem.instance))


@given(seeds)
def test_justification_never_lengthens_and_its_scores_are_true(seed):
    problem = Multiskill(random_team(seed), BOTH)
    genomes = genomes_of(problem, seed)[::2].copy()
    before, after = problem.score(genomes), problem.encoding.justify(genomes)
    assert (after[:, 1] <= before[:, 1]).all()
    assert_scores_are_checked(problem, genomes, after)


def test_more_than_64_workers():
    problem = Multiskill(random_team(3, tasks=12, workers=130), BOTH)
    genomes = genomes_of(problem, 1)
    assert_scores_are_checked(problem, genomes, problem.encoding.justify(genomes))


@given(seeds)
def test_an_encoded_schedule_keeps_its_crews_and_starts_nothing_later(seed):
    instance = random_team(seed)
    problem, schedule = Multiskill(instance), solve(instance, "random-weights").best
    again = problem.decode(problem.encoding.encode(schedule))
    assert all(
        new.start <= old.start and new.staff == old.staff for new, old in zip(again.tasks, schedule.tasks, strict=True)
    )


def test_the_serial_decoder_restaffs_a_placed_task_to_fit_another():
    instance = evosched.read("hu-1")
    genome = np.zeros(Multiskill(instance).n_var, int)
    genome[:4] = range(4)
    assert [Multiskill(instance, weights="static", reach=reach).score([genome])[0, 1] for reach in (0, 9)] == [9, 7]
    with pytest.warns(UserWarning, match="'reach' has no effect"):
        Multiskill(instance, decoder="parallel", reach=9)


def test_a_copied_problem_scores_alike():
    problem = Multiskill(evosched.read("web-shop"), BOTH)
    genomes = genomes_of(problem, 1)
    scores = problem.score(genomes)
    assert (copy.deepcopy(problem).score(genomes[::-1]) == scores[::-1]).all()


@pytest.mark.parametrize("seed", range(10))
def test_default_reaches_the_optimum_of_an_exact_solver(seed):
    instance = random_team(seed, tasks=9, workers=6)
    result = solve(instance, schedules=5000)
    assert solve_exactly(instance)[:2] == ("optimal", result.best.objectives["makespan"])
    assert result.lower_bound <= result.best.objectives["makespan"]


@pytest.mark.parametrize("seed", range(3))
def test_the_front_is_that_of_an_exact_solver(seed):
    instance = random_team(seed, tasks=6, workers=4)
    for plan in solve(instance, objectives=BOTH, schedules=30_000).solutions:
        cheapest = solve_exactly(instance, "cost", longest=plan.objectives["makespan"])
        assert cheapest[:2] == ("optimal", plan.objectives["cost"])


@pytest.mark.parametrize("algorithm", ["default", "pymoo.nsga2", "deap.nsga2"])
@pytest.mark.parametrize("schedules", [1, 7, 1500])
def test_a_front_keeps_its_budget_and_holds_the_cheapest_plan(algorithm, schedules):
    instance = evosched.read("web-shop")
    result = solve(instance, algorithm, objectives=BOTH, schedules=schedules)
    assert result.schedules == schedules
    assert result.solutions[-1].objectives["cost"] == cost_bound(instance)
    assert len(result.solutions) > 5 or schedules < 10


@pytest.mark.parametrize("algorithm", ["default", "pymoo.ga", "deap.ga", "annealing", "tabu"])
def test_a_search_is_repeatable_and_beats_the_heuristic(algorithm):
    first, second = (solve("web-shop", algorithm, schedules=1500, workers=workers) for workers in (1, 2))
    assert first.best == second.best
    assert first.best.objectives["makespan"] < solve("web-shop", "dynamic-weights").best.objectives["makespan"]


@pytest.mark.parametrize("algorithm", ["default", "dynamic-weights", "annealing"])
@pytest.mark.parametrize(
    ("instance", "makespan"),
    [
        (team([], {"duration": 3}), 3),
        (team(["a"], {"id": "007", "duration": 0, "needs": {"a": 5}}), 0),
        (team(["a"], *[{"duration": 3_000_000, "needs": {"a": 1}}] * 3), 9_000_000),
    ],
)
def test_edge_cases(instance, makespan, algorithm):
    result = solve(instance, algorithm, schedules=20)
    assert (result.best.objectives["makespan"], result.status) == (makespan, "optimal")
    assert view_of(instance, result.best).charts["gantt"].bars


def test_cost_needs_rates():
    with pytest.raises(InputError, match="needs workers with a 'rate'"):
        solve("hu-1", objectives=BOTH)


def test_the_view_is_by_worker_and_names_what_holds_the_end_back():
    view = view_of(evosched.read("hu-1"), solve("hu-1", "static-weights").best)
    chart = view.charts["gantt"]
    assert chart.rows == ["R1", "R2", "R3"]
    assert [(bar.label, bar.group, bar.critical) for bar in chart.bars if bar.row == 1] == [
        ("3", "F1", True),
        ("5", "F3", True),
    ]
    assert "waits for R2" in view.findings[1]


def test_a_saved_front_is_verified(tmp_path):
    solved = cli("solve", "web-shop", "--objectives", "makespan,cost", "--schedules", 300, "--json")
    (tmp_path / "result.json").write_text(solved.stdout)
    assert cli("verify", "web-shop", tmp_path / "result.json").exit_code == 0


@needs_data
@pytest.mark.filterwarnings("ignore::evosched.experiments.UnusedInput")
def test_every_public_file_is_solved_and_respects_the_known_values():
    with (DATA / "reference.csv").open() as file:
        known = {row["instance"]: row for row in csv.DictReader(file)}
    paths = [*DATA.glob("mspsp/*/*.dzn"), *DATA.glob("imopse/*.def"), *DATA.glob("mslib/*.msrcp")]
    assert paths
    for path in paths:
        result, row = solve(path, schedules=24), known.get(path.stem, {})
        assert result.best.objectives["makespan"] >= int(row.get("lower_bound") or 0), path.name
        assert result.lower_bound <= int(row.get("best_known") or result.best.objectives["makespan"]), path.name
