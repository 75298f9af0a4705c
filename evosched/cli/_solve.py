"""`evosched solve`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import evosched
from evosched.cli import _console, _reading


def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Instance files, or bundled examples.")],
    problem: _reading.Problem = None,
    algorithm: Annotated[str, typer.Option(metavar="A", help="See `evosched list`.")] = "default",
    objectives: Annotated[str | None, typer.Option(metavar="a,b", help="Two or more give a Pareto front.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Default: a random one, which is reported.")] = None,
    schedules: Annotated[int | None, typer.Option(metavar="N", help="The most decodes for each file.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds of search for each file.")] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Cores for one search. Default: all, but one under --schedules.")
    ] = None,
    deadline: _reading.Deadline = None,
    sigma: _reading.Sigma = None,
    capacities: _reading.Capacities = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the result, tables and pictures here.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print each result as one line of JSON.")] = False,
) -> None:
    """Find a schedule for each file."""
    _console.announce_compiling()
    reading = _reading.read_options(problem, deadline, sigma, capacities)
    search = {
        "objectives": objectives,
        "seed": seed,
        "schedules": schedules,
        "time_limit": time_limit,
        "workers": workers,
    }
    status = 0
    with _console.stop_on_interrupt() as stop:
        for file, folder in zip(files, _folders(files, out), strict=True):
            try:
                instance = evosched.read(file, **reading)
                result = _solve(file, instance, algorithm, folder, search | {"stop": stop})
            except evosched.InputError as error:
                _console.tell(f"error: {error}")
                status = _console.BAD_INPUT
                continue
            result = result.replace(read_options=_replayable(reading, instance)) if reading else result
            _show(instance, result, folder, json, with_plan=len(files) == 1)
            status = max(status, 0 if result.feasible else _console.NOT_FOUND)
            if stop.is_set():
                break
    raise typer.Exit(status)


def _solve(file: str, instance: Any, algorithm: str, folder: Path | None, search: dict[str, Any]) -> Any:
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)  # before the search, whose result would be lost
    try:
        with _console.progress_bar(instance.name) as progress:
            return evosched.solve(instance, algorithm, progress=progress, **search)
    except evosched.InputError as error:
        raise error.within(file) from None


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


def _show(instance: Any, result: Any, folder: Path | None, json: bool, with_plan: bool) -> None:
    from evosched.cli._summary import summary

    print(result.to_json() if json else _console.printable(summary(instance, result, with_plan)), flush=True)
    if folder is not None:
        written = evosched.reports.write_report(instance, result, folder)
        if not json:
            print(f"wrote {folder}: {', '.join(path.name for path in written)}")
