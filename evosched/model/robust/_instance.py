"""The data of a `robust` instance, and what makes it valid."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from evosched.model._errors import InputError, quote
from evosched.model._limits import MAX_PERIODS, MAX_RESOURCE_PERIODS
from evosched.model._records import NonNegative
from evosched.model.project._bounds import critical_path
from evosched.model.project._entries import one_or_more
from evosched.model.project._values import Time
from evosched.model.project._worktime import FAR
from evosched.model.rcpsp._bounds import resource_bounds
from evosched.model.rcpsp._instance import ResourceInstance
from evosched.model.robust._entries import SharedRisk, UncertainProject, UncertainTask
from evosched.model.robust._work import Work, deadline_tick, refuse_loops


class RobustInstance(ResourceInstance):
    """An `rcpsp` instance with uncertain durations and a deadline, which must be kept with the chance `on_time`.

    With `on_time` and no deadline, the search finds the earliest end that can be promised.
    With `hold_resources`, a task keeps its resources through its buffer.
    """

    problem: Literal["robust"] = "robust"
    tasks: tuple[UncertainTask, ...] = ()
    projects: tuple[UncertainProject, ...] = ()
    deadline: Time | None = None
    hold_resources: bool = False
    on_time: Annotated[float | None, Field(gt=0, le=0.999)] = None
    end_weight: NonNegative = 1.0  # of a late end in `instability`
    risks: Annotated[tuple[SharedRisk, ...], BeforeValidator(one_or_more)] = ()

    @property
    def uncertain_tasks(self) -> tuple[UncertainTask, ...]:
        """All tasks, numbered as in `network`."""
        return self.network.tasks

    @cached_property
    def sigmas(self) -> tuple[float, ...]:
        """Each task's, in the ticks of `durations`, for the work that is left."""
        return tuple(self._work.sigmas.tolist())

    @cached_property
    def _work(self) -> Work:
        return Work(self, risks=self.risks)

    @cached_property
    def _due(self) -> int | None:
        """The tick by which the work should end. With only a chance given, the project's `finish_by` is that."""
        return self._timing.finish_by if self.deadline is None else deadline_tick(self, self.deadline)

    @cached_property
    def _last_end(self) -> int:
        """The latest tick at which a plan may end. Without a deadline, nearly every run has ended by then."""
        if self._due is not None:
            return self._due
        work = self._work
        extra = 4 * work.sigmas.sum() + sum(max(it.factor - 1, 0) * work.means[it.tasks].sum() for it in work.risks)
        return min(math.ceil(self.horizon * (1 + extra / max(work.means.sum(), 1))) + 1, self._most_ticks)

    @cached_property
    def _most_ticks(self) -> int:
        """Weekly calendars are laid out only so far."""
        timing = self._timing
        weekly = bool(timing.clock) and not self._work.plain and ("calendars" in timing.features or timing.tells_time)
        laid_out = 3 * timing.clock.length // (4 * timing.tick) if weekly and timing.clock else FAR
        return min(MAX_RESOURCE_PERIODS // max(len(self.resources), 1), MAX_PERIODS, laid_out)

    @cached_property
    def _general(self) -> bool:
        """Whether a plan must keep more than finish-to-start links, release dates and steady capacities."""
        return not self._work.plain or min(*self._timing.latest_start, *self._timing.latest_finish) < FAR

    @property
    def _usual_objectives(self) -> tuple[str, ...] | None:
        return None if self.on_time is None else ("instability",)

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        self._refuse(["modes", "budgets"], "robust", "solve it as rcpsp, and simulate that plan")
        self._refuse(["late tasks", "priorities"], "robust", "it places every task for its buffer, so use weight")
        if self.keep_due:
            raise InputError("robust does not support keep_due; give those tasks a finish_by", ("keep_due",))
        refuse_loops(self, "robust")
        if self.deadline is None and self.on_time is None:
            raise InputError("deadline is missing; give one, or on_time", ("deadline",))
        if not any(self.sigmas):
            raise InputError("every sigma is zero, so nothing needs a buffer; give some task a sigma above 0")
        self._check_deadline()
        if self._general:  # calendars and capacities must reach as far as a plan can
            self._timing.horizon = max(self.horizon, self._last_end)
        if self.hold_resources:
            self._check_held()

    def _check_deadline(self) -> None:
        timing, most = self._timing, self._most_ticks
        if self._last_end > most:
            cause = f"the deadline is beyond the limit of {timing.periods(most):,}; use a longer period"
            raise InputError(cause, ("deadline",))
        bounds = {"the critical path": critical_path(self)}
        bounds |= {f"the load on {quote(name)}": bound for name, bound in resource_bounds(self).items()}
        reason, bound = max(bounds.items(), key=lambda pair: pair[1])
        if timing.periods(self._last_end) < bound or self._last_end < max(self._earliest_finishes):
            least = timing.when(
                max(timing.project_time.reach(round(bound * timing.scale)), *self._earliest_finishes), True
            )
            cause = f"the deadline {timing.when(self._last_end, True)} is below the lower bound of {least}"
            raise InputError(f"{cause}, which {reason} sets", ("deadline",))

    def _check_held(self) -> None:
        """Tasks that wait for the same successors all hold their resources in the period before the first starts."""
        if self._general:
            harmless = {"summaries", "fractions of a period", "fractional amounts"}
            self._refuse(self._timing.features.keys() - harmless or ["summaries"], "hold_resources")
            raise InputError("hold_resources does not support elapsed lengths", ("hold_resources",))
        held: dict[tuple[tuple[int, ...], str], int] = {}
        for number, way in enumerate(self._work.ways):
            successors = self.network.successors[number]
            for resource, amount in way.uses.items():
                supply = self._timing.resources[resource]
                total = held[successors, resource] = held.get((successors, resource), 0) + amount
                if total > supply.most:
                    until = f"{self.network.label(successors[0])} may start" if successors else "the end"
                    cause = (
                        f"with hold_resources, it and other tasks hold {total / supply.scale:.15g} of {quote(resource)}"
                        f" until {until}, above its capacity of {supply.most / supply.scale:.15g}"
                    )
                    raise self.network.error(number, cause, "uses", resource)
