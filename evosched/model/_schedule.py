"""A schedule as plain data: what a decoder writes and the checker reads."""

from datetime import date, time
from typing import Annotated

from pydantic import BeforeValidator

from evosched.model._records import ById, Id, Record

# Whole figures stay whole in JSON: a makespan reads 43, not 43.0.
Figure = Annotated[
    int | float, BeforeValidator(lambda value: int(value) if isinstance(value, float) and value.is_integer() else value)
]


class Piece(Record):
    """One piece of a task that was split, with its times and dates as a `ScheduledTask` has them."""

    start: Figure
    finish: Figure
    start_date: date | None = None
    finish_date: date | None = None
    start_time: time | None = None
    finish_time: time | None = None


class ScheduledTask(Record):
    """When one task runs. `project` is set when the instance lists projects, the dates when it has a calendar.

    Times count the instance's own periods, and are fractions only where its durations are. The times of day are set
    where dates alone would not say enough.
    """

    id: Id
    project: Id | None = None
    start: Figure
    finish: Figure
    mode: Id | None = None
    start_date: date | None = None
    finish_date: date | None = None
    start_time: time | None = None
    finish_time: time | None = None  # midnight is the end of `finish_date`
    team: Figure | None = None  # how many do its `work`
    pieces: tuple[Piece, ...] | None = None  # if it was split


class Schedule(Record):
    """One solution. Problems that decide more than times add their fields in a subclass."""

    objectives: ById[Figure]
    tasks: tuple[ScheduledTask, ...]
    summaries: tuple[ScheduledTask, ...] | None = None  # each spans its descendants
