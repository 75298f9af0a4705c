"""Tuning: what it finds, what it stops, what it resumes, and what it refuses."""

from threading import Event

import pytest
import yaml

from evosched import InputError, experiments
from tests.support import cli

pytest.importorskip("optuna")
pytestmark = pytest.mark.usefixtures("in_process", "no_page")
INSTANCES = {"generate": "rcpsp", "tasks": 30, "seeds": 12}


@pytest.fixture
def tuning(lab):
    """An objective that counts a setting's distance from 0.3, so that the best one is known."""
    lab.write(
        "mine.py",
        """
        LAST = [0]

        def keep(problem, genomes, rng, level=0.9):
            LAST[0] = level
            return genomes

        def distance(instance, schedule):
            return 1 + abs(LAST[0] - 0.3)
        """,
    )
    space = {"use": "random-search", "repair": {"use": "mine:keep", "level": {"range": [0.0, 1.0]}}}
    keys = {"instances": INSTANCES, "objectives": "mine:distance", "budget": {"schedules": 3}, "seeds": 1}
    lab.configure(**keys, algorithms={"a": space}, tune={"trials": 16})
    return lab


def test_the_known_best_is_found_and_tested_on_other_instances(tuning):
    tuned = experiments.tune(tuning.config, tuning.out)
    assert tuned.best.chosen["keep.level"] == pytest.approx(0.3, abs=0.05)
    assert {(trial.state, trial.runs) for trial in tuned.trials} == {("complete", 8), ("stopped", 4)}
    written = yaml.safe_load((tuning.out / "tuned.yaml").read_text())
    assert [entry["seed"] for entry in written["instances"]] == [3, 6, 9, 12]
    assert not [path for path in (tuning.out / "trials/runs").iterdir() if "seed=3-" in path.name]
    means = {row[0]: row[2] for row in tuned.report.tables[0].rows}
    assert means == pytest.approx({"a": 1 + abs(tuned.best.chosen["keep.level"] - 0.3), "a untuned": 1.6})
    (tuning.folder / "mine.py").unlink()
    assert cli("run", tuning.out / "tuned.yaml", "--out", tuning.folder / "again").exit_code == 0


def test_tuning_goes_on_where_it_ended(tuning):
    stop = Event()
    half = experiments.tune(
        tuning.config, tuning.out, stop=stop, progress=lambda share, _: share >= 0.75 and stop.set()
    )
    assert (len(half.trials), half.report) == (12, None)
    before = {path: path.stat().st_mtime_ns for path in (tuning.out / "trials/runs").iterdir()}
    assert (
        experiments.tune(tuning.config, tuning.out).trials
        == experiments.tune(tuning.config, tuning.folder / "b").trials
    )
    assert {path: path.stat().st_mtime_ns for path in before} == before


def test_fronts_are_tuned_by_hypervolume(lab):
    space = {"use": {"choice": ["pymoo.nsga2", "deap.nsga2"]}, "population": {"range": [8, 40], "log": True}}
    keys = {"instances": "bridge", "objectives": ["makespan", "cost"], "budget": {"schedules": 200}}
    lab.configure(**keys, algorithms={"a": space}, tune={"trials": 3, "test": {"file": "bridge", "finish_by": 200}})
    outcome = cli("tune", lab.config, "--out", lab.out)
    assert (outcome.exit_code, "hypervolume" in outcome.stdout, "best: use=" in outcome.stdout) == (0, True, True)


@pytest.mark.parametrize(
    ("settings", "further", "words"),
    [
        ("population: 20", "", "exactly one algorithm"),
        ("population: {range: [30, 10]}", "", "line 5: algorithm 'a': a range runs"),
        ("population: {range: [0, 10]}", "", "line 5: algorithm 'a': population"),
        ("population: {range: [8, 10], lg: true}", "", "line 5: algorithm 'a': unknown key 'lg'"),
        ("mutation: {choice: [micro, {use: jump, count: {choice: [1, -1]}}]}", "", "line 5: .*count"),
        ("mutation: {choice: [micro, jmp]}", "", "line 5: .*did you mean 'jump'"),
        ("budget: {schedules: {range: [5, 50]}}", "", "line 5: .*budget cannot be tuned"),
        ("population: [10, 20]\n    mutation: {choice: [micro, jump]}", "", "takes no grid"),
        ("population: {range: [8, 10]}", "", "line 1: give three instances"),
        ("population: {range: [8, 10]}", "tune: {test: [house]}", "line 6: 'house' is tuned on"),
        ("population: {range: [8, 10]}", "tune: {test: [huose]}", "line 6: .*did you mean 'house'"),
    ],
)
def test_a_bad_file_is_refused_before_any_run(lab, settings, further, words):
    lab.config.write_text(f"instances: [house]\nalgorithms:\n  a:\n    use: pymoo.ga\n    {settings}\n{further}")
    with pytest.raises(InputError, match=words):
        experiments.tune(lab.config, lab.out)
    assert not lab.out.exists()


def test_run_refuses_what_is_for_tune_and_tune_a_folder_that_is_taken(tuning):
    assert "`evosched tune`" in tuning.run().stderr
    assert "choose another --out" in cli("tune", tuning.config, "--out", tuning.folder).stderr
    tuning.configure(algorithms={"pymoo.ga": {"population": {"range": [8, 10]}}})
    assert "a range is for `evosched tune`" in tuning.run().stderr
