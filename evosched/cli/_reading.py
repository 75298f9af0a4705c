"""The options that say how a file is read, shared by every command that takes one."""

import csv
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import evosched

File = Annotated[str, Argument(metavar="FILE", help="An instance file, or the name of a bundled example.")]
_TRANSLATED = ("start_date", "week", "holidays", "days_per_period", "baseline")  # flags that become other keywords


@dataclass(frozen=True)
class Reading:
    """Keywords of `evosched.read` as plain data, and the files that they came from."""

    options: dict[str, Any]
    files: list[Path]

    def replaying(self, result: Any) -> "Reading":
        """How to read the file behind a result: as its solve did, unless the user now says otherwise."""
        from evosched.solving import ReadOptions

        stored = result.read_options or {}
        stored = {key: stored[key] for key in ReadOptions.model_fields if key in stored}
        if any(work.period_date is None for plan in result.solutions for work in getattr(plan, "work", ())):
            stored.pop("calendar", None)  # it only dated this staffing plan, and took no working time from it
        try:
            ReadOptions.parse(stored)
        except evosched.InputError as error:
            raise evosched.InputError(f"the result's read_options: {error.cause}") from None
        merged = {key: stored[key] | value for key, value in self.options.items() if isinstance(stored.get(key), dict)}
        merged |= {"together": stored["together"]} if "together" in stored else {}
        return Reading(stored | self.options | merged, self.files)

    def read(self, file: str, **changes: Any) -> Any:
        """The instance. `changes` replace options, and None drops one."""
        return evosched.solving.load(file, self.options | changes).instance

    def write_plan(self, file: str, instance: Any, target: Path, schedule: Any = None, part: Any = None) -> None:
        """Save MS Project XML, which keeps what `file` holds if that is a planner's. `part` is one of a portfolio."""
        from evosched.formats.planners import write_projects

        path, which = (part.source, (part.projects, part.number)) if part else (Path(file), ())
        from_planner = path.suffix.lower() in evosched.formats.PLANNER_ENDINGS and (
            part or "together" not in self.options
        )
        capacities = self.options.get("capacities", {})
        write_projects(instance, target, schedule, path if from_planner else None, capacities, *which)

    def __str__(self) -> str:
        shown = {key: value for key, value in self.options.items() if key != "baseline_starts"}
        if "holidays" in shown.get("calendar", ()):
            shown["calendar"] = shown["calendar"] | {"holidays": len(shown["calendar"]["holidays"])}
        parts = [f"{key} {value}" for key, value in shown.items()]
        return ", ".join(parts + ["a baseline"] * ("baseline_starts" in self.options))


