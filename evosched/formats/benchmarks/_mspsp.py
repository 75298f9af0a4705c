"""MSPSP-InstLib's DataZinc `.dzn` files (Young, Feydy and Schutt). Tasks, workers and skills count from 1."""

import re
from pathlib import Path
from typing import Any

from evosched.formats._document import Document
from evosched.formats._text import read_text
from evosched.formats.benchmarks._tokens import Tokens
from evosched.model import InputError, listing, quote
from evosched.model.multiskill import MAX_SKILLS, MAX_TASKS, MAX_WORKERS

_USED = ("nActs", "dur", "nSkills", "sreq", "nResources", "mastery", "nPrecs", "pred", "succ")
_DERIVED = ("mint", "maxt", "nUnrels", "unpred", "unsucc", "USEFUL_RES", "POTENTIAL_ACT")  # they add nothing
_PUNCTUATION = str.maketrans("[]|,", "    ")


def read_mspsp(path: Path) -> Document:
    values = _assignments(read_text(path))
    for name in _USED:
        if name not in values:
            raise InputError(f"is cut short or not an MSPSP file: it has no {quote(name)}")
    skills = [str(number) for number in range(1, values["nSkills"].number("nSkills", most=MAX_SKILLS) + 1)]
    document = Document({"problem": "multiskill", "workers": [], "tasks": []})
    _read_workers(values, skills, document)
    _read_tasks(values, skills, document)
    for name in _USED:
        values[name].finish(f"the last value of {name}")
    if unused := [name for name in values if name not in _USED + _DERIVED]:
        document.notes.append(f"not used: {listing(unused)}")
    return document


def _assignments(text: str) -> dict[str, Tokens]:
    """The words of each `name = value;`."""
    values: dict[str, Tokens] = {}
    line = 1
    for statement in re.sub(r"%.*", "", text).split(";"):
        head, equals, value = statement.partition("=")
        name, first = head.strip(), line + head.count("\n")
        place = f"line {line + head[: len(head) - len(head.lstrip())].count(chr(10))}"
        line += statement.count("\n")
        if not statement.strip():
            continue
        if not equals or not name.isidentifier():
            raise InputError(f"expected 'name = value;', not {quote(statement.strip())}", place=place)
        if name in values:
            raise InputError(f"{quote(name)} is repeated", place=place)
        if value.count("[") != value.count("]"):
            raise InputError(f"the file is cut short: no bracket closes {quote(name)}", place=place)
        values[name] = Tokens(enumerate(value.translate(_PUNCTUATION).split("\n"), first), name)
    return values


def _read_workers(values: dict[str, Tokens], skills: list[str], document: Document) -> None:
    mastery = values["mastery"]
    for number in range(values["nResources"].number("nResources", most=MAX_WORKERS)):
        held = []
        for skill in skills:
            what = f"whether worker {number + 1} has skill {skill}"
            word = mastery.word(what)
            if word.lower() not in ("true", "false", "1", "0"):
                raise mastery.error(f"{what} must be true or false, not {quote(word)}")
            held += [skill] * (word.lower() in ("true", "1"))
        document.data["workers"].append({"id": str(number + 1), "skills": held})
        document.places["workers", number] = mastery.place


def _read_tasks(values: dict[str, Tokens], skills: list[str], document: Document) -> None:
    tasks: list[dict[str, Any]] = document.data["tasks"]
    for number in range(1, values["nActs"].number("nActs", most=MAX_TASKS) + 1):
        duration = values["dur"].number(f"the duration of task {number}")
        needs = values["sreq"].amounts(f"the need of task {number} for skill", skills)
        tasks.append({"id": str(number), "duration": duration, "needs": needs, "after": []})
        document.places["tasks", number - 1] = values["sreq"].place
        document.places["tasks", number - 1, "duration"] = values["dur"].place
    for link in range(1, values["nPrecs"].number("nPrecs") + 1):
        before = values["pred"].number(f"the predecessor in link {link}", 1, len(tasks))
        after = values["succ"].number(f"the successor in link {link}", 1, len(tasks))
        tasks[after - 1]["after"].append(str(before))
        document.places["tasks", after - 1, "after"] = values["succ"].place
