"""`evosched simulate`."""

import json as jsonlib
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import evosched
from evosched.cli import _console, _reading

_MOST_TASKS = 10


@_reading.reads_a_file
def command(
    file: _reading.File,
    result_file: Annotated[
        Path, typer.Argument(metavar="RESULT.json", help="A result of `solve`, of any problem but staffing.")
    ],
    reading: _reading.Reading,
    runs: Annotated[int, typer.Option(metavar="N", help="Executions of the plan.")] = 10_000,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Default: a random one, which is reported.")] = None,
    distribution: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="normal (cut at 0), lognormal, three-point, uniform, exponential, beta, or scipy's, such as gamma(2).",
        ),
    ] = None,
    plan: Annotated[int, typer.Option(metavar="N", help="Which plan of a front, from 1.")] = 1,
    policy: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="as-planned starts no task early; asap, or resource-based, starts each as soon as it can; "
            "activity-based also keeps their order.",
        ),
    ] = None,
    rule: Annotated[
        str | None, typer.Option(metavar="FORMULA", help="Order the tasks by a priority rule, such as LFT.")
    ] = None,
    risk: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CHANCE,EFFECT[,TASK...]",
            help="With that chance, these tasks (or all) are slower by a factor such as 1.5, or a time such as +10d.",
        ),
    ] = None,
    deadline: Annotated[str | None, typer.Option(metavar="D", help="Also give the chance of missing this.")] = None,
    sigma: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Of each duration. Default: the file's sigmas, or else 0.2.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write simulation.json and simulation.png here.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print one line of JSON.")] = False,
) -> None:
    """Carry out a plan many times with random durations, and report how well it holds."""
    from evosched.formats import naming
    from evosched.model.robust import distribution_named
    from evosched.reports import Timeline

    _console.announce_compiling()
    result = evosched.read_result(result_file)
    if not 1 <= plan <= len(result.solutions):
        raise evosched.InputError(f"has no plan {plan}: it holds {len(result.solutions)}", place=str(result_file))
    instance = _read(file, result.problem, reading.replaying(result), sigma)
    if (
        instance.problem in ("rcpsp", "multiskill")
        and sigma is None
        and not distribution_named(distribution or "normal").variance
    ):
        _console.tell(f"note: {file} has no sigmas, so each is 0.2 of its duration; --sigma sets another share")
    options: dict[str, Any] = {"runs": runs, "seed": seed, "distribution": distribution, "deadline": deadline}
    options |= {"sigma": sigma, "policy": policy, "rule": rule, "risks": list(map(_risk, risk or ()))}
    options = {key: value for key, value in options.items() if value is not None}
    with naming(result_file):
        simulation = evosched.simulate(instance, result.solutions[plan - 1], **options)
    line = jsonlib.dumps(simulation.model_dump(mode="json", exclude_none=True))
    timeline = Timeline(instance).under(result.calendar)
    print(line if json else _console.printable(_summary(simulation, timeline)), flush=True)
    if out is not None:
        _write(simulation, line, out, timeline)


def _read(file: str, problem: str, reading: _reading.Reading, sigma: float | None) -> Any:
    """A file with sigmas keeps them, even for a plan that was made without."""
    if problem not in ("rcpsp", "multiskill"):
        return reading.read(file, problem=problem)
    try:
        return reading.read(file, problem=None)
    except evosched.InputError as error:
        certain = reading.read(file, problem=problem)
        if sigma is None:
            cause = f"{error.cause}. To simulate this plan without the file's sigmas and risks, give --sigma"
            raise evosched.InputError(cause, place=file) from None
        _console.tell(f"note: {file} is read as {problem}, without its own sigmas, risks and deadline")
        return certain


def _risk(text: str) -> dict[str, Any]:
    parts = [part.strip() for part in text.split(",")]
    try:
        adds = parts[1].startswith("+") or parts[1][-1].isalpha()
        effect = {"adds": parts[1].removeprefix("+")} if adds else {"factor": float(parts[1])}
        return {"id": text, "chance": float(parts[0]), "tasks": parts[2:]} | effect
    except (ValueError, IndexError):
        wanted = "a chance, a factor or an added time, and perhaps tasks, such as 0.2,1.5,dig,pour or 0.3,+10d,dig"
        raise evosched.InputError(f"--risk takes {wanted}, not {text!r}") from None


def _summary(simulation: Any, timeline: Any) -> str:
    from evosched.cli._summary import aligned
    from evosched.reports._robust_sections import cost_figures, due_table, risk_table

    def share(value: float, interval: tuple[float, float]) -> str:
        return f"{value:.1%} ({interval[0]:.1%} to {interval[1]:.1%})"

    def when(time: float) -> str:
        return str(timeline.with_unit(timeline.moment(time)))

    it, (low, high) = simulation, simulation.instability_interval
    figures = {
        "some start or the end slips": share(it.slip_probability, it.slip_interval),
        f"ends after the planned end, {when(it.end)}": share(it.late_probability, it.late_interval),
    }
    if it.deadline not in (None, it.end):
        missed = share(it.deadline_miss_probability, it.deadline_miss_interval)
        figures[f"ends after the deadline, {when(it.deadline)}"] = missed
    figures["instability"] = f"{it.instability:.2f} ({low:.2f} to {high:.2f})"
    figures["finish"] = ", ".join(f"{name.upper()} {when(time)}" for name, time in it.percentiles.items())
    figures["mean finish"] = when(it.mean)
    figures |= {f"cost, {name}": text for name, text in cost_figures(it.cost).items()} if it.cost else {}
    settings = ", ".join(filter(None, (it.distribution, it.policy, it.rule)))
    lines = [f"{it.instance}: {it.runs:,} runs, {settings}, seed {it.seed}", ""]
    lines += aligned(["figure", "estimate (95% interval)"], list(figures.items()), 100)
    for table in filter(None, (due_table(it, timeline), risk_table(it, timeline))):
        lines += ["", *aligned(table.columns, [list(map(str, row)) for row in table.rows])]
    late = [(task, [f"{task.delay_probability:.1%}", f"{task.mean_delay:.2f}"]) for task in it.late_tasks]
    drivers = [(task, [f"{task.correlation:.2f}"]) for task in it.drivers]
    for columns, tasks in ((["starts late", "mean delay"], late), (["correlation with the finish"], drivers)):
        rows = [[task.project, task.id, task.name, *cells] for task, cells in tasks[:_MOST_TASKS]]
        lines += ["", *aligned(["project", "task", "name", *columns], rows)] if rows else []
    return "\n".join(lines)


def _write(simulation: Any, line: str, folder: Path, timeline: Any) -> None:
    from evosched._files import write_atomically
    from evosched.reports import add_to_report
    from evosched.reports._finish import finish_figure
    from evosched.reports._style import save_picture

    picture = finish_figure(simulation, simulation.end, simulation.deadline, timeline)
    writers = {"json": partial(write_atomically, content=line + "\n"), "png": partial(save_picture, picture)}
    add_to_report(folder, {f"simulation.{ending}": write for ending, write in writers.items()})
