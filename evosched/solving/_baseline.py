"""An earlier plan, from a result or a planner's file: as the baseline of an instance, or beside a later plan."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import time
from os import PathLike
from pathlib import Path
from typing import Any

from evosched.formats import PLANNER_ENDINGS, build_instance, naming, read_document, read_result
from evosched.model import Calendar, InputError, Piece, Result, Schedule, ScheduledTask, listing, quote
from evosched.model.project import timing_of
from evosched.model.staffing import Plan, StaffingInstance, team_rows, with_teams
from evosched.reports import Comparison, Key, Span, Version, spans_of
from evosched.solving._options import UnusedInput

FullName = tuple[str, ...]  # a task's name, and then those of the summaries above it


def baseline_starts(baseline: str | PathLike[str] | Result | Schedule | list[Any]) -> list[Any]:
    """For each task its project, id, start and other `baseline_` keys, as a result's `read_options` store them.

    A planner's file gives each task's `names` too, since its ids are row numbers, which change as rows are added.
    """
    if isinstance(baseline, list):
        return baseline
    if isinstance(baseline, Result | Schedule) or Path(baseline).suffix.lower() not in PLANNER_ENDINGS:
        plan = baseline if isinstance(baseline, Schedule) else _with_plan(baseline).best
        return team_rows(plan) if isinstance(plan, Plan) else [_baseline_row(task) for task in plan.tasks]
    instance, tasks = _stored_tasks(baseline)
    names, rows = _full_names(instance), []
    for key, task in tasks.items():
        keys = task.model_dump(mode="json")
        planned = {name: value for name, value in keys.items() if name.startswith("baseline") and value}
        rows.append([*key, planned.pop("baseline"), planned | {"names": list(names[key])}])
    return rows


def _with_plan(source: str | PathLike[str] | Result) -> Result:
    result = source if isinstance(source, Result) else read_result(source)
    name = "the baseline" if result is source else str(source)
    if not result.feasible:
        raise InputError("holds no schedule", place=name)
    if len(result.solutions) > 1:
        warnings.warn(f"{name}: holds {len(result.solutions)} plans, and the first is used", UnusedInput, stacklevel=4)
    return result


def _stored_tasks(path: str | PathLike[str]) -> tuple[Any, dict[Key, Any]]:
    """A planner's file, and those of its tasks for which its tool has stored dates."""
    with naming(path):
        instance = build_instance(read_document(Path(path)))
        tasks = {key: instance.network.tasks[number] for key, number in instance.network.index.items()}
        if not (dated := {key: task for key, task in tasks.items() if task.baseline and task.baseline_finish}):
            raise InputError("holds no dates; solve it, and use the result")
    return instance, dated


def _baseline_row(task: ScheduledTask) -> list[Any]:
    start, finish = _as_typed(task)
    keys = {
        "baseline_finish": finish,
        "baseline_mode": task.mode,
        "baseline_team": task.team,
        "baseline_staff": [post.worker for post in getattr(task, "staff", ())] or None,
        "baseline_pieces": [_as_typed(piece) for piece in task.pieces or ()] or None,
    }
    return [task.project, task.id, start, {key: value for key, value in keys.items() if value is not None}]


def _as_typed(span: ScheduledTask | Piece) -> list[Any]:
    """A start and a finish as a file gives them. A date alone cannot place a milestone, so that keeps its periods."""
    if not span.start_date or (span.start == span.finish and span.start_time == span.finish_time):
        return [span.start, span.finish]
    finish_time = "" if span.finish_time in (None, time()) else span.finish_time
    return [f"{span.start_date} {span.start_time or ''}".strip(), f"{span.finish_date} {finish_time}".strip()]


def with_baseline(instance: Any, rows: Iterable[Any], notes: list[str]) -> dict[str, Any]:
    """The instance's document, with the `baseline` keys of each task. Rows of older results hold only a start."""
    if isinstance(instance, StaffingInstance):
        return with_teams(instance, rows, notes)
    planned = {(project, task): {"baseline": start} | dict(*others) for project, task, start, *others in rows}
    network, data = instance.network, instance.to_dict()
    if instance.calendar is None and any(isinstance(keys["baseline"], str) for keys in planned.values()):
        raise InputError("the baseline is in dates, so give --start-date")
    same = _same_tasks({key: tuple(keys.pop("names", ())) for key, keys in planned.items()}, _full_names(instance))
    new = []
    for key, number in network.index.items():
        entry = entry_at(data, network.paths[number])
        for name in [name for name in entry if name.startswith("baseline")]:
            del entry[name]
        entry |= planned.pop(same[key]) if key in same else {}
        new += [quote(entry["id"])] * ("baseline" not in entry)
    if len(new) == len(network):
        raise InputError("the baseline has none of these tasks")
    if new:
        notes.append(f"not in the baseline, and so free to move: {listing(new)}")
    if planned:
        notes.append(f"in the baseline only: {listing(quote(task) for _, task in planned)}")
    return dict(data)


