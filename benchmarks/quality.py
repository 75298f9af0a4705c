"""`default` on the public `rcpsp` sets: at fixed numbers of schedules, and at fixed times."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import mean

import evosched
from benchmarks.common import parser_for, percent_above, print_table, published

COUNTS = (1_000, 5_000, 50_000)
PSPLIB = {"j30": "best_known", "j60": "critical_path", "j120": "critical_path"}
TIMED = {"J120": ("psplib/j120", 2), "RG300": ("rg300", 2), "MPLIB": ("mplib", 30)}


def makespans(path, seed):
    instance = evosched.read(path)
    return [evosched.solve(instance, schedules=count, seed=seed).best.objectives["makespan"] for count in COUNTS]


def by_schedules(options, reference):
    with ProcessPoolExecutor(options.workers) as pool:
        for name, base in PSPLIB.items():
            paths = sorted((options.data / "psplib" / name).iterdir())[:: options.every]
            found = pool.map(partial(makespans, seed=options.seed), paths, chunksize=8)
            gaps = [
                [percent_above(value, reference[path.stem][base]) for value in values]
                for path, values in zip(paths, found, strict=True)
            ]
            means = (f"{mean(column):.3f}" for column in zip(*gaps, strict=True))
            yield name.upper(), len(paths), base.replace("_", " "), *means


def by_time(options, reference):
    for name, (folder, seconds) in TIMED.items():
        if name not in options.sets:
            continue
        gaps, overruns = [], []
        for path in sorted((options.data / folder).iterdir())[:: options.every]:
            result = evosched.solve(path, time_limit=seconds, seed=options.seed, workers=options.workers)
            gaps.append(percent_above(result.best.objectives["makespan"], reference[path.stem]["best_known"]))
            overruns.append(result.seconds)
        met, beaten = sum(gap == 0 for gap in gaps), sum(gap < 0 for gap in gaps)
        yield name, len(gaps), f"{seconds} s", f"{mean(gaps):.3f}", met, beaten, f"{max(overruns):.2f} s"


def main():
    parser = parser_for(__doc__)
    parser.add_argument("table", choices=["schedules", "time"])
    parser.add_argument("--sets", nargs="+", choices=list(TIMED), default=list(TIMED), help="for the table `time`")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    reference = published(options.data)
    if options.table == "schedules":
        print_table(["Set", "Files", "% above", *(f"{count:,}" for count in COUNTS)], by_schedules(options, reference))
    else:
        columns = ["Set", "Files", "Limit", "% above best known", "Met", "Beaten", "Longest run"]
        print_table(columns, by_time(options, reference))


if __name__ == "__main__":
    main()
