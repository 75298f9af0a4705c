"""A buffered plan, and what simulation says of a plan."""

from typing import Any, Literal

from pydantic import model_serializer

from evosched.model._records import ById, Id, Record
from evosched.model._schedule import Figure, Schedule, ScheduledTask
from evosched.model.multiskill import Post


class Driver(Record):
    """A task whose uncertainty matters: its duration has this correlation with the last finish."""

    id: Id
    project: Id | None = None
    name: str = ""
    correlation: float


class DateChance(Record):
    """The chance of keeping a due date or a deadline of a task, a summary or a project. The whole plan has no `id`."""

    id: Id | None = None
    project: Id | None = None
    name: str = ""
    kind: Literal["due", "finish_by"]
    time: Figure
    probability: float
    interval: tuple[float, float]


class CostSpread(Record):
    """The cost as planned, and over the runs."""

    planned: float
    mean: float
    sigma: float
    percentiles: ById[float]  # "p50", "p80" and "p95"


class RiskImpact(Record):
    """By how many periods, and by how much cost, P80 would be lower without one of the shared risks."""

    name: str
    chance: float
    p80_delay: float
    p80_cost: float


class Risk(Record):
    """Estimates from `runs` simulated executions of a plan. Each interval is a 95% confidence interval."""

    runs: int
    slip_probability: float  # some start, or the end, is later than planned
    late_probability: float  # the last finish is after the planned end
    deadline_miss_probability: float | None = None
    deadline_miss_interval: tuple[float, float] | None = None
    instability: float
    mean: float | None = None  # of the last finish
    percentiles: ById[float]  # of the last finish: "p50", "p80" and "p95"
    histogram: tuple[tuple[Figure, float], ...]  # equal steps of time, and the share of runs that finish in each
    drivers: tuple[Driver, ...] = ()  # the strongest first
    due_dates: tuple[DateChance, ...] | None = None
    cost: CostSpread | None = None
    risks: tuple[RiskImpact, ...] | None = None  # the greatest delay first


class LateTask(Record):
    """How often, and by how much on average, a task started late."""

    id: Id
    project: Id | None = None
    name: str = ""
    delay_probability: float
    mean_delay: float


class Simulation(Risk):
    """What `simulate` reports."""

    format: int = 1
    instance: str
    distribution: str
    policy: str = "as-planned"
    rule: str | None = None
    seed: int
    end: Figure
    deadline: Figure | None = None
    slip_interval: tuple[float, float]
    late_interval: tuple[float, float]
    instability_interval: tuple[float, float]
    late_tasks: tuple[LateTask, ...]  # those that ever started late, the likeliest first


class BufferedTask(ScheduledTask):
    """`buffer` is how much later the task could finish without moving a successor or the planned end."""

    buffer: Figure
    delay_probability: float | None = None
    staff: tuple[Post, ...] = ()
    rank: int | None = None  # its place in the list of the plan's `policy`, from 1

    @model_serializer(mode="wrap")
    def _without_empty_staff(self, dump: Any) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if key != "staff" or value}


class RobustSchedule(Schedule):
    """A plan with buffers.

    Under `on_time`, `promise` is a time by which the work ends with that chance: the deadline, if it can be.
    With a `policy`, tasks start as soon as that allows, and their times only show the order under planned durations.
    """

    tasks: tuple[BufferedTask, ...]
    end: Figure
    promise: Figure | None = None
    policy: Literal["resource-based", "activity-based"] | None = None
    risk: Risk | None = None
