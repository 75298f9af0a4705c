"""The keys that only `robust` knows: each task's uncertainty, and the risks that tasks share.

The functions here work on a document that has not been validated yet.
"""

import re
from collections.abc import Callable, Iterator
from typing import Annotated, Any

from pydantic import Field, WrapValidator

from evosched.model._errors import InputError
from evosched.model._records import Id, Ids, NonNegative, Record, Share
from evosched.model.multiskill import Project, Task
from evosched.model.project._values import Length

PLAN_KEYS = ("deadline", "hold_resources", "on_time", "end_weight", "risks", "distribution")
TASK_KEYS = ("sigma", "optimistic", "likely", "pessimistic")
Data = dict[str, Any]


def _span(value: Any, as_length: Any) -> float | str:
    length = as_length(value)
    return length if isinstance(length, str) else float(length)


def _sigma(value: Any, as_length: Any) -> float | str:
    is_share = isinstance(value, str) and re.fullmatch(r"\s*\d{1,5}(\.\d+)?\s*%\s*", value)
    return value.strip() if is_share else _span(value, as_length)


Span = Annotated[Length, WrapValidator(_span)]


class UncertainTask(Task):
    """A task whose duration has the standard deviation `sigma`, or lies from `optimistic` to `pessimistic`.

    Its mean is `duration`. If `likely` is given, the plan still allows `duration` for the task, but the mean is
    (optimistic + 4 likely + pessimistic) / 6. A sigma such as "20%" is a share of the duration, in any mode.
    """

    sigma: Annotated[Length, WrapValidator(_sigma)] = 0.0
    optimistic: Span | None = None
    likely: Span | None = None
    pessimistic: Span | None = None

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        if (self.optimistic is None) != (self.pessimistic is None):
            raise InputError("give both optimistic and pessimistic, or neither")
        if self.likely is not None and self.optimistic is None:
            raise InputError("likely needs optimistic and pessimistic beside it", ("likely",))
        if self.optimistic is not None and (self.modes or self.work is not None):
            raise InputError(
                "estimates need one duration; with modes or work, give a sigma such as 20%", ("optimistic",)
            )

    @property
    def spread(self) -> float:
        """`sigma`, or without one a sixth of the estimates' range, as in PERT. For lengths that carry no unit."""
        return float(self.sigma or (float(self.pessimistic or 0) - float(self.optimistic or 0)) / 6)


class UncertainProject(Project):
    """A project whose tasks have sigmas."""

    tasks: tuple[UncertainTask, ...] = ()


class SharedRisk(Record):
    """An event that strikes with `chance`. Its `tasks` then take `factor` times as long, or longer by what it `adds`.

    A factor slows every task of a summary, and with no `tasks` all of them. Added time counts once for each name:
    on the task, on a summary's last task, or with no `tasks` on the project's end. `cost` counts once.
    """

    id: Id | None = None
    name: str = ""
    chance: Share
    factor: Annotated[float | None, Field(gt=0, le=100)] = None
    adds: Length | None = None
    cost: NonNegative | None = None
    tasks: Ids = ()

    def model_post_init(self, context: Any) -> None:
        if self.factor is None and self.adds is None and self.cost is None:
            raise InputError("has no effect; give it a 'factor', the time that it 'adds', or a 'cost'")


def is_uncertain(data: Data) -> bool:
    """Whether the document has any key that only `robust` knows."""
    return has_sigmas(data) or any(data.get(key) is not None for key in PLAN_KEYS)


def has_sigmas(data: Data) -> bool:
    return any(task.get(key) is not None for task in _tasks(data) for key in TASK_KEYS)


def without_uncertainty(data: Data) -> Data:
    """Return the document as one of `rcpsp`, or of `multiskill` if it has workers."""
    problem = "multiskill" if data.get("workers") or any(task.get("needs") for task in _tasks(data)) else "rcpsp"
    plain = with_tasks(data, lambda task: {key: value for key, value in task.items() if key not in TASK_KEYS})
    return {key: value for key, value in plain.items() if key not in PLAN_KEYS} | {"problem": problem}


def _entries(owner: Data, key: str) -> list[Any]:
    """Return the list under a key. If it is malformed, validation will name it later."""
    return list(owner[key]) if isinstance(owner.get(key), list | tuple) else []


def _tasks(data: Data) -> Iterator[Data]:
    owners = [data, *(project for project in _entries(data, "projects") if isinstance(project, dict))]
    return (task for owner in owners for task in _entries(owner, "tasks") if isinstance(task, dict))


def with_tasks(data: Data, change: Callable[[Data], Data]) -> Data:
    """Return a copy of the document with `change` applied to each task, in projects too."""

    def changed(owner: Data, key: str, how: Callable[[Data], Data]) -> Data:
        entries = [how(entry) if isinstance(entry, dict) else entry for entry in _entries(owner, key)]
        return owner | {key: entries} if entries else owner

    return changed(changed(data, "tasks", change), "projects", lambda project: changed(project, "tasks", change))
