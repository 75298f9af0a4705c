"""PSPLIB and MMLIB `.sm` and `.mm`, Patterson `.rcp` and MPLIB `.rcmp` files.

The `psplib` package reads these too, but gives no line for a fault and takes only a path in the system's
encoding. The tests hold these readers to it.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from evosched.formats._document import Document
from evosched.formats.benchmarks._tokens import Lines, Tokens, read_lines
from evosched.model import MAX_RESOURCES, MAX_TASKS, InputError, quote

_MOST_MODES = 1000


def read_patterson(path: Path) -> Document:
    tokens = Tokens(read_lines(path))
    count = tokens.number("the number of tasks", most=MAX_TASKS)
    resources = read_capacities(tokens, tokens.number("the number of resources", most=MAX_RESOURCES))
    tasks = numbered_tasks(count)
    document = Document({"problem": "rcpsp", "resources": resources, "tasks": tasks})
    for number, task in enumerate(tasks):
        task |= read_work(tokens, task["id"], resources)
        document.places["tasks", number] = tokens.place
        read_successors(tokens, task, tasks)
    tokens.finish("the last task")
    return document


def read_mplib(path: Path) -> Document:
    tokens = Tokens(read_lines(path))
    count = tokens.number("the number of projects", most=MAX_TASKS)
    resources = read_capacities(tokens, tokens.number("the number of resources", most=MAX_RESOURCES))
    document = Document({"problem": "rcpsp", "resources": resources, "projects": []})
    by_name: dict[str, dict[str, Any]] = {}
    links = []
    for project in range(1, count + 1):
        size = tokens.number(f"the number of tasks up to project {project}", most=MAX_TASKS - len(by_name))
        release = tokens.number(f"the release date of project {project}")
        document.places["projects", project - 1] = tokens.place
        for resource in resources:
            tokens.number(f"whether project {project} uses {resource}", most=1)
        tasks = numbered_tasks(size)
        document.data["projects"].append({"id": str(project), "release": release, "tasks": tasks})
        for number, task in enumerate(tasks):
            name = f"{project}:{task['id']}"
            by_name[name] = task
            task |= read_work(tokens, task["id"], resources)
            document.places["projects", project - 1, "tasks", number] = tokens.place
            for _ in range(tokens.number(f"the number of successors of task {name}")):
                links.append((name, tokens.word(f"a successor of task {name}"), tokens.place))
    tokens.finish("the last project")
    for name, successor, place in links:
        if successor not in by_name:
            raise InputError(f"task {name}: unknown successor {quote(successor)}", place=place)
        owner, _, own_id = name.partition(":")
        by_name[successor]["after"].append(own_id if successor.startswith(f"{owner}:") else name)
    return document


def read_psplib(path: Path) -> Document:
    lines = read_lines(path)
    count = _setting(lines, "jobs", MAX_TASKS)
    tasks = numbered_tasks(count)
    document = Document({"problem": "rcpsp"})
    counts = []
    for row, task in _rows(_section(lines, "PRECEDENCE RELATIONS"), "PRECEDENCE RELATIONS", tasks):
        counts.append(row.number(f"the number of modes of task {task['id']}", 1, _MOST_MODES))
        read_successors(row, task, tasks)
        row.finish(f"the successors of task {task['id']}")
    if _setting(lines, "- doubly constrained", MAX_RESOURCES):
        line = next(number for number, text in lines if "doubly" in text.lower())
        raise InputError("doubly constrained resources in a PSPLIB file are not supported", place=f"line {line}")
    row = Tokens(_section(lines, "RESOURCEAVAILABILITIES"))
    resources: dict[str, Any] = read_capacities(row, _setting(lines, "- renewable", MAX_RESOURCES))
    for number in range(1, _setting(lines, "- nonrenewable", MAX_RESOURCES) + 1):
        resources[f"N{number}"] = {"budget": row.number(f"the budget N{number}")}
    row.finish("the capacities")
    document.places["resources",] = row.place
    owner, work = _release(lines, tasks, document), _section(lines, "REQUESTS/DURATIONS")
    groups = _mode_rows(work, len(resources)) if max(counts, default=1) > 1 else [[line] for line in work]
    for number, (row, task) in enumerate(_rows([rows[0] for rows in groups], "REQUESTS/DURATIONS", tasks)):
        further, count = [Tokens([line], "the row") for line in groups[number][1:]], counts[number]
        modes = [_read_mode(one, mode, task["id"], resources) for mode, one in enumerate([row, *further], 1)]
        if len(modes) != count:
            found = "more rows" if len(modes) > count else f"only {len(modes)} row{'s' * (len(modes) > 1)}"
            raise [row, *further][-1].error(f"task {task['id']} has {count} mode{'s' * (count > 1)}, but {found}")
        task |= {"modes": modes} if further else modes[0]
        document.places[(*owner, number)] = row.place
    document.data["resources"] = resources
    return document


def _mode_rows(lines: Lines, resources: int) -> list[Lines]:
    """Group the rows by task. Those of its further modes lack its number, and so are shorter."""
    groups: list[Lines] = []
    for line in lines:
        if not groups or len(line[1].split()) > resources + 2:
            groups.append([])
        groups[-1].append(line)
    return groups


def _read_mode(row: Tokens, number: int, task: str, resources: dict[str, Any]) -> dict[str, Any]:
    row.number(f"the mode of task {task}", number, number)
    mode = read_work(row, task, resources)
    row.finish(f"the demands of task {task}")
    return mode


def _release(lines: Lines, tasks: list[dict[str, Any]], document: Document) -> tuple[str | int, ...]:
    """Put the tasks in the document, inside a project if they have a release date. Returns their path."""
    stated = any(line.upper().startswith("PROJECT INFORMATION") for _, line in lines)  # MMLIB has no such section
    rows = _section(lines, "PROJECT INFORMATION") if stated else [(1, "1 0 0")]
    if len(rows) > 1:
        raise InputError("a .sm file holds one project; use MPLIB or YAML for more", place=f"line {rows[1][0]}")
    row = Tokens(rows)
    *_, release = (row.number(what) for what in ("the project's number", "its size", "its release date"))
    if release == 0:
        document.data["tasks"] = tasks
        return ("tasks",)
    document.data["projects"] = [{"id": "1", "release": release, "tasks": tasks}]
    return ("projects", 0, "tasks")


def _setting(lines: Lines, label: str, most: int) -> int:
    """The count in a line such as `jobs (incl. supersource/sink ): 32`."""
    for number, line in lines:
        if " ".join(line.lower().split()).startswith(label) and ":" in line:
            return Tokens([(number, line.partition(":")[2])]).number(f"the count of {label.strip('- ')}", most=most)
    raise InputError(f"is cut short or not a PSPLIB file: it has no {quote(label.strip('- '))} line")


def _section(lines: Lines, title: str) -> Lines:
    """The rows of numbers between a title and the row of stars that closes it."""
    key = title.replace(" ", "")
    titles = (at for at, (_, line) in enumerate(lines) if not line[0].isdigit())
    starts = [at for at in titles if "".join(lines[at][1].upper().split()).startswith(key)]
    rows: Lines = []
    for number, line in lines[starts[0] + 1 :] if starts else []:
        if line.startswith("*"):
            return rows
        if rows or re.match(r"[-+]?\d", line):
            rows.append((number, line))
    cause = f"no row of stars closes its {title} section" if starts else f"it has no {title} section"
    raise InputError(f"the file is cut short: {cause}", place=f"line {lines[-1][0]}")


def _rows(section: Lines, title: str, tasks: list[dict[str, Any]]) -> list[tuple[Tokens, dict[str, Any]]]:
    """A section's rows, each with its task and its leading task number already read."""
    rows = [Tokens([line], "the row") for line in section]
    for row, task in zip(rows, tasks, strict=False):
        if (found := row.number("the task's number")) != int(task["id"]):
            repeated = "its id is repeated" if found < int(task["id"]) else f"task {task['id']} is missing"
            raise row.error(f"task {found} is out of turn: {repeated}")
    if len(rows) != len(tasks):
        raise InputError(f"the {title} section has {len(rows)} rows for {len(tasks)} tasks")
    return list(zip(rows, tasks, strict=True))


def numbered_tasks(count: int) -> list[dict[str, Any]]:
    return [{"id": str(number), "after": []} for number in range(1, count + 1)]


def read_capacities(tokens: Tokens, count: int) -> dict[str, int]:
    return {f"R{number}": tokens.number(f"the capacity of R{number}") for number in range(1, count + 1)}


def read_work(tokens: Tokens, task: object, resources: Iterable[str]) -> dict[str, Any]:
    """Read a task's `duration` and `uses`."""
    duration = tokens.number(f"the duration of task {task}")
    return {"duration": duration, "uses": tokens.amounts(f"the demand of task {task} for", resources)}


def read_successors(tokens: Tokens, task: dict[str, Any], tasks: list[dict[str, Any]]) -> None:
    """Read a count and that many successors, and add the task to the `after` of each."""
    for _ in range(tokens.number(f"the number of successors of task {task['id']}")):
        successor = tokens.number(f"a successor of task {task['id']}")
        if not 1 <= successor <= len(tasks):
            raise tokens.error(f"task {task['id']}: unknown successor {successor}")
        tasks[successor - 1]["after"].append(task["id"])
