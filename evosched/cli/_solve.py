"""`evosched solve`."""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import evosched
from evosched.cli import _console, _dating, _reading

_PLAN = "plan.xml"  # for a project that has dates


@_reading.reads_a_file
def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Instance files, or bundled examples.")],
    algorithm: Annotated[str, typer.Option(metavar="A", help="See `evosched list`.")] = "default",
    encoding: Annotated[str | None, typer.Option(metavar="E", help="See `evosched list encodings`.")] = None,
    objectives: Annotated[str | None, typer.Option(metavar="a,b", help="Two or more give a Pareto front.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Default: a random one, which is reported.")] = None,
    schedules: Annotated[int | None, typer.Option(metavar="N", help="The most decodes for each file.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds of search for each file.")] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Cores for one search. Default: all, but one under --schedules.")
    ] = None,
    prove: Annotated[
        bool, typer.Option("--prove", help="Let CP-SAT improve the plan or prove it best. Needs the extra 'exact'.")
    ] = False,
    start_from: Annotated[
        Path | None, typer.Option(metavar="RESULT.json", help="Go on from this plan, and never return a worse one.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the page, tables and pictures here.")] = None,
    client_page: Annotated[
        bool, typer.Option("--client-page", help="With --out: also a page without money or the search's details.")
    ] = False,
    json: Annotated[bool, typer.Option("--json", help="Print each result as one line of JSON.")] = False,
    *,
    reading: _reading.Reading,
) -> None:
    """Find a schedule for each file."""
    from evosched.model import listing

    if client_page and out is None:
        raise evosched.InputError("--client-page needs --out")
    _console.announce_compiling()
    inputs = [*map(Path, files), *reading.files]
    search = {
        "objectives": objectives,
        "seed": seed,
        "schedules": schedules,
        "time_limit": time_limit,
        "workers": workers,
        "prove": prove,
        "start_from": start_from,
    }
    settings = {"use": algorithm} | ({"encoding": encoding} if encoding else {})
    if objectives == "expected-makespan":
        reading = _reading.Reading({"problem": "robust"} | reading.options, reading.files)
    if "together" in reading.options:
        files, reading = files[:1], _reading.Reading(reading.options | {"together": files[1:]}, reading.files)
    status, owners = 0, dict[str, str]()
    with _console.stop_on_interrupt() as stop:
        for done, (file, folder) in enumerate(zip(files, _folders(files, out), strict=True), 1):
            try:
                (instance, understood, _, parts), calendar, notes = _read(file, reading)
                notes += _shared_names(file, instance, owners)
                _prepare(folder, inputs, instance, parts)
                result = _solve(file, reading, instance, settings, search | {"stop": stop})
            except evosched.InputError as error:
                _console.tell(f"error: {error}")
                _mention_earlier(folder)
                status = _console.BAD_INPUT
                continue
            untold = [note for note in result.notes if note not in notes]
            for note in untold:
                _console.tell(f"note: {file}: {note}")
            if reading.options:
                result = result.replace(read_options=_replayable(reading.options, instance))
            result = _dated(result.replace(notes=(*notes, *untold)) if notes else result, calendar)
            try:
                _show(instance, result, json, understood, with_plan=len(files) == 1)
            finally:  # a reader such as `head` may have closed the pipe
                write_plan = partial(reading.write_plan, file, instance)
                _save(instance, result, folder, inputs, json, _plans(write_plan, parts), client_page)
            status = max(status, 0 if result.feasible else _console.NOT_FOUND)
            if stop.is_set() and files[done:]:
                _console.tell(f"interrupted; not solved: {listing(files[done:])}")
                status = _console.INTERRUPTED
                break
    if len(files) > 1:
        _mention_earlier(out)
    raise typer.Exit(status)


def _read(file: str, reading: _reading.Reading) -> tuple[Any, Any, list[str]]:
    """What `load` gives, a calendar that the instance could not take itself, and the notes for the report."""
    from evosched.formats import naming
    from evosched.solving import load

    with _console.kept_notes() as notes:
        loaded = load(file, reading.options)
        with naming(file):
            calendar = _dating.report_calendar(loaded.calendar, loaded.instance) if loaded.calendar else None
    name = " + ".join([file, *reading.options.get("together", ())])
    return loaded, calendar, [note.removeprefix(f"{name}: ") for note in notes]


