"""`simulate`: how well a plan holds when durations are random."""

import math
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.encodings.robust import (
    POLICIES,
    Runner,
    Runs,
    Z,
    draw_chunks,
    list_ranks,
    rank_risks,
    risk_figures,
    run_scenarios,
    task_names,
    wilson,
)
from evosched.model import InputError, Instance, Record, Result, Schedule, listing, problem_kind, unknown
from evosched.model.project import ProjectInstance, Time, timing_of
from evosched.model.robust import (
    Choices,
    RobustInstance,
    RobustSchedule,
    SharedRisk,
    Simulation,
    Work,
    certain_of,
    choices_of,
    deadline_tick,
    distribution_named,
    end_tick,
    require_simulated,
    work_of,
)
from evosched.solving._read import UnusedInput
from evosched.solving._uncertainty import OWN_SPREAD, USUAL_SIGMA, checked_share, settled

_MOST_TASK_RUNS = 5_000_000_000
_LAST_TICK = 2**30


class _Request(Record):
    runs: Annotated[int, Field(ge=1, le=20_000_000)]
    seed: Annotated[int | None, Field(ge=0)] = None
    risks: tuple[SharedRisk, ...] = ()


class _Deadline(Record):
    deadline: Time


class _Usual(str):
    """A default that gives way to the instance's or the plan's own."""


_NORMAL, _AS_PLANNED = _Usual("normal"), _Usual("as-planned")


def simulate(
    instance: Instance,
    plan: Schedule | Result,
    *,
    runs: int = 10_000,
    seed: int | None = None,
    distribution: Any = _NORMAL,
    sigma: float | None = None,
    deadline: float | str | date | None = None,
    policy: str = _AS_PLANNED,
    risks: Sequence[SharedRisk | Mapping[str, Any]] = (),
    rule: str | None = None,
) -> Simulation:
    """Carry out an `rcpsp`, `multiskill` or `robust` plan `runs` times, with its modes, crews and pieces.

    Args:
        instance: The instance that the plan is for.
        plan: A schedule, or a result, whose first plan is taken.
        runs: How many times to carry it out.
        seed: Unset: one is picked and reported.
        distribution: A name such as "lognormal" or "exponential", or a distribution of `scipy.stats`, frozen or
            written like "gamma(2)". Unset: the instance's own, or else "normal".
        sigma: A share of each duration, in place of the instance's own. Where it has none, 0.2.
        deadline: A time, a date or a multiple such as "1.2x", in place of the instance's own or its `finish_by`.
        policy: "as-planned" starts no task before its planned time. "resource-based", or "asap", starts each as soon
            as it can, and "activity-based" also keeps their order. Unset: the plan's own, or else "as-planned".
        risks: Shared risks, beside the instance's own.
        rule: A priority rule such as "LFT", or a formula, whose order replaces the plan's. The policy is then
            "resource-based", unless it is set.

    Returns:
        The chances of a slip, of a late end and of each due date, the instability, and the spread of finish and cost.

    Raises:
        InputError: The plan does not fit the instance, the instance has maximum lags, or an argument is bad.
    """
    request = _Request.parse({"runs": runs, "seed": seed, "risks": risks})
    if not isinstance(instance, ProjectInstance):
        raise InputError(f"only rcpsp, multiskill and robust plans can be simulated, not {instance.problem}")
    if request.runs * len(instance.network) > _MOST_TASK_RUNS:
        raise InputError(f"runs x tasks is beyond the limit of {_MOST_TASK_RUNS:,}")
    require_simulated(instance, "simulate")
    if isinstance(plan, Result):
        if not plan.feasible:
            raise InputError("the result holds no schedule")
        plan = plan.best
    choices, policy = _checked(instance, plan), _policy(policy, rule, plan)
    name = _named(distribution, instance)
    share = checked_share(sigma) if sigma is not None else None if instance.problem == "robust" else USUAL_SIGMA
    if sigma is not None and distribution_named(name).variance:
        warnings.warn(OWN_SPREAD.format(name), UnusedInput, stacklevel=2)
    work = Work(instance, choices, share, (*getattr(instance, "risks", ()), *request.risks), name)
    times = [*(own.start for own in choices.placements), max(own.finish for own in choices.placements)]
    if isinstance(plan, RobustSchedule) and isinstance(instance, RobustInstance):
        times[-1] = end_tick(timing_of(instance), plan.end, work_of(instance).due)
    if times[-1] > _LAST_TICK:
        raise InputError("the plan's times are too large to simulate")
    seed = int(np.random.default_rng().integers(2**31)) if request.seed is None else request.seed
    runner, priority = Runner(work, policy), _priority(work, policy, rule, choices.entries, times)
    outcome = run_scenarios(runner, times, draw_chunks(work, request.runs, seed), priority)
    due, periods = _due(instance, deadline, times[-1]), timing_of(instance).periods
    figures = risk_figures(work, outcome, times[-1], due)
    figures["risks"] = rank_risks(runner, times, seed, priority)
    error = Z * float(outcome.total_delay.std()) / math.sqrt(max(request.runs - 1, 1))
    return Simulation.parse(
        figures
        | {"instance": instance.name, "distribution": name, "policy": policy, "rule": rule, "seed": seed}
        | {"end": periods(times[-1]), "deadline": None if due is None else periods(due)}
        | {f"{name}_interval": wilson(figures[f"{name}_probability"], request.runs) for name in ("slip", "late")}
        | {"instability_interval": (max(figures["instability"] - error, 0), figures["instability"] + error)}
        | {"late_tasks": _late_tasks(work, outcome)}
    )


