"""Several files, or the projects in one, read one by one for a portfolio."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from evosched.formats import PLANNER_ENDINGS, Document, Hints, build_instance, locate, naming, read_document
from evosched.model import InputError, quote, unknown
from evosched.model.robust import PLAN_KEYS, TASK_KEYS, Data, with_tasks
from evosched.solving._merge import Part, merged
from evosched.solving._options import ReadOptions
from evosched.solving._sources import Source, certain_part, problems_of, read_source


def read_portfolio(names: list[Any], options: ReadOptions) -> tuple[Source, list[Part]]:
    """Read all the projects in these files as one."""
    planned: list[tuple[Any, Path, int, str]] = []
    anchors: set[str] = set()
    for name in names:
        with naming(name):
            path = locate(name)
            if any(path.samefile(other) for _, other, *_ in planned):
                raise InputError("is given twice")
            firsts = _projects_in(path)
        anchors.update(key for document in firsts for key in document.anchors)
        for number, title in enumerate(firsts[0].projects if len(firsts) > 1 else [path.stem]):
            planned.append((name, path, number, _unique(title or path.stem, [one[3] for one in planned])))
    parts, unused = [], dict(options.capacities)
    for name, path, number, title in planned:
        with naming(name):
            source, capacities = _read_part(path, options, replace(options.hints, project=number, anchors=anchors))
            _normalise(source.document, {one[3] for one in planned} - {title})
        parts.append(Part(path, number, title, source.document))
        unused = {key: value for key, value in unused.items() if key not in capacities}
    for name in unused:
        known = {one for part in parts for one in part.document.data.get("resources", ())}
        raise InputError(f"a capacity is given for an {unknown('resource', name, sorted(known))}")
    document = merged(parts, options)
    return Source(document, *problems_of(document, options)), parts


def _projects_in(path: Path) -> list[Document]:
    """A first reading of a planner's file, which shows what its projects offer each other."""
    if path.suffix.lower() not in PLANNER_ENDINGS:
        return []
    first = read_document(path, {}, Hints(project=0))
    return [first, *(read_document(path, {}, Hints(project=at)) for at in range(1, len(first.projects)))]


def _unique(title: str, taken: list[str]) -> str:
    """A project's id, which also names its folder."""
    stem = "".join(one if one.isalnum() or one in " -_" else "_" for one in title).strip() or "project"
    names = (stem if number == 1 else f"{stem}-{number}" for number in range(1, len(taken) + 2))
    return next(name for name in names if name.casefold() not in map(str.casefold, taken))


def _read_part(path: Path, options: ReadOptions, hints: Hints) -> tuple[Source, dict[str, float]]:
    """A file, and those of the capacities that it has resources for."""
    capacities = dict(options.capacities)
    while True:
        try:
            return read_source(path, options, capacities, hints), capacities
        except InputError as error:
            cause = error.cause.partition("; ")[0]
            foreign = [
                name for name in capacities if cause.startswith("a capacity is given for") and quote(name) in cause
            ]
            if not foreign:
                raise
            del capacities[foreign[0]]


def _normalise(document: Document, others: set[str]) -> None:
    """Validate a part, and spell its data as an instance does.

    Its keys of `robust` and its links from the `others` are set aside meanwhile, since they need the whole portfolio.
    """
    aside: list[tuple[Data, list[Any]]] = []

    def is_outside(link: Any) -> bool:
        project, colon, _ = str(link.get("task") if isinstance(link, dict) else link).partition(":")
        return bool(colon) and project in others

    def set_aside(task: Data) -> Data:
        links = task["after"] if isinstance(task.get("after"), list) else list(filter(None, [task.get("after")]))
        estimates = {key: task[key] for key in TASK_KEYS if task.get(key) is not None}
        aside.append((estimates, list(filter(is_outside, links))))
        return task | {"after": [link for link in links if not is_outside(link)]}

    def put_back(task: Data) -> Data:
        estimates, links = next(remaining)
        return task | estimates | {"after": [*task.get("after", ()), *links]}

    data, remaining = with_tasks(document.data, set_aside), iter(aside)
    document.data = certain_part(data)
    instance = build_instance(document)
    document.data = with_tasks(instance.to_dict(), put_back)
    document.data |= {key: data[key] for key in PLAN_KEYS if data.get(key) is not None} | {"problem": instance.problem}
