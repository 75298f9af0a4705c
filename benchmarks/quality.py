"""`default` on the public `rcpsp` sets: at fixed numbers of schedules, at fixed times, and with more features."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import mean

import evosched
from benchmarks.common import feasible_files, makespan_of, parser_for, percent_above, print_table
from benchmarks.speed import with_lags

COUNTS = (1_000, 5_000, 50_000)
COUNTED = ("psplib/j30", "psplib/j60", "psplib/j120", "multimode/j30", "multimode/mmlib50")
TIMED = {"psplib/j120": 2, "rg300": 2, "mplib": 30, "lags/j30": 1, "lags/ubo100": 2, "multimode/mmlib50": 1}
ADDITIONS = (
    *("nothing", "a priority", "a due date that is kept", "a redundant start-to-start link", "a far-off day of leave"),
    *("lags and leave", "one split of every task"),
)
BASES = ("best_known", "critical_path")


def solved(source, row, **settings):
    """The makespan or None, whether it is proved, and the seconds."""
    result = evosched.solve(source, **settings)
    return makespan_of(result, row["best_known"]), result.status == "optimal", result.seconds


def at_each_count(path, row, seed):
    instance = evosched.read(path)
    return [solved(instance, row, schedules=count, seed=seed) for count in COUNTS]


def figures(listed, runs):
    """The two mean gaps over the files that got a plan, the files that got none, and the proofs."""
    planned = [(row, makespan) for row, (makespan, *_) in zip(listed, runs, strict=True) if makespan is not None]
    gaps = [[percent_above(makespan, row[base]) for row, makespan in planned if row[base]] for base in BASES]
    means = (f"{mean(column):.3f}" if column else "" for column in gaps)
    return *means, len(runs) - len(planned), sum(proved for _, proved, _ in runs), sum(gap < 0 for gap in gaps[0])


def by_schedules(options):
    with ProcessPoolExecutor(options.workers) as pool:
        for name in options.sets or COUNTED:
            paths, listed = zip(*feasible_files(options.data, name)[options.first :: options.every], strict=True)
            found = list(pool.map(partial(at_each_count, seed=options.seed), paths, listed, chunksize=8))
            for count, runs in zip(COUNTS, zip(*found, strict=True), strict=True):
                yield name, len(paths), f"{count:,}", *figures(listed, runs)


def by_time(options):
    for name in options.sets or TIMED:
        paths, listed = zip(*feasible_files(options.data, name)[options.first :: options.every], strict=True)
        seconds = options.seconds or TIMED[name]
        runs = list(map(partial(solved, time_limit=seconds, seed=options.seed, workers=options.workers), paths, listed))
        yield name, len(paths), f"{seconds:g} s", *figures(listed, runs), f"{max(run[2] for run in runs):.2f} s"


def with_addition(instance, kind):
    """The project with something that cannot change its shortest plan, or with real lags and leave."""
    if kind == "lags and leave":
        return with_lags(instance, ["FS", "SS"], [[(first, first + 10)] for first in (10, 30, 50, 70)])
    data = instance.to_dict()
    task, (name, capacity) = data["tasks"][:41][-1], next(iter(data["resources"].items()))
    if kind == "a priority":
        task["priority"] = 900
    if kind == "a due date that is kept":
        task["due"], data["keep_due"] = 2000, True
    if kind == "a redundant start-to-start link":
        task["after"] = [*task["after"], {"task": task["after"][0], "type": "SS"}]
    if kind == "a far-off day of leave":
        data["resources"][name] = {"capacity": capacity, "away": [{"from": 2000, "until": 2001}]}
    for task in data["tasks"] if kind == "one split of every task" else ():
        task |= {"split": {"pieces": 2}} if task.get("duration", 0) > 1 else {}
    return type(instance).parse(data)


def gaps_with(kind, path, row, seed, counts):
    instance = with_addition(evosched.read(path), kind)
    results = (evosched.solve(instance, schedules=count, seed=seed) for count in counts)
    return [percent_above(result.best.objectives["makespan"], row["best_known"]) for result in results]


def by_addition(options):
    """Against the best known makespan of the file as it is."""
    (name,) = options.sets or ["psplib/j120"]
    paths, listed = zip(*feasible_files(options.data, name)[options.first :: options.every], strict=True)
    with ProcessPoolExecutor(options.workers) as pool:
        for kind in options.additions:
            gaps = list(pool.map(partial(gaps_with, kind, seed=options.seed, counts=COUNTS[1:]), paths, listed))
            means = (f"{mean(column):.2f}" for column in zip(*gaps, strict=True))
            yield kind, len(paths), *means, sum(gap[-1] > 0 for gap in gaps)


def main():
    parser = parser_for(__doc__)
    parser.add_argument("table", choices=["schedules", "time", "additions"])
    parser.add_argument("--sets", nargs="+", help="folders, such as lags/j30. Unset: all")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    parser.add_argument("--additions", nargs="+", choices=ADDITIONS, default=ADDITIONS[:-1])
    parser.add_argument("--seconds", type=float, help="in place of each set's usual limit")
    parser.add_argument("--first", type=int, default=0, help="the file to begin with, from 0")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    columns = ["Set", "Files", "Budget", "% above best known", "% above critical path", "No plan", "Proved", "Beaten"]
    if options.table == "schedules":
        print_table(columns, by_schedules(options))
    elif options.table == "additions":
        print_table(["With", "Files", "5,000", "50,000", "Above best known"], by_addition(options))
    else:
        print_table([*columns, "Longest run"], by_time(options))


if __name__ == "__main__":
    main()
