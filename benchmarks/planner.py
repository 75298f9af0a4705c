"""How long tables, workbooks and reports take as a project grows. Prints a Markdown table of CPU seconds."""

import tempfile
import time
from pathlib import Path

import numpy as np

import evosched
from benchmarks.common import parser_for, print_table
from evosched.model import Calendar

CAPACITIES = {"crew": 12, "crane": 3, "electricians": 9}


def task_table(count: int) -> str:
    rng = np.random.default_rng(1)
    lines = [f"id,name,duration,after,{','.join(CAPACITIES)}"]
    for task in range(1, count + 1):
        after = " ".join(map(str, rng.integers(max(task - 60, 1), task, 2))) if task > 1 else ""
        uses = ",".join(str(rng.integers(capacity // 3 + 1)) for capacity in CAPACITIES.values())
        lines.append(f"{task},Install the ducts of room {task},{rng.integers(1, 15)},{after},{uses}")
    return "\n".join(lines)


def timed(function, *arguments, **options):
    begun = time.process_time()
    return function(*arguments, **options), f"{time.process_time() - begun:.1f}"


def measure(count: int, folder: Path) -> list[str]:
    (folder / "tasks.csv").write_text(task_table(count))
    instance, reading = timed(evosched.read, folder / "tasks.csv", capacities=CAPACITIES)
    _, writing = timed(evosched.formats.write, instance, folder / "tasks.xlsx")
    _, rereading = timed(evosched.read, folder / "tasks.xlsx")
    result = evosched.reports.with_dates(evosched.solve(instance, schedules=10, seed=1), Calendar(start="2027-03-01"))
    _, reporting = timed(evosched.reports.write_report, instance, result, folder)
    size = (folder / "report.html").stat().st_size / 1e6
    return [f"{count:,}", reading, rereading, writing, reporting, f"{size:.2f} MB"]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--tasks", type=int, nargs="+", default=[10, 500, 20_000])
    sizes = parser.parse_args().tasks
    columns = ["Tasks", "Read CSV", "Read workbook", "Write workbook", "Write `--out`", "`report.html`"]
    with tempfile.TemporaryDirectory() as folder:
        measure(2, Path(folder))  # imports and compiles
        print_table(columns, (measure(count, Path(folder)) for count in sizes))


if __name__ == "__main__":
    main()
