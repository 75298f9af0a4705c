"""Schedules that beat a set's list of best known makespans: `search` finds and stores them, `check` verifies them."""

import json
from pathlib import Path

import evosched
from benchmarks.common import feasible_files, parser_for, percent_above, print_table
from evosched.model import Schedule

FOLDER = Path(__file__).with_suffix("")


def search(options):
    """Keep each schedule that beats both the list and the one stored."""
    for name in options.sets:
        for path, row in feasible_files(options.data, name)[options.first :: options.every]:
            if path.stem not in options.files if options.files else row["best_known"] == row["lower_bound"]:
                continue
            result = evosched.solve(path, time_limit=options.seconds, seed=options.seed, workers=options.workers)
            makespan, stored = result.best.objectives["makespan"], FOLDER / f"{path.stem}.json"
            to_beat = json.loads(stored.read_text())["makespan"] if stored.exists() else float(row["best_known"])
            if makespan < to_beat:
                flags = f"--time-limit {options.seconds:g} --seed {options.seed} --workers {options.workers}"
                command = f"evosched solve {name}/{path.name} {flags}"
                record = {"file": f"{name}/{path.name}", "command": command, "makespan": makespan}
                stored.write_text(json.dumps(record | {"starts": [task.start for task in result.best.tasks]}) + "\n")
            yield path.stem, row["best_known"], makespan


def check(options):
    """The starts are in the order of the file's tasks."""
    for stored in sorted(FOLDER.glob("*.json")):
        record = json.loads(stored.read_text())
        path = options.data / record["file"]
        instance, listed = evosched.read(path), dict(feasible_files(options.data, Path(record["file"]).parent))[path]
        network = instance.network
        tasks = [
            {"id": task.id, "project": network.project_id(at), "start": start, "finish": start + task.duration}
            for at, (task, start) in enumerate(zip(network.tasks, record["starts"], strict=True))
        ]
        schedule = Schedule.parse({"objectives": {"makespan": record["makespan"]}, "tasks": tasks})
        if violations := evosched.check(instance, schedule):
            raise SystemExit(f"{stored.name}: {violations[0]}")
        yield path.stem, listed["best_known"], record["makespan"]


def main():
    parser = parser_for(__doc__)
    parser.add_argument("job", choices=["search", "check"])
    parser.add_argument("--sets", nargs="+", default=["rg300", "mplib"])
    parser.add_argument("--files", nargs="+", help="names, such as RG300_23. Unset: all with no proved optimum")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--first", type=int, default=0, help="the file to begin with, from 0")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    FOLDER.mkdir(exist_ok=True)
    rows = {"search": search, "check": check}[options.job](options)
    columns = ["File", "Best known", "Ours", "% above"]
    print_table(columns, ((name, best, ours, f"{percent_above(ours, best):.2f}") for name, best, ours in rows))


if __name__ == "__main__":
    main()
