"""The checker's test of a plan's `risk`: its figures must agree with each other, and with runs of the checker's own."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from operator import mul
from statistics import fmean

import numpy as np

from evosched.model.project import ALWAYS
from evosched.model.robust._dates import end_tick
from evosched.model.robust._instance import RobustWork
from evosched.model.robust._replay import Replay
from evosched.model.robust._scenarios import report_scenarios
from evosched.model.robust._schedule import BufferedTask, Risk, RobustSchedule

_QUICK_CELLS = 3000  # tasks x runs, where no objective or promise rests on the runs
_SURPRISE = 21  # two samples of one chance are further apart than this log-likelihood once in some billions


class Sample:
    """The checker's own runs of a feasible plan. They are `many` if an objective or a promise rests on them."""

    def __init__(self, work: RobustWork, replay: Replay, many: bool) -> None:
        self.work, self.end = work, replay.end
        scenarios = report_scenarios(work) if many else report_scenarios(work, _QUICK_CELLS)
        durations = scenarios.durations(work)
        self.runs, self.weights = [replay.run(row) for row in durations.tolist()], work.weights.tolist()
        self.totals = [sum(map(mul, self.weights, run.delays)) for run in self.runs]
        self.instability, self.finishes = fmean(self.totals), sorted(run.finish for run in self.runs)
        self.makespans = work.worked(np.array([run.finish for run in self.runs])) / work.timing.scale
        self.mean = float(self.makespans.mean())
        self.costs = work.cost + (durations[:, : len(work.means)] - work.durations) @ work.running_costs
        self.costs += work.instance.overhead * self.makespans + scenarios.strikes @ [risk.cost for risk in work.risks]

    def share_after(self, tick: float) -> float:
        return 1 - bisect_right(self.finishes, tick) / len(self.runs)


def risk_faults(sample: Sample, schedule: RobustSchedule, entries: Mapping[int, BufferedTask]) -> list[str]:
    """List each figure of the plan's `risk` that contradicts another, or differs from the sample beyond chance."""
    risk = schedule.risk
    if risk is None:
        return []
    if faults := list(_contradictions(sample.work, schedule, risk)):
        return faults
    faults = [
        f"{name} is given as {given:.4g}, but is {found:.4g} in the checker's {len(sample.runs):,} runs"
        for name, given, found in _chances(sample, risk, entries)
        if _surprise(given, risk.runs, found, len(sample.runs)) > _SURPRISE
    ]
    for name, given, found, extreme in _means(sample, risk):
        # Seven standard errors, and what a few runs could add that are too rare for the sample to hold.
        error = float(np.std(found)) * math.sqrt(1 / len(found) + 1 / risk.runs)
        leeway = 7 * error + 8 * extreme / min(len(found), risk.runs)
        if abs(given - fmean(found)) > leeway + 1e-3:
            faults.append(f"risk.{name} is given as {given:.4g}, but is about {fmean(found):.4g}")
    return faults


def _means(sample: Sample, risk: Risk) -> Iterator[tuple[str, float, list[float], float]]:
    """Yield each mean that the plan states, the checker's values, and about the most that one run could differ by."""
    work = sample.work
    finishes = sample.finishes + [end_tick(work.timing, risk.histogram[side][0], None) for side in (0, -1)]
    delay = max(finishes) - min(finishes) + 4 * float(work.sigmas.max())
    for one in work.risks:
        delay += abs(one.factor - 1) * float(work.means[one.slowed].sum()) + one.adds * len(one.delayed)
    weight = math.hypot(*sample.weights) if work.plain and not work.risks else sum(sample.weights)
    yield "instability", risk.instability, sample.totals, delay * weight
    if risk.mean is not None:
        yield "mean", risk.mean, sample.makespans.tolist(), delay / work.timing.scale
    if risk.cost:
        rate = work.instance.overhead / work.timing.scale + float(work.running_costs.max())
        yield "cost.mean", risk.cost.mean, sample.costs.tolist(), delay * rate + sum(one.cost for one in work.risks)


