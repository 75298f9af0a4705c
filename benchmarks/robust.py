"""The timed figures of docs/robust.md: `python -m benchmarks.robust [--data DIR] [PART ...]`, about 10 minutes."""

import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from statistics import fmean

import numpy as np

import evosched
from benchmarks.common import parser_for, print_table
from benchmarks.cpsat.robust import solve as cp_sat
from evosched.experiments import simulate
from evosched.formats.generators import generate
from evosched.model.rcpsp import critical_path
from evosched.problems import Robust

PUBLIC = ("j30/j3013_1", "j60/j6025_1", "j120/j12011_1")


def table(title, columns, rows):
    print(f"\n### {title}")
    print_table(columns, ([f"{cell:z.2f}" if isinstance(cell, float) else cell for cell in row] for row in rows))


def solve(instance, algorithm="default", **options):
    return evosched.solve(instance, algorithm, seed=1, workers=1, **options)


def robustness(result):
    return result.best.objectives["robustness"] if result.feasible else float("nan")


def generated(tasks):
    """One instance for each resource strength and deadline of the paper's table 1."""
    settings = enumerate(product((0.3, 0.5, 0.7), (1.1, 1.3, 1.5)), 1)
    return [generate("robust", tasks=tasks, strength=rs, deadline_factor=d, seed=seed) for seed, (rs, d) in settings]


def public(data):
    files = [data / "psplib" / f"{name}.sm" for name in PUBLIC]
    return [evosched.read(file, problem="robust", deadline="1.2x", sigma=0.2) for file in files if file.exists()]


def optima(_data):
    base = evosched.read("he-18")
    cases = {f"deadline {45 + later}": (base.replace(deadline=45 + later), 286 + 20 * later) for later in range(5)}
    for more, optimum in ((2, 287), (4, 290), (6, 290), (8, 292)):
        cases[f"capacities +{more}"] = base.replace(resources={"R1": 20 + more, "R2": 23 + more}), optimum
    cases["hold_resources"] = base.replace(hold_resources=True), 228
    rows = []
    for name, (instance, optimum) in cases.items():
        result = solve(instance, time_limit=1)
        rows.append([name, optimum, round(38 * robustness(result)), result.convergence[-1][0]])
    table("he-18: default in 1 s", ["Case", "Optimum x 38", "Found x 38", "Schedules to find it"], rows)


def exact(_data):
    def row(tasks):
        pairs = [(cp_sat(it, 5, 2, 1), robustness(solve(it, time_limit=0.5))) for it in generated(tasks)]
        gaps = [100 * (1 - found / best) for (best, _), found in pairs]
        return [tasks, f"{sum(proved for (_, proved), _ in pairs)} of {len(pairs)}", fmean(gaps), max(gaps)]

    columns = ["Tasks", "Proved optimal", "Mean gap %", "Largest gap %"]
    table("default in 0.5 s against CP-SAT in 5 s on two cores", columns, map(row, (10, 20)))


def rivals(data):
    algorithms = ("default", "multi-start", "he-tabu")

    def row(name, instances):
        ours, *theirs = ([robustness(solve(it, use, time_limit=1)) for it in instances] for use in algorithms)
        wins = sum(not any(rival >= own for rival in others) for own, *others in zip(ours, *theirs, strict=True))
        return [name, fmean(ours), *map(fmean, theirs), f"{wins} of {len(ours)}"]

    groups = [("40 tasks", generated(40)), *((it.name, [it]) for it in public(data))]
    table("Robustness in 1 s", ["Instances", *algorithms, "default wins"], (row(*group) for group in groups))


def speed(_data):
    runs = [solve(instance, "he-tabu") for instance in generated(40)]
    instance = generate("robust", tasks=120, strength=0.3)
    plan = solve(instance, schedules=1000)
    began = time.perf_counter()
    simulate(instance, plan, runs=10_000, seed=1)
    rows = [["simulate: 10,000 runs of 120 tasks", time.perf_counter() - began]]
    rows.append([f"he-tabu: {runs[0].schedules:,} solutions on 40 tasks, slowest of 9", max(it.seconds for it in runs)])
    table("Speed", ["Work", "Seconds"], rows)


def stability(data):
    def row(instance):
        short = solve(instance, objectives="makespan", schedules=20_000).best
        plans = [Robust(instance).decode(np.array([*(task.start for task in short.tasks), instance.deadline]))]
        plans.append(solve(instance, schedules=20_000).best)
        plans.append(solve(instance, objectives="instability", schedules=5_000).best)
        found = [simulate(instance, plan, runs=20_000, seed=7) for plan in plans]
        return [instance.name, *(f"{it.instability:.1f} ({1 - it.late_probability:.0%})" for it in found)]

    instances = [evosched.read("he-18"), evosched.read("clinic"), *public(data)]
    columns = ["Instance", "No buffers", "Best robustness", "Least instability"]
    table(
        "Instability on 20,000 fresh scenarios (and the chance of keeping the deadline)", columns, map(row, instances)
    )


