"""A staffing plan as plain data. Periods count from 1, and loads are in percent of full time."""

from evosched.model._records import Id, Record
from evosched.model._schedule import Figure, Schedule


class Work(Record):
    """One employee on one task in one period."""

    period: int
    employee: Id
    project: Id | None = None
    task: Id
    load: int


class Training(Record):
    """One employee learning one skill in one period."""

    period: int
    employee: Id
    skill: Id
    load: int


class Plan(Schedule):
    """A task's `start` and `finish` are its first and last worked period."""

    wages: Figure
    penalties: Figure
    work: tuple[Work, ...] = ()
    training: tuple[Training, ...] = ()
