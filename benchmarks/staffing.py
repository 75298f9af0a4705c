"""The figures of docs/staffing.md: `python -m benchmarks.staffing`.

Each run has a time limit. With `--counted` it has a number of schedules instead, so that its result repeats exactly.
"""

import time
from statistics import mean

import numba

import evosched
from benchmarks.common import parser_for, percent_above, print_table
from evosched.encodings.staffing import HEURISTICS
from evosched.encodings.staffing._heuristics import max_load
from evosched.formats.generators import generate

# The generator's parameters, the seconds and the schedules.
GENERATED = {
    "45 tasks, every deadline tight": ({"slack": 1, "deadlines": 1}, 2, 120_000),
    "45 tasks, two skills to be taught": ({"untaught": 2}, 2, 50_000),
    "45 tasks, daily periods": ({"periods_per_month": 30}, 2, 15_000),
    "450 tasks, 100 employees": ({"tasks": 450, "employees": 100}, 5, 10_000),
}
PAPERS_GA = {"use": "pymoo.ga", "heuristics": HEURISTICS}
ON_THE_ARRAY = {"default": 400_000, "pymoo.ga": 120_000, "annealing": 80_000}  # schedules, in place of 3 s


def solved(instance, algorithm, seconds, schedules, seed=1):
    budget = {"schedules": schedules} if options.counted else {"time_limit": seconds}
    return evosched.solve(instance, algorithm, seed=seed, **budget)


def costs():
    runs = [(f"`xiao-wu`, seed {seed}", "xiao-wu", 10, 480_000, seed) for seed in (1, 2, 3)]
    runs += [(title, generate("staffing", **own), *budget, 1) for title, (own, *budget) in GENERATED.items()]
    for title, instance, *settings in runs:
        result = solved(instance, "default", *settings)
        cost = result.best.objectives["cost"] if result.feasible else float("nan")
        figures = f"{cost:,.0f}", f"{result.lower_bound:,.0f}", f"{percent_above(cost, result.lower_bound):.1f}%"
        yield title, f"{result.schedules:,}", *figures


def on_the_array():
    instances = [generate("staffing", tasks=30, seed=seed) for seed in range(1, 21, options.every)]
    defaults = None
    for name, schedules in ON_THE_ARRAY.items():
        results = [solved(instance, name, 3, schedules) for instance in instances]
        defaults = defaults or results
        pairs = [pair for pair in zip(results, defaults, strict=True) if all(one.feasible for one in pair)]
        gaps = [percent_above(*(one.best.objectives["cost"] for one in pair)) for pair in pairs] or [float("nan")]
        plans = f"{sum(one.feasible for one in results)} of {len(results)}"
        yield (
            f"`{name}`",
            plans,
            f"{mean(gaps):.1f}%",
            f"{max(gaps):.1f}%",
            f"{mean(one.schedules for one in results):,.0f}",
        )


def plugged_in():
    """The CPU time of the paper's GA with our `max-load`, and with a copy of it listed in its place."""
    copies = {
        "ours": "max-load",
        "a compiled copy": numba.njit(max_load),
        "a plain copy": lambda *both: max_load(*both),
    }
    usual = None
    for title, copy in copies.items():
        settings = PAPERS_GA | {"heuristics": [copy if name == "max-load" else name for name in HEURISTICS]}
        evosched.solve("xiao-wu", settings, seed=1, schedules=2)
        began = time.process_time()
        result = evosched.solve("xiao-wu", settings, seed=1, schedules=(schedules := 300 if "plain" in title else 3000))
        each = (time.process_time() - began) / schedules
        usual = usual or each
        yield (
            title,
            schedules,
            f"{result.best.objectives['cost']:,.0f}" if result.feasible else "none",
            f"{each / usual:.2f}",
        )


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--only", choices=["default", "array", "heuristics"], help="just this table")
    parser.add_argument("--every", type=int, default=1, help="every Nth of the array's 20 instances")
    parser.add_argument("--counted", action="store_true", help="count schedules, and not seconds")
    options = parser.parse_args()
    if options.only in (None, "default"):
        print_table(["Instance", "Schedules", "Cost", "Lower bound", "Gap"], costs())
    if options.only in (None, "array"):
        print_table(["Algorithm", "Plans found", "Mean cost above `default`", "Worst", "Schedules"], on_the_array())
    if options.only in (None, "heuristics"):
        print_table(["`max-load`", "Schedules", "Cost", "Time for a schedule"], plugged_in())
