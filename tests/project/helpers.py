"""Small projects written as YAML. With `MARCH`, period 0 is Monday 1 March 2027."""

import tempfile
import textwrap
import warnings
from pathlib import Path

import evosched
from evosched.model import Schedule

FILES = Path(__file__).parent / "files"
MARCH = "calendar: {start: 2027-03-01}"


def project(*tasks, top="", **options):
    """Each task is the inside of a YAML mapping. The lines of `top` come first, then `tasks:`, then a line a task."""
    lines = [*textwrap.dedent(top).strip().splitlines(), "tasks:", *(f"  - {{{task}}}" for task in tasks)]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        path = Path(folder) / "plan.yaml"
        path.write_text("\n".join(lines), encoding="utf-8")
        return evosched.read(path, **options)


def solved(instance, objectives=None, schedules=2000):
    return evosched.solve(instance, objectives=objectives, schedules=schedules, seed=1)


def earliest(instance):
    """The schedule in which each task is as early as the model says that it can be. It must pass the checker."""
    entries = instance._timing.entries(instance._earliest_starts, instance._earliest_finishes)
    schedule = Schedule.parse({"objectives": {}} | entries)
    assert evosched.check(instance, schedule) == []
    assert max(instance._earliest_finishes) <= instance.horizon
    return schedule


def written(**spans):
    """A schedule from each task's start, finish and perhaps mode."""
    tasks = [{"id": name} | dict(zip(("start", "finish", "mode"), span, strict=False)) for name, span in spans.items()]
    return Schedule.parse({"objectives": {}, "tasks": tasks})


def spans(schedule):
    return {task.id: (task.start, task.finish) for task in (*schedule.tasks, *(schedule.summaries or ()))}


def days(schedule):
    """Each entry's first and last day of the month, with times of day where the result has them."""

    def moment(day, time):
        return f"{day.day}" + (f" {time:%H:%M}" if time else "")

    return {
        task.id: f"{moment(task.start_date, task.start_time)} to {moment(task.finish_date, task.finish_time)}"
        for task in (*schedule.tasks, *(schedule.summaries or ()))
    }