def entry_at(data: Any, path: Iterable[Any]) -> Any:
    """The part of a document that a path of keys leads to."""
    for step in path:
        data = data[step]
    return data


def _full_names(instance: Any) -> dict[Key, FullName]:
    """Each task's full name, which is empty if it has no name of its own."""
    outline, found = timing_of(instance).outline, {}
    for key, task in instance.network.index.items():
        names = tuple(outline.entries.tasks[entry].name for entry in outline.lineage(outline.entry_of[task]))
        found[key] = names if names[0] else ()
    return found


def _same_tasks(old: Mapping[Key, FullName], new: Mapping[Key, FullName]) -> dict[Key, Key]:
    """For each new task that is also an old one, its old key.

    Tasks are matched by their names with their summaries', then by their own names, where these are unique. Tasks of
    one full name are matched in order if there are as many as before. Ids match the others, unless ids have shifted.
    """
    same = {key: key for key, name in new.items() if key in old and name and name == old[key]}
    for depth in (None, 1):
        groups: dict[FullName, tuple[list[Key], list[Key]]] = {}
        for side, (tasks, matched) in enumerate(((new, same.keys()), (old, set(same.values())))):
            for key in (key for key, name in tasks.items() if name and key not in matched):
                groups.setdefault(tasks[key][:depth], ([], []))[side].append(key)
        for ours, theirs in groups.values():
            if len(ours) == len(theirs) and (depth is None or len(ours) == 1):
                same |= zip(ours, theirs, strict=True)
    shifted, taken = any(key != other for key, other in same.items()), set(same.values())
    return same | {key: key for key in new if key in old and key not in same and key not in taken and not shifted}


def task_titles(instance: Any) -> dict[Key, str]:
    """Each task's name. One that other tasks share is planned apart by its summary, or else by its project and id."""
    tasks = {key: instance.network.tasks[number] for key, number in instance.network.index.items()}
    counts = Counter(task.name for task in tasks.values())
    above = _full_names(instance) if hasattr(instance, "_timing") else {}
    places = {key: "".join(above.get(key, ())[1:2]) or ":".join(filter(None, key)) for key in tasks}
    return {key: task.name + f" ({places[key]})" * (counts[task.name] > 1) for key, task in tasks.items() if task.name}


def compared(first: Path, second: Path) -> Comparison:
    """Two results or planners' files side by side. A planner's file counts with the dates that are stored in it."""
    (old, old_names, old_calendar), (new, new_names, calendar) = map(_version, (first, second))
    same = _same_tasks(old_names, new_names)
    if not same:
        raise InputError(f"{first} and {second} have no task in common")
    later_key = {key: later for later, key in same.items()}
    # A task that is gone gets a key that no later task has, since a later one may have taken over its id.
    tasks = {later_key.get(key, (key[0], f"{key[1]}\n")): span for key, span in old.tasks.items()}
    unnamed = [key for key in same if not new_names[key]]
    named = {key: new.tasks[key]._replace(title=tasks[key].title) for key in unnamed}
    return Comparison([old._replace(tasks=tasks), new._replace(tasks={**new.tasks, **named})], calendar or old_calendar)


def _version(path: Path) -> tuple[Version, dict[Key, FullName], Calendar | None]:
    if path.suffix.lower() not in PLANNER_ENDINGS:
        if path.suffix.lower() in (".yaml", ".yml", ".csv", ".xlsx"):
            raise InputError("is neither a result nor a planner's file; solve it, and use the result", place=str(path))
        result = _with_plan(path)
        spans = spans_of(result.best, {})
        return Version(str(path), spans, result.best.objectives), dict.fromkeys(spans, ()), result.calendar
    instance, tasks = _stored_tasks(path)
    titles, names = task_titles(instance), _full_names(instance)
    spans = {key: Span(titles.get(key, key[1]), task.baseline, task.baseline_finish) for key, task in tasks.items()}
    return Version(str(path), spans, {}), {key: names[key] for key in spans}, instance.calendar