def clinic(_data):
    instance = evosched.read("clinic", on_time=0.9)

    def row(seed):
        result = evosched.solve(instance, seed=seed)
        found = simulate(instance, result, runs=100_000, seed=7) if result.feasible else None
        return [
            seed,
            result.seconds,
            *([100 - 100 * found.deadline_miss_probability, found.instability] if found else "--"),
        ]

    table(
        "clinic --on-time 0.9, on 100,000 fresh runs",
        ["Seed", "Seconds", "On time, %", "Instability"],
        map(row, range(1, 9)),
    )


def promised(file, chance, algorithms):
    """For each algorithm that reports the chance as met: that chance and the instability on fresh runs."""
    instance, found = evosched.read(file, problem="robust", deadline="1.3x", sigma=0.2, on_time=chance), {}
    for name in algorithms:
        if (result := solve(instance, name, time_limit=2)).feasible:
            fresh = simulate(instance, result, runs=30_000, seed=7)
            found[name] = 100 - 100 * fresh.deadline_miss_probability, fresh.instability
    return found


def promises(data, chances=(0.8, 0.95), algorithms=("default", "stc", "critical-chain", "multi-start")):
    """Ten evenly spread files of each set, two at a time."""
    sets = [sorted((data / "psplib" / name).glob("*_1.sm")) for name in ("j30", "j60", "j120")]
    files = [own[place * len(own) // 10] for own in sets for place in range(10)]

    def row(name, runs):
        met, both = [run[name] for run in runs if name in run], [run for run in runs if {name, "default"} <= run.keys()]
        own, ours = (fmean(run[one][1] for run in both) for one in (name, "default"))
        wins = sum(run["default"][1] < run[name][1] for run in both)
        kept = [chance for chance, _ in met]
        return [name, f"{len(met)} of {len(runs)}", min(kept), fmean(kept), own, 100 * (1 - ours / own), wins]

    columns = [
        "Algorithm",
        "Met",
        "Least chance, %",
        "Mean chance, %",
        "Instability",
        "default is lower by, %",
        "on files",
    ]
    for chance in chances:
        with ProcessPoolExecutor(2) as pool:
            runs = list(pool.map(partial(promised, chance=chance, algorithms=algorithms), files))
        table(f"--on-time {chance} in 2 s", columns, (row(name, runs) for name in algorithms))


def examples(data):
    def row(file):
        instance = evosched.read(file, on_time=0.9)
        result = solve(instance, schedules=2000)
        kept = 1 - simulate(instance, result, runs=100_000, seed=7).deadline_miss_probability
        return [instance.name, result.promise, 100 * kept]

    files = ["renovation", "bridge", "web-shop", *(data / "plans").glob("residential.xml")]
    table("--on-time 0.9 in 2,000 schedules", ["Plan", "Promise", "On time in 100,000 fresh runs, %"], map(row, files))


def policies(data):
    """The first file of every sixth class of J120. All three lists meet the same 2,000 fresh scenarios."""

    def excesses(file, distribution):
        instance = evosched.read(file, distribution=distribution, deadline=2000)
        found = solve(instance, objectives="expected-makespan", schedules=25_000)
        certain = shortest[file]
        plans = [(found, None), (certain, "LFT"), (certain, None)]
        runs = [simulate(instance, plan, runs=2000, seed=7, policy="asap", rule=rule) for plan, rule in plans]
        return [100 * (it.mean / critical_path(instance) - 1) for it in runs]

    def row(distribution):
        ours, *theirs = np.array([excesses(file, distribution) for file in files]).T
        wins = [f"{np.count_nonzero(ours < other)} of {len(files)}" for other in theirs]
        return [distribution, ours.mean(), *(other.mean() for other in theirs), *wins]

    files = [data / "psplib" / "j120" / f"j120{number}_1.sm" for number in range(1, 61, 6)]
    shortest = {file: solve(evosched.read(file), schedules=25_000) for file in files}
    columns = ["Durations", "default", "LFT", "Shortest schedule's list", "Beats LFT", "Beats that list"]
    table("Expected makespan, % above the critical path", columns, map(row, ("U2", "exponential")))


PARTS = {
    part.__name__: part for part in (optima, exact, rivals, speed, stability, clinic, promises, examples, policies)
}

if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    arguments = parser.parse_args()
    for name in arguments.parts or PARTS:
        PARTS[name](arguments.data)
