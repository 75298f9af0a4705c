"""MSLIB `.msrcp` files (Snauwaert and Vanhoucke). Tasks, workers and skills count from 1."""

import re
from pathlib import Path
from typing import Any

from evosched.formats._document import Document
from evosched.formats._text import read_text
from evosched.formats.benchmarks._psplib import numbered_tasks, read_successors
from evosched.formats.benchmarks._tokens import Lines, Tokens
from evosched.model import InputError, listing, quote
from evosched.model.multiskill import MAX_SKILLS, MAX_TASKS, MAX_WORKERS

_PROJECT, _WORKFORCE, _NEEDS = "Project Module", "Workforce Module", "Skill Requirements Module"
_WORKER_LEVELS, _NEED_LEVELS = "Workforce Module with Skill Levels", "Skill Level Requirements Module"
_USED = (_PROJECT, _WORKFORCE, _NEEDS, _WORKER_LEVELS, _NEED_LEVELS)


def read_mslib(path: Path) -> Document:
    modules = _modules(read_text(path))
    levelled = _WORKER_LEVELS in modules or _NEED_LEVELS in modules
    used = _USED if levelled else _USED[:3]
    for title in used:
        if title not in modules:
            raise InputError(f"is cut short or not an MSLIB file: it has no {quote(title)}")
    project = modules[_PROJECT]
    tasks = numbered_tasks(project.number("the number of tasks", most=MAX_TASKS))
    headcount = project.number("the number of workers", most=MAX_WORKERS)
    skills = [str(number) for number in range(1, project.number("the number of skills", most=MAX_SKILLS) + 1)]
    for what in ("the number of levels", "the deadline", "the deadline with levels"):
        project.number(what)
    workers = [_worker(modules, str(number), skills) for number in range(1, headcount + 1)]
    document = Document({"problem": "multiskill", "workers": workers, "tasks": tasks})
    for number, task in enumerate(tasks):
        task["duration"] = project.number(f"the duration of task {task['id']}")
        read_successors(project, task, tasks)
        _read_needs(modules, task, skills)
        document.places["tasks", number] = project.place
        document.places["tasks", number, "needs"] = modules[_NEEDS].place
    for title in used:
        modules[title].finish(f"the last row of the {title}")
    unused = ["the deadlines", *(f"the {title}" for title in modules if title not in used)]
    document.notes.append(f"not used: {listing(unused)}")
    return document


def _modules(text: str) -> dict[str, Tokens]:
    """The words under each title such as `\\* Project Module *\\`."""
    known = {title.lower(): title for title in _USED}
    modules: dict[str, Lines] = {}
    rows: Lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := re.match(r"\s*\\\*([^*]*)", line):
            title = " ".join(match[1].split())
            title = known.get(title.lower(), title)
            if title in modules:
                raise InputError(f"the {title} is repeated", place=f"line {number}")
            rows = modules[title] = []
        else:
            rows.append((number, line))
    return {title: Tokens(rows, f"the {title}") for title, rows in modules.items()}


def _worker(modules: dict[str, Tokens], name: str, skills: list[str]) -> dict[str, Any]:
    held = [skill for skill in skills if modules[_WORKFORCE].number(f"whether worker {name} has skill {skill}", 0, 1)]
    if _WORKER_LEVELS not in modules:
        return {"id": name, "skills": held}
    levels = {skill: modules[_WORKER_LEVELS].number(f"the level of worker {name} in skill {skill}") for skill in skills}
    return {"id": name, "skills": held, "levels": {skill: levels[skill] for skill in held}}


def _read_needs(modules: dict[str, Tokens], task: dict[str, Any], skills: list[str]) -> None:
    """A task's row of levels has one for each worker needed, skill after skill, or -1 if it needs nobody."""
    name = f"task {task['id']}"
    task["needs"] = modules[_NEEDS].amounts(f"the need of {name} for skill", skills)
    if levels := modules.get(_NEED_LEVELS):
        if not task["needs"]:
            levels.number(f"the level of {name}, which needs nobody,", -1, 0)
        task["levels"] = {
            skill: [levels.number(f"a level that {name} needs in skill {skill}") for _ in range(headcount)]
            for skill, headcount in task["needs"].items()
        }
