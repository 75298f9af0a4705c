"""A schedule as plain data: what a decoder writes and the checker reads."""

from datetime import date, time
from typing import Annotated, Literal, Self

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


class Reason(Record):
    """Why a task does not start sooner. Tasks are named as in `after`.

    `start`: the project begins then. `link`: its link with `task`. `resource`: `tasks` hold that `resource` or worker.
    `window`: its `release` or `start_at`. `calendar`: it cannot work before, perhaps since `resource` is away.
    `progress`: it has started, or waits for the status date. `choice`: it could start sooner.
    """

    kind: Literal["start", "link", "resource", "window", "calendar", "progress", "choice"]
    task: Id | None = None
    resource: Id | None = None
    tasks: tuple[Id, ...] | None = None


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
    because: Reason | None = None  # in a result


class Schedule(Record):
    """One solution. Problems that decide more than times add their fields in a subclass."""

    objectives: ById[Figure]
    tasks: tuple[ScheduledTask, ...]
    summaries: tuple[ScheduledTask, ...] | None = None  # each spans its descendants

    def without_reasons(self) -> Self:
        """A copy whose tasks have no `because`, to check against an instance that has changed since it was solved."""
        return self.model_copy(
            update={"tasks": tuple(task.model_copy(update={"because": None}) for task in self.tasks)}
        )
