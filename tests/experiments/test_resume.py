"""Nothing is lost: kills, faults, edits and other experiments."""

import json
import subprocess
import sys
import time
from threading import Event

import psutil
import pytest

import evosched
from evosched.formats import examples
from tests.support import cli

pytestmark = pytest.mark.usefixtures("no_page")

# Holds each run of seed 4 and later while the file `hold` exists.
HOLDING = """
import time
from pathlib import Path

def held(problem, count, rng):
    while rng.bit_generator.seed_seq.entropy >= 4 and Path(__file__).with_name("hold").exists():
        time.sleep(0.02)
    return problem.space.random(count, rng)
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_experiment_resumes_to_the_same_results(lab):
    lab.write("own.py", HOLDING)
    lab.write("hold", "")
    lab.configure(seeds=8, algorithms={"deap.ga": {"sampling": "own:held", "population": 8}})
    command = [sys.executable, "-m", "evosched", "run", lab.config, "--out", lab.out, "--workers", "2"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: len(lab.stamps()) == 3 or process.poll() is not None)
            workers = psutil.Process(process.pid).children()
            assert "another `evosched run` is writing here" in lab.run().stderr
        finally:
            process.kill()
    wait_until(lambda: all(map(is_gone, workers)))
    before = lab.stamps()
    assert "5 are not done" in cli("report", lab.out).stderr
    (lab.folder / "hold").unlink()
    assert "3 already in" in lab.run("--workers", 2).stdout
    assert before.items() <= lab.stamps().items()
    assert lab.run("--workers", 1, out=lab.folder / "unbroken").exit_code == 0
    assert len(lab.results()) == 8
    assert lab.results() == lab.results(lab.folder / "unbroken")


@pytest.mark.usefixtures("in_process")
def test_only_what_changed_is_done_again(lab):
    def done(**changes):
        before = set(lab.stamps().values())
        lab.configure(seeds=1, instances=["house", "mine.yaml"], algorithms=algorithms | changes)
        assert lab.run("--workers", 1).exit_code == 0
        records = {name: result["run"] for name, result in lab.results().items()}
        fresh = [records[name] for name, stamp in lab.stamps().items() if stamp not in before]
        assert len(records) == 4
        return sorted((record["algorithm"], record["instance"]) for record in fresh)

    house = examples()["house"].read_text()
    lab.write("mine.yaml", house.replace("builders: 5", "builders: 6"))
    lab.write("own.py", "def same(problem, genomes, rng):\n    from helper import keep\n    return keep(genomes)")
    lab.write("helper.py", "keep = lambda genomes: genomes")
    algorithms = {"a": {"use": "pymoo.ga"}, "b": {"use": "pymoo.ga", "repair": "own:same"}}
    assert len(done()) == 4
    assert done(a={"use": "pymoo.ga", "population": 50}) == []
    lab.write("mine.yaml", house.replace("builders: 5", "builders: 7"))
    assert done() == [("a", "mine"), ("b", "mine")]
    lab.write("helper.py", "keep = lambda genomes: genomes + 0")
    assert done() == [("b", "house"), ("b", "mine")]
    assert done(a={"use": "pymoo.ga", "population": 9}) == [("a", "house"), ("a", "mine")]
    assert len(list((lab.out / "superseded").iterdir())) == 6


@pytest.mark.usefixtures("in_process")
def test_results_come_back_under_a_new_name_or_in_a_wider_grid(lab):
    lab.configure(algorithms={"old": {"use": "pymoo.ga", "population": 10}})
    lab.run()
    lab.configure(algorithms=["random-search"])
    lab.run()
    lab.configure(algorithms={"new": {"use": "pymoo.ga", "population": [10, 20]}})
    assert "2 already in" in lab.run("--dry-run").stdout
    assert "2 already in" in lab.run().stdout
    assert {result["run"]["algorithm"] for result in lab.results().values()} == {
        "new population=10",
        "new population=20",
    }


@pytest.mark.usefixtures("in_process")
def test_a_damaged_result_is_done_again(lab):
    lab.configure()
    lab.run()
    whole = lab.results()
    path = next((lab.out / "runs").iterdir())
    path.write_text(path.read_text()[:100])
    assert "1 to do" in lab.run().stdout
    assert lab.results() == whole


def test_failures_and_deaths_are_recorded_and_the_rest_go_on(lab):
    lab.write(
        "own.py",
        """
        import os

        def raises(problem, genomes, rng):
            raise RuntimeError("out of ideas")

        def dies(problem, genomes, rng):
            os._exit(7)
        """,
    )
    lab.configure(
        seeds=1,
        algorithms={
            name: {"use": "deap.ga", "population": 4, "mutation": name} for name in ("own:dies", "own:raises", "insert")
        },
    )
    outcome = lab.run("--workers", 1)
    assert outcome.exit_code == 1
    assert "the worker died (exit status 7)" in outcome.stderr
    assert "the mutation 'own:raises' raised RuntimeError: out of ideas (own.py, line 4)" in outcome.stderr
    assert [(row["runs"], row["failed"], row["share_best"] == "0") for row in lab.summary()] == [
        ("1", "1", True),
        ("1", "1", True),
        ("1", "0", False),
    ]
    assert "failed" in outcome.stdout
    assert "2 to do" in lab.run("--workers", 1).stdout
    lab.configure(algorithms={"tabu": {"mutation": "own:raises"}})
    assert lab.run("--dry-run").exit_code == 2


def test_a_stop_keeps_what_is_finished(lab):
    lab.configure(seeds=6)
    stop = Event()
    report = evosched.experiments.run(
        lab.config, lab.out, workers=1, stop=stop, progress=lambda done, _: done == 2 and stop.set()
    )
    assert (report.runs, report.missing, len(lab.results())) == (6, 4, 2)


@pytest.mark.usefixtures("in_process")
def test_another_experiments_folder_is_refused(lab):
    lab.configure(quick={"seeds": 1})
    lab.run()
    before = lab.stamps()
    for name in ("other.yaml", "elsewhere/study.yaml"):
        lab.write(name, "instances: [house]\nalgorithms: [tabu]")
        assert "holds the experiment 'study'" in cli("run", lab.folder / name, "--out", lab.out).stderr
    assert lab.run("--quick").exit_code == 2
    assert lab.stamps() == before
    lab.write("theirs/summary.csv", "a,b")
    assert "did not write" in lab.run(out=lab.folder / "theirs").stderr


@pytest.mark.usefixtures("in_process")
def test_a_stored_run_can_be_verified_against_its_stored_instance(lab):
    lab.configure(instances=[{"generate": "rcpsp", "tasks": 8}], seeds=1)
    lab.run()
    (instance,), (result,) = (lab.out / "instances").iterdir(), (lab.out / "runs").iterdir()
    assert cli("verify", instance, result).exit_code == 0
    assert evosched.read(instance).digest() == json.loads(result.read_text())["run"]["instance_hash"]


@pytest.mark.usefixtures("in_process")
def test_nothing_stored_causes_an_import(lab, monkeypatch):
    lab.configure(seeds=1)
    lab.run()
    lab.write("planted.py", "from pathlib import Path\nPath(__file__).with_name('imported').touch()")
    monkeypatch.syspath_prepend(lab.folder)
    (result,) = (lab.out / "runs").iterdir()
    for path in (result, lab.out / "experiment.json"):
        path.write_text(path.read_text().replace('"default"', '"planted:x"').replace('"makespan"', '"planted:x"'))
    assert cli("report", lab.out).exit_code == 0
    assert cli("verify", "house", result).exit_code != 0
    lab.write("named.yaml", examples()["house"].read_text().replace("Family house", "planted:x"))
    lab.configure(instances=["named.yaml"])
    assert lab.run().exit_code == 0
    assert not (lab.folder / "imported").exists()
