"""A fifth problem from a package of its own, and parts of every kind from a module beside the experiment file."""

import ast
import json
import shutil
import subprocess
import sys
from importlib import import_module

import pytest

import evosched
from evosched import _plugins
from evosched.algorithms import algorithms_of
from evosched.experiments.file._code import activate
from evosched.model import _kinds
from tests.support import ROOT, cli

PACKAGE = ROOT / "examples" / "jobshop"
FT06 = PACKAGE / "ft06.yaml"
MINE = """
from evosched.encodings import Encoding, KeySpace, encodings_of


class Keys(Encoding):
    def __init__(self, instance, objectives):
        super().__init__(instance, objectives)
        self.lists = encodings_of("rcpsp")["activity-list"](instance, objectives)
        self.space = KeySpace(self.lists.space.size)

    def decode(self, genome):
        return self.lists.decode(self.lists.space.by_priority(genome[None])[0])


def mixed(instance, schedule):
    return schedule.objectives["makespan"] + 0.01 * schedule.objectives["leveling"]


def long_enough(instance, schedule):
    return LEAST - schedule.objectives["makespan"]


LEAST = 58
"""


@pytest.fixture(autouse=True)
def forgetful(monkeypatch):
    """What a test installs or registers is gone after it."""
    monkeypatch.setattr(_kinds, "_REGISTERED", {})
    _plugins.installed.cache_clear()
    yield
    activate({})
    _plugins.installed.cache_clear()
    for name in [name for name in sys.modules if name.partition(".")[0] == "jobshop"]:
        del sys.modules[name]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv") / "site-packages"
    flags = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--target", folder]
    subprocess.run([sys.executable, "-m", "pip", "install", *flags, PACKAGE], check=True, capture_output=True)
    return folder


@pytest.fixture
def installed(site, monkeypatch):
    monkeypatch.syspath_prepend(site)


def test_the_package_imports_nothing_private():
    imports = [node for path in PACKAGE.rglob("*.py") for node in ast.walk(ast.parse(path.read_text()))]
    assert not [one for node in imports if isinstance(node, ast.Import) for one in node.names if "evosched" in one.name]
    ours = [node for node in imports if isinstance(node, ast.ImportFrom) and node.module.startswith("evosched")]
    assert len(ours) >= 4
    for node in ours:
        assert "._" not in node.module
        assert {one.name for one in node.names} <= set(import_module(node.module).__all__)
    assert not [
        node.attr
        for node in imports
        if isinstance(node, ast.Attribute) and node.attr.startswith("_") and not node.attr.endswith("__")
    ]


@pytest.mark.usefixtures("installed")
def test_it_solves_reports_and_verifies(tmp_path):
    assert cli("solve", FT06, "--seed", 1, "--schedules", 3000, "--out", tmp_path).exit_code == 0
    stored = json.loads((tmp_path / "result.json").read_text())
    assert (stored["solutions"][0]["objectives"]["makespan"], stored["lower_bound"]) == (55, 47)  # the known optimum
    assert "machine" in (tmp_path / "schedule.csv").read_text().splitlines()[0]
    assert "ft06" in (tmp_path / "report.html").read_text("utf-8")
    assert cli("verify", FT06, tmp_path / "result.json").exit_code == 0
    stored["solutions"][0]["tasks"][0]["finish"] += 1
    (tmp_path / "result.json").write_text(json.dumps(stored))
    refused = cli("verify", FT06, tmp_path / "result.json")
    assert (refused.exit_code, "must take" in refused.output) == (1, True)
    assert "Installed: jobshop:KIND" in cli("list", "problems").stdout
    assert "stretch  [operation-list]" in cli("list", "--problem", "jobshop").stdout


@pytest.mark.usefixtures("installed")
def test_it_gets_every_shared_algorithm():
    shop, known = evosched.read(FT06), algorithms_of("jobshop")
    assert known.keys() == algorithms_of("rcpsp").keys() & algorithms_of("staffing").keys() - {"cp-sat"}
    for use, algorithm in known.items():
        objectives = "makespan,flow-time" if 2 in algorithm.objective_counts else None
        settings = {"use": use} | ({"population": 8} if "population" in algorithm.model_fields else {})
        result = evosched.solve(shop, settings, objectives=objectives, schedules=40, seed=1)
        assert (result.schedules, evosched.verify(shop, result)) == (40, []), use


@pytest.mark.usefixtures("installed")
def test_its_objective_and_constraint_go_by_plain_names():
    plan = evosched.solve(FT06, objectives="balanced", constraints="first-job-first", schedules=200, seed=1).best
    finishes = [max(task.finish for task in plan.tasks if task.project == job) for job in "ABCDEF"]
    assert plan.objectives["balanced"] == pytest.approx(max(finishes) + sum(finishes) / 6)
    assert finishes[0] == min(finishes)


@pytest.mark.usefixtures("installed", "no_page")
def test_it_runs_an_experiment(tmp_path):
    report = evosched.experiments.run(PACKAGE / "study.yaml", tmp_path, quick=True, workers=1)
    assert (report.runs, report.failed, report.infeasible) == (10, 0, 0)
    run = next((tmp_path / "runs").iterdir())
    assert "jobshop.encoding" in json.loads(run.read_text())["run"]["code"]
    assert cli("verify", next((tmp_path / "instances").iterdir()), run).exit_code == 0


@pytest.mark.usefixtures("no_page", "in_process")
def test_a_problem_needs_no_installing(lab):
    shutil.copytree(PACKAGE / "jobshop", lab.folder / "jobshop")
    lab.configure(instances=[str(FT06)])
    assert "unknown problem 'jobshop'" in lab.run().output
    lab.configure(instances=[str(FT06)], problems=["jobshop:KIND"])
    assert lab.run().exit_code == 0
    before = lab.results()
    lab.write("jobshop/checker.py", (PACKAGE / "jobshop/checker.py").read_text() + "# edited\n")
    assert lab.run().exit_code == 0
    assert (len(lab.results()), lab.results().keys() & before.keys()) == (2, set())
    _kinds._REGISTERED.clear()
    assert cli("report", lab.out).exit_code == 0


@pytest.mark.usefixtures("no_page", "in_process")
def test_an_encoding_an_objective_and_a_constraint_from_beside_the_file(lab):
    lab.write("mine.py", MINE)
    algorithms = {use: {"encoding": "mine:Keys"} for use in ("default", "deap.ga", "annealing")}
    keys = {"seeds": 1, "objectives": ["mine:mixed"], "algorithms": algorithms}
    lab.configure(**keys)
    assert lab.run().exit_code == 0
    free = [result["solutions"][0]["objectives"] for result in lab.results().values()]
    assert all(one["mixed"] > one["makespan"] for one in free)
    lab.configure(**keys, constraints=["mine:long_enough"])
    assert lab.run().exit_code == 0
    bound = [result["solutions"][0]["objectives"]["makespan"] for result in lab.results().values()]
    assert max(one["makespan"] for one in free) < 58 <= min(bound)
    lab.configure(**keys, constraints=["mine:long_enuogh"])
    assert "did you mean 'long_enough'" in lab.run().output
