"""Multi-skill scheduling: the public sets, the iMOPSE fronts, the largest sizes and the frameworks, as tables.

Run it as `python -m benchmarks.multiskill`. Each search has one core, and two run at a time.
"""

import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import isclose
from statistics import mean

import evosched
from benchmarks.common import parser_for, percent_above, print_table, published
from evosched.formats.generators import generate
from evosched.model.multiskill import cost_bound

HEURISTICS = {
    "random": "random-weights",
    "static": "static-weights",
    "dynamic": "dynamic-weights",
    "dynamic, skip": {"use": "dynamic-weights", "skip": True},
}
SEARCHES = ("cp-sat", "default")
SETS = ("set-1a", "set-1b", "set-2c")
PARTS = ("sizes", *SETS, "imopse", "frameworks")
DEFAULTS_PARTS = {"selection": "tournament", "survival": "niches", "population": 25, "crossover_rate": 1}
FRAMEWORKS = {"default": "default"} | {name: {"use": name, **DEFAULTS_PARTS} for name in ("pymoo.ga", "deap.ga")}


def makespans(path, seconds, seed):
    """Each heuristic's, then each search's. CP-SAT starts from a schedule, so it has one for every file."""
    instance = evosched.read(path)
    results = [evosched.solve(instance, algorithm, seed=seed) for algorithm in HEURISTICS.values()]
    results += [evosched.solve(instance, name, time_limit=seconds, seed=seed, workers=1) for name in SEARCHES]
    return [result.best.objectives["makespan"] for result in results]


def mspsp_rows(options, pool):
    known = published(options.data)
    for name in filter(options.parts.__contains__, SETS):
        paths = sorted((options.data / "mspsp" / name).glob("*.dzn"))[:: options.every]
        rows = list(pool.map(partial(makespans, seconds=options.seconds, seed=options.seed), paths))
        theirs = [int(known[path.stem]["best_known"]) for path in paths]
        gaps = [row[-1] - value for row, value in zip(rows, theirs, strict=True)]
        counts = f"{sum(gap < 0 for gap in gaps)} / {gaps.count(0)} / {sum(gap > 0 for gap in gaps)}"
        yield name, len(paths), *(f"{mean(column):.2f}" for column in (*zip(*rows, strict=True), theirs)), counts


def front(path, seconds, seed):
    """The shortest makespan, the number of plans, and whether the cheapest possible one is among them."""
    instance = evosched.read(path)
    result = evosched.solve(instance, objectives="makespan,cost", time_limit=seconds, seed=seed, workers=1)
    cheapest = isclose(result.solutions[-1].objectives["cost"], cost_bound(instance))
    return result.best.objectives["makespan"], len(result.solutions), cheapest


def imopse_row(options, pool):
    known = published(options.data)
    paths = sorted((options.data / "imopse").glob("*.def"))[:: options.every]
    found = list(pool.map(partial(front, seconds=10 * options.seconds, seed=options.seed), paths))
    shortest, plans, cheapest = zip(*found, strict=True)
    pairs = zip(shortest, paths, strict=True)
    gaps = [percent_above(value, known[path.stem]["best_known"]) for value, path in pairs if path.stem in known]
    counts = f"{sum(gap < 0 for gap in gaps)} / {gaps.count(0)} / {sum(gap > 0 for gap in gaps)}"
    return len(paths), sum(cheapest), f"{mean(plans):.0f}", len(gaps), f"{mean(gaps):+.2f}%", counts


def framework_makespans(path, seed):
    """Of `default`, and of its parts in the frameworks' own loops, at 5,000 schedules."""
    results = (evosched.solve(path, algorithm, schedules=5000, seed=seed) for algorithm in FRAMEWORKS.values())
    return [result.best.objectives["makespan"] for result in results]


def size_rows(options):
    for tasks, workers in ((120, 15), (1200, 200)):
        instance = generate("multiskill", tasks=tasks, workers=workers, largest_need=max(3, workers // 20))
        evosched.solve(instance, "dynamic-weights", seed=options.seed)  # loads the kernels
        began = time.perf_counter()
        heuristic = evosched.solve(instance, "dynamic-weights", seed=options.seed)
        seconds = time.perf_counter() - began
        best = evosched.solve(instance, time_limit=options.seconds, seed=options.seed, workers=1)
        found = [result.best.objectives["makespan"] for result in (heuristic, best)]
        yield tasks, workers, f"{seconds:.3f}", *found, best.lower_bound


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="use every Nth file")
    parser.add_argument("--seconds", type=float, default=1, help="for each file; a front gets ten times as long")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if "sizes" in options.parts:
        print_table(["Tasks", "Workers", "Seconds, with the check", "dynamic", "default", "Bound"], size_rows(options))
    versus = "Shorter / equal / longer"
    with ProcessPoolExecutor(options.processes) as pool:
        if set(SETS) & set(options.parts):
            print_table(["Set", "Files", *HEURISTICS, *SEARCHES, "Published", versus], mspsp_rows(options, pool))
        if "imopse" in options.parts:
            columns = [
                "Files",
                "With the cheapest plan",
                "Plans a front",
                "With a published plan",
                "Shortest against it",
            ]
            print_table([*columns, versus], [imopse_row(options, pool)])
        if "frameworks" in options.parts:
            paths = sorted((options.data / "mspsp" / "set-1b").glob("*.dzn"))[:: options.every]
            rows = list(pool.map(partial(framework_makespans, seed=options.seed), paths))
            print_table(
                ["Files", *FRAMEWORKS], [[len(paths), *(f"{mean(one):.2f}" for one in zip(*rows, strict=True))]]
            )


if __name__ == "__main__":
    main()
