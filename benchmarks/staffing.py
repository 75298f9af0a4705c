"""The timed figures of docs/staffing.md: `python -m benchmarks.staffing`."""

import resource

import evosched
from benchmarks.common import parser_for, percent_above, print_table
from evosched.formats.generators import generate

GENERATED = {
    "45 tasks, every deadline tight": {"slack": 1, "deadlines": 1},
    "45 tasks, two skills to be taught": {"untaught": 2},
    "45 tasks, daily periods": {"periods_per_month": 30},
}


def cheapest(title, instance, seconds, seed=1):
    result = evosched.solve(instance, seed=seed, time_limit=seconds)
    cost = result.best.objectives["cost"] if result.feasible else float("nan")
    figures = f"{cost:,.0f}", f"{result.lower_bound:,.0f}", f"{percent_above(cost, result.lower_bound):.1f}%"
    return title, f"{result.seconds:.1f}", f"{result.schedules:,}", *figures, f"{peak_megabytes():,.0f}"


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def costs():
    yield cheapest("`xiao-wu`", "xiao-wu", 1)
    for seed in (1, 2, 3):
        yield cheapest(f"`xiao-wu`, seed {seed}", "xiao-wu", 10, seed)
    for title, parameters in GENERATED.items():
        yield cheapest(title, generate("staffing", **parameters), 3)
    large = generate("staffing", tasks=450, employees=100)
    for seconds in (1, 60):
        yield cheapest("450 tasks, 100 employees", large, seconds)


def front():
    result = evosched.solve("xiao-wu", objectives="cost,duration", seed=1, time_limit=15)
    ends = (result.solutions[0].objectives, result.solutions[-1].objectives)
    texts = (f"{end['cost']:,.0f} in {end['duration']} periods" for end in ends)
    yield "`xiao-wu`", f"{result.seconds:.1f}", len(result.solutions), *texts


if __name__ == "__main__":
    parser_for(__doc__).parse_args()
    print_table(["Instance", "Seconds", "Schedules", "Cost", "Lower bound", "Gap", "Peak MB so far"], costs())
    print_table(["Front", "Seconds", "Plans", "Cheapest", "Fastest"], front())
