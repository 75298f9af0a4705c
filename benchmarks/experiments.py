"""What `evosched run` costs beyond the search: time and memory for each run, and the gain from a second worker."""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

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
    began = time.perf_counter()
    command = [sys.executable, "-c", _MEASURED, "run", path, "--out", out, "--workers", str(workers)]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    seconds = time.perf_counter() - began
    with (out / "runs.csv").open() as file:
        searching = sum(float(row["seconds"]) for row in csv.DictReader(file))
    unit = 2**20 if sys.platform == "darwin" else 2**10
    main, worker = (int(peak) / unit for peak in printed.split()[-2:])
    return Cost(seconds, searching, main, worker)


def overhead(folder: Path, runs: int) -> None:
    print("| Runs of 10 schedules, one worker | Seconds | Overhead a run, ms | Main process, MB | Worker, MB |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for count in (runs // 10, runs):
        cost = measure(folder, f"short-{count}", 1, 10, count // 10, 10)
        each = 1000 * (cost.seconds - cost.searching) / count
        memory = f"{cost.main_megabytes:.0f} | {cost.worker_megabytes:.0f}"
        print(f"| {count:,} | {cost.seconds:.1f} | {each:.1f} | {memory} |", flush=True)
    again = measure(folder, f"short-{runs}", 1, 10, runs // 10, 10)
    print(f"| {runs:,}, all stored | {again.seconds:.1f} | | {again.main_megabytes:.0f} | |\n")


def speed_up(folder: Path, runs: int, schedules: int) -> None:
    print(f"| Workers | Seconds for {runs} runs | Search a run, s | Speed-up |\n| --- | ---: | ---: | ---: |")
    costs = [measure(folder, f"long-{workers}", workers, 1, runs, schedules) for workers in (1, 2)]
    for workers, cost in enumerate(costs, 1):
        print(
            f"| {workers} | {cost.seconds:.1f} | {cost.searching / runs:.2f} | {costs[0].seconds / cost.seconds:.2f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", default="../shared/data", help="Not needed: the instances are generated.")
    parser.add_argument("--short-runs", type=int, default=10_000)
    parser.add_argument("--long-runs", type=int, default=36, help="Each has the schedules of about a second.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, trial = Path(name), 300_000
        a_second = round(trial / measure(folder, "warm-up", 1, 1, 1, trial).searching)
        overhead(folder, arguments.short_runs)
        speed_up(folder, arguments.long_runs, a_second)


if __name__ == "__main__":
    main()
