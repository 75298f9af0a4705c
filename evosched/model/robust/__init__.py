"""Buffers against uncertain durations (He, Liu and Xu)."""

from evosched.model._kinds import Goal, ProblemKind
from evosched.model.project._goals import TIME_GOALS
from evosched.model.robust._check import (
    audit,
    buffer_ends,
    buffer_weights,
    held_spans,
    makespan_bound,
    robustness_bound,
    with_choices_of,
)
from evosched.model.robust._choices import Choices, choices_of
from evosched.model.robust._dates import bad_deadline, deadline_tick, end_tick
from evosched.model.robust._durations import distribution_named
from evosched.model.robust._entries import (
    PLAN_KEYS,
    TASK_KEYS,
    Data,
    SharedRisk,
    UncertainProject,
    UncertainTask,
    has_sigmas,
    is_uncertain,
    with_tasks,
    without_uncertainty,
)
from evosched.model.robust._instance import (
    RobustInstance,
    RobustWork,
    certain_instance,
    certain_of,
    needs_choices,
    require_simulated,
    work_of,
)
from evosched.model.robust._links import forward_arcs
from evosched.model.robust._scenarios import SEARCH_SEED, Scenarios, independent, report_scenarios, stratified
from evosched.model.robust._schedule import (
    BufferedTask,
    CostSpread,
    DateChance,
    Risk,
    RiskImpact,
    RobustSchedule,
    Simulation,
)
from evosched.model.robust._work import GRAIN, SIMULATED, TEXTBOOK, Work

__all__ = [
    "BufferedTask",
    "CostSpread",
    "DateChance",
    "Risk",
    "RiskImpact",
    "RobustInstance",
    "RobustSchedule",
    "SharedRisk",
    "Simulation",
    "UncertainProject",
    "UncertainTask",
]

KIND = ProblemKind(
    name="robust",
    summary="Where to put buffers when durations are uncertain.",
    instance=RobustInstance,
    schedule=RobustSchedule,
    goals={
        "robustness": Goal("the mean buffer, weighted by sigma", maximise=True, bound=robustness_bound),
        "instability": Goal("the expected sum of weight x start delay, the end included"),
        "makespan": Goal("the planned end", bound=makespan_bound),
        "on-time": Goal("the chance of ending by the planned end", maximise=True),
        "expected-makespan": Goal("the mean last finish, when each task starts as soon as a policy allows"),
        "cost": Goal("the cost of tasks and resources, and the overhead up to the planned end"),
        "deviation": TIME_GOALS["deviation"],
    },
    audit=audit,
    telltales=("deadline", "hold_resources"),
)
