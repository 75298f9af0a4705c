"""What the tests share: the public data, random projects, and the command line."""

import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st
from typer.testing import CliRunner

from evosched.cli import build_app
from evosched.model.rcpsp import RcpspInstance

ROOT = Path(__file__).parent.parent
SHARED = Path(os.environ.get("EVOSCHED_SHARED", ROOT.parent / "shared"))
DATA = SHARED / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public benchmark sets are not here")
seeds = st.integers(0, 2**32 - 1)


def cli(*arguments):
    """Run a command in this process. The result has `exit_code`, `stdout` and `stderr`."""
    return CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)


def random_project(seed, tasks=None, longest=None, largest=None):
    """An rcpsp instance in shuffled order, with zero durations, unused resources and perhaps several projects."""
    rng = np.random.default_rng(seed)
    count = tasks or int(rng.integers(1, 25))
    longest = longest or int(rng.choice([1, 5, 10, 40, 150]))
    largest = largest or int(rng.choice([3, 10, 255]))
    resources = {f"r{number}": int(rng.integers(1, largest + 1)) for number in range(rng.choice([0, 1, 2, 4, 9]))}
    owners = rng.integers(rng.choice([1, 1, 3]), size=count)
    density = rng.choice([0, 0.1, 0.4])
    entries = [
        {
            "id": f"t{task}",
            "duration": int(rng.integers(longest + 1)),
            "uses": {name: int(rng.integers(most + 1)) for name, most in resources.items() if rng.random() < 0.7},
            "after": [f"p{owners[other]}:t{other}" for other in range(task) if rng.random() < density],
        }
        for task in range(count)
    ]
    projects = [
        {
            "id": f"p{owner}",
            "release": int(rng.choice([0, 0, 7, 90])),
            "weight": int(rng.integers(1, 4)),
            "tasks": [entries[task] for task in rng.permutation(count) if owners[task] == owner],
        }
        for owner in np.unique(owners)
    ]
    return RcpspInstance.parse({"resources": resources, "projects": projects})
