"""The commands that look into the result of a solve: `verify`, `explain` and `simulate`."""

from json import dumps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import evosched
from evosched.cli._console import NOT_FOUND, announce_compiling, show, tell
from evosched.cli._reading import File, Reading, reads_a_file
from evosched.cli._solve import Seed

ResultFile = Annotated[Path, Argument(metavar="RESULT.json", help="A result of `solve`.")]
PlanNumber = Annotated[int, Option(metavar="N", help="Which plan of a front, from 1.")]
_MOST_VIOLATIONS = 50
_DISTRIBUTION = "normal (cut at 0), lognormal, three-point, uniform, exponential, beta, or scipy's, such as gamma(2)."
_POLICY = """as-planned starts no task early; asap, or resource-based, starts each as soon as it can;
activity-based also keeps their order."""
_RISK = "With that chance, these tasks (or all) are slower by a factor such as 1.5, or a time such as +10d."


@reads_a_file
def verify(file: File, result_file: ResultFile, reading: Reading) -> None:
    """Check every schedule of a result against its instance."""
    result = evosched.read_result(result_file)
    reading = reading.replaying(result)
    instance = reading.read(file)
    if reading.options:
        tell(f"note: {file} is read with {reading}")
    with evosched.formats.naming(result_file):
        violations = evosched.verify(instance, result)
        if getattr(instance, "calendar", None) is None:  # else the checker has seen to the dates
            violations += evosched.reports.wrong_dates(result)
    if violations:
        show(*evosched.reports.first_lines(violations, _MOST_VIOLATIONS))
        raise Exit(NOT_FOUND)
    show(f"ok: {evosched.reports.counted(len(result.solutions), 'schedule')} checked, no violation")
    show(*(f"taken on trust: {claim}" for claim in result.on_trust))


@reads_a_file
def explain(
    file: File,
    result_file: ResultFile,
    task: Annotated[str, Argument(metavar="TASK", help="An id, PROJECT:ID, or a name.")],
    plan: PlanNumber = 1,
    *,
    reading: Reading,
) -> None:
    """Say why a task does not start sooner, then why the task that holds it back does not, and so on."""
    from evosched.model.project import ProjectInstance

    result = evosched.read_result(result_file)
    schedule, instance = _plan(result, plan, result_file), reading.replaying(result).read(file)
    with evosched.formats.naming(result_file):
        if not isinstance(instance, ProjectInstance):
            raise evosched.InputError(f"a {instance.problem} plan has no reasons for its starts; see its page")
        if faults := evosched.check(instance, schedule):
            raise evosched.InputError(f"is not a valid plan of {file}: {evosched.model.listing(faults, 2, '; ')}")
    with evosched.formats.naming(file):
        show(*evosched.reports.explanation(instance, schedule, task))


def _plan(result: "evosched.Result", number: int, path: Path) -> "evosched.model.Schedule":
    if not 1 <= number <= len(result.solutions):
        raise evosched.InputError(f"has no plan {number}: it holds {len(result.solutions)}", place=str(path))
    return result.solutions[number - 1]


@reads_a_file
def simulate(
    file: File,
    result_file: Annotated[
        Path, Argument(metavar="RESULT.json", help="A result of `solve`, of any problem but staffing.")
    ],
    reading: Reading,
    runs: Annotated[int, Option(metavar="N", help="Executions of the plan.")] = 10_000,
    seed: Seed = None,
    distribution: Annotated[str | None, Option(metavar="NAME", help=_DISTRIBUTION)] = None,
    plan: PlanNumber = 1,
    policy: Annotated[str | None, Option(metavar="NAME", help=_POLICY)] = None,
    rule: Annotated[
        str | None, Option(metavar="FORMULA", help="Order the tasks by a priority rule, such as LFT.")
    ] = None,
    risk: Annotated[list[str] | None, Option(metavar="CHANCE,EFFECT[,TASK...]", help=_RISK)] = None,
    deadline: Annotated[str | None, Option(metavar="D", help="Also give the chance of missing this.")] = None,
    sigma: Annotated[
        float | None, Option(metavar="SHARE", help="Of each duration. Default: the file's sigmas, or else 0.2.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write simulation.json and simulation.png here.")] = None,
    json: Annotated[bool, Option("--json", help="Print one line of JSON.")] = False,
) -> None:
    """Carry out a plan many times with random durations, and report how well it holds."""
    from evosched.model.robust import distribution_named

    announce_compiling()
    result = evosched.read_result(result_file)
    schedule = _plan(result, plan, result_file)
    if reading.options.get("problem", result.problem) != result.problem:
        tell(f"note: --problem is passed over, since {result_file} holds a plan of {result.problem}")
    if "on_time" in reading.options:
        tell("note: --on-time adds no buffers to a plan that is simulated; give it to solve")
    instance = _with_uncertainty(file, result.problem, reading.replaying(result), sigma)
    is_certain = instance.problem in ("rcpsp", "multiskill")
    if is_certain and sigma is None and not distribution_named(distribution or "normal").variance:
        tell(f"note: {file} has no sigmas, so each is 0.2 of its duration; --sigma sets another share")
    options: dict[str, Any] = {"runs": runs, "seed": seed, "distribution": distribution, "deadline": deadline}
    options |= {"sigma": sigma, "policy": policy, "rule": rule, "risks": list(map(_risk, risk or ()))}
    options = {key: value for key, value in options.items() if value is not None}
    with evosched.formats.naming(result_file):
        simulation = evosched.simulate(instance, schedule, **options)
    line = dumps(simulation.model_dump(mode="json", exclude_none=True))
    timeline = evosched.reports.Timeline(instance).under(result.calendar)
    show(line if json else evosched.reports.simulation_summary(simulation, timeline))
    if out is not None:
        evosched.reports.write_simulation(simulation, line, out, timeline)


def _with_uncertainty(file: str, problem: str, reading: Reading, sigma: float | None) -> Any:
    """The instance to simulate. A file with sigmas keeps them, even for a plan that was made without."""
    if problem not in ("rcpsp", "multiskill"):
        return reading.read(file, problem=problem)
    try:
        return reading.read(file, problem=None)
    except evosched.InputError as error:
        certain = reading.read(file, problem=problem)
        if sigma is None:
            cause = f"{error.cause}. To simulate this plan without the file's sigmas and risks, give --sigma"
            raise evosched.InputError(cause, place=file) from None
        tell(f"note: {file} is read as {problem}, without its own sigmas, risks and deadline")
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
