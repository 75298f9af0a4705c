"""The entries of a project file that every project problem has: tasks with their demands, links, and absences."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, SerializeAsAny, model_validator

from evosched.model._calendar import Week
from evosched.model._errors import InputError, quote
from evosched.model._records import Amount, FrozenDict, Id, Ids, NonNegative, Record
from evosched.model.project._values import Lag, Length, Percent, Quantity, Signed, Time, length, quantity

Count = Annotated[Amount, Field(ge=1)]
_ANSWERS = {"true": True, "yes": True, "false": False, "no": False}


class TeamRange(Record):
    """The sizes from which the search picks the team that does a task's `work`."""

    min: Count = 1
    max: Count

    def model_post_init(self, context: Any) -> None:
        if self.max < self.min:
            raise InputError(f"the range of team sizes is empty: max {self.max} is below min {self.min}", ("max",))


class Demand(Record):
    """An `amount` that is held only from `from` up to `until` of the task's own working time, or up to its end."""

    amount: Quantity
    since: Annotated[Length, Field(alias="from")] = 0
    until: Length | None = None


class Split(Record):
    """A task may be interrupted for other work: into at most `pieces` pieces, each at least `shortest` long."""

    pieces: Count = 3
    shortest: Length | None = None  # one period


def _use(value: Any) -> int | float | TeamRange | tuple[Demand, ...]:
    if isinstance(value, TeamRange) or (isinstance(value, dict) and value.keys() & {"min", "max"}):
        return TeamRange.parse(value)
    if isinstance(value, dict | Demand):
        return (Demand.parse(value),)
    if not isinstance(value, list | tuple):
        return quantity(value)
    if not value or not all(isinstance(item, dict | Demand) for item in value):
        raise ValueError(f"must be a number, or a list such as [{{amount: 1, from: 3, until: 5}}], not {quote(value)}")
    demands = []
    for number, item in enumerate(value):
        try:
            demands.append(Demand.parse(item))
        except InputError as error:
            raise error.under(number) from None
    return tuple(demands)


def _split(value: Any) -> Any:
    value = _ANSWERS.get(value.strip().lower(), value) if isinstance(value, str) else value
    if not isinstance(value, bool | dict | Split | None):
        raise ValueError(f"must be true, false or such as {{pieces: 3, shortest: 2}}, not {quote(value)}")
    return Split() if value is True else None if value is False else value


def _changeover(value: Any) -> Any:
    if not isinstance(value, dict):
        return length(value)
    table = {}
    for before, row in value.items():
        if not isinstance(row, dict):
            cause = f"must be one length, or a table such as {{north: {{south: 2}}}}, but {quote(before)} has no row"
            raise InputError(cause, (before,))
        table[str(before)] = FrozenDict({str(after): _change(before, after, row[after]) for after in row})
    return FrozenDict(table)


def _change(before: Any, after: Any, value: Any) -> int | float | str:
    try:
        found = length(value)
    except ValueError as error:
        raise InputError(f"from {quote(before)} to {quote(after)} {error}", (before, after)) from None
    if str(before) == str(after) and found != 0:
        raise InputError(f"tasks of one setting need no changeover, but {quote(before)} has one", (before, after))
    return found


Use = SerializeAsAny[Annotated[int | float | TeamRange | tuple[Demand, ...], PlainValidator(_use)]]
Splitting = Annotated[Split | None, BeforeValidator(_split)]
Changeover = Annotated[
    int | float | str | dict[str, dict[str, int | float | str]],
    PlainValidator(_changeover),
    PlainSerializer(lambda value: value),
]


def one_or_more(value: Any) -> Any:
    return (value,) if isinstance(value, str | int | dict | date | Record) else value


class Link(Record):
    """The time from one end of `task` to one end of its successor is from `lag` to `max_lag`.

    The first letter of `type` is the predecessor's end. Lags count the project's working time, or that of `calendar`.
    """

    task: Id
    type: Annotated[Literal["FS", "SS", "FF", "SF"], BeforeValidator(lambda text: str(text).upper())] = "FS"
    lag: Lag = 0
    max_lag: Lag | None = None
    calendar: Id | None = None


def _link(value: Any) -> str | Link:
    if isinstance(value, dict | Link):
        link = Link.parse(value)
        return link.task if (link.type, link.lag, link.max_lag, link.calendar) == ("FS", 0, None, None) else link
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"must hold ids, or links such as {{task: dig, lag: 2}}, not {quote(value)}")
    if value == "":
        raise ValueError("must not be empty")
    return str(value)


Links = Annotated[
    tuple[SerializeAsAny[Annotated[str | Link, PlainValidator(_link)]], ...], BeforeValidator(one_or_more)
]


class Absence(Record):
    """From `from` up to `until`, or for good. A date for `until` is the last day; a date alone is that day."""

    since: Annotated[Time, Field(alias="from")] = 0
    until: Time | None = None

    @model_validator(mode="before")
    @classmethod
    def _range_of_dates(cls, data: Any) -> Any:
        if isinstance(data, date) or (isinstance(data, str) and "-" in data):
            return {"from": str(data).partition("..")[0], "until": str(data).rpartition("..")[2]}
        return data


class Working(Record):
    """What works on the days in `week`, or by the named `calendar`, and not while `away`.

    It needs the time `changeover` between tasks of different settings: one length, or a table of from and to.
    """

    week: Week | None = None
    calendar: Id | None = None
    away: Annotated[tuple[Absence, ...], BeforeValidator(one_or_more)] = ()
    changeover: Changeover | None = None


class Activity(Record):
    """A task that has a `duration` or `work`, or a summary of the tasks that name it as their `parent`."""

    id: Id
    name: str = ""
    duration: Length | None = None
    work: Length | None = None
    after: Links = ()
    parent: Id | None = None
    release: Time | None = None
    start_at: Time | None = None
    finish_by: Time | None = None
    due: Time | None = None
    weight: NonNegative = 1.0
    priority: Signed = 0
    late: bool = False
    opens: bool = False  # a milestone that is dated by the work after it, and not by the work before it
    week: Week | None = None
    calendar: Id | None = None
    unbroken: bool = False
    split: Splitting = None
    setting: Id | None = None
    started: Time | None = None
    finished: Time | None = None
    remaining: Length | None = None
    percent: Percent | None = None  # of its duration that is done
    baseline: Time | None = None  # the start that people were told
    baseline_finish: Time | None = None
    baseline_mode: Id | None = None
    baseline_team: Quantity | None = None
    baseline_staff: Ids = ()
    baseline_pieces: tuple[tuple[Time, Time], ...] = ()  # a start and a finish for each, if it was split
    baseline_unconfirmed: bool = False  # those dates do not follow from the file, so no gain over them is claimed
    cost: NonNegative = 0.0
    cash: Signed = 0

    def model_post_init(self, context: Any) -> None:
        if self.work is not None and self.duration is not None:
            raise InputError("give either 'duration' or 'work'", ("work",))
        if self.baseline_finish is not None and self.baseline is None:
            raise InputError("baseline_finish needs 'baseline', the start that goes with it", ("baseline_finish",))
        if self.remaining is not None and (self.started is None or self.finished is not None):
            raise InputError("remaining belongs to a task that has 'started' and not 'finished'", ("remaining",))
        if self.percent is not None and self.remaining is not None:
            raise InputError("give either 'percent' or 'remaining'", ("percent",))
        if self.finished is not None and self.percent not in (None, 100):
            raise InputError(f"has 'finished', so it cannot be {self.percent} percent done", ("percent",))
