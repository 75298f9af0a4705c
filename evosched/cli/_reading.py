"""The options that say how a file is read, shared by every command that takes one."""

import csv
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from evosched.cli import _dating

File = Annotated[str, typer.Argument(metavar="FILE", help="An instance file, or the name of a bundled example.")]
Problem = Annotated[
    str | None, typer.Option(metavar="P", help="rcpsp, multiskill, robust or staffing. Default: as the file says.")
]
Deadline = Annotated[
    str | None,
    typer.Option(metavar="D", help="For robust: a time, or a multiple of the shortest makespan found, such as 1.2x."),
]
Sigma = Annotated[
    float | None, typer.Option(metavar="SHARE", help="For robust: each sigma as a share of the duration.")
]
OnTime = Annotated[
    float | None, typer.Option(metavar="CHANCE", help="Buffer the plan to end on time with this chance, such as 0.9.")
]
Distribution = Annotated[
    str | None, typer.Option(metavar="NAME", help="Of uncertain durations: normal, uniform, exponential, gamma(2)...")
]
Capacities = Annotated[
    list[str] | None, typer.Option("--capacity", metavar="NAME=N", help="A resource's capacity. Repeat it for each.")
]
StatusDate = Annotated[str | None, typer.Option(metavar="WHEN", help="Work that has not started starts from then on.")]
FinishBy = Annotated[str | None, typer.Option(metavar="WHEN", help="A date or time by which the project must end.")]
Baseline = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The plan that people were told: a result, or a planner's file.")
]
IgnoreResources = Annotated[
    bool, typer.Option("--ignore-resources", help="Lift all capacities, for the plain critical-path dates.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="HEADING=MEANING", help="What a table's column holds, or 'ignore'. Repeatable."),
]
DayFirst = Annotated[
    bool | None, typer.Option("--day-first/--month-first", help="How a table means 01/03/2027, if it does not show.")
]
TextEncoding = Annotated[str | None, typer.Option(metavar="NAME", help="A table's code page, such as cp932.")]
ThreePoint = Annotated[
    bool, typer.Option("--three-point", help="Read Duration1 to 3 as optimistic, likely and pessimistic.")
]
Pools = Annotated[
    list[str] | None,
    typer.Option("--pool", metavar="NAME=A,B", help="Any of these may do the others' tasks. Repeatable."),
]
Split = Annotated[bool, typer.Option("--split", help="Let the search interrupt tasks, where the file allows it.")]
VaryTeams = Annotated[bool, typer.Option("--vary-teams", help="Let the search size teams, where the file allows it.")]
Together = Annotated[bool, typer.Option("--together", help="Plan all the files and their projects as one.")]
ResourcesFrom = Annotated[
    str | None, typer.Option(metavar="FILE", help="With --together: whose limits and calendars hold if they differ.")
]
People = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A sheet of employees, with whom to staff a Jira export.")
]


@dataclass(frozen=True)
class Reading:
    """Keywords of `evosched.read` as plain data, and the files that they came from."""

    options: dict[str, Any]
    files: list[Path]

    def replaying(self, result: Any) -> "Reading":
        """How to read the file behind a result: as its solve did, unless the user now says otherwise."""
        from evosched.model import InputError
        from evosched.solving import ReadOptions

        stored = result.read_options or {}
        stored = {key: stored[key] for key in ReadOptions.model_fields if key in stored}
        if any(work.period_date is None for plan in result.solutions for work in getattr(plan, "work", ())):
            stored.pop("calendar", None)  # it only dated this staffing plan, and took no working time from it
        try:
            ReadOptions.parse(stored)
        except InputError as error:
            raise InputError(f"the result's read_options: {error.cause}") from None
        merged = {key: stored[key] | value for key, value in self.options.items() if isinstance(stored.get(key), dict)}
        merged |= {"together": stored["together"]} if "together" in stored else {}
        return Reading(stored | self.options | merged, self.files)

    def read(self, file: str, **changes: Any) -> Any:
        """The instance. `changes` replace options, and None drops one."""
        from evosched.solving import load

        return load(file, self.options | changes).instance

    def write_plan(self, file: str, instance: Any, target: Path, schedule: Any = None, part: Any = None) -> None:
        """Save MS Project XML, which keeps what `file` holds if that is a planner's. `part` is one of a portfolio."""
        from evosched.formats import PLANNER_ENDINGS
        from evosched.formats.planners import write_projects

        path, which = (part.source, (part.projects, part.number)) if part else (Path(file), ())
        from_planner = path.suffix.lower() in PLANNER_ENDINGS and (part or "together" not in self.options)
        capacities = self.options.get("capacities", {})
        write_projects(instance, target, schedule, path if from_planner else None, capacities, *which)

    def __str__(self) -> str:
        shown = {key: value for key, value in self.options.items() if key != "baseline_starts"}
        if "holidays" in shown.get("calendar", ()):
            shown["calendar"] = shown["calendar"] | {"holidays": len(shown["calendar"]["holidays"])}
        parts = [f"{key} {value}" for key, value in shown.items()]
        return ", ".join(parts + ["a baseline"] * ("baseline_starts" in self.options))


