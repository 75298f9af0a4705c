"""Speed beside an earlier commit, in one run: `python -m benchmarks.release [COMMIT]`.

Both trees stay loaded in processes of their own and take turns, so that a change in the machine's speed hits both.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

ROOT = Path(__file__).parent.parent


def cases(data):
    """Each is a function that does some work and returns its microseconds a schedule."""
    import numpy as np

    import evosched

    def decode(encodings, lists):
        began = time.perf_counter()
        count = sum(len(encoding.measure(batch)) for encoding, batch in zip(encodings, lists, strict=True))
        return (time.perf_counter() - began) / count * 1e6

    def search(instances, algorithm="default", **settings):
        results = [evosched.solve(instance, algorithm, seed=1, **settings) for instance in instances]
        return sum(result.seconds for result in results) / sum(result.schedules for result in results) * 1e6

    def files(pattern, every, **options):
        return [evosched.read(path, **options) for path in sorted(data.glob(pattern))[::every]]

    j120 = files("psplib/j120/*_1.sm", 5)
    encodings = [evosched.problems.RCPSP(instance).encoding for instance in j120]
    lists = [encoding.space.random(2000, np.random.default_rng(1)) for encoding in encodings]
    released = [one.replace(tasks=(), projects=[{"id": "p", "release": 500_000, "tasks": one.tasks}]) for one in j120]
    uncertain = files("psplib/j60/*_1.sm", 12, problem="robust", deadline=200, sigma=0.2)
    return {
        "a J120 decode": partial(decode, encodings, lists),
        "`rcpsp`, J120, 10,000 schedules": partial(search, j120, schedules=10_000),
        "`rcpsp`, J120, 0.5 s": partial(search, j120[2::4], {"stop_at_bound": False}, time_limit=0.5, workers=1),
        "`rcpsp`, J120 released at 500,000": partial(search, released[:3], schedules=2000),
        "`multiskill`, set-1b": partial(search, files("mspsp/set-1b/*", 40), schedules=3000),
        "`multiskill`, iMOPSE front": partial(search, files("imopse/*", 9), objectives="makespan,cost", schedules=2000),
        "`multiskill`, `dynamic-weights`": partial(
            search, files("mspsp/set-1b/*", 40), "dynamic-weights", schedules=300
        ),
        "`robust`, J60": partial(search, uncertain, schedules=5000),
        "`robust`, J60, instability": partial(search, uncertain, objectives="instability", schedules=200),
        "`robust`, `he-tabu`": partial(search, uncertain, "he-tabu", schedules=30_000),
        "`staffing`, `xiao-wu`": partial(search, [evosched.read("xiao-wu")], schedules=5000),
    }


def serve(data):
    known = cases(Path(data))
    print("\t".join(known), flush=True)
    for line in sys.stdin:
        print(known[line.strip()](), flush=True)


def rows(trees, options):
    command = [sys.executable, "-c", f"import runpy; runpy.run_path({__file__!r})['serve']({str(options.data)!r})"]
    servers = [subprocess.Popen(command, cwd=tree, stdin=-1, stdout=-1, text=True) for tree in trees]

    def timed(server, name):
        print(name, file=server.stdin, flush=True)
        return float(server.stdout.readline())

    names = [server.stdout.readline().strip().split("\t") for server in servers][0]  # noqa: RUF015
    for name in (name for name in names if options.only in name):
        pairs = [[timed(server, name) for server in servers] for _ in range(options.rounds + 1)][1:]
        yield compared(name, pairs)
    for server in servers:
        server.communicate()
    if options.only in "start-up":
        yield from starting_rows(trees)


def starting_rows(trees):
    """A solve with an empty cache of kernels, and with a full one. Both trees have their bytecode."""

    def seconds(tree, source, cache):
        words, began = [sys.executable, "-m", "evosched", "solve", source, "--seed", "1"], time.perf_counter()
        subprocess.run(words, cwd=tree, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True)
        return time.perf_counter() - began

    for tree in trees:
        compileall.compile_dir(Path(tree, "evosched"), quiet=1)
    for source in ("house", "docs/cafe.xml", "renovation"):
        with tempfile.TemporaryDirectory() as cache:
            first = [[seconds(tree, source, f"{cache}/{number}") for tree in trees] for number in range(2)]
            later = [[seconds(tree, source, f"{cache}/0") for tree in trees] for _ in range(3)]
        yield compared(f"`evosched solve {source}`, the first time, in seconds", first)
        yield compared("the same later", later)


def compared(name, pairs):
    then, now = map(median, zip(*pairs, strict=True))
    return name, f"{then:.2f}", f"{now:.2f}", f"{median(new / old for old, new in pairs):.2f}"


if __name__ == "__main__":
    from benchmarks.common import parser_for, print_table

    parser = parser_for(__doc__)
    parser.add_argument("commit", nargs="?", default="3054042")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--only", default="", help="the rows whose names hold this text, or start-up")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.run(["git", "archive", options.commit], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive.stdout, check=True)
        print_table(["µs a schedule", options.commit, "Now", "Ratio"], rows([earlier, ROOT], options))
