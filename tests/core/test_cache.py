"""The key of the kernel cache, and kernels as plain Python."""

import os
import subprocess
import sys
from types import ModuleType

import pytest

import evosched
from evosched.core.compiler import by_address

SOURCE = """
from typing import NamedTuple
import numpy as np
from evosched.core.compiler import inlined, inner
import limits
from limits import STEP, TABLE

class Pair(NamedTuple):
    first: int
    second: int

class Record(NamedTuple):
    start: int

    @inlined
    def shifted(self):
        return self.start + STEP

@inlined
def part(number):
    'What it does.'
    return number * TABLE[0] + limits.OFFSET

@inner
def total(record, pair):
    return part(record.shifted()) + pair.first
"""
LIMITS = "import numpy as np; STEP = 1; TABLE = np.array([2]); OFFSET = 3; UNUSED = 4"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Load both modules anew with an edit. Gives the kernel's result, and whether it came from the cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def load(old="", new=""):
        for name, source in (("limits", LIMITS), ("kernels", SOURCE)):
            module = ModuleType(name)
            monkeypatch.setitem(sys.modules, name, module)
            exec(source.replace(old, new), vars(module))
        return module.total(by_address(module.Record(10)), module.Pair(100, 200)), bool(module.total._cache_hits)

    assert load() == (125, False)
    return load


def test_a_kernel_is_compiled_again_when_anything_that_it_reads_changes(run, monkeypatch):
    assert run("STEP = 1", "STEP = 2") == (127, False)
    assert run("[2]", "[3]") == (136, False)
    assert run("OFFSET = 3", "OFFSET = 4") == (126, False)
    assert run("number * TABLE", "number + TABLE") == (116, False)
    assert run("first: int\n    second: int", "second: int\n    first: int") == (225, False)
    monkeypatch.setattr(evosched, "__version__", "99.0")
    assert run() == (125, False)


def test_other_edits_keep_the_compiled_kernel(run):
    assert run("UNUSED = 4", "UNUSED = 5") == run("What it does.", "Other words.") == (125, True)


SOLVE = """
import evosched
from evosched.model.rcpsp import RcpspInstance
tasks = [
    {"id": "a", "modes": [{"duration": 2, "uses": {"crew": 2}}, {"duration": 5, "uses": {"crew": 1}}]},
    {"id": "b", "duration": 3, "uses": {"crew": 1}, "after": [{"task": "a", "type": "SS", "lag": 1}]},
    {"id": "c", "duration": 40, "uses": {"crew": 2}},
    {"id": "d", "duration": 4, "uses": {"crew": 1}, "after": [{"task": "b", "lag": 2, "max_lag": 6}]},
    {"id": "e", "duration": 0, "after": ["c"]},
]
project = RcpspInstance.parse({"resources": {"crew": 2}, "tasks": tasks})
for instance in (project, evosched.read("house"), evosched.read("hu-1")):
    for algorithm in ("default", "annealing"):
        result = evosched.solve(instance, algorithm=algorithm, schedules=100, seed=1)
        print(result.schedules, result.solutions)
"""


def test_interpreted_kernels_give_the_same_plans_as_compiled_ones(capsys):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", SOLVE], env=environment, capture_output=True, text=True, check=False)
    exec(SOLVE, {})
    assert (done.stderr, done.stdout) == ("", capsys.readouterr().out)