def reads_a_file(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every option of `_reading` in place of its keyword `reading`, which receives them as one.

    An option that the command declares itself stays its own.
    """
    own = inspect.signature(command).parameters
    shared = {name: option for name, option in inspect.signature(_reading).parameters.items() if name not in own}

    @wraps(command)
    def run(**given: Any) -> None:
        reading = _reading(**{name: given.pop(name) for name in shared})
        command(**given, reading=reading)

    options = [one for name, option in own.items() for one in (shared.values() if name == "reading" else [option])]
    options = [option.replace(kind=option.KEYWORD_ONLY) for option in options]
    run.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
    run.__annotations__ = {option.name: option.annotation for option in options}
    return run


def _reading(
    problem: Problem = None,
    deadline: Deadline = None,
    sigma: Sigma = None,
    on_time: OnTime = None,
    distribution: Distribution = None,
    capacities: Capacities = None,
    ignore_resources: IgnoreResources = False,
    start_date: _dating.StartDate = None,
    week: _dating.Week = None,
    holidays: _dating.Holidays = None,
    days_per_period: _dating.DaysPerPeriod = None,
    status_date: StatusDate = None,
    finish_by: FinishBy = None,
    baseline: Baseline = None,
    columns: Columns = None,
    day_first: DayFirst = None,
    text_encoding: TextEncoding = None,
    three_point: ThreePoint = False,
    pools: Pools = None,
    split: Split = False,
    vary_teams: VaryTeams = False,
    together: Together = False,
    resources_from: ResourcesFrom = None,
    people: People = None,
) -> Reading:
    calendar, files = _dating.calendar_keys(start_date, week, holidays, days_per_period)
    options: dict[str, Any] = {
        "problem": problem,
        "deadline": deadline,
        "sigma": sigma,
        "on_time": on_time,
        "distribution": distribution,
        "capacities": _capacities(capacities or []),
        "ignore_resources": ignore_resources or None,
        "calendar": calendar,
        "now": _dating.checked_time("--status-date", status_date),
        "finish_by": _dating.checked_time("--finish-by", finish_by),
        "columns": _pairs("--column", columns or [], "a heading and its meaning, such as 'Notes=ignore'"),
        "day_first": day_first,
        "text_encoding": text_encoding,
        "three_point": three_point or None,
        "pools": _pools(pools or []),
        "split": split or None,
        "vary_teams": vary_teams or None,
        "together": [] if together else None,
        "resources_from": resources_from,
        "people": people and str(people),
    }
    files += [people] if people else []
    if baseline is not None:
        from evosched.solving import baseline_starts

        options["baseline_starts"] = baseline_starts(baseline)
        files.append(baseline)
    return Reading({key: value for key, value in options.items() if value is not None and value != {}}, files)


def _pairs(flag: str, pairs: list[str], wanted: str) -> dict[str, str]:
    from evosched.model import InputError

    found: dict[str, str] = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.rpartition("="))
        if not name or not value:
            raise InputError(f"{flag} takes {wanted}, not {pair!r}")
        if name in found:
            raise InputError(f"{flag} is given twice for {name!r}")
        found[name] = value
    return found


def _pools(pairs: list[str]) -> dict[str, list[str]]:
    """A name that holds a comma stands in double quotes."""
    named = _pairs("--pool", pairs, "a name and its members, such as 'Engineers=Ann,Ben'")
    return {
        name: [one.strip() for one in next(csv.reader([text], skipinitialspace=True))] for name, text in named.items()
    }


def _capacities(pairs: list[str]) -> dict[str, float]:
    from evosched.model import InputError

    wanted, capacities = "a name and a number, such as crew=4", {}
    for name, text in _pairs("--capacity", pairs, wanted).items():
        try:
            amount = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        except ValueError:
            amount = math.nan
        if not 0 <= amount < 1e18:
            raise InputError(f"--capacity takes {wanted}, not {f'{name}={text}'!r}")
        capacities[name] = int(amount) if amount.is_integer() else amount
    return capacities
