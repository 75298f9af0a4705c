"""A schedule as plain data for every output. Each problem gives its own from `view` in the module of its name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import import_module
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from evosched.model import Instance, Result, Schedule
from evosched.model._network import Network


class Bar(NamedTuple):
    """A stretch of time in one row of a chart. Times are instants: period 0 runs from 0 to 1."""

    row: int
    start: int
    finish: int
    label: str
    group: str = ""  # bars of one group share a colour and a legend entry
    style: Literal["work", "buffer", "pause"] = "work"
    details: str = ""
    critical: bool = False  # part of the chain that holds the end back


class Mark(NamedTuple):
    """A line at a time, such as a deadline, across one row or all."""

    time: float
    label: str
    row: int | None = None


class Moment(NamedTuple):
    """A headline figure that is the time at which something ends, so that a calendar can date it."""

    time: float


class Chart(NamedTuple):
    title: str
    rows: list[str]
    bars: list[Bar]
    marks: tuple[Mark, ...] = ()


class Profile(NamedTuple):
    """The use of a resource: each step is a time, and the use from then on."""

    name: str
    capacity: float
    steps: list[tuple[int, float]]
    on_offer: float | None = None  # capacity x time up to the plan's end, where the capacity is not always there


class Table(NamedTuple):
    """`times` names the columns that hold periods, for a calendar to date.

    Its values say how: "start" is an instant at which work begins, "finish" one at which it ends, and
    "period" a period counted from 1.
    """

    columns: list[str]
    rows: list[list[Any]]
    times: dict[str, Literal["start", "finish", "period"]]


@dataclass
class View:
    """`charts` and `tables` are keyed by the name of their file; every view has "gantt" and "schedule"."""

    charts: dict[str, Chart]
    tables: dict[str, Table]
    profiles: list[Profile] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)  # headline figures beyond the objectives
    findings: list[str] = field(default_factory=list)  # sentences for a planner, such as what holds the end back


def reporter(problem: str) -> Any:
    """The module with `view(instance, schedule)`, and perhaps `pictures(instance, schedule)`: figures by name.

    `pictures` is also given the result's `calendar`, if it has a parameter of that name.
    `front_columns(plans)`, if it is there, gives further columns for the table of a front.
    """
    return import_module(f"evosched.reports._{problem}")


def view_of(instance: Instance, schedule: Schedule) -> View:
    view: View = reporter(instance.problem).view(instance, schedule)
    return view


def numbered(network: Network[Any], schedule: Schedule) -> list[tuple[int, Any]]:
    """The schedule's entries with their task numbers, by project and then by time."""
    only = network.project_ids[0]
    entries = [(network.index[entry.project or only, entry.id], entry) for entry in schedule.tasks]
    return sorted(entries, key=lambda pair: (network.project_of[pair[0]], pair[1].start, pair[1].finish, pair[0]))


def task_title(network: Network[Any], task: int) -> str:
    return str(network.tasks[task].name or network.tasks[task].id)


def task_table(network: Network[Any], schedule: Schedule, **extra: Any) -> Table:
    """A row for each task. Each keyword is a further column, and its function of the schedule's entry."""
    grouped = network.project_ids != (None,)
    rows = [
        [entry.project] * grouped
        + [entry.id, network.tasks[task].name, entry.start, entry.finish]
        + [cell(entry) for cell in extra.values()]
        for task, entry in numbered(network, schedule)
    ]
    columns = ["project"] * grouped + ["id", "name", "start", "finish", *extra]
    return Table(columns, rows, {"start": "start", "finish": "finish"})


def front_table(result: Result) -> Table:
    """Each plan's objectives, and what its problem adds to them."""
    plans = result.solutions
    columns = {name: [plan.objectives[name] for plan in plans] for name in result.objectives}
    if further := getattr(reporter(result.problem), "front_columns", None):
        columns |= further(plans)
    rows = [[number, *cells] for number, cells in enumerate(zip(*columns.values(), strict=True), 1)]
    return Table(["plan", *columns], rows, {})


def utilisation(profile: Profile, end: float) -> float:
    """The share of the capacity up to `end` that is used."""
    work = sum(use * (until - time) for (time, use), (until, _) in pairwise(profile.steps))
    return work / (profile.capacity * end) if profile.capacity and end else 0.0


def busiest(profiles: Sequence[Profile], most: int) -> list[Profile]:
    """Up to `most` of the profiles, in their order."""
    ranked = sorted(range(len(profiles)), key=lambda number: -utilisation(profiles[number], 1))
    return [profiles[number] for number in sorted(ranked[:most])]


def coarse_steps(profile: Profile, most: int) -> list[tuple[int, float]]:
    """About `most` steps, each at the peak of those that it stands for."""
    steps, size = profile.steps, len(profile.steps) // most + 1
    peaks = [(steps[at][0], max(use for _, use in steps[at : at + size])) for at in range(0, len(steps), size)]
    return peaks + steps[-1:] if size > 1 else peaks