def _checked(instance: ProjectInstance, plan: Schedule) -> Choices:
    """Check that the plan fits, and read its choices. Its own figures may be stale, and its promise is not checked."""
    judge, bare = certain_of(instance), plan.replace(objectives={})
    if isinstance(plan, RobustSchedule) and isinstance(instance, RobustInstance):
        judge, bare, work = instance, bare.replace(risk=None), work_of(instance)
        if instance.on_time:
            last = work.timing.periods(work.last_end)
            deadline = instance.deadline or (max(last, plan.end) if work.due is None else last)
            judge = instance.replace(on_time=None, deadline=deadline)
    kind = problem_kind(judge.problem)
    if not isinstance(plan, kind.schedule | RobustSchedule):
        raise InputError(f"this is not a schedule for a {judge.problem} instance")
    faults, figures = kind.audit(judge, bare)
    if faults:
        raise InputError(f"the plan does not fit the instance: {listing(faults, 3, '; ')}")
    return choices_of(certain_of(instance), plan, figures)


def _policy(policy: str, rule: str | None, plan: Schedule) -> str:
    if policy is _AS_PLANNED:
        policy = "resource-based" if rule else getattr(plan, "policy", None) or str(policy)
    if policy not in POLICIES:
        raise InputError(unknown("policy", policy, POLICIES))
    if rule and policy == "as-planned":
        raise InputError("a rule gives an order and no times, so its policy is resource-based or activity-based")
    return policy


def _named(distribution: Any, instance: ProjectInstance) -> str:
    """Return the distribution's name. A frozen one of scipy goes by its name and its shape parameters."""
    if distribution is _NORMAL:
        return str(getattr(instance, "distribution", distribution))
    if not hasattr(distribution, "dist"):
        return str(distribution)
    names = [name.strip() for name in (distribution.dist.shapes or "").split(",") if name]
    given = dict(zip([*names, "loc", "scale"], distribution.args, strict=False)) | distribution.kwds
    if given.keys() - names:
        raise InputError("leave out the distribution's loc and scale, since each task gives it a mean and a sigma")
    return f"{distribution.dist.name}({', '.join(str(given[name]) for name in names)})"


def _priority(work: Work, policy: str, rule: str | None, entries: Sequence[Any], times: list[int]) -> Any:
    """Return the tasks' places in the rule's list or the plan's own; or None, if the planned starts give the order."""
    if rule:
        from evosched.rules import Formula, RuleScheduler

        if timing_of(work.instance).crewed:
            raise InputError("a priority rule needs resources, and this instance has workers")
        order = RuleScheduler(certain_of(work.instance)).priority_list(Formula(rule))
        return list_ranks(work, np.argsort(order))
    if policy != "as-planned" and getattr(entries[0], "rank", None):
        return [entry.rank - 1 for entry in entries]
    return list_ranks(work, times[:-1]) if policy == "activity-based" else None


def _due(instance: ProjectInstance, deadline: Any, end: int) -> int | None:
    """Return the tick to report on, which the plan need not keep. A promise without a deadline is for the end."""
    if deadline is not None:
        time = settled(deadline, lambda: certain_of(instance))
        return deadline_tick(instance, _Deadline.parse({"deadline": time}).deadline)
    if isinstance(instance, RobustInstance):
        return end if (due := work_of(instance).due) is None else due
    return timing_of(instance).finish_by


def _late_tasks(work: Work, runs: Runs) -> list[dict[str, Any]]:
    return [
        task_names(work, task)
        | {"delay_probability": float(runs.delay_probability[task]), "mean_delay": float(runs.mean_delay[task])}
        for task in np.argsort(-runs.delay_probability, kind="stable").tolist()
        if runs.delay_probability[task]
    ]
