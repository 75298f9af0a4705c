"""The parts of a planner's file: rows, links, resources and assignments."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from evosched.formats.planners._calendars import Calendars
from evosched.formats.planners._hours import Hours
from evosched.formats.planners._xml import Fields
from evosched.model import InputError, listing

LINK_TYPES = ("FF", "FS", "SF", "SS")  # by their codes
FIXED_UNITS, FIXED_DURATION, FIXED_WORK = range(3)  # a task's Type
CONTOURED = 8  # a WorkContour that the timephased data alone describe
UNASSIGNED = -65535  # the ResourceUID of an assignment to nobody
USUAL_PRIORITY = 500
DAYS, ELAPSED_DAYS = 7, 8  # formats of a length
ELAPSED_FORMATS, PERCENT_FORMATS = (4, 6, 8, 10, 12, 20), (19, 20)  # an estimate's format is 32 more


class Constraint(IntEnum):
    AS_SOON_AS_POSSIBLE = 0
    AS_LATE_AS_POSSIBLE = 1
    MUST_START_ON = 2
    MUST_FINISH_ON = 3
    START_NO_EARLIER_THAN = 4
    START_NO_LATER_THAN = 5
    FINISH_NO_EARLIER_THAN = 6
    FINISH_NO_LATER_THAN = 7

    @property
    def delays(self) -> bool:
        """Whether a task may not come before its date."""
        return self.name.startswith("MUST") or "EARLIER" in self.name

    @property
    def limits(self) -> bool:
        """Whether a task should not come after its date."""
        return self.name.startswith("MUST") or "LATER" in self.name

    @property
    def on_finish(self) -> bool:
        return "FINISH" in self.name


class OutsideLink(NamedTuple):
    """A link from a task of another project, which `before` names as that project's `Origin.anchors` do."""

    before: str
    type: str
    lag: int  # in seconds
    elapsed: bool = False


@dataclass
class Origin:
    """The tool that a tree was converted from, and what its file says that MS Project XML cannot. Keys are UIDs."""

    name: str = "MS Project XML"
    projects: list[str] = field(default_factory=list)  # the names of all that the file holds
    primavera: bool = False
    ids: dict[int, str] = field(default_factory=dict)
    constraints: dict[int, list[tuple[Constraint, datetime | None]]] = field(default_factory=dict)  # further ones
    unplanned: set[int] = field(default_factory=set)  # rows that are left out, and already noted
    lag_calendar: str = "SUCCESSOR"
    own_calendars: dict[int, int] = field(default_factory=dict)  # in which lags count, whoever does the work
    out_of_sequence: str = ""  # Primavera's rule for work that began before its predecessors ended
    resumes: dict[int, datetime] = field(default_factory=dict)  # of suspended work
    effort_driven: set[int] = field(default_factory=set)
    roles: dict[int, list[int]] = field(default_factory=dict)  # the resources for which a generic one stands
    anchors: dict[str, str] = field(default_factory=dict)  # each task's id, by the name that other projects use
    outside_links: dict[int, list[OutsideLink]] = field(default_factory=dict)
    explained: set[str] = field(default_factory=set)  # the ids of tasks whose stored dates we knowingly leave
    _remarks: dict[str, dict[str, None]] = field(default_factory=dict)

    def note(self, remark: str, name: str = "") -> None:
        """Remember that a remark holds for a task or a resource, or for the whole file."""
        self._remarks.setdefault(remark, {})[name] = None

    def explain(self, remark: str, task: str) -> None:
        """Note why a task's dates may differ from the stored ones."""
        self.note(remark, task)
        self.explained.add(task)

    def notes(self) -> list[str]:
        """Each remark in one line, with those that it holds for."""
        return [text if "" in names else f"{text}: {listing(names, 20)}" for text, names in self._remarks.items()]


class Link(NamedTuple):
    before: "Row"
    type: str
    lag: int  # in seconds
    elapsed: bool
    in_percent: Element | None = None  # its entry, if that gives the lag as a share of the predecessor's duration


class Assignment(NamedTuple):
    fields: Fields
    resource: "Resource"
    units: float
    work: int  # in seconds, without overtime

    @property
    def length(self) -> int:
        return round(self.work / self.units)


@dataclass(eq=False)
class Resource:
    fields: Fields
    name: str
    works: bool  # materials and costs do not, and limit nothing
    calendars: Calendars
    usual: Hours
    levelled: bool = True

    @cached_property
    def calendar(self) -> Hours | None:
        """Its own calendar. With none it works whenever its task does."""
        return self.calendars.named_by(self.fields)

    @property
    def hours(self) -> Hours:
        return self.calendar or self.usual

    def is_off_in(self, hours: Hours) -> bool:
        """Whether its own calendar leaves out some of these hours."""
        return self.calendar is not None and hours & self.calendar != hours


class Row:
    """A task or a summary. Lengths are in seconds."""

    def __init__(self, fields: Fields, uid: int, name: str) -> None:
        self.fields, self.uid, self.id = fields, uid, name
        self.start, self.finish = fields.moment("Start"), fields.moment("Finish")
        self.started, self.finished = fields.moment("ActualStart"), fields.moment("ActualFinish")
        self.complete = min(fields.number("PercentComplete", 0, 0), 100) / 100
        self.duration = fields.seconds("Duration")
        self.elapsed = fields.code("DurationFormat", 7) % 32 in ELAPSED_FORMATS
        self.constraint = Constraint(fields.code("ConstraintType", 0, range(8)))
        self.constraint_date = fields.moment("ConstraintDate")
        self.manual, self.active = fields.flag("Manual"), fields.flag("Active", True)
        self.resumed = False  # whether it stands only for what is left of an activity that has begun
        self.calendar: Hours | None = None
        self.parent: Row | None = None
        self.children: list[Row] = []
        self.links: list[Link] = []
        self.assignments: list[Assignment] = []
        self.all_assignments: list[Fields] = []  # those to no resource too

    @property
    def type(self) -> int:
        """Which of its units, its duration and its work the tool keeps fixed."""
        return self.fields.code("Type", FIXED_UNITS)

    @property
    def has_begun(self) -> bool:
        return bool(self.started or self.finished or self.complete)

    @property
    def is_done(self) -> bool:
        return bool(self.finished) or self.complete == 1

    @property
    def crew(self) -> list[Assignment]:
        """Its assignments of people and equipment, as against materials and costs."""
        return [one for one in self.assignments if one.resource.works and one.units]

    @property
    def heeds_crew(self) -> bool:
        """Whether it works only when its resources do."""
        ignores = self.calendar is not None and self.fields.flag("IgnoreResourceCalendar")
        return not (self.elapsed or ignores or self.type == FIXED_DURATION)

    def hours_of(self, assignment: Assignment) -> Hours:
        """When one of its assignments is worked, by the calendars of the task and the resource."""
        theirs = assignment.resource.calendar
        return theirs & self.calendar if theirs and self.calendar else self.calendar or assignment.resource.hours

    def lineage(self) -> list["Row"]:
        return [self, *self.parent.lineage()] if self.parent else [self]


@contextmanager
def placing(row: Row) -> Iterator[None]:
    """Give a task's place to any `InputError` that has none."""
    try:
        yield
    except InputError as error:
        raise (error if error.place else error.within(row.fields.place)) from None
