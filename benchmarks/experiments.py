"""What `evosched run` costs beyond the search: time and memory for each run, and the gain from a second worker."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import parser_for, print_table

# The command line, followed by the peak memory of the main process and of its largest worker.
_MEASURED = """
import atexit, resource, sys
from evosched.cli import main
peaks = lambda: (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
atexit.register(lambda: print(*peaks()))
main()
"""


class Cost(NamedTuple):
    seconds: float
    searching: float
    processor_seconds: float
    main_megabytes: float
    worker_megabytes: float


def measure(folder: Path, name: str, workers: int, instances: int, seeds: int, schedules: int) -> Cost:
    config = {
        "instances": [{"generate": "rcpsp", "tasks": 30, "seeds": instances}],
        "seeds": seeds,
        "budget": {"schedules": schedules},
        "algorithms": {"default": {"stop_at_bound": False}},
    }
    path, out = folder / f"{name}.yaml", folder / name
    path.write_text(json.dumps(config))
    began, used = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, "-c", _MEASURED, "run", path, "--out", out, "--workers", str(workers)]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    seconds = time.perf_counter() - began
    with (out / "runs.csv").open() as file:
        searching = sum(float(row["seconds"]) for row in csv.DictReader(file))
    unit = 2**20 if sys.platform == "darwin" else 2**10
    main, worker = (int(peak) / unit for peak in printed.split()[-2:])
    return Cost(seconds, searching, sum(os.times()[2:4]) - used, main, worker)


def overhead(folder: Path, runs: int):
    """The last row runs the largest experiment again, with every result stored."""
    for count, stored in ((runs // 10, False), (runs, False), (runs, True)):
        cost = measure(folder, f"short-{count}", 1, 10, count // 10, 10)
        each = 1000 * (cost.seconds - cost.searching * (not stored)) / count
        times = f"{cost.seconds:.1f}", f"{each:.1f}", f"{1000 * cost.processor_seconds / count:.1f}"
        yield f"{count:,}{', all stored' * stored}", *times, round(cost.main_megabytes), round(cost.worker_megabytes)


def speed_up(folder: Path, runs: int, schedules: int):
    costs = [measure(folder, f"long-{workers}", workers, 1, runs, schedules) for workers in (1, 2)]
    for workers, cost in enumerate(costs, 1):
        yield workers, f"{cost.seconds:.1f}", f"{cost.searching / runs:.2f}", f"{costs[0].seconds / cost.seconds:.2f}"


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--short-runs", type=int, default=10_000)
    parser.add_argument("--long-runs", type=int, default=100, help="each has the schedules of about a second")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, trial = Path(name), 300_000
        a_second = round(5 * trial / measure(folder, "warm-up", 1, 1, 5, trial).searching)
        if arguments.short_runs:
            columns = [
                "Runs of 10 schedules",
                "Seconds",
                "Overhead a run, ms",
                "All CPU a run, ms",
                "Main, MB",
                "Worker, MB",
            ]
            print_table(columns, overhead(folder, arguments.short_runs))
        if arguments.long_runs:
            columns = ["Workers", f"Seconds for {arguments.long_runs} runs", "Search a run, s", "Speed-up"]
            print_table(columns, speed_up(folder, arguments.long_runs, a_second))


if __name__ == "__main__":
    main()
