"""A `multiskill` schedule: times, and who gives which skill."""

from evosched.model._records import Id, Record
from evosched.model._schedule import Schedule, ScheduledTask


class Post(Record):
    """One worker gives one skill for the whole of a task."""

    worker: Id
    skill: Id


class StaffedTask(ScheduledTask):
    """When one task runs, and with whom. A task of no duration takes nobody."""

    staff: tuple[Post, ...] = ()


class MultiskillSchedule(Schedule):
    """One solution of a `multiskill` instance."""

    tasks: tuple[StaffedTask, ...]
