"""The data of an `rcpsp` instance, and what makes it valid."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PlainValidator, SerializeAsAny

from evosched.model._errors import InputError, KeyPath, quote
from evosched.model._limits import MAX_RESOURCE_PERIODS, MAX_RESOURCES
from evosched.model._network import refuse_repeats
from evosched.model._records import ById, FrozenDict, Id, NonNegative, Record
from evosched.model.project._entries import Absence, Activity, Use, Working, one_or_more
from evosched.model.project._horizon import too_long
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import ExecutionMode
from evosched.model.project._values import Length, Quantity, Time, quantity
from evosched.model.rcpsp._budgets import modes_within_budgets


class Mode(Record):
    """One way to do a task. Without an `id` it goes by its number, from 1."""

    id: Id | None = None
    duration: Length | None = None
    uses: ById[Use] = FrozenDict()
    cost: NonNegative = 0.0
    work: Length | None = None

    def model_post_init(self, context: Any) -> None:
        if self.duration is None and self.work is None:
            raise InputError("duration is missing", ("duration",))
        if self.duration is not None and self.work is not None:
            raise InputError("give either 'duration' or 'work'", ("work",))


class Task(Activity):
    """Holds `uses` of each resource while it works, or has `modes`, of which the search picks one."""

    uses: ById[Use] = FrozenDict()
    modes: tuple[Mode, ...] = ()

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        if self.modes:
            if self.duration is not None or self.work is not None or self.uses:
                raise InputError("give either 'duration' and 'uses', or 'modes'", ("modes",))
            refuse_repeats((mode.id or str(number) for number, mode in enumerate(self.modes, 1)), "modes")


class Project(Record):
    """Tasks that run from `release` to `finish_by`. Their end counts `weight` times, and should come by `due`."""

    id: Id
    name: str = ""
    release: Time = 0
    weight: NonNegative = 1.0
    due: Time | None = None
    finish_by: Time | None = None
    tasks: tuple[Task, ...] = ()


class Change(Absence):
    """Another capacity, from `from` up to `until`."""

    capacity: Quantity


class Resource(Working):
    """Has a `capacity`, at `rate` for each unit and period; or a `budget` for the whole project, at `rate` a unit."""

    name: str = ""
    capacity: Quantity | None = None
    budget: Quantity | None = None
    rate: NonNegative | None = None
    changes: Annotated[tuple[Change, ...], BeforeValidator(one_or_more)] = ()

    def model_post_init(self, context: Any) -> None:
        if self.capacity is None and (self.budget is None or self.changes):
            raise InputError("capacity is missing", ("capacity",))


def _resource(value: Any) -> Any:
    return Resource.parse(value) if isinstance(value, dict | Resource) else quantity(value)


class ResourceInstance(ProjectInstance):
    """Tasks, alone or in projects, that share resources. A number stands for a resource with just that capacity."""

    resources: ById[SerializeAsAny[Annotated[int | float | Resource, PlainValidator(_resource)]]] = FrozenDict()
    tasks: tuple[Task, ...] = ()
    projects: tuple[Project, ...] = ()

    @property
    def _resource_entries(self) -> Mapping[str, tuple[Resource, KeyPath]]:
        if len(self.resources) > MAX_RESOURCES:
            cause = f"{len(self.resources):,} resources are beyond the limit of {MAX_RESOURCES:,}"
            raise InputError(cause, ("resources",))
        return {
            name: (given if isinstance(given, Resource) else Resource(capacity=given), ("resources", name))
            for name, given in self.resources.items()
        }

    @cached_property
    def _runnable(self) -> list[list[int]]:
        return self._fitting_modes()

    def _fitting_modes(self) -> list[list[int]]:
        """For each task, the numbers of the modes that the capacities ever allow."""
        timing, found = self._timing, []
        most = {name: limits.most for name, limits in timing.resources.items() if limits.steps}
        for number, modes in enumerate(timing.modes):
            fitting = [at for at, mode in enumerate(modes) if number in timing.started or not _excess(mode, most)]
            if not fitting:
                raise self._too_large(number, modes[0], _excess(modes[0], most))
            found.append(fitting)
        return found

    @cached_property
    def _affordable(self) -> list[int] | None:
        return modes_within_budgets(self._timing, self._runnable)

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        _ = self._affordable  # computing it is what finds the faults
        limit = MAX_RESOURCE_PERIODS // max(len(self.resources), 1)
        if self.horizon > limit:
            raise too_long(self._timing, limit)

    def _too_large(self, number: int, mode: ExecutionMode, resource: str) -> InputError:
        limits = self._timing.resources[resource]
        amount, capacity = (f"{figure / limits.scale:.15g}" for figure in (mode.peaks[resource], limits.most))
        cause = f"needs {amount} of {quote(resource)}, above its capacity of {capacity}"
        if mode.id is None:
            return self.network.error(number, cause, "uses", resource)
        return self.network.error(number, f"no mode can run: mode {quote(mode.id)} {cause}", "modes")


def _excess(mode: ExecutionMode, most: Mapping[str, int]) -> str:
    """A resource of which the mode needs more than there ever is, or the empty text."""
    return next((name for name, amount in mode.peaks.items() if amount > most[name]), "")


class RcpspInstance(ResourceInstance):
    """An instance of the resource-constrained project scheduling problem."""

    problem: Literal["rcpsp"] = "rcpsp"


def runnable_modes(instance: ResourceInstance) -> list[list[int]]:
    """For each task, the numbers of the modes that the capacities, and any workers, ever allow."""
    return instance._runnable


def affordable_modes(instance: ResourceInstance) -> list[int] | None:
    """A mode for each task, such that together they keep every budget, if such a choice was found."""
    return instance._affordable
