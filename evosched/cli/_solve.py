"""`evosched solve`."""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import evosched
from evosched.cli import _console
from evosched.cli._console import show, tell
from evosched.cli._reading import Reading, reads_a_file, report_calendar

Seed = Annotated[int | None, Option(metavar="N", help="Default: a random one, which is reported.")]
_PLAN = "plan.xml"  # for a project that has dates
_TYPED_ENDINGS = (".csv", ".tsv", ".xlsx", ".yaml", ".yml")  # of files whose resources a user has named


@reads_a_file
def solve(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Instance files, or bundled examples.")],
    algorithm: Annotated[str, Option(metavar="A", help="See `evosched list`.")] = "default",
    encoding: Annotated[str | None, Option(metavar="E", help="See `evosched list encodings`.")] = None,
    objectives: Annotated[str | None, Option(metavar="a,b", help="Two or more give a Pareto front.")] = None,
    seed: Seed = None,
    schedules: Annotated[int | None, Option(metavar="N", help="The most decodes for each file.")] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds of search for each file.")] = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="Cores for one search. Default: all, but one under --schedules.")
    ] = None,
    prove: Annotated[
        bool, Option("--prove", help="Let CP-SAT improve the plan or prove it best. Needs the extra 'exact'.")
    ] = False,
    start_from: Annotated[
        Path | None, Option(metavar="RESULT.json", help="Go on from this plan, and never return a worse one.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the page, tables and pictures here.")] = None,
    client_page: Annotated[
        bool, Option("--client-page", help="With --out: also a page without money or the search's details.")
    ] = False,
    json: Annotated[bool, Option("--json", help="Print each result as one line of JSON.")] = False,
    *,
    reading: Reading,
) -> None:
    """Find a schedule for each file."""
    if client_page and out is None:
        raise evosched.InputError("--client-page needs --out")
    _console.announce_compiling()
    inputs = [*map(Path, files), *reading.files]
    settings = {"use": algorithm} | ({"encoding": encoding} if encoding else {})
    search = {"objectives": objectives, "seed": seed, "schedules": schedules, "time_limit": time_limit}
    more = {"workers": workers, "prove": prove, "start_from": start_from}
    if objectives == "expected-makespan":
        reading = Reading({"problem": "robust"} | reading.options, reading.files)
    if "together" in reading.options:
        files, reading = files[:1], Reading(reading.options | {"together": files[1:]}, reading.files)
    status, owners = 0, dict[str, str]()
    with _console.stop_on_interrupt() as stop:
        for done, (file, folder) in enumerate(zip(files, _folders(files, out), strict=True), 1):
            try:
                loaded, calendar, notes = _read(file, reading, owners)
                instance, plans = loaded.instance, _prepare(folder, inputs, loaded)
                result = _search(file, reading, instance, settings, search | more | {"stop": stop})
            except evosched.InputError as error:
                tell(f"error: {error}")
                _mention_earlier(folder)
                status = _console.BAD_INPUT
                continue
            result = _dated(_with_reading(result, file, reading, instance, notes), calendar)
            try:
                if json:
                    show(result.to_json())
                else:
                    show(*loaded.understood, evosched.reports.summary(instance, result, with_plan=len(files) == 1))
            finally:  # a reader such as `head` may have closed the pipe
                if folder:
                    written = evosched.reports.write_report(instance, result, folder, inputs, client_page)
                    written += _write_plans(folder, plans, partial(reading.write_plan, file, instance), result)
            if folder and not json:
                show(f"wrote {folder}: {', '.join(str(path.relative_to(folder)) for path in written)}")
            status = max(status, 0 if result.feasible else _console.NOT_FOUND)
            if stop.is_set() and files[done:]:
                tell(f"interrupted; not solved: {evosched.model.listing(files[done:])}")
                status = _console.INTERRUPTED
                break
    _mention_earlier(out if len(files) > 1 else None)
    raise Exit(status)


def _folders(files: list[str], out: Path | None) -> list[Path | None]:
    """With several files, each gets a folder of its own."""
    if out is None or len(files) == 1:
        return [out] * len(files)
    names: dict[str, str] = {}
    for file in files:
        name, number = Path(file).stem, 1
        while name.casefold() in names:
            number += 1
            name = f"{Path(file).stem}-{number}"
        names[name.casefold()] = name
    return [out / name for name in names.values()]


