"""What a plan is worth when durations are random."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.encodings.robust._risk import Runs, Z, draw_chunks, risk_figures, run_scenarios, task_names, wilson
from evosched.encodings.robust._runner import POLICIES, Runner
from evosched.model import InputError, Instance, Result, Schedule, check
from evosched.model._errors import listing, unknown
from evosched.model._records import Record
from evosched.model.project._check import Placed, match_tasks, placements
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import ExecutionMode
from evosched.model.project._values import Time
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust import RobustInstance, RobustSchedule, SharedRisk, Simulation
from evosched.model.robust._documents import as_rcpsp
from evosched.model.robust._durations import DISTRIBUTIONS
from evosched.model.robust._work import Work, deadline_tick, end_tick, refuse_loops
from evosched.solving._deadline import settled
from evosched.solving._uncertainty import USUAL_SIGMA, checked_share

_MOST_TASK_RUNS = 5_000_000_000


class _Request(Record):
    runs: Annotated[int, Field(ge=1, le=20_000_000)]
    seed: Annotated[int | None, Field(ge=0)] = None
    risks: tuple[SharedRisk, ...] = ()


class _Deadline(Record):
    deadline: Time


def simulate(
    instance: Instance,
    plan: Schedule | Result,
    *,
    runs: int = 10_000,
    seed: int | None = None,
    distribution: str = "normal",
    sigma: float | None = None,
    deadline: float | str | date | None = None,
    policy: str = "as-planned",
    risks: Sequence[SharedRisk | Mapping[str, Any]] = (),
) -> Simulation:
    """Carry out an `rcpsp`, `multiskill` or `robust` plan `runs` times, with its modes and crews.

    Args:
        instance: The instance that the plan is for.
        plan: A schedule, or a result, whose first plan is taken.
        runs: How many times to carry it out.
        seed: Unset: one is picked and reported.
        distribution: "normal" (cut at 0), "lognormal" or "three-point".
        sigma: A share of each duration, in place of the instance's own. Where it has none, 0.2.
        deadline: A time, a date or a multiple such as "1.2x", in place of the instance's own or its `finish_by`.
        policy: "as-planned" starts no task before its planned time, and "asap" each as soon as it can.
        risks: Shared risks, beside the instance's own.

    Returns:
        The chances of a slip and of a late end, the instability, and percentiles of the finish.

    Raises:
        InputError: The plan does not fit the instance, the instance has maximum lags, or an argument is bad.
    """
    request = _Request.parse({"runs": runs, "seed": seed, "risks": risks})
    for what, given, known in (("distribution", distribution, DISTRIBUTIONS), ("policy", policy, POLICIES)):
        if given not in known:
            raise InputError(unknown(what, given, known))
    if not isinstance(instance, ProjectInstance):
        raise InputError(f"only rcpsp, multiskill and robust plans can be simulated, not {instance.problem}")
    if request.runs * len(instance.network) > _MOST_TASK_RUNS:
        raise InputError(f"runs x tasks is beyond the limit of {_MOST_TASK_RUNS:,}")
    refuse_loops(instance, "simulate")
    ways, times = _checked(instance, plan)
    share = checked_share(sigma) if sigma is not None else None if instance.problem == "robust" else USUAL_SIGMA
    work = Work(instance, ways, share, (*getattr(instance, "risks", ()), *request.risks))
    seed = int(np.random.default_rng().integers(2**31)) if request.seed is None else request.seed
    outcome = run_scenarios(Runner(work, policy), times, draw_chunks(work, request.runs, seed, distribution))
    due, periods = _due(instance, deadline, times[-1]), instance._timing.periods
    figures = risk_figures(work, outcome, times[-1], due)
    error = Z * float(outcome.total_delay.std()) / math.sqrt(max(request.runs - 1, 1))
    return Simulation.parse(
        figures
        | {"instance": instance.name, "distribution": distribution, "policy": policy, "seed": seed}
        | {"end": periods(times[-1]), "deadline": None if due is None else periods(due)}
        | {f"{name}_interval": wilson(figures[f"{name}_probability"], request.runs) for name in ("slip", "late")}
        | {"instability_interval": (max(figures["instability"] - error, 0), figures["instability"] + error)}
        | {"late_tasks": _late_tasks(work, outcome)}
    )


def _certain(instance: ProjectInstance) -> ProjectInstance:
    return RcpspInstance.parse(as_rcpsp(instance.to_dict())) if isinstance(instance, RobustInstance) else instance


def _checked(instance: ProjectInstance, plan: Schedule | Result) -> tuple[list[ExecutionMode], list[int]]:
    """Each task's mode; and its start, and last the planned end. The plan's own figures may be stale."""
    if isinstance(plan, Result):
        if not plan.feasible:
            raise InputError("the result holds no schedule")
        plan = plan.best
    judge, bare = instance, plan.replace(objectives={})
    if isinstance(plan, RobustSchedule):
        bare = bare.replace(risk=None)
        if isinstance(instance, RobustInstance) and instance.on_time:  # whether it is kept is the question here
            judge = instance.replace(
                on_time=None, deadline=instance.deadline or instance._timing.periods(instance._last_end)
            )
    else:
        judge = _certain(instance)  # a plan with no buffers need keep no deadline
    if violations := check(judge, bare.without_reasons()):
        raise InputError(f"the plan does not fit the instance: {listing(violations, 3, '; ')}")
    entries = match_tasks(instance.network, plan.tasks, [])
    placed = placements(instance, entries, [])
    end = max(own.finish for own in placed.values())
    if end > 2**40:
        raise InputError("the plan's times are too large to simulate")
    end = (
        end_tick(instance._timing, plan.end, instance._last_end)
        if isinstance(plan, RobustSchedule) and isinstance(instance, RobustInstance)
        else end
    )
    ways = [_way(instance, task, placed[task], entries[task]) for task in range(len(placed))]
    return ways, [*(placed[task].start for task in range(len(placed))), end]


def _way(instance: Any, task: int, placed: Placed, entry: Any) -> ExecutionMode:
    """Each worker of a crew is a resource of one unit."""
    if not (crew := {post.worker for post in getattr(entry, "staff", ())}):
        return placed.way
    numbers = [number for number, worker in enumerate(instance.workers) if worker.id in crew]
    calendar = placed.way.calendar if task in instance._timing.started else instance._calendar_of(placed.mode, numbers)
    return placed.way._replace(uses=dict.fromkeys(sorted(crew), 1), calendar=calendar)


def _due(instance: ProjectInstance, deadline: Any, end: int) -> int | None:
    """The tick to report on, which the plan need not keep. A promise without a deadline is for the planned end."""
    if deadline is not None:
        return deadline_tick(
            instance, _Deadline.parse({"deadline": settled(deadline, lambda: _certain(instance))}).deadline
        )
    if isinstance(instance, RobustInstance):
        return end if instance._due is None else instance._due
    return instance._timing.finish_by


def _late_tasks(work: Work, runs: Runs) -> list[dict[str, Any]]:
    return [
        task_names(work, task)
        | {"delay_probability": float(runs.delay_probability[task]), "mean_delay": float(runs.mean_delay[task])}
        for task in np.argsort(-runs.delay_probability, kind="stable").tolist()
        if runs.delay_probability[task]
    ]
