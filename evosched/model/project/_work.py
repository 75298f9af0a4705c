"""The keys that describe work more closely: team sizes, demands for part of a task, splits and changeovers."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, SerializeAsAny

from evosched.model._errors import InputError, quote
from evosched.model._records import Amount, FrozenDict, Record
from evosched.model.project._values import Length, Quantity, length, quantity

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
