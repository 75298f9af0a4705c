"""Every file in configs/, and the examples in the manual."""

import json
import re
import subprocess
import sys

import jsonschema
import pytest
import yaml

import evosched
from evosched.experiments.file._plan import plan
from evosched.experiments.file._reference import read_reference
from tests.support import DATA, ROOT, cli, needs_data

CONFIGS = sorted((ROOT / "configs").glob("*.yaml"))
each_config = pytest.mark.parametrize("config", CONFIGS, ids=lambda path: path.stem)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(cli("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


@each_config
@pytest.mark.usefixtures("in_process")
def test_a_config_runs_at_its_quick_size(config, tmp_path, request):
    if not (drawn := config.stem in ("quickstart", "fronts-bridge", "nsga2-staffing", "he-table6")):
        request.getfixturevalue("no_page")  # the others would draw the same charts
    if "tune" in yaml.safe_load(config.read_text()):
        pytest.importorskip("optuna")
        report = evosched.experiments.tune(config, tmp_path, quick=True, workers=1).report
    else:
        report = evosched.experiments.run(config, tmp_path, quick=True, workers=1)
    assert (report.errors, report.missing) == ({}, 0)
    assert report.infeasible < report.runs == len(list((report.folder / "runs").iterdir()))
    assert all(table.rows for table in report.tables)
    assert ("<img" in (report.folder / "report.html").read_text("utf-8")) == drawn


@each_config
def test_a_config_meets_the_schema(config, validator):
    validator.validate(yaml.safe_load(config.read_text()))


@pytest.mark.parametrize(
    "fault",
    [
        "seed: 3",
        "budget: {schedules: many}",
        "algorithms: {a: {use: pymoo.ga, populaton: 5}}",
        "algorithms: {a: {use: pymoo.ga, mutation: {grid: [jmp]}}}",
        "tables: [{show: [mena]}]",
    ],
)
def test_the_schema_finds_faults(fault, validator):
    assert not validator.is_valid({"instances": ["house"], "algorithms": ["default"]} | yaml.safe_load(fault))


@needs_data
@pytest.mark.parametrize(("name", "runs"), [("zhang-nine", 540), ("zhang-sweep", 5400)])
def test_zhangs_configs_find_their_instances_and_optima(name, runs):
    study, known = plan(ROOT / "configs" / f"{name}.yaml", DATA).study, read_reference(DATA / "reference.csv")
    assert study.size == runs
    assert all(case.reference == known[case.label] for case in study.cases)


def test_the_manuals_experiment_file(lab, validator):
    text, tuning = blocks("experiments.md", "yaml")
    validator.validate(yaml.safe_load(tuning))
    lab.write("study.yaml", text)
    validator.validate(yaml.safe_load(text))
    assert evosched.experiments.dry_run(lab.config, lab.out).runs == 5 * 5 * 3


def test_the_manual_leads_to_an_own_mutation_and_objective(tmp_path):
    (tmp_path / "script.py").write_text("\n".join(blocks("extending.md", "python")))
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True, stdout=subprocess.DEVNULL)
    results = [json.loads(path.read_text()) for path in (tmp_path / "out/mine/runs").iterdir()]
    assert {result["run"]["operators"]["mutation"][0]["use"] for result in results} == {"insert", "mine:swap"}
    for found in (solution for result in results for solution in result["solutions"]):
        finishes = [task["finish"] for task in found["tasks"]]
        assert found["objectives"]["mean_finish"] == pytest.approx(sum(finishes) / len(finishes))
