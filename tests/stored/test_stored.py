"""Instances and results that an earlier release wrote still open, whole."""

import json
from pathlib import Path

import pytest
import yaml

import evosched

RESULTS = sorted(Path(__file__).parent.glob("format-*/*.json"))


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
