"""From one file or several to a document that holds what the user says beside them, and whose dates are checked."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from evosched.formats import PLANNER_ENDINGS, Document, Hints, build_instance, locate, naming, problem_of, read_document
from evosched.model import InputError, ProblemKind, listing, problem_kind, quote, unknown
from evosched.model.project import ProjectInstance, timing_of
from evosched.model.robust import PLAN_KEYS, TASK_KEYS, Data, is_uncertain, with_tasks, without_uncertainty
from evosched.solving import _freedoms
from evosched.solving._options import ReadOptions
from evosched.solving._portfolio import Part, merged
from evosched.solving._stored_dates import unexplained_tasks


class Source(NamedTuple):
    """`found` is the problem that the file holds, and `kind` the one that is asked for."""

    document: Document
    found: str
    kind: ProblemKind
    calendar: dict[str, Any] | None = None  # the one that was asked for, if the problem has none of its own
    built: tuple[Data, ProjectInstance] | None = None  # the instance that checking some data has already made


def read_source(path: Path, options: ReadOptions, capacities: Mapping[str, float], hints: Hints) -> Source:
    """Read one file, or one project of it. Pools are left to the caller, since they may span files."""
    document = read_document(path, capacities, hints)
    found, kind = _problems(document, options)
    calendar, built = options.write_into(document, kind), None
    if not issubclass(kind.instance, ProjectInstance):
        if flags := [flag for flag in options.project_flags if (flag, kind.name) != ("--baseline", "staffing")]:
            raise InputError(f"{listing(flags, separator=' and ')} cannot be used with {kind.name}")
        return Source(document, found, kind, calendar)
    if document.computed_dates:
        changes_dates = capacities or hints.calendar or hints.now or hints.pools or hints.split or hints.start_shift
        reread = path.suffix.lower() in PLANNER_ENDINGS and (changes_dates or hints.anchors)
        stored = read_document(path, {}, Hints(project=hints.project)) if reread else document
        built = _check_dates(document, stored, moved=not reread and "start" in hints.calendar)
    if options.vary_teams:
        _freedoms.vary_teams(document)
    if options.split:
        _freedoms.allow_splits(document)
    if document.roles:
        _freedoms.fill_roles(document)
    return Source(document, found, kind, calendar, built)


def _problems(document: Document, options: ReadOptions) -> tuple[str, ProblemKind]:
    with document.locating():
        found = problem_of(document.data)
        certain = ("rcpsp", "multiskill")
        found = "robust" if found in certain and is_uncertain(document.data) else found
        implied = found in certain and (options.on_time, options.distribution) != (None, None)
        kind = problem_kind(options.problem or ("robust" if implied else found))
    if kind.name != found and {kind.name, found} not in [{name, "robust"} for name in certain]:
        raise InputError(f"holds a {found} instance, which cannot be read as {kind.name}")
    return found, kind


def _certain(data: Data) -> Data:
    return without_uncertainty(data) if problem_of(data) == "robust" or is_uncertain(data) else data


def _check_dates(document: Document, stored: Document, moved: bool) -> tuple[Data, ProjectInstance] | None:
    """Mark and name the tasks whose stored dates do not follow from the file. `moved` says that it has a new start."""
    data, instance = _certain(stored.data), None
    for lifted in (False, True):  # a file that is invalid even without its limits is refused later
        with suppress(InputError):
            data = _freedoms.lift_limits(data) if lifted else data
            instance = build_instance(Document(data))
            break
    if not isinstance(instance, ProjectInstance) or instance.calendar is None:
        return None
    tasks, linked = instance.network.tasks, {arc.target for arc in timing_of(instance).arcs}
    explained = stored.explained | {task.id for at, task in enumerate(tasks) if moved and at not in linked}
    if ids := dict.fromkeys(tasks[task].id for task in unexplained_tasks(instance, explained)):
        document.notes.append(
            "the file's dates for these do not follow from its links and calendars as they were read, so the "
            f"difference is no gain; recalculate the file in its tool, and compare: {listing(ids, 20)}"
        )
        document.data = with_tasks(
            document.data, lambda task: task | {"baseline_unconfirmed": True} if str(task.get("id")) in ids else task
        )
    return data, instance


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
    return Source(document, *_problems(document, options)), parts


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
    """Validate a part, and spell its data as an instance does. Its links from the `others` are set aside."""
    uncertain = []

    def set_aside(task: Data) -> Data:
        uncertain.append({key: task[key] for key in TASK_KEYS if task.get(key) is not None})
        kept = []
        for link in task["after"] if isinstance(task.get("after"), list) else filter(None, [task.get("after")]):
            keys = link if isinstance(link, dict) else {"task": link}
            project, colon, _ = str(keys.get("task")).partition(":")
            if colon and project in others:
                document.outside_links.append((str(task.get("id")), keys))
            else:
                kept.append(link)
        return task | {"after": kept}

    data = with_tasks(document.data, set_aside)
    document.data = _certain(data)
    instance, estimates = build_instance(document), iter(uncertain)
    document.data = with_tasks(instance.to_dict(), lambda task: task | next(estimates))
    document.data |= {key: data[key] for key in PLAN_KEYS if data.get(key) is not None} | {"problem": instance.problem}
