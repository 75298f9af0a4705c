"""A bare chart and table of tasks: for a problem that has no report of its own, and for a failed search."""

from evosched.model import InputError, Instance, Result, Schedule, ScheduledTask
from evosched.model.project import ProjectInstance
from evosched.reports._project import attempt_view
from evosched.reports._view import Arrow, Bar, Chart, Table, View
from evosched.reports._wording import cell_text


def view(instance: Instance, schedule: Schedule) -> View:
    entries = sorted(schedule.tasks, key=lambda entry: (entry.project or "", entry.start, entry.finish))
    names, arrows = _names_and_links(instance, {(entry.project, entry.id): row for row, entry in enumerate(entries)})
    bars = [
        Bar(row, entry.start, entry.finish, names.get(row) or entry.id, entry.project or "")
        for row, entry in enumerate(entries)
    ]
    own = [name for name in type(entries[0]).model_fields if name not in ScheduledTask.model_fields] if entries else []
    cells = {name: [getattr(entry, name) for entry in entries] for name in ("project", "id")}
    cells["name"] = [names.get(row) for row in range(len(entries))]
    cells |= {name: [_cell(getattr(entry, name)) for entry in entries] for name in ("start", "finish", "mode", *own)}
    kept = {name: column for name, column in cells.items() if any(cell not in (None, "") for cell in column)}
    table = Table(list(kept), list(map(list, zip(*kept.values(), strict=True))), {"start": "start", "finish": "finish"})
    rows = [f"{bar.group}: {bar.label}" if bar.group else bar.label for bar in bars]
    shown = {name: list(map(cell_text, kept[name])) for name in [name for name in ("mode", *own) if name in kept][:3]}
    return View({"gantt": Chart("Tasks", rows, bars, arrows=arrows, columns=shown)}, {"schedule": table})


def closest_view(instance: Instance, result: Result) -> View | None:
    """The closest attempt of a search that found no plan, or None if it has none that can be drawn."""
    if result.closest is None or not result.closest.tasks or instance.problem == "staffing":
        return None
    if not isinstance(instance, ProjectInstance):
        return view(instance, result.closest)
    try:
        return attempt_view(instance, result.closest, result.violations)
    except InputError:
        return None


def _names_and_links(instance: Instance, rows: dict[tuple[str | None, str], int]) -> tuple[dict[int, str], list[Arrow]]:
    """The name in each row, and the links. A problem without a network has neither."""
    try:
        network = instance.network
    except NotImplementedError:
        return {}, []
    row_of = {task: rows[key] for key, task in network.index.items() if key in rows}
    links = ((other, task) for task in row_of for other in network.predecessors[task] if other in row_of)
    names = {row: getattr(network.tasks[task], "name", "") for task, row in row_of.items()}
    return names, [Arrow(row_of[other], row_of[task]) for other, task in links]


def _cell(value: object) -> object:
    if isinstance(value, tuple | list):
        return ", ".join(map(str, value))
    return value if isinstance(value, str | int | float | None) else str(value)
