"""From a file to an instance, as the problem that the user asks for."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from os import PathLike
from typing import Any, NamedTuple

from evosched.formats import Document, build_instance, locate, naming
from evosched.model import Calendar, InputError, Instance, Result, Schedule, day_text, doubts_about
from evosched.model.project import timing_of
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust import without_uncertainty
from evosched.solving import _baseline, _freedoms
from evosched.solving._options import ReadOptions, UnusedInput
from evosched.solving._overview import overview
from evosched.solving._sources import Source, read_source
from evosched.solving._uncertainty import as_robust, assumptions, shortest_makespan

_MOST_SHIFTS = 5


class Loaded(NamedTuple):
    instance: Instance
    understood: list[str]  # lines for the user, on a file that had to be interpreted
    calendar: dict[str, Any] | None  # the one that was asked for, if the problem has none of its own
    parts: Sequence[Any] = ()  # each `Part` of a portfolio


def read(
    source: str | PathLike[str],
    *,
    problem: str | None = None,
    deadline: int | str | None = None,
    sigma: float | None = None,
    capacities: Mapping[str, float] | None = None,
    calendar: Calendar | Mapping[str, Any] | None = None,
    now: float | str | date | None = None,
    finish_by: float | str | date | None = None,
    on_time: float | None = None,
    baseline: str | PathLike[str] | Result | Schedule | None = None,
    baseline_starts: list[Any] | None = None,
    ignore_resources: bool = False,
    columns: Mapping[str, str] | None = None,
    day_first: bool | None = None,
    text_encoding: str | None = None,
    three_point: bool = False,
    pools: Mapping[str, Sequence[str]] | None = None,
    split: bool = False,
    vary_teams: bool = False,
    together: Sequence[str | PathLike[str]] | None = None,
    resources_from: str | PathLike[str] | None = None,
    people: str | PathLike[str] | None = None,
    distribution: str | None = None,
) -> Instance:
    """The instance in a file, or the bundled example of that name. The ending tells the format.

    Args:
        source: A path, or the name of a bundled example.
        problem: "robust" makes a robust instance of an `rcpsp` or `multiskill` file, and those do the reverse.
        deadline: For `robust`: a time, or a multiple of the shortest makespan found. Unset: the file's, else "1.2x".
        sigma: For `robust`: a share of each duration. Unset: the file's, else 0.2.
        capacities: Amounts by resource, in place of the file's own.
        calendar: A calendar, or some of its keys, in place of the file's own.
        now: The status date.
        finish_by: A time or date by which the whole project must end.
        on_time: The chance with which the plan must keep its deadline. It makes the instance a `robust` one.
        baseline: The plan that people were told, for the objective `deviation`.
        baseline_starts: The same, as a result stores it among its `read_options`.
        ignore_resources: Lift every limit on resources, which leaves the plain critical-path dates.
        columns: For a table: the meaning of each of these headings, such as "after" or "ignore".
        day_first: For a table: whether 01/03/2027 is in March. Unset: as its dates show.
        text_encoding: For a table: its code page, such as "cp932". Unset: as its bytes show.
        three_point: For a planner's file: take Duration1 to Duration3 as three-point estimates.
        pools: Named groups of resources, any of which may do a task that is given to one of them.
        split: Let the search interrupt tasks, where the file allows it.
        vary_teams: Let the search choose the size of each team, where the file allows it.
        together: Further files, perhaps none. All the projects in them and in `source` are planned as one.
        resources_from: The one of those files whose limits and calendars hold where they differ.
        people: A sheet of employees. `source` is then a Jira export, and the problem is `staffing`.
        distribution: Of the durations, such as "exponential" or "gamma(2)". It makes the instance a `robust` one.

    Returns:
        The validated instance. Whatever was assumed or passed over is an `UnusedInput` warning.

    Raises:
        InputError: The file cannot be read, or holds an impossible project. The error names the place.
    """
    options = {name: value for name, value in locals().items() if name in ReadOptions.model_fields}
    if baseline is not None:
        options["baseline_starts"] = _baseline.baseline_starts(baseline)
    if together is not None:
        options["together"] = [str(one) for one in ([together] if isinstance(together, str | PathLike) else together)]
    options |= {"people": people and str(people), "resources_from": resources_from and str(resources_from)}
    instance, _, left, _ = load(source, options)
    if left:
        cause = f"a {instance.problem} instance holds no calendar; `solve` and `with_dates` give its result in dates"
        raise InputError(cause, place=str(source))
    return instance


def load(source: str | PathLike[str], given: Mapping[str, Any]) -> Loaded:
    """`read` with its keywords as a mapping, and with what else the command line needs."""
    with naming(source):
        options = ReadOptions.parse(dict(given))
    name, parts = " + ".join(map(str, [source, *(options.together or ())])), list[Any]()
    if options.together is not None:
        from evosched.solving._portfolio import read_portfolio

        found, parts = read_portfolio([source, *options.together], options)
    with naming(name):
        if options.together is None:
            found = read_source(locate(source), options, options.capacities, options.hints)
        instance = _instance(found, options)
        is_free = isinstance(instance, RcpspInstance) and not timing_of(instance).started
        if found.document.finish and is_free and "start" not in options.calendar_keys:
            found, instance = _latest_start(source, options, found, instance)
        elif found.document.finish or any(part.document.finish for part in parts):
            found.document.notes.append(
                "a project that is scheduled from its finish keeps its start, and is due at that finish"
            )
    document = found.document
    for note in document.notes + doubts_about(instance):
        warnings.warn(f"{name}: {note}", UnusedInput, stacklevel=3)
    understood = [*overview(instance), *document.understood] if document.understood else []
    return Loaded(instance, understood, found.calendar, parts)


def _instance(source: Source, options: ReadOptions) -> Instance:
    document = source.document
    if options.pools:
        _freedoms.pool(document, options.pools)
    if options.ignore_resources:
        document.data = _freedoms.lift_limits(document.data)
    with document.locating():
        _recast(document, source.found, source.kind.name, options)
    instance = source.built[1] if source.built and source.built[0] is document.data else build_instance(document)
    if options.baseline_starts is not None:
        instance = instance.parse(_baseline.with_baseline(instance, options.baseline_starts, document.notes))
    return instance


def _latest_start(path: Any, options: ReadOptions, source: Source, instance: Any) -> tuple[Source, Instance]:
    """Move the start of a project that is scheduled from its finish, until a short search just meets that finish."""
    finish, shift = source.document.finish or datetime.max, 0
    tried: list[tuple[tuple[int, int], Source, Instance]] = []  # each ranked by its delay, and then by its start
    while len(tried) < _MOST_SHIFTS:
        timing, free = timing_of(instance), instance.replace(keep_due=False)
        assert timing.clock is not None
        allowed = timing.project_time.worked(timing.clock.seconds(finish, True) // timing.tick)
        spare = (allowed - round(shortest_makespan(free) * timing.scale)) * timing.tick
        tried.append(((min(spare, 0), shift), source, instance))
        shift += spare
        if spare == 0 or (len(tried) > 1 and min(spare, 0) == tried[-2][0][0] < 0):  # a constraint holds the end
            break
        source = read_source(locate(path), options, options.capacities, replace(options.hints, start_shift=shift))
        instance = _instance(source, options)
    _, source, instance = max(tried, key=lambda one: one[0])
    remark = "so it starts as late as a short search found that it can; see --start-date"
    source.document.notes.append(f"it is scheduled from its finish, {day_text(finish)}, {remark}")
    return source, instance


def _recast(document: Document, found: str, wanted: str, options: ReadOptions) -> None:
    """Make a robust instance of a plain one, or the reverse."""
    deadline, sigma = options.deadline, options.sigma
    if deadline is not None:
        document.places.pop(("deadline",), None)  # a fault in it is not the file's
    if wanted == "robust":
        document.notes += assumptions(document.data, deadline, sigma)
        document.data = as_robust(document.data, deadline, sigma)
    elif deadline is not None or sigma is not None:
        hint = "; add --problem robust" * (wanted in ("rcpsp", "multiskill") and options.problem is None)
        raise InputError(f"a deadline or sigma belongs to the problem robust, not to {wanted}{hint}")
    elif found == "robust":
        document.data = without_uncertainty(document.data) | {"problem": wanted}
