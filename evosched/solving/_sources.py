"""From one file to a document that holds what the user says beside it, and whose dates are checked."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from evosched.formats import PLANNER_ENDINGS, Document, Hints, build_instance, problem_of, read_document
from evosched.model import InputError, ProblemKind, listing, problem_kind
from evosched.model.project import ProjectInstance, timing_of
from evosched.model.robust import Data, is_uncertain, with_tasks, without_uncertainty
from evosched.solving import _freedoms
from evosched.solving._options import ReadOptions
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
    found, kind = problems_of(document, options)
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


def problems_of(document: Document, options: ReadOptions) -> tuple[str, ProblemKind]:
    """The problem that a document holds, and the one as which it is to be read."""
    with document.locating():
        found = problem_of(document.data)
        certain = ("rcpsp", "multiskill")
        found = "robust" if found in certain and is_uncertain(document.data) else found
        implied = found in certain and (options.on_time, options.distribution) != (None, None)
        kind = problem_kind(options.problem or ("robust" if implied else found))
    if kind.name != found and {kind.name, found} not in [{name, "robust"} for name in certain]:
        raise InputError(f"holds a {found} instance, which cannot be read as {kind.name}")
    return found, kind


def certain_part(data: Data) -> Data:
    """The data without any keys of `robust`."""
    return without_uncertainty(data) if problem_of(data) == "robust" or is_uncertain(data) else data


def _check_dates(document: Document, stored: Document, moved: bool) -> tuple[Data, ProjectInstance] | None:
    """Mark and name the tasks whose stored dates do not follow from the file. `moved` says that it has a new start."""
    data, instance = certain_part(stored.data), None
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
