"""A `View` is a schedule as plain data, from which every output is made. Each problem has a module that builds it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from evosched.model import Instance, Network, Schedule, problem_names
from evosched.reports._timeline import Sides, Timeline

Steps = Sequence[tuple[float, float]]  # a time, and the level from then on
Style = Literal["work", "summary", "buffer", "pause", "done", "slack", "baseline", "away", "split", "changeover"]
Columns = Mapping[str, Mapping[int, Any]]  # by heading, and then by task
BROKEN = "breaks a rule"  # the group of the bars at fault in a plan that is not feasible


class Bar(NamedTuple):
    """A stretch of time in one row of a chart. Times are instants of the view's timeline: 0 to 1 is the first tick."""

    row: int
    start: float
    finish: float
    label: str
    group: str = ""  # bars of one group share a colour and a legend entry
    style: Style = "work"
    details: str = ""
    critical: bool = False  # part of the chain that holds the end back
    sides: Sides | None = None  # where the schedule has dated its ends, which matters for milestones and summaries
    badge: str = ""  # a few characters to write in the bar, such as the size of its team

    @property
    def closes(self) -> Sides:
        """For each end, whether it lies where the work before it ends, rather than where the next begins."""
        gap = self.style in ("pause", "split")
        follows = gap or self.style in ("slack", "buffer", "away")  # these go on from the end of another bar
        return self.sides or (follows or self.start == self.finish, not gap)


class Mark(NamedTuple):
    """A line at a time, such as a deadline, across one row or all."""

    time: float
    label: str
    kind: Literal["plain", "soft", "hard"] = "plain"  # a soft date may be missed; a hard one may not, or was missed
    row: int | None = None
    finish: bool = True  # whether something ends then, rather than begins


class Arrow(NamedTuple):
    """A link from one end of the work in row `before` to one end of that in row `after`."""

    before: int
    after: int
    from_finish: bool = True
    to_finish: bool = False


class Moment(NamedTuple):
    """A headline figure that is the time, in periods, at which something ends, so that a calendar can date it."""

    time: float


class RowTags(NamedTuple):
    """What the page's filters know of a row, and why its task starts when it does."""

    resources: Sequence[str] = ()
    state: str = ""  # "done", "under way" or "not started"; empty where no task has started
    late: bool = False  # whether it ends after a due date, or after its finish in the original plan
    reason: str = ""
    causes: Sequence[int] = ()  # the rows of the tasks that the reason names


class Chart(NamedTuple):
    """Named rows of bars over time."""

    title: str
    rows: list[str]
    bars: list[Bar]
    marks: tuple[Mark, ...] = ()
    arrows: Sequence[Arrow] = ()
    depths: Sequence[int] = ()  # how many summaries each row is under, if there are any. A summary's rows follow it
    columns: Mapping[str, Sequence[str]] = MappingProxyType({})  # a short text for each row, by heading
    tags: Sequence[RowTags] = ()  # for each row, if for any


class Profile(NamedTuple):
    """The use of a resource. `capacity` is the most that there ever is, and `limits` what there is, if that varies."""

    name: str
    capacity: float
    steps: Steps
    limits: Steps = ()
    bars: Sequence[Bar] = ()  # what it does when, if it is one person or one machine. Their rows do not count


class Table(NamedTuple):
    """Rows under headings. `times` names the columns that hold periods, so that a calendar can date them.

    Its values say what such a column holds: "start" is an instant at which work begins, "finish" one at which it
    ends, and "period" a period counted from 1.
    """

    columns: list[str]
    rows: list[list[Any]]
    times: dict[str, Literal["start", "finish", "period"]]


class Curve(NamedTuple):
    """A chance plotted against time. Each point, tick and mark begins with its place across, from 0 to 1."""

    points: Sequence[tuple[float, float]]
    ticks: Sequence[tuple[float, str]]
    marks: Sequence[tuple[float, str]]


class Section(NamedTuple):
    """A part of the page between the findings and the charts. Its table is shown as it is, without added dates."""

    title: str
    sentences: Sequence[str] = ()
    table: Table | None = None
    curve: Curve | None = None


@dataclass
class View:
    """All that is shown of a schedule. `charts` and `tables` are by file name, such as "gantt" and "schedule"."""

    charts: dict[str, Chart]
    tables: dict[str, Table]
    profiles: list[Profile] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)  # headline figures beyond the objectives
    findings: list[str] = field(default_factory=list)  # sentences for a planner, such as what holds the end back
    lead: str = ""  # a sentence that comes before all else, in the terminal too
    outcomes: list[str] = field(default_factory=list)  # what was gained or missed, which the terminal tells too
    sections: list[Section] = field(default_factory=list)
    timeline: Timeline = field(default_factory=Timeline)

    def __post_init__(self) -> None:
        if table := self.tables.get("schedule"):
            self.timeline.first_period = int(table.times.get("start") == "period")  # as the table counts


def reporter(problem: str) -> Any:
    """The module that shows a problem's schedules. A problem from another package gets the plain report.

    It has `view(instance, schedule)`. It may also have `pictures(instance, schedule, timeline)`, for further figures
    by name, and `front_columns(plans)`, for further columns in the table of a front.
    """
    return import_module(f"evosched.reports._{problem if problem in problem_names() else 'plain'}")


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


def outline_order(parents: Mapping[int, int | None]) -> list[tuple[int, int]]:
    """Each entry with its depth, a summary's children right below it. Siblings keep the order of `parents`."""
    children = defaultdict(list)
    for entry, parent in parents.items():
        children[parent].append(entry)
    order, stack = [], [(entry, 0) for entry in reversed(children[None])]
    while stack:
        entry, depth = stack.pop()
        order.append((entry, depth))
        stack += [(child, depth + 1) for child in reversed(children[entry])]
    return order


def task_table(network: Network[Any], schedule: Schedule, further: Columns = MappingProxyType({})) -> Table:
    """A row for each task, with its times, its mode if it has one, and the `further` columns."""
    grouped, entries = network.project_ids != (None,), numbered(network, schedule)
    if any(entry.mode for entry in schedule.tasks):
        further = {"mode": {task: entry.mode for task, entry in entries}, **further}
    rows = [
        [entry.project] * grouped
        + [entry.id, network.tasks[task].name, entry.start, entry.finish]
        + [cells.get(task) for cells in further.values()]
        for task, entry in entries
    ]
    columns = ["project"] * grouped + ["id", "name", "start", "finish", *further]
    return Table(columns, rows, {"start": "start", "finish": "finish"})
