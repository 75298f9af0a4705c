"""What a file says of uncertainty: each task's own, and the risks that tasks share."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from evosched.model._errors import InputError
from evosched.model._records import Id, Ids, Record, Share
from evosched.model.project._values import Length
from evosched.model.rcpsp._instance import Project, Task

Span = Annotated[Length, AfterValidator(lambda length: length if isinstance(length, str) else float(length))]


class UncertainTask(Task):
    """A task whose duration has the standard deviation `sigma`, or lies from `optimistic` to `pessimistic`.

    Its mean is `duration`. With `likely` the plan still sets `duration` aside, but the mean is PERT's.
    """

    sigma: Span = 0.0
    optimistic: Span | None = None
    likely: Span | None = None
    pessimistic: Span | None = None

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        if (self.optimistic is None) != (self.pessimistic is None):
            raise InputError("give both optimistic and pessimistic, or neither")
        if self.likely is not None and self.optimistic is None:
            raise InputError("likely needs optimistic and pessimistic beside it", ("likely",))

    @property
    def spread(self) -> float:
        """`sigma`, or without one a sixth of the estimates' range, as in PERT. For lengths that carry no unit."""
        return float(self.sigma or (float(self.pessimistic or 0) - float(self.optimistic or 0)) / 6)


class UncertainProject(Project):
    """A project whose tasks have sigmas."""

    tasks: tuple[UncertainTask, ...] = ()


class SharedRisk(Record):
    """Strikes with `chance`, and then all its `tasks` take `factor` times as long. A summary stands for its tasks."""

    id: Id | None = None
    chance: Share
    factor: Annotated[float, Field(gt=0, le=100)]
    tasks: Ids = ()  # none: all
