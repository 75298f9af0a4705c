"""`evosched simulate`."""

import json as jsonlib
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import evosched
from evosched.cli import _console, _reading

_MOST_TASKS = 10


def command(
    file: _reading.File,
    result_file: Annotated[Path, typer.Argument(metavar="RESULT.json", help="An rcpsp or robust result of `solve`.")],
    runs: Annotated[int, typer.Option(metavar="N", help="Executions of the plan.")] = 10_000,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Default: a random one, which is reported.")] = None,
    distribution: Annotated[
        str, typer.Option(metavar="NAME", help="normal (cut at 0), lognormal or three-point.")
    ] = "normal",
    plan: Annotated[int, typer.Option(metavar="N", help="Which plan of a front, from 1.")] = 1,
    problem: _reading.Problem = None,
    deadline: Annotated[str | None, typer.Option(metavar="D", help="Also give the chance of missing this.")] = None,
    sigma: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Of each duration. Default: the file's sigmas, or else 0.2.")
    ] = None,
    capacities: _reading.Capacities = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write simulation.json and simulation.png here.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print one line of JSON.")] = False,
) -> None:
    """Carry out a plan many times with random durations, and report how well it holds."""
    from evosched.formats._document import naming

    _console.announce_compiling()
    result = evosched.read_result(result_file)
    reading = _reading.stored_options(result, _reading.read_options(problem, None, None, capacities))
    if not 1 <= plan <= len(result.solutions):
        raise evosched.InputError(f"has no plan {plan}: it holds {len(result.solutions)}", place=str(result_file))
    instance = _read(file, result.problem, reading)
    if instance.problem == "rcpsp" and sigma is None:
        _console.tell(f"note: {file} has no sigmas, so each is 0.2 of its duration; --sigma sets another share")
    schedule = result.solutions[plan - 1]
    options: dict[str, Any] = {"runs": runs, "seed": seed, "distribution": distribution, "deadline": deadline}
    with naming(result_file):
        simulation = evosched.experiments.simulate(instance, schedule, sigma=sigma, **options)
    line = jsonlib.dumps(simulation.model_dump(mode="json", exclude_none=True))
    print(line if json else _console.printable(_summary(simulation)), flush=True)
    if out is not None:
        _write(simulation, line, out, result.calendar)


def _read(file: str, problem: str, reading: dict[str, Any]) -> Any:
    """A file with sigmas keeps them, even for a plan that was made without."""
    if problem == "rcpsp":
        return evosched.read(file, capacities=reading.get("capacities"))
    reading["problem"] = problem
    return evosched.read(file, **reading)


def _summary(simulation: Any) -> str:
    from evosched.cli._summary import aligned

    def share(value: float, interval: tuple[float, float]) -> str:
        return f"{value:.1%} ({interval[0]:.1%} to {interval[1]:.1%})"

    low, high = simulation.instability_interval
    figures = {
        "some start or the end slips": share(simulation.slip_probability, simulation.slip_interval),
        f"ends after the planned end, {simulation.end}": share(simulation.late_probability, simulation.late_interval),
        "instability": f"{simulation.instability:.2f} ({low:.2f} to {high:.2f})",
        "finish": ", ".join(f"{name.upper()} {time:.1f}" for name, time in simulation.percentiles.items()),
    }
    if simulation.deadline not in (None, simulation.end):
        figures[f"ends after the deadline, {simulation.deadline}"] = f"{simulation.deadline_miss_probability:.1%}"
    lines = [f"{simulation.instance}: {simulation.runs:,} runs, {simulation.distribution}, seed {simulation.seed}", ""]
    lines += aligned(["figure", "estimate (95% interval)"], list(figures.items()))
    rows = [
        [task.project, task.id, task.name, f"{task.delay_probability:.1%}", f"{task.mean_delay:.2f}"]
        for task in simulation.late_tasks[:_MOST_TASKS]
    ]
    if rows:
        lines += ["", *aligned(["project", "task", "name", "starts late", "mean delay"], rows)]
    return "\n".join(lines)


def _write(simulation: Any, line: str, folder: Path, calendar: Any) -> None:
    from evosched._files import write_atomically
    from evosched.reports._finish import plot_finish
    from evosched.reports._folder import add_to_report
    from evosched.reports._style import save_picture

    picture = plot_finish(simulation, simulation.end, simulation.deadline, calendar=calendar)
    writers = {"json": partial(write_atomically, content=line + "\n"), "png": partial(save_picture, picture)}
    add_to_report(folder, {f"simulation.{ending}": write for ending, write in writers.items()})
