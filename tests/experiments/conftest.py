import csv
import json
import textwrap

import pytest
import yaml

from evosched.experiments.running._workers import perform
from tests.support import cli


class Lab:
    """A folder with an experiment file, the user's modules and the results."""

    def __init__(self, folder):
        self.folder, self.config, self.out = folder, folder / "study.yaml", folder / "out"

    def write(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(textwrap.dedent(text).lstrip("\n"))

    def configure(self, **keys):
        usual = {"instances": ["house"], "seeds": 2, "budget": {"schedules": 60}, "algorithms": ["default"]}
        self.config.write_text(yaml.safe_dump(usual | keys, sort_keys=False))

    def run(self, *options, out=None):
        return cli("run", self.config, "--out", out or self.out, *options)

    def results(self, out=None):
        """By file name, without the time that they took."""
        paths = ((out or self.out) / "runs").glob("*.json")
        return {path.name: json.loads(path.read_text()) | {"seconds": None} for path in paths}

    def stamps(self):
        return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in (self.out / "runs").glob("*.json")}

    def summary(self):
        with (self.out / "summary.csv").open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


@pytest.fixture
def no_page(monkeypatch):
    """Drawing takes longer than these tests' runs. `test_report` and `test_configs` draw."""
    monkeypatch.setattr(
        "evosched.reports.study._page.write_page", lambda page, folder: (folder / "report.html").touch()
    )


@pytest.fixture
def in_process(monkeypatch):
    """For tests that are not about processes, each of which would load the kernels anew."""
    monkeypatch.setattr(
        "evosched.experiments.running._workers.Pool.run", lambda _, jobs, stop: (perform(job) for job in jobs)
    )
