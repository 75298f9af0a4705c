"""The project that `rcpsp`, `multiskill` and `robust` share: tasks, links and time. Each adds its resources."""

from collections.abc import Mapping, Sequence, Set
from copy import copy
from functools import cached_property
from typing import Annotated, Any, TypeVar

from pydantic import Field

from evosched.model._calendar import Calendar, PeriodLength, WorkPattern
from evosched.model._errors import InputError, KeyPath, listing, quote
from evosched.model._features import Feature
from evosched.model._instance import Instance
from evosched.model._network import Network, flattened
from evosched.model._records import ById, FrozenDict, Ids, NonNegative
from evosched.model.project._arcs import ordered_network
from evosched.model.project._critical_path import EarliestTimes, least_tails
from evosched.model.project._outline import Outline
from evosched.model.project._resolve import resolve
from evosched.model.project._timing import Timing
from evosched.model.project._values import Time

P = TypeVar("P", bound="ProjectInstance")


class ProjectInstance(Instance):
    """A subclass has the field `tasks`, and may have `projects`.

    `durations`, `releases` and `horizon` count ticks. A tick is a period, unless the file has fractions of one.
    """

    period: PeriodLength = "day"  # what a plain number counts
    calendar: Calendar | None = None
    calendars: ById[WorkPattern] = FrozenDict()  # for tasks, links and resources to name
    now: Time | None = None
    finish_by: Time | None = None
    due: Time | None = None  # of the whole project, with a weight of 1
    keep_due: bool = False  # plans of less tardiness come first, whatever the objective
    over_assigned: Ids = ()  # resources whose assignments in a planner's file were cut down to their limits
    overhead: NonNegative = 0.0  # the cost of each period of the makespan
    discount: Annotated[float, Field(ge=0, le=1000)] = 0.0  # for one period

    @property
    def _projects(self) -> tuple[Any, ...]:
        return getattr(self, "projects", ())

    @property
    def _resource_entries(self) -> Mapping[str, tuple[Any, KeyPath]]:
        """The resources or workers, each with its path in the document."""
        raise NotImplementedError

    @cached_property
    def _timing(self) -> Timing:
        return resolve(self, Outline(flattened(getattr(self, "tasks", ()), self._projects)))

    @cached_property
    def network(self) -> Network[Any]:
        """The tasks, without summaries. A predecessor here is one that its successor cannot start before."""
        return ordered_network(self._timing)

    @cached_property
    def durations(self) -> tuple[int, ...]:
        """Each task's duration in its shortest mode."""
        return tuple(map(self._timing.shortest, range(len(self._timing.modes))))

    @cached_property
    def releases(self) -> tuple[int, ...]:
        """Each task's release date."""
        return tuple(self._timing.release)

    @property
    def weights(self) -> tuple[float, ...]:
        """Each project's weight."""
        return tuple(project.weight for project in self._projects) or (1.0,)

    @property
    def horizon(self) -> int:
        """A time by which all tasks can finish, one after another."""
        return self._timing.horizon

    @property
    def features(self) -> Mapping[Feature, KeyPath]:
        """The features that the instance uses, each with the path of one use in its file."""
        return self._timing.features

    def uses_only(self, supported: Set[Feature]) -> bool:
        """Whether a part that handles the `supported` features can take this instance."""
        return self.features.keys() <= supported

    def require_only(self, supported: Set[Feature], who: str, advice: str = "") -> None:
        """Refuse the instance if it uses a feature that a part does not handle.

        Args:
            supported: The features that the part handles.
            who: The part, as a message names it.
            advice: What the user can do instead.

        Raises:
            InputError: It names the first other feature, and leads to a use of it.
        """
        for feature, path in self.features.items():
            if feature not in supported:
                raise InputError(f"{who} does not support {feature}{advice and f'; {advice}'}", path)

    @cached_property
    def _earliest(self) -> EarliestTimes:
        return EarliestTimes(self._timing, self.network)

    @cached_property
    def _earliest_starts(self) -> list[int]:
        if self._timing.plain:
            return self.network.earliest_starts(self.durations, self.releases)
        return self._earliest.start

    @cached_property
    def _earliest_finishes(self) -> list[int]:
        if self._timing.plain:
            return [start + duration for start, duration in zip(self._earliest_starts, self.durations, strict=True)]
        return self._earliest.finish

    @cached_property
    def _tails(self) -> list[int]:
        return self.network.tails(self.durations) if self._timing.plain else least_tails(self._timing, self.network)

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        _ = self.network, self._timing.plain or self._earliest  # computing them is what finds the faults

    def to_dict(self) -> dict[str, Any]:
        """The instance as plain data, without the fields that hold their defaults.

        Returns:
            What its YAML file would hold.
        """
        data = super().to_dict()
        if self.calendar and self.period in ("week", "month") and "days_per_period" in self.calendar.model_fields_set:
            data["calendar"]["days_per_period"] = self.calendar.days_per_period  # even 1 overrules the period
        return data

    def _doubts(self) -> list[str]:
        timing = self._timing
        return timing.notes + [f"{text}: {listing(map(quote, ids))}" for text, ids in timing.task_notes.items()]


# The other packages read what is derived from an instance through these functions, which keeps it out of the
# instance's public attributes.


def timing_of(instance: ProjectInstance) -> Timing:
    """The project in whole ticks and whole amounts."""
    return instance._timing


def with_timing(instance: P, timing: Timing, owners: Sequence[int] = ()) -> P:
    """The instance as a search sees it when its tasks are those of another timing.

    If they are the pieces of split tasks, `owners` has each one's task, whose earliest times and tail it keeps.
    """
    other = copy(instance)
    for name in vars(instance).keys() - type(instance).model_fields.keys():
        del vars(other)[name]
    vars(other)["_timing"] = timing
    for name in ("_earliest_starts", "_earliest_finishes", "_tails") if len(owners) else ():
        vars(other)[name] = [getattr(instance, name)[task] for task in owners]
    return other


def earliest_starts(instance: ProjectInstance) -> list[int]:
    """Each task's earliest start in ticks, resources aside."""
    return instance._earliest_starts


def earliest_finishes(instance: ProjectInstance) -> list[int]:
    """Each task's earliest finish in ticks, resources aside."""
    return instance._earliest_finishes


def tails_of(instance: ProjectInstance) -> list[int]:
    """The least ticks from each task's finish to the end, resources aside."""
    return instance._tails
