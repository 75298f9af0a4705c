"""What a file says of uncertainty: each task's own, and the risks that tasks share."""

import re
from typing import Annotated, Any

from pydantic import Field, WrapValidator

from evosched.model._errors import InputError
from evosched.model._records import Id, Ids, NonNegative, Record, Share
from evosched.model.multiskill import Project, Task
from evosched.model.project._values import Length


def _span(value: Any, as_length: Any) -> float | str:
    length = as_length(value)
    return length if isinstance(length, str) else float(length)


def _sigma(value: Any, as_length: Any) -> float | str:
    is_share = isinstance(value, str) and re.fullmatch(r"\s*\d{1,5}(\.\d+)?\s*%\s*", value)
    return value.strip() if is_share else _span(value, as_length)


Span = Annotated[Length, WrapValidator(_span)]


class UncertainTask(Task):
    """A task whose duration has the standard deviation `sigma`, or lies from `optimistic` to `pessimistic`.

    Its mean is `duration`. With `likely` the plan still sets `duration` aside, but the mean is PERT's.
    A sigma such as "20%" is a share of the duration, in whichever mode the task runs.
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
