"""The speed of `rcpsp`: a decode, the share outside kernels, two cores, start-up, and 12,000 tasks."""

import cProfile
import json
import os
import pstats
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median

import numba
import numpy as np

import evosched
from benchmarks.common import parser_for, print_table
from evosched.formats.generators import generate
from evosched.problems import RCPSP


def seconds_of(function, *arguments):
    began = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - began


def decode_microseconds(instance):
    encoding = RCPSP(instance).encoding
    lists = encoding.space.random(2000, np.random.default_rng(1))
    return median(seconds_of(encoding.measure, lists) for _ in range(7)) / len(lists) * 1e6


def share_outside_kernels(instances, **budget):
    """The kernels' time comes from a profile and the whole from a plain run, since profiling slows Python only."""

    def solve_all():
        return sum(evosched.solve(instance, seed=1, **budget).seconds for instance in instances)

    solve_all()
    whole, profile = solve_all(), cProfile.Profile()
    profile.runcall(solve_all)
    modules = [module for name, module in sys.modules.items() if name.startswith("evosched.")]
    values = [value for module in modules for value in vars(module).values()]
    codes = [value.py_func.__code__ for value in values if isinstance(value, numba.core.dispatcher.Dispatcher)]
    kernels = {(code.co_filename, code.co_name) for code in codes}
    inside = sum(row[2] for (file, _, name), row in pstats.Stats(profile).stats.items() if (file, name) in kernels)
    return 1 - inside / whole


def command(*arguments, **environment):
    """A command's seconds, peak megabytes and standard output."""
    began = time.perf_counter()
    words = [sys.executable, "-m", "evosched", *map(str, arguments)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, env=os.environ | environment) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"evosched {arguments} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024, output


def large_instance(tasks):
    """Projects of 120 tasks that share the resources of ten."""
    parts = [generate("rcpsp", tasks=120, strength=0.2, seed=seed).to_dict() for seed in range(tasks // 120)]
    resources = {name: 10 * capacity for name, capacity in parts[0]["resources"].items()}
    projects = [{"id": str(number), "tasks": part["tasks"]} for number, part in enumerate(parts)]
    return evosched.model.rcpsp.RcpspInstance.parse({"resources": resources, "projects": projects})


def starting_rows(folder):
    yield "`evosched --help`", f"{median(command('--help')[0] for _ in range(5)):.2f} s"
    yield "`evosched solve house`, the first time", f"{command('solve', 'house', NUMBA_CACHE_DIR=folder)[0]:.1f} s"
    warm = median(command("solve", "house", NUMBA_CACHE_DIR=folder)[0] for _ in range(3))
    yield "`evosched solve house`, later", f"{warm:.2f} s"


def scale_rows(folder):
    for tasks in (1_200, 12_000):
        path = Path(folder, f"{tasks}.yaml")
        evosched.formats.write(large_instance(tasks), path)
        command("solve", path, "--schedules", 100)
        seconds, megabytes, _ = command("solve", path, "--schedules", 1)
        limits = [
            json.loads(command("solve", path, "--time-limit", limit, "--json")[2])["seconds"] for limit in (0.5, 3)
        ]
        first = f"{seconds:.1f} s, {megabytes:.0f} MB"
        yield f"{tasks:,} tasks: the whole command to a first checked schedule", first
        yield f"{tasks:,} tasks: search time under limits of 0.5 s and 3 s", f"{limits[0]:.2f} s, {limits[1]:.2f} s"


def rows(data):
    instances = [evosched.read(path) for path in sorted(data.glob("psplib/j120/*_1.sm"))]
    each = [decode_microseconds(instance) for instance in instances]
    yield "A J120 decode in a batch: mean (slowest file)", f"{mean(each):.2f} µs ({max(each):.2f})"
    tight = [evosched.read(data / f"psplib/j120/j120{number}_1.sm") for number in (11, 31, 51)]
    for schedules in (50_000, 500_000):
        share = share_outside_kernels(tight, schedules=schedules)
        yield f"`default`'s time outside kernels, J120, {schedules:,} schedules", f"{share:.0%}"
    one, two = (sum(evosched.solve(each, time_limit=2, workers=n).schedules for each in tight) for n in (1, 2))
    yield "J120 schedules in 2 s: one core, two cores", f"{one // 3:,}, {two // 3:,}"
    with tempfile.TemporaryDirectory() as folder:
        yield from starting_rows(folder)
        yield from scale_rows(folder)


if __name__ == "__main__":
    print_table(["What", "Measured"], rows(parser_for(__doc__).parse_args().data))
