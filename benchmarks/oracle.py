"""`default` against CP-SAT on seeded random projects. Prints a Markdown table.

`objectives` judges it by proved optima on projects of about ten tasks with the features mixed. `work` does the same for
team sizes, partial demands, splits, changeovers and workers, alone and all together. `large` compares the makespans of
the two on such projects of 100 tasks.
"""

import argparse
from collections import Counter
from statistics import mean

import evosched
from benchmarks.common import print_table
from evosched.model._kinds import problem_kind
from tests.exact import projects
from tests.exact.oracle import judge
from tests.multiskill import projects as staffed

SOURCES = {"rcpsp": projects, "multiskill": staffed}
FEATURES = sorted({*projects.FEATURES, *staffed.FEATURES, *staffed.WORK})
KINDS = ("met", "infeasible", "missed", "wrong", "unproved")
MIXED = (*projects.WORK, "lags", "away", "weeks")
MIXES = {
    **{feature: (projects, [feature]) for feature in projects.WORK},
    "all": (projects, MIXED),
    "workers": (staffed, ["resources", "modes"]),
    "all-with-workers": (staffed, [*MIXED, "resources", "levels"]),
}


def seeds(options):
    return range(options.first, options.first + options.projects, options.every)


def budget(options):
    return {"time_limit": options.time_limit, "workers": 1} if options.time_limit else {"schedules": options.schedules}


def judged(label, verdicts, faults):
    faults += [f"{label}, seed {seed}, {kind}: {detail}" for seed, (kind, detail) in verdicts.items() if detail]
    counts = Counter(kind for kind, _ in verdicts.values())
    return label, len(verdicts), *(counts[kind] for kind in KINDS)


def objective_rows(options, faults):
    shape = budget(options), options.seconds, options.tasks, options.features, SOURCES[options.problem]
    for objective in options.objectives or [*problem_kind(options.problem).goals, "front"]:
        yield judged(objective, {seed: judge(seed, objective, *shape) for seed in seeds(options)}, faults)


def work_rows(options, faults):
    for mix in options.mixes:
        (source, features), limits = MIXES[mix], (budget(options), options.seconds)
        sizes = {seed: options.tasks or 8 + seed % 3 for seed in seeds(options)}
        verdicts = {seed: judge(seed, "makespan", *limits, tasks, features, source) for seed, tasks in sizes.items()}
        yield judged(mix, verdicts, faults)


def large_rows(options):
    """Each search has one core. A first short search loads the kernels."""
    for mix in options.mixes:
        (source, features), pairs, too_large = MIXES[mix], [], 0
        for seed in seeds(options):
            instance = source.project(seed, options.tasks or 100, features)
            evosched.solve(instance, schedules=100, seed=seed)
            ours = evosched.solve(instance, seed=seed, **budget(options))
            theirs = evosched.solve(instance, "cp-sat", seed=seed, time_limit=options.seconds, workers=1)
            too_large += any(note.startswith("CP-SAT did not run") for note in theirs.notes)
            pairs.append([result.best.objectives["makespan"] for result in (ours, theirs)])
        signs = Counter((one > other) - (one < other) for one, other in pairs)
        means = (f"{mean(column):.1f}" for column in zip(*pairs, strict=True))
        yield mix, len(pairs), *means, f"{signs[-1]} / {signs[0]} / {signs[1]}", too_large


def main():
    parser, goals = argparse.ArgumentParser(description=__doc__), [*projects.OBJECTIVES, "front"]
    parser.add_argument("table", nargs="?", choices=("objectives", "work", "large"), default="objectives")
    parser.add_argument("--objectives", nargs="+", choices=goals, help="front: makespan against cost")
    parser.add_argument("--problem", choices=SOURCES, default="rcpsp", help="for the table of objectives")
    parser.add_argument("--features", nargs="*", choices=FEATURES, help="for that table; unset: a random mix")
    parser.add_argument("--mixes", nargs="+", choices=MIXES, default=MIXES, help="for the other tables")
    parser.add_argument("--projects", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--every", type=int, default=1, help="take only every n-th project")
    parser.add_argument("--schedules", type=int, default=50_000, help="for default")
    parser.add_argument("--time-limit", type=float, help="for default, in place of the schedules")
    parser.add_argument("--seconds", type=float, default=5, help="for each of CP-SAT's searches")
    parser.add_argument("--tasks", type=int, help="unset: 8 to 11, 6 for leveling, and 100 for large")
    options, faults = parser.parse_args(), []
    if options.table == "large":
        columns = "Features", "Projects", "default", "cp-sat", "Shorter / equal / longer", "Too large for CP-SAT"
        print_table(columns, large_rows(options))
        return
    label, rows = ("Features", work_rows) if options.table == "work" else ("Objective", objective_rows)
    print_table([label, "Projects", *map(str.capitalize, KINDS)], rows(options, faults))
    print("", *faults, sep="\n")


if __name__ == "__main__":
    main()
