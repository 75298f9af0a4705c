"""The entries of a `staffing` file, and those of a plan. Periods count from 1, and loads are in percent."""

from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from evosched.model._calendar import Week
from evosched.model._errors import InputError
from evosched.model._records import ById, FrozenDict, Id, Ids, NonNegative, Periods, Record
from evosched.model._schedule import Figure, Schedule
from evosched.model.project._entries import Absence, Links, one_or_more
from evosched.model.project._values import Percent, Time

TOLERANCE = 1e-9  # of effort, of a skill level, and at the rounding edges of (17)

Month = Annotated[Periods, Field(ge=1)]
Deadline = Annotated[Time | None, AfterValidator(lambda time: time or None)]  # the paper writes 0 for none
Effort = Annotated[NonNegative, Field(le=1_000_000)]
Names = Annotated[Ids, AfterValidator(lambda names: tuple(dict.fromkeys(names)))]


class Employee(Record):
    """`salary` pays a month at a load of 100%, and `overtime_salary` a month of a further 100%."""

    id: Id
    name: str = ""
    manager: bool = False
    salary: NonNegative
    overtime_salary: NonNegative | None = None  # unset: the salary
    max_load: Annotated[int, Field(ge=1, le=300)] = 100
    experience: NonNegative | None = None  # unset: the cap
    learning_rate: NonNegative = 0.0
    first_month: Month = 1
    last_month: Month | None = None
    skills: ById[NonNegative] = FrozenDict()
    first_day: Time | None = None
    last_day: Time | None = None
    week: Week | None = None
    away: Annotated[tuple[Absence, ...], BeforeValidator(one_or_more)] = ()

    _problem = "staffing"

    @property
    def overtime_pay(self) -> float:
        return self.salary if self.overtime_salary is None else self.overtime_salary

    @property
    def can_train(self) -> bool:
        return self.learning_rate > 0 and not self.manager


class Task(Record):
    """Takes `effort` person-months of a perfect fit. An effort of 0 makes a milestone, and a summary has none."""

    id: Id
    name: str = ""
    effort: Effort | None = None
    max_staff: Annotated[int | None, Field(ge=1, le=1_000_000)] = None
    skills: Names = ()
    after: Links = ()
    soft_deadline: Deadline = None
    hard_deadline: Deadline = None
    penalty: NonNegative = 0.0
    parent: Id | None = None
    release: Time | None = None
    staff: Names = ()  # if any are named, nobody else works on it
    exclude: Names = ()  # employees who must not work on it
    started: Time | None = None
    finished: Time | None = None
    remaining: Effort | None = None
    percent: Percent | None = None  # of its effort that is done
    baseline_staff: Names = ()  # the team that people were told

    _problem = "staffing"

    @property
    def milestone(self) -> bool:
        return self.effort is not None and self.effort <= TOLERANCE

    def model_post_init(self, context: Any) -> None:
        if self.percent is not None and self.remaining is not None:
            raise InputError("give either 'percent' or 'remaining'", ("percent",))
        if self.finished is not None and (self.remaining or self.percent not in (None, 100)):
            raise InputError("has 'finished', so none of its effort can remain", ("finished",))


class Project(Record):
    """An overloaded employee keeps the work of the higher `priority`. Unset, it is the total effort (13)."""

    id: Id
    name: str = ""
    priority: float | None = None
    tasks: tuple[Task, ...] = ()

    _problem = "staffing"


class Work(Record):
    """One employee on one task in one period. The load is a share of the time that the employee has in the period."""

    period: int
    employee: Id
    project: Id | None = None
    task: Id
    load: int
    period_date: date | None = None  # the period's first working day, if the instance has a calendar


class Training(Record):
    """One employee learning one skill in one period."""

    period: int
    employee: Id
    skill: Id
    load: int
    period_date: date | None = None


class Plan(Schedule):
    """A task's `start` and `finish` are its first and last worked period."""

    wages: Figure
    penalties: Figure
    work: tuple[Work, ...] = ()
    training: tuple[Training, ...] = ()
