"""What an earlier release wrote still opens, whole, and what it offered is still there."""

import json
import shutil
from pathlib import Path

import pytest
import yaml

import evosched
from evosched.experiments.file._config import Config
from evosched.experiments.file._plan import variants_of
from tests.stored.surface import surface

HERE = Path(__file__).parent
RESULTS = sorted(HERE.glob("format-*/*.json"))


def holds(loaded, stored):
    """Whether all that was stored is there. A later release may add keys."""
    if isinstance(stored, dict):
        return all(key in loaded and holds(loaded[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(loaded) == len(stored) and all(map(holds, loaded, stored))
    return loaded == stored


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_stored_files_open_whole_and_pass_the_checker(path):
    instance, result = evosched.read(path.with_suffix(".yaml")), evosched.read_result(path)
    assert holds(instance.to_dict(), yaml.safe_load(path.with_suffix(".yaml").read_text(encoding="utf-8")))
    assert evosched.read(path.with_suffix(".xlsx")).to_dict() == instance.to_dict()
    assert holds(result.to_dict(), json.loads(path.read_text(encoding="utf-8")))
    assert evosched.verify(instance, result) == []


@pytest.mark.parametrize("config", sorted(HERE.glob("format-*/experiment/*.yaml")), ids=lambda path: path.stem)
def test_a_stored_experiment_resumes_with_nothing_to_do(config, tmp_path):
    folder = shutil.copytree(config.parent, tmp_path / "experiment") / config.stem
    before = {path: path.read_bytes() for path in folder.glob("runs/*")}
    done = []
    report = evosched.experiments.run(folder.with_suffix(".yaml"), folder, progress=lambda runs, _: done.append(runs))
    assert (done, report.runs, report.failed) == ([0], len(before), 0)
    assert {path: path.read_bytes() for path in folder.glob("runs/*")} == before


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("format-*/public/fingerprints.json")), ids=lambda path: path.parts[-3]
)
def test_released_settings_keep_their_fingerprints(path):
    """If this fails for a new field of an algorithm or operator, annotate the field with `ADDED`."""
    for problem, settings, stored in json.loads(path.read_text()):
        config = Config.parse({"instances": ["house"], "algorithms": {"one": settings}})
        assert next(variants_of(config, problem, HERE))[0].fingerprint.startswith(stored), (problem, settings)


@pytest.mark.parametrize("path", sorted(HERE.glob("format-*/public/surface.json")), ids=lambda path: path.parts[-3])
def test_released_names_parameters_and_flags_remain(path):
    released, present = json.loads(path.read_text()), surface()
    assert [name for name in released if name not in present] == []
    for name, parameters in released.items():
        positional = [one for one in parameters if not one.startswith("*")]
        assert present[name][: len(positional)] == positional, name
        assert set(parameters) <= set(present[name]), name
        if "." in name:
            assert all("=" in one or "*" in one for one in set(present[name]) - set(parameters)), name