def _chances(sample: Sample, risk: Risk, entries: Mapping[int, BufferedTask]) -> Iterator[tuple[str, float, float]]:
    """Yield each chance that the plan states, with the checker's."""
    work = sample.work
    yield "risk.slip_probability", risk.slip_probability, fmean([any(run.delays) for run in sample.runs])
    yield "risk.late_probability", risk.late_probability, sample.share_after(sample.end)
    if risk.deadline_miss_probability is not None:
        due = sample.end if work.due is None else work.due
        yield "risk.deadline_miss_probability", risk.deadline_miss_probability, sample.share_after(due)
    for given, date in zip(risk.due_dates or (), work.due_dates, strict=False):
        kept = fmean([max(run.finishes[task] for task in date.tasks) <= date.tick for run in sample.runs])
        owner = given.id or given.project or "the plan"
        yield f"the chance of keeping {given.kind} of {owner}", given.probability, kept
    later = 1.0
    for time, share in risk.histogram:
        later -= share
        found = sample.share_after(end_tick(work.timing, time, None))
        yield f"in risk.histogram, the share of runs after {time}", min(max(later, 0), 1), found
    columns = list(zip(*(run.delays for run in sample.runs), strict=True))
    for task, entry in entries.items():
        if entry.delay_probability is not None:
            found = 1 - columns[task].count(0) / len(sample.runs)
            yield f"the delay_probability of {work.network.label(task)}", entry.delay_probability, found


def _contradictions(work: RobustWork, schedule: RobustSchedule, risk: Risk) -> Iterator[str]:
    """Yield each way in which the plan's figures disagree among themselves, or with the instance."""
    late, miss, tiny = risk.late_probability, risk.deadline_miss_probability or 0, 1e-6
    chances = [risk.slip_probability, late, miss, *(share for _, share in risk.histogram)]
    chances += [date.probability for date in risk.due_dates or ()]
    chances += [entry.delay_probability or 0 for entry in schedule.tasks]
    if risk.runs < 1 or not all(0 <= chance <= 1 for chance in chances):
        yield "risk must rest on at least one run, and its chances must lie from 0 to 1"
    dates = [(date.names.get("id"), date.names["kind"]) for date in work.due_dates]
    if risk.due_dates is not None and [(date.id, date.kind) for date in risk.due_dates] != dates:
        yield "risk.due_dates are not the instance's due dates"
    low, high = risk.deadline_miss_interval or (miss, miss)
    at_deadline = work.due is None or schedule.end == work.timing.periods(work.due)
    if miss > late or not low <= miss <= high or (at_deadline and risk.deadline_miss_probability not in (None, late)):
        yield f"risk.deadline_miss_probability of {miss:.4g} contradicts its interval, or late_probability"
    beyond = math.fsum(share for time, share in risk.histogram if time > schedule.end + tiny)
    whole = abs(math.fsum(share for _, share in risk.histogram) - 1) < tiny
    if not whole or beyond > late + tiny or (beyond < late - tiny and work.timing.project_time is ALWAYS):
        yield f"risk.late_probability of {late:.4g} contradicts risk.histogram"
    step = risk.histogram[1][0] - risk.histogram[0][0] if len(risk.histogram) > 1 else math.inf
    for name, finish in risk.percentiles.items():
        level, slack = int(name[1:]) / 100 if name[1:].isdecimal() else math.inf, 1 / max(risk.runs, 1) + tiny
        below = math.fsum(share for time, share in risk.histogram if time < finish - 1e-3)
        within = math.fsum(share for time, share in risk.histogram if time - step < finish + 1e-3)
        if not below - slack <= level <= within + slack:
            yield f"the percentile {name} of {finish:g} contradicts risk.histogram"


def _surprise(one: float, runs: int, other: float, other_runs: int) -> float:
    """Return the log-likelihood by which two shares speak against a common chance: half the G statistic."""
    pooled = (one * runs + other * other_runs) / (runs + other_runs)
    cells = [(runs, one, pooled), (other_runs, other, pooled)]
    cells += [(count, 1 - share, 1 - common) for count, share, common in cells]
    return sum(count * share * math.log(share / common) for count, share, common in cells if min(share, common) > 1e-12)


def promise_faults(work: RobustWork, schedule: RobustSchedule) -> list[str]:
    """Under `on_time`, the plan's runs must show that chance. If they do not, the faults say what they do show."""
    chance, risk, timing = work.instance.on_time, schedule.risk, work.timing
    if chance is None:
        return []
    if risk is None or risk.deadline_miss_probability is None or schedule.promise is None:
        return ["on_time is set, but the plan gives no risk and promise"]
    due = schedule.end if work.due is None else timing.periods(work.due)
    when, promise = (timing.when(end_tick(timing, time, work.due), True) for time in (due, schedule.promise))
    kept, wanted = 1 - risk.deadline_miss_probability, f"{100 * chance:g}%"
    if kept < chance - 1e-9:
        return [
            f"the best chance found of ending by {when} is {math.floor(1000 * kept) / 10:g}%, short of {wanted}",
            f"a chance of {wanted} can be promised for {promise}",
        ]
    return [f"the promise is given as {promise}, but the runs are for {when}"] * (schedule.promise != due)