def _shared_names(file: str, instance: Any, owners: dict[str, str]) -> list[str]:
    """Tell of the resources that an earlier file has too. Benchmark files, which have no dates, all use the same."""
    from evosched.model import listing

    named = getattr(instance, "calendar", None) or Path(file).suffix.lower() in (
        ".csv",
        ".tsv",
        ".xlsx",
        ".yaml",
        ".yml",
    )
    names = getattr(instance, "_resource_entries", ()) if named else ()
    shared = [name for name in names if owners.setdefault(name, file) != file]
    if not shared:
        return []
    others = listing(dict.fromkeys(owners[name] for name in shared))
    note = f"it is planned on its own, though {others} has {listing(shared)} too; if they are the same, add --together"
    _console.tell(f"note: {file}: {note}")
    return [note]


def _plans(write_plan: Any, parts: Any) -> dict[str, Any]:
    """What writes each `plan.xml`, by its subfolder. Each file or project of a portfolio has one."""
    return {part.name * (len(parts) > 1): partial(write_plan, part=part) for part in parts} or {"": write_plan}


def _prepare(folder: Path | None, inputs: list[Path], instance: Any, parts: Any) -> None:
    """Find out before the search whether its result can be saved."""
    from evosched.reports import refuse_overwriting

    if folder is not None:
        refuse_overwriting(folder, inputs)
        for name in _plans(print, parts) if getattr(instance, "calendar", None) else ():
            refuse_overwriting(folder / name, inputs, [_PLAN])
        folder.mkdir(parents=True, exist_ok=True)


def _mention_earlier(folder: Path | None) -> None:
    if folder is not None and (folder / "result.json").is_file():
        _console.tell(f"note: {folder / 'result.json'} and the report beside it are from an earlier solve")


def _dated(result: Any, calendar: Any) -> Any:
    if result.calendar and result.feasible and not all(task.finish_date for task in result.best.tasks):
        result, calendar = result.replace(calendar=None), result.calendar
    try:
        return evosched.reports.with_dates(result, calendar) if calendar else result
    except evosched.InputError as error:  # the search is done, so its plan is not thrown away
        _console.tell(f"note: the plan is given in periods, since {error}")
        return result


def _solve(file: str, reading: Any, instance: Any, algorithm: dict[str, str], search: dict[str, Any]) -> Any:
    from evosched.formats import naming
    from evosched.model.project import ProjectInstance
    from evosched.solving import solve_with_gains

    def solve(one: Any, keywords: dict[str, Any]) -> Any:
        with _console.progress_bar(one.name) as progress:
            return evosched.solve(one, algorithm, progress=progress, **keywords)

    compiling = _console.compiling_on_two_cores() if isinstance(instance, ProjectInstance) else nullcontext()
    with naming(file), compiling:
        return solve_with_gains(instance, reading.options, partial(reading.read, file), solve, search)


def _replayable(reading: dict[str, Any], instance: Any) -> dict[str, Any]:
    """A deadline that was given as a multiple is stored as the time that it came to."""
    return reading | ({"deadline": instance.deadline} if "deadline" in reading else {})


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


def _show(instance: Any, result: Any, json: bool, understood: list[str], with_plan: bool) -> None:
    from evosched.cli._summary import summary

    if json:
        print(result.to_json(), flush=True)
    else:
        print(_console.printable("\n".join([*understood, summary(instance, result, with_plan)])), flush=True)


def _save(
    instance: Any,
    result: Any,
    folder: Path | None,
    inputs: list[Path],
    quietly: bool,
    plans: dict[str, Any],
    client_page: bool,
) -> None:
    if folder is None:
        return
    written = evosched.reports.write_report(instance, result, folder, inputs, client_page)
    if result.feasible and getattr(instance, "calendar", None) and instance.problem != "staffing":
        from evosched.reports import add_to_report

        for name, write_plan in plans.items():
            try:
                (folder / name).mkdir(exist_ok=True)
                add_to_report(folder / name, {_PLAN: partial(write_plan, schedule=result.best)})
                written.append(folder / name / _PLAN)
            except evosched.InputError as error:
                _console.tell(f"note: {Path(name, _PLAN)} is not written: {error}")
    if not quietly:
        print(f"wrote {folder}: {', '.join(str(path.relative_to(folder)) for path in written)}")
