import json
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given

import evosched
from evosched.encodings.robust import TOTAL, Runner
from evosched.experiments import simulate
from evosched.model.robust import independent
from evosched.model.robust._durations import DISTRIBUTIONS
from evosched.model.robust._replay import Replay
from evosched.operators.robust import TimeWindows
from evosched.problems import Robust
from evosched.reports._view import view_of
from tests.robust.cases import plan_of, random_instance, small
from tests.support import cli, seeds


def total_delays(instance, times, scenarios):
    return Runner(instance._work).run(times, scenarios)[:, TOTAL]


@pytest.mark.parametrize(
    ("times", "slip", "late"), [([0, 0, 8, 8, 17], 0.854, 0.798), ([0, 0, 10, 10, 20], 0.13, 0.074)]
)
def test_the_papers_four_percentages(times, slip, late):
    instance = evosched.read("he-4")
    found = simulate(instance, plan_of(instance, times), runs=400_000, seed=1)
    assert (found.slip_probability, found.late_probability) == pytest.approx((slip, late), abs=0.005)


def test_one_task_follows_the_normal_distribution():
    instance, normal = small([{"id": "a", "duration": 10, "sigma": 2}]), NormalDist(10, 2)
    found = simulate(instance, plan_of(instance, [0, 12]), runs=200_000, seed=1, deadline=14)
    assert found.late_probability == pytest.approx(1 - normal.cdf(12), abs=0.003)
    assert found.late_interval[1] - found.late_interval[0] == pytest.approx(0.0032, abs=1e-4)
    assert found.deadline_miss_probability == pytest.approx(1 - normal.cdf(14), abs=0.002)
    assert found.instability == pytest.approx(4 * normal.pdf(12) - 2 * (1 - normal.cdf(12)), abs=0.005)
    assert list(found.percentiles.values()) == pytest.approx([normal.inv_cdf(p) for p in (0.5, 0.8, 0.95)], abs=0.03)
    assert sum(share for time, share in found.histogram if time > 12) == pytest.approx(found.late_probability)


def test_a_task_waits_for_its_resource_and_for_nothing_else():
    crane = {"duration": 4, "sigma": 1, "uses": {"crane": 1}}
    instance = small([{"id": "a"} | crane, {"id": "b"} | crane, {"id": "c", "duration": 2}], resources={"crane": 1})
    scenarios = np.array([[6.5, 4, 2], [1, 4, 2], [4, 7, 2]])
    assert total_delays(instance, [0, 4, 5, 9], scenarios).tolist() == [2.5 + 1.5, 0, 2]


@given(seeds)
def test_the_kernel_and_the_checker_carry_out_a_plan_alike(seed):
    instance, rng = random_instance(seed, tight=True), np.random.default_rng(seed)
    times = TimeWindows(tries=0)(Robust(instance), 1, rng)[0].tolist()
    scenarios = DISTRIBUTIONS["normal"].draw(instance._work.estimates, 6, rng)
    scenarios[3:] = scenarios[3:].round()  # whole durations make events coincide
    replay = Replay(instance._work, times[:-1], times[-1])
    assert total_delays(instance, times, scenarios) == pytest.approx([sum(replay.run(it).delays) for it in scenarios])
    assert total_delays(instance, times, np.array([instance.durations], float)) == [0]


@pytest.mark.parametrize("name", ["normal", "lognormal", "three-point", "uniform", "beta", "gamma(2)", "triang(0.3)"])
def test_every_distribution_keeps_the_mean_and_the_sigma(name):
    tasks = [{"id": "a", "duration": 20, "sigma": 3}, {"id": "b", "duration": 7}, {"id": "c", "duration": 0}]
    tasks.append({"id": "d", "duration": 10, "optimistic": 7, "pessimistic": 19})
    durations = independent(small(tasks, distribution=name)._work, 200_000, np.random.default_rng(1)).own
    assert durations.mean(axis=0) == pytest.approx([20, 7, 0, 10], abs=0.03)
    assert durations.std(axis=0) == pytest.approx([3, 0, 0, 2], abs=0.03)
    assert durations[:, 3].min() >= 7 or name not in ("three-point", "beta")


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    for name, options in {"rcpsp": [], "robust": ["--problem", "robust"]}.items():
        (folder / f"{name}.json").write_text(cli("solve", "house", "--schedules", 300, "--json", *options).stdout)
    return folder


@pytest.mark.parametrize("problem", ["rcpsp", "robust"])
def test_the_command_repeats_with_its_seed(solved, problem):
    first, second = (cli("simulate", "house", solved / f"{problem}.json", "--seed", 4, "--json").stdout for _ in "ab")
    found = json.loads(first)
    assert first == second
    assert found["runs"] == 10_000
    assert found["late_interval"][0] <= found["late_probability"] <= found["slip_probability"]
    chances = [task["delay_probability"] for task in found["late_tasks"]]
    assert chances == sorted(chances, reverse=True)


def test_the_command_takes_another_sigma_and_draws_the_finish(solved, tmp_path):
    def instability(*options):
        return json.loads(cli("simulate", "house", solved / "robust.json", "--json", *options).stdout)["instability"]

    assert instability("--sigma", 0.4) > 1.5 * instability()
    assert "Handover" in cli("simulate", "house", solved / "rcpsp.json", "--deadline", 70, "--out", tmp_path).stdout
    assert (tmp_path / "simulation.png").read_bytes().startswith(b"\x89PNG")


def test_a_sigma_that_the_distribution_replaces_gets_a_note(solved):
    options = "simulate", "house", solved / "rcpsp.json", "--runs", 10, "--sigma", 0.4, "--distribution"
    assert "replaces each sigma" in cli(*options, "exponential").stderr
    assert "replaces each sigma" not in cli(*options, "lognormal").stderr


def test_a_plan_without_buffers_meets_its_files_own_sigmas():
    plan = evosched.solve(evosched.read("he-4", problem="rcpsp"), seed=1)
    assert simulate(evosched.read("he-4"), plan, runs=100_000, seed=1).late_probability == pytest.approx(
        0.798, abs=0.01
    )


@pytest.mark.parametrize(
    ("file", "options", "words"),
    [
        ("house", ["--runs", 0], "runs must be at least 1"),
        ("house", ["--distribution", "lognormel"], "did you mean 'lognormal'"),
        ("house", ["--plan", 2], "has no plan 2"),
        ("house", ["--capacity", "builders=4"], "does not fit the instance"),
        ("he-4", [], "does not fit the instance"),
    ],
)
def test_bad_input_is_named(solved, file, options, words):
    outcome = cli("simulate", file, solved / "rcpsp.json", *options)
    assert outcome.exit_code == 2
    assert words in outcome.stderr


def test_the_view_shows_buffers_and_risk():
    instance = evosched.read("he-4")
    view = view_of(instance, plan_of(instance, [0, 0, 10, 10, 20]))
    buffers = [(bar.start, bar.finish) for bar in view.charts["gantt"].bars if bar.style == "buffer"]
    assert buffers == [(7, 10), (8, 10), (18, 20), (19, 20)]
    assert view.figures["chance of ending as planned"] in ("92%", "93%", "94%")
    assert any("Most likely to start late" in finding for finding in view.findings)