def reads_a_file(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every option of `_Flags` in place of its keyword `reading`, which receives them as one.

    An option that the command declares itself stays its own.
    """
    own = inspect.signature(command).parameters
    shared = {name: option for name, option in inspect.signature(_Flags).parameters.items() if name not in own}

    @wraps(command)
    def run(**given: Any) -> None:
        reading = _Flags(**{name: given.pop(name) for name in shared}).reading()
        command(**given, reading=reading)

    options = [one for name, option in own.items() for one in (shared.values() if name == "reading" else [option])]
    options = [option.replace(kind=option.KEYWORD_ONLY) for option in options]
    run.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
    run.__annotations__ = {option.name: option.annotation for option in options}
    return run


@dataclass
class _Flags:
    """The options as they were typed. Most are keywords of `evosched.read`, and one that was not given is None."""

    problem: Annotated[
        str | None, Option(metavar="P", help="rcpsp, multiskill, robust or staffing. Default: as the file says.")
    ] = None
    deadline: Annotated[
        str | None,
        Option(metavar="D", help="For robust: a time, or a multiple of the shortest makespan found, such as 1.2x."),
    ] = None
    sigma: Annotated[
        float | None, Option(metavar="SHARE", help="For robust: each sigma as a share of the duration.")
    ] = None
    on_time: Annotated[
        float | None, Option(metavar="CHANCE", help="Buffer the plan to end on time with this chance, such as 0.9.")
    ] = None
    distribution: Annotated[
        str | None, Option(metavar="NAME", help="Of uncertain durations: normal, uniform, exponential, gamma(2)...")
    ] = None
    capacities: Annotated[
        list[str] | None, Option("--capacity", metavar="NAME=N", help="A resource's capacity. Repeat it for each.")
    ] = None
    ignore_resources: Annotated[
        bool | None, Option("--ignore-resources", help="Lift all capacities, for the plain critical-path dates.")
    ] = None
    start_date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="Give the plan in dates, from this day.")] = (
        None
    )
    week: Annotated[str | None, Option(metavar="DAYS", help="The working days, such as Sun-Thu. Default: Mon-Fri.")] = (
        None
    )
    holidays: Annotated[
        list[str] | None,
        Option(metavar="DAYS", help="Dates, FIRST..LAST, a file of them, or a region such as DE-BY. Repeatable."),
    ] = None
    days_per_period: Annotated[
        int | None, Option(metavar="N", min=1, max=366, help="Working days in a period. Default: as the file implies.")
    ] = None
    now: Annotated[
        str | None, Option("--status-date", metavar="WHEN", help="Work that has not started starts from then on.")
    ] = None
    finish_by: Annotated[str | None, Option(metavar="WHEN", help="A date or time by which the project must end.")] = (
        None
    )
    baseline: Annotated[
        Path | None, Option(metavar="FILE", help="The plan that people were told: a result, or a planner's file.")
    ] = None
    columns: Annotated[
        list[str] | None,
        Option("--column", metavar="HEADING=MEANING", help="What a table's column holds, or 'ignore'. Repeatable."),
    ] = None
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="How a table means 01/03/2027, if it does not show.")
    ] = None
    text_encoding: Annotated[str | None, Option(metavar="NAME", help="A table's code page, such as cp932.")] = None
    three_point: Annotated[
        bool | None, Option("--three-point", help="Read Duration1 to 3 as optimistic, likely and pessimistic.")
    ] = None
    pools: Annotated[
        list[str] | None,
        Option("--pool", metavar="NAME=A,B", help="Any of these may do the others' tasks. Repeatable."),
    ] = None
    split: Annotated[
        bool | None, Option("--split", help="Let the search interrupt tasks, where the file allows it.")
    ] = None
    vary_teams: Annotated[
        bool | None, Option("--vary-teams", help="Let the search size teams, where the file allows it.")
    ] = None
    together: Annotated[bool, Option("--together", help="Plan all the files and their projects as one.")] = False
    resources_from: Annotated[
        str | None, Option(metavar="FILE", help="With --together: whose limits and calendars hold if they differ.")
    ] = None
    people: Annotated[
        Path | None, Option(metavar="FILE", help="A sheet of employees, with whom to staff a Jira export.")
    ] = None

    def reading(self) -> Reading:
        _check_time("--status-date", self.now)
        _check_time("--finish-by", self.finish_by)
        calendar, files = self._calendar()
        options = {key: value for key, value in vars(self).items() if key not in _TRANSLATED}
        options |= {
            "capacities": _capacities(self.capacities or []),
            "calendar": calendar,
            "columns": _pairs("--column", self.columns or [], "a heading and its meaning, such as 'Notes=ignore'"),
            "pools": _pools(self.pools or []),
            "together": [] if self.together else None,
            "people": self.people and str(self.people),
            "baseline_starts": self.baseline and evosched.solving.baseline_starts(self.baseline),
        }
        files += filter(None, (self.people, self.baseline))
        return Reading({key: value for key, value in options.items() if value not in (None, {})}, files)

    def _calendar(self) -> tuple[dict[str, Any], list[Path]]:
        """The keys of a calendar that the flags give, as plain data, and the files that they came from."""
        from evosched.formats import naming, read_holidays
        from evosched.model import is_region, parse_date, parse_holidays, parse_week, public_holidays

        keys: dict[str, Any] = {"days_per_period": self.days_per_period}
        with naming("--start-date"):
            keys["start"] = None if self.start_date is None else str(parse_date(self.start_date))
        with naming("--week"):
            keys["week"] = None if self.week is None else list(parse_week(self.week))
        files, days, regions = [], [], []
        with naming("--holidays"):
            for text in self.holidays or ():
                if _names_a_file(text):
                    files.append(Path(text))
                    days += read_holidays(files[-1])
                    continue
                parts = [part.strip() for part in text.split(",")]
                regions += [part.upper() if len(part) < 8 else part for part in parts if is_region(part)]
                days += parse_holidays(",".join(part for part in parts if not is_region(part)))
            for region in regions:
                public_holidays(region, range(0))
        keys |= {"holidays": sorted(set(map(str, days))) if self.holidays else None, "regions": regions or None}
        return {key: value for key, value in keys.items() if value is not None}, files


def _names_a_file(text: str) -> bool:
    return Path(text).suffix[1:].isalpha() or (len(text) < 200 and Path(text).is_file())


def _check_time(flag: str, text: str | None) -> None:
    """Refuse what is neither a date nor a number of periods, as the flag's fault and not the file's."""
    from pydantic import TypeAdapter, ValidationError

    from evosched.model.project import Time

    try:
        if text is not None:
            TypeAdapter(Time).validate_python(text)
    except ValidationError:
        cause = f"{flag} takes a date such as 2027-03-01, or a number of periods, not {text!r}"
        raise evosched.InputError(cause) from None


def _pairs(flag: str, pairs: list[str], wanted: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.rpartition("="))
        if not name or not value:
            raise evosched.InputError(f"{flag} takes {wanted}, not {pair!r}")
        if name in found:
            raise evosched.InputError(f"{flag} is given twice for {name!r}")
        found[name] = value
    return found


def _pools(pairs: list[str]) -> dict[str, list[str]]:
    """Each pool's members. A name that holds a comma stands in double quotes."""
    named = _pairs("--pool", pairs, "a name and its members, such as 'Engineers=Ann,Ben'")
    return {
        name: [one.strip() for one in next(csv.reader([text], skipinitialspace=True))] for name, text in named.items()
    }


def _capacities(pairs: list[str]) -> dict[str, float]:
    wanted, capacities = "a name and a number, such as crew=4", {}
    for name, text in _pairs("--capacity", pairs, wanted).items():
        try:
            amount = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        except ValueError:
            amount = math.nan
        if not 0 <= amount < 1e18:
            raise evosched.InputError(f"--capacity takes {wanted}, not {f'{name}={text}'!r}")
        capacities[name] = int(amount) if amount.is_integer() else amount
    return capacities


def report_calendar(keys: dict[str, Any] | None, instance: Any) -> "evosched.model.Calendar | None":
    """The calendar by which to date the result of a problem that has none of its own, if the flags give one."""
    if not keys:
        return None
    calendar = evosched.model.Calendar.parse(keys)
    if "days_per_period" in keys:
        return calendar
    week, period = len(calendar.week), getattr(instance, "period", "day")
    lengths = {"day": 1, "week": week, "month": round(week * 52 / 12)}
    if period not in lengths:
        raise evosched.InputError(f"its durations are in {period}s, and dates need whole days; give --days-per-period")
    return calendar.replace(days_per_period=lengths[period])