def _read(file: str, reading: Reading, owners: dict[str, str]) -> tuple[Any, Any, list[str]]:
    """Return what `load` gives, a calendar that the instance could not take itself, and the notes that were told."""
    with _console.kept_notes() as notes:
        loaded = evosched.solving.load(file, reading.options)
    with evosched.formats.naming(file):
        calendar = report_calendar(loaded.calendar, loaded.instance)
    name = " + ".join([file, *reading.options.get("together", ())])
    notes = [note.removeprefix(f"{name}: ") for note in notes]
    return loaded, calendar, notes + _shared_resources(file, loaded.instance, owners)


def _shared_resources(file: str, instance: Any, owners: dict[str, str]) -> list[str]:
    """Tell of the resources that an earlier file has too. `owners` keeps the first file that had each name.

    Benchmark files are left out, since they all use the same names.
    """
    from evosched.model.project import ProjectInstance, timing_of

    is_users = isinstance(instance, ProjectInstance) and (instance.calendar or file.lower().endswith(_TYPED_ENDINGS))
    names = timing_of(instance).resource_entries if is_users else ()
    shared = [name for name in names if owners.setdefault(name, file) != file]
    if not shared:
        return []
    others, named = map(evosched.model.listing, (dict.fromkeys(owners[name] for name in shared), shared))
    note = f"it is planned on its own, though {others} has {named} too; if they are the same, add --together"
    tell(f"note: {file}: {note}")
    return [note]


def _prepare(folder: Path | None, inputs: list[Path], loaded: Any) -> dict[str, Any]:
    """Find out before the search whether its result can be saved.

    Returns the subfolder of each `plan.xml`, with the part of a portfolio that it is for.
    """
    if folder is None:
        return {}
    plans = {}
    if getattr(loaded.instance, "calendar", None) and loaded.instance.problem != "staffing":
        plans = {part.name if len(loaded.parts) > 1 else "": part for part in loaded.parts} or {"": None}
    evosched.reports.refuse_overwriting(folder, inputs)
    for name in plans:
        evosched.reports.refuse_overwriting(folder / name, inputs, [_PLAN])
    folder.mkdir(parents=True, exist_ok=True)
    return plans


def _search(file: str, reading: Reading, instance: Any, algorithm: dict[str, str], search: dict[str, Any]) -> Any:
    from evosched.model.project import ProjectInstance

    def solve_one(one: Any, keywords: dict[str, Any]) -> Any:
        with _console.progress_bar(one.name) as progress:
            return evosched.solve(one, algorithm, progress=progress, **keywords)

    read = partial(reading.read, file)
    compiling = _console.compiling_on_two_cores() if isinstance(instance, ProjectInstance) else nullcontext()
    with evosched.formats.naming(file), compiling:
        return evosched.solving.solve_with_gains(instance, reading.options, read, solve_one, search)


def _with_reading(result: Any, file: str, reading: Reading, instance: Any, told: list[str]) -> Any:
    """Add to a result how its file was read, with the notes on that, and tell the search's own notes."""
    untold = [note for note in result.notes if note not in told]
    for note in untold:
        tell(f"note: {file}: {note}")
    if reading.options:  # a deadline that was given as a multiple is stored as the time that it came to
        deadline = {"deadline": instance.deadline} if "deadline" in reading.options else {}
        result = result.replace(read_options=reading.options | deadline)
    return result.replace(notes=(*told, *untold)) if told else result


def _dated(result: Any, calendar: Any) -> Any:
    """The result in dates, by the `calendar` of the flags, or by its own if some task still lacks its dates."""
    if result.calendar and result.feasible and not all(task.finish_date for task in result.best.tasks):
        result, calendar = result.replace(calendar=None), result.calendar
    try:
        return evosched.reports.with_dates(result, calendar) if calendar else result
    except evosched.InputError as error:  # the search is done, so its plan is not thrown away
        tell(f"note: the plan is given in periods, since {error}")
        return result


def _write_plans(folder: Path, plans: dict[str, Any], write_plan: Any, result: Any) -> list[Path]:
    written = []
    for name, part in plans.items() if result.feasible else ():
        try:
            (folder / name).mkdir(exist_ok=True)
            evosched.reports.add_to_report(folder / name, {_PLAN: partial(write_plan, schedule=result.best, part=part)})
            written.append(folder / name / _PLAN)
        except evosched.InputError as error:
            tell(f"note: {Path(name, _PLAN)} is not written: {error}")
    return written


def _mention_earlier(folder: Path | None) -> None:
    if folder is not None and (folder / "result.json").is_file():
        tell(f"note: {folder / 'result.json'} and the report beside it are from an earlier solve")
