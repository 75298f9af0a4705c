"""A buffered plan, and what simulation says of a plan."""

from evosched.model._records import ById, Id, Record
from evosched.model._schedule import Schedule, ScheduledTask


class Risk(Record):
    """Estimates from `runs` simulated executions of a plan."""

    runs: int
    slip_probability: float  # some start, or the end, is later than planned
    late_probability: float  # the last finish is after the planned end
    deadline_miss_probability: float | None = None
    instability: float
    percentiles: ById[float]  # of the last finish: "p50", "p80" and "p95"
    histogram: tuple[tuple[int, float], ...]  # equal steps of time, and the share of runs that finish in each


class LateTask(Record):
    id: Id
    project: Id | None = None
    name: str = ""
    delay_probability: float
    mean_delay: float


class Simulation(Risk):
    """What `simulate` reports. Each interval is a 95% confidence interval."""

    format: int = 1
    instance: str
    distribution: str
    seed: int
    end: int
    deadline: int | None = None
    slip_interval: tuple[float, float]
    late_interval: tuple[float, float]
    instability_interval: tuple[float, float]
    late_tasks: tuple[LateTask, ...]  # those that ever started late, the likeliest first


class BufferedTask(ScheduledTask):
    """`buffer` runs from the finish to the first successor's start, or else to the planned end."""

    buffer: int
    delay_probability: float | None = None


class RobustSchedule(Schedule):
    tasks: tuple[BufferedTask, ...]
    end: int
    risk: Risk | None = None
