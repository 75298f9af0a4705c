"""The data of a `robust` instance, and what makes it valid."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from evosched.model._errors import InputError, listing, quote
from evosched.model._features import Feature
from evosched.model._kinds import problem_kind
from evosched.model._limits import MAX_PERIODS, MAX_RESOURCE_PERIODS
from evosched.model._network import Network, flattened
from evosched.model._records import NonNegative
from evosched.model.multiskill import Worker
from evosched.model.project import FAR, ProjectInstance, Time, Timing, critical_path, with_timing
from evosched.model.project._arcs import ordered_network
from evosched.model.project._entries import one_or_more
from evosched.model.project._outline import Outline
from evosched.model.rcpsp import ResourceInstance, resource_bounds
from evosched.model.robust._choices import CHOSEN_FIRST, Choices
from evosched.model.robust._dates import deadline_tick
from evosched.model.robust._entries import Data, SharedRisk, UncertainProject, UncertainTask, without_uncertainty
from evosched.model.robust._links import no_wait_links, refuse_maximum_lags
from evosched.model.robust._work import SIMULATED, TEXTBOOK, Work


def certain_instance(data: Data) -> Any:
    """Return the `rcpsp` or `multiskill` instance that is left of a document without its uncertainty."""
    data = without_uncertainty(data)
    return problem_kind(data["problem"]).instance.parse(data)


def require_simulated(instance: ProjectInstance, who: str) -> None:
    """Refuse, by name, what cannot be carried out under uncertain durations."""
    instance.require_only(SIMULATED | CHOSEN_FIRST, who)
    refuse_maximum_lags(instance, who)


class RobustInstance(ResourceInstance):
    """A project with uncertain durations and a deadline, which must be kept with the chance `on_time`.

    With `on_time` and no deadline, the search finds the earliest end that can be promised.
    With `hold_resources`, a task keeps its resources through its buffer.
    """

    problem: Literal["robust"] = "robust"
    tasks: tuple[UncertainTask, ...] = ()
    projects: tuple[UncertainProject, ...] = ()
    workers: tuple[Worker, ...] = ()
    deadline: Time | None = None
    hold_resources: bool = False
    on_time: Annotated[float | None, Field(gt=0, le=0.999)] = None
    end_weight: NonNegative = 1.0  # of a late end in `instability`
    risks: Annotated[tuple[SharedRisk, ...], BeforeValidator(one_or_more)] = ()
    distribution: str = "normal"

    @cached_property
    def network(self) -> Network[Any]:
        """The tasks, without summaries. No task here can start before one of its predecessors does."""
        return replace(ordered_network(self._timing), tasks=Outline(flattened(self.tasks, self.projects)).tasks.tasks)

    @property
    def uncertain_tasks(self) -> tuple[UncertainTask, ...]:
        """All tasks, numbered as in `network`."""
        return self.network.tasks

    @cached_property
    def sigmas(self) -> tuple[float, ...]:
        """Each task's standard deviation for the work that is left, in the ticks of `durations`."""
        return tuple(self._work.sigmas.tolist())

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, validated again."""
        copy = super().replace(**changes)
        return copy._with(self._choices) if self._choices else copy

    def _with(self, choices: Choices) -> Self:
        """Return the same instance, but with the modes, teams and crews of some plan as its only ones."""
        copy = with_timing(self, self._uncertain(choices.timing))
        vars(copy).update(_choices=choices, _certain=self._certain)
        copy._extend_horizon()
        return copy

    @cached_property
    def _choices(self) -> Choices | None:
        return None

    @property
    def _resource_entries(self) -> Any:
        return self._certain._resource_entries

    @cached_property
    def _certain(self) -> Any:
        """The same project with certain durations. Its own checker judges all that is not about uncertainty."""
        return certain_instance(self.to_dict())

    @cached_property
    def _timing(self) -> Timing:
        return self._uncertain(self._certain._timing)

    def _uncertain(self, timing: Timing) -> Timing:
        own = {Feature.RISKS: "risks", Feature.DEADLINE: "deadline", Feature.HELD_RESOURCES: "hold_resources"}
        used = {feature: (key,) for feature, key in own.items() if getattr(self, key)}
        return replace(timing, features={**timing.features, Feature.UNCERTAINTY: ("tasks",), **used})

    @cached_property
    def _work(self) -> "RobustWork":
        choices = self._choices and self._choices._replace(timing=self._timing)
        return RobustWork(self, choices, risks=self.risks, distribution=self.distribution)

    @property
    def _usual_objectives(self) -> tuple[str, ...] | None:
        return None if self.on_time is None else ("instability",)

    def _doubts(self) -> list[str]:
        wishes = {Feature.PRIORITIES: "priority", Feature.LATE: "late"}
        followers = listing(quote(self.network.tasks[task].id) for task in no_wait_links(self._timing))
        pauses = f"to keep a max_lag of 0, the simulated runs let other work pause for {followers}"
        return (
            super()._doubts()
            + [pauses] * bool(followers)
            + [
                f"'{key}' only shapes the schedule that gets the buffers, and each start is then set for its buffer; "
                "to protect a start, raise the task's 'weight'"
                for feature, key in wishes.items()
                if feature in self.features
            ]
        )

    def model_post_init(self, context: Any) -> None:
        ProjectInstance.model_post_init(self, context)  # the certain instance has checked the resources
        require_simulated(self, "robust")
        if self.deadline is None and self.on_time is None:
            raise InputError("deadline is missing; give one, or on_time", ("deadline",))
        if not any(self.sigmas) and not self.risks:
            raise InputError("every sigma is zero, so nothing needs a buffer; give some task a sigma above 0")
        self._check_deadline()
        self._extend_horizon()
        if self.hold_resources:
            self._check_held()

    def _extend_horizon(self) -> None:
        """Calendars and capacities must reach as far as a plan can."""
        if self._work.general:
            self._timing.horizon = max(self.horizon, self._work.last_end)

    def _check_deadline(self) -> None:
        timing, last_end, most = self._timing, self._work.last_end, self._work.most_ticks
        if last_end > most:
            cause = f"the deadline is beyond the limit of {timing.periods(most):,}; use a longer period"
            raise InputError(cause, ("deadline",))
        bounds = {"the critical path": critical_path(self._certain)}
        if not self.workers:
            bounds |= {f"the load on {quote(name)}": bound for name, bound in resource_bounds(self._certain).items()}
        reason, bound = max(bounds.items(), key=lambda pair: pair[1])
        if timing.periods(last_end) < bound or last_end < max(self._earliest_finishes):
            least = max(timing.project_time.reach(round(bound * timing.scale)), *self._earliest_finishes)
            deadline, lowest = (timing.when(tick, True) for tick in (last_end, least))
            cause = f"the deadline {deadline} is below the lower bound of {lowest}, which {reason} sets"
            raise InputError(cause, ("deadline",))

    def _check_held(self) -> None:
        """Tasks that wait for the same successors all hold their resources in the period before the first starts."""
        if self._work.general or needs_choices(self):
            self.require_only(TEXTBOOK, "hold_resources")
        held: dict[tuple[tuple[int, ...], str], int] = {}
        for number, mode in enumerate(self._work.modes):
            successors = self.network.successors[number]
            for resource, amount in mode.uses.items():
                limits = self._timing.resources[resource]
                total = held[successors, resource] = held.get((successors, resource), 0) + amount
                if total > limits.most:
                    until = f"{self.network.label(successors[0])} may start" if successors else "the end"
                    cause = (
                        f"with hold_resources, it and other tasks hold {total / limits.scale:.15g} of {quote(resource)}"
                        f" until {until}, above its capacity of {limits.most / limits.scale:.15g}"
                    )
                    raise self.network.error(number, cause, "uses", resource)


class RobustWork(Work):
    """The work of a `robust` instance, with the limits that its plans must keep."""

    instance: RobustInstance

    @cached_property
    def due(self) -> int | None:
        """The tick by which to end: the deadline, or else `finish_by`, unless work under way already overruns that."""
        if self.instance.deadline is not None:
            return deadline_tick(self.instance, self.instance.deadline)
        limit = self.timing.finish_by
        return None if limit is None or any(task.finish > limit for task in self.timing.started.values()) else limit

    @cached_property
    def last_end(self) -> int:
        """The latest tick at which a plan may end. If nothing is `due`, nearly every run has ended by then."""
        if self.due is not None:
            return self.due
        extra = 4 * self.sigmas.sum() + (self.means - self.durations).clip(0).sum()
        for risk in self.risks:
            extra += max(risk.factor - 1, 0) * self.means[risk.slowed].sum() + risk.adds * len(risk.delayed)
        return min(math.ceil(self.instance.horizon * (1 + extra / max(self.durations.sum(), 1))) + 1, self.most_ticks)

    @cached_property
    def most_ticks(self) -> int:
        """The limit on a deadline, which memory sets and how far the weekly calendars are laid out."""
        timing, clock = self.timing, self.timing.clock
        weekly = not self.plain and (Feature.CALENDARS in timing.features or timing.tells_time)
        laid_out = 3 * clock.length // (4 * timing.tick) if weekly and clock else FAR
        return min(MAX_RESOURCE_PERIODS // max(len(timing.resources), 1), MAX_PERIODS, laid_out)

    @cached_property
    def general(self) -> bool:
        """Whether a plan must keep more than finish-to-start links, release dates and steady capacities."""
        return not self.plain or min(*self.timing.latest_start, *self.timing.latest_finish) < FAR


def work_of(instance: RobustInstance) -> RobustWork:
    return instance._work


def certain_of(instance: ProjectInstance) -> Any:
    """Return the project with certain durations, which is the instance itself unless that is `robust`."""
    return instance._certain if isinstance(instance, RobustInstance) else instance


def needs_choices(instance: RobustInstance) -> bool:
    """Whether modes, teams, crews or pieces must be chosen before any buffer can be placed."""
    return not CHOSEN_FIRST.isdisjoint(instance.features)
