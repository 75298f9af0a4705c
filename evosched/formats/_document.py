"""What every reader produces: plain data in the shape of our YAML, and where each piece stood."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from evosched.model import InputError, KeyPath

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


@dataclass(frozen=True)
class Hints:
    """What the user says beside a table, and without which it may not be readable."""

    text_encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # the meaning of each heading
    day_first: bool | None = None
    calendar: Mapping[str, Any] = field(default_factory=dict)
    now: Any = None
    ignore_resources: bool = False
    people: str | None = None  # a sheet of employees, which makes the table a backlog
    # The rest is for planners' files.
    three_point: bool = False  # read three-point estimates from Duration1 to Duration3
    split: bool = False  # the search may split tasks, so the file's own splits are closed
    pools: Mapping[str, Sequence[str]] = field(default_factory=dict)
    project: int | None = None  # which of the file's projects to read, as one of a portfolio
    anchors: Collection[str] = ()  # the `Document.anchors` of that portfolio's other projects
    start_shift: int = 0  # seconds of working time by which a plan that is scheduled from its finish starts later


@dataclass
class Document:
    data: Any
    places: dict[KeyPath, str] = field(default_factory=dict)  # ("tasks", 3): "line 12"
    notes: list[str] = field(default_factory=list)  # what the reader passed over, for the user
    # Where the plan was found, such as the columns. If there is any, `solve` prints it under its own count of the plan.
    understood: list[str] = field(default_factory=list)
    computed_dates: bool = False  # a tool computed each `baseline` from the links, so ours are compared with them
    explained: set[str] = field(default_factory=set)  # the ids of tasks whose dates differ for a known cause
    # The ids of the tasks that the file keeps from a freedom: "split", "teams" or "pool".
    barred: dict[str, set[str]] = field(default_factory=dict)
    roles: dict[str, list[str]] = field(default_factory=dict)  # the people for whom a generic resource stands
    finish: datetime | None = None  # if the project is scheduled from it
    # For a portfolio: the names of the file's projects, and its resources, whether or not they are used.
    projects: list[str] = field(default_factory=list)
    resource_hours: dict[str, Any] = field(default_factory=dict)
    anchors: dict[str, str] = field(default_factory=dict)  # each task's id, by the name that other projects link to
    outside_links: list[tuple[str, dict[str, Any]]] = field(default_factory=list)  # a task, and a link from an anchor

    def place(self, path: KeyPath) -> str:
        """The place of the value at `path`, or of its nearest owner."""
        for length in range(len(path), 0, -1):
            if path[:length] in self.places:
                return self.places[path[:length]]
        return ""

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give a place to any `InputError` that has only a path."""
        try:
            yield
        except InputError as error:
            raise (error if error.place else error.within(self.place(error.path))) from None


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the file's name in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise error.within(str(source)) from None
