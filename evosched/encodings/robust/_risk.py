"""Monte Carlo simulation of one plan, and the statistics that are reported of it."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from evosched.encodings.robust._simulation import DELAY, DELAYED, FINISH, SLIP, TOTAL, Runner
from evosched.model.robust import Scenarios, Work, independent

Z = 1.959964  # a 95% interval is this many standard errors wide on each side
_CHUNK_CELLS = 250_000
_BINS = 40
_MOST_DRIVERS = 10
_RANKING_STEPS = 200_000_000  # tasks squared x runs, for the ranking of risks


class Runs(NamedTuple):
    """What many runs of a plan show."""

    finish: np.ndarray  # for each run, in ticks
    total_delay: np.ndarray
    cost: np.ndarray
    slip_probability: float
    delay_probability: np.ndarray  # for each task
    mean_delay: np.ndarray
    correlation: np.ndarray  # of its duration with the last finish
    kept: np.ndarray  # for each of the work's due dates, the share of the runs that keep it


def draw_chunks(work: Work, runs: int, seed: Any) -> Iterator[Scenarios]:
    """Draw independent scenarios, a few megabytes at a time."""
    rng, chunk = np.random.default_rng(seed), max(_CHUNK_CELLS // len(work.sigmas), 1)
    return (independent(work, min(chunk, runs - done), rng) for done in range(0, runs, chunk))


def run_scenarios(runner: Runner, plan: Any, chunks: Iterable[Scenarios], priority: Any = None) -> Runs:
    """Carry out a feasible plan, whose last time is its end, under all the scenarios."""
    work, outcomes, slips, kept = runner.work, [], 0, np.zeros(len(runner.work.due_dates))
    tally, moments = np.zeros_like(runner.simulator.tally), np.zeros((3, len(work.means)))
    for scenarios in chunks:
        durations = scenarios.durations(work)
        finishes = np.empty((len(durations) if work.due_dates else 0, len(work.means)))
        runs = runner.run(plan, durations, priority, finishes)
        cost = _costs(work, durations, scenarios.strikes, runs[:, FINISH])
        outcomes.append(np.column_stack([runs[:, FINISH], runs[:, TOTAL], cost]))
        tally, slips = tally + runner.simulator.tally, slips + int(np.count_nonzero(runs[:, SLIP]))
        kept += [np.count_nonzero(finishes[:, date.tasks].max(axis=1) <= date.tick) for date in work.due_dates]
        off = durations[:, : len(work.means)] - work.means
        moments += off.sum(axis=0), np.einsum("rt,rt->t", off, off), np.einsum("r,rt->t", runs[:, FINISH], off)
    finish, total_delay, cost = np.concatenate(outcomes).T
    count = len(finish)
    (mean, square, product), tally = moments / count, tally[:, :-1] / count
    spread = np.sqrt(np.maximum(square - mean**2, 0)) * finish.std()
    correlation = np.divide(product - mean * finish.mean(), spread, np.zeros_like(spread), where=spread > 1e-6)
    delays = tally[DELAYED], tally[DELAY] / work.timing.scale
    return Runs(finish, total_delay, cost, slips / count, *delays, correlation, kept / count)


def _costs(work: Work, durations: np.ndarray, strikes: np.ndarray, finish: np.ndarray) -> np.ndarray:
    """Return each run's cost. Rates count for as long as tasks take, and the overhead up to the last finish."""
    costs = work.cost + work.instance.overhead * work.worked(finish) / work.timing.scale
    if work.running_costs.any():
        costs += (durations[:, : len(work.means)] - work.durations) @ work.running_costs
    return np.asarray(costs + strikes @ [risk.cost for risk in work.risks])


def risk_figures(work: Work, runs: Runs, end: int, deadline: int | None) -> dict[str, Any]:
    """Return the fields of a `Risk`, but for the ranking of the shared risks. The end and the deadline are ticks."""
    timing, worked, count = work.timing, work.worked(runs.finish), len(runs.finish)
    ticks, edge = np.ceil(worked).astype(np.int64), timing.project_time.worked(end)
    width = max(math.ceil(np.ptp(ticks) / _BINS), 1)
    steps = -((edge - ticks) // width)  # the planned end lies on an edge between two steps
    shares = enumerate((np.bincount(steps - steps.min()) / count).tolist(), int(steps.min()))
    miss = None if deadline is None else float(np.mean(runs.finish > deadline))
    dates = [
        date.names | {"time": timing.periods(date.tick), "probability": kept, "interval": wilson(kept, count)}
        for date, kept in zip(work.due_dates, runs.kept.tolist(), strict=True)
    ]
    cost = {"planned": work.cost + work.instance.overhead * timing.periods(end), "mean": runs.cost.mean()}
    cost = {name: round(float(figure), 2) for name, figure in (cost | {"sigma": runs.cost.std()}).items()}
    return {
        "runs": count,
        "slip_probability": runs.slip_probability,
        "late_probability": float(np.mean(runs.finish > end)),
        "deadline_miss_probability": miss,
        "deadline_miss_interval": None if miss is None else wilson(miss, count),
        "instability": float(runs.total_delay.mean()),
        "mean": round(float(worked.mean()) / timing.scale, 3),
        "percentiles": _percentiles(worked / timing.scale, 3),
        "histogram": [(timing.length(edge + step * width), share) for step, share in shares],
        "drivers": _drivers(work, runs),
        "due_dates": dates or None,
        "cost": {**cost, "percentiles": _percentiles(runs.cost, 2)} if runs.cost.any() else None,
    }


def rank_risks(runner: Runner, plan: Any, seed: Any, priority: Any = None) -> list[dict[str, Any]] | None:
    """Find by how much P80 falls for each shared risk when the same scenarios are run without it.

    Tasks start as soon as they can here, or else a buffer that was made for a risk would hide it.
    """
    work = runner.work
    if not work.risks:
        return None
    runner = Runner(work, "resource-based") if runner.policy == "as-planned" else runner
    count = int(_RANKING_STEPS / len(work.means) ** 2 / (1 + sum(risk.chance for risk in work.risks)))

    def outcomes(scenarios: Scenarios) -> np.ndarray:
        durations = scenarios.durations(work)
        finish = runner.run(plan, durations, priority)[:, FINISH] if len(durations) else np.zeros(0)
        costs = _costs(work, durations, scenarios.strikes, finish)
        return np.column_stack([work.worked(finish) / work.timing.scale, costs])

    chunks = []
    for scenarios in draw_chunks(work, min(max(count, 100), 10_000), seed):
        chunks.append(np.tile(outcomes(scenarios), (1 + len(work.risks), 1, 1)))
        for number, struck in enumerate(scenarios.strikes.T):
            spared = scenarios.strikes[struck] & (np.arange(len(work.risks)) != number)
            chunks[-1][1 + number, struck] = outcomes(Scenarios(scenarios.own[struck], spared))
    with_all, *without = np.percentile(np.concatenate(chunks, axis=1), 80, axis=1)
    impacts = [
        {"name": risk.name, "chance": risk.chance, "p80_delay": round(delay, 2), "p80_cost": round(cost, 2)}
        for risk, (delay, cost) in zip(work.risks, (with_all - without).tolist(), strict=True)
    ]
    return sorted(impacts, key=lambda impact: (-impact["p80_delay"], -impact["p80_cost"]))


def wilson(share: float, runs: int) -> tuple[float, float]:
    """Return Wilson's 95% interval for a share, which is sound even when no run or every run was late."""
    middle, scale = share + Z**2 / (2 * runs), 1 + Z**2 / runs
    half = Z * math.sqrt(share * (1 - share) / runs + Z**2 / (4 * runs**2))
    return max(min((middle - half) / scale, share), 0), min(max((middle + half) / scale, share), 1)


def quantile(finishes: np.ndarray, share: float) -> float:
    """Return the first time by which that share of the runs has finished."""
    rank = min(max(math.ceil(share * len(finishes) - 1e-9), 1), len(finishes)) - 1
    return float(np.partition(finishes, rank)[rank])


def task_names(work: Work, task: int) -> dict[str, Any]:
    entry = work.network.tasks[task]
    return {"id": entry.id, "project": work.network.project_id(task), "name": entry.name}


def _percentiles(values: np.ndarray, digits: int) -> dict[str, float]:
    return dict(zip(("p50", "p80", "p95"), np.percentile(values, (50, 80, 95)).round(digits).tolist(), strict=True))


def _drivers(work: Work, runs: Runs) -> list[dict[str, Any]]:
    """List the tasks whose correlation with the finish is well clear of what chance would give in so many runs."""
    least = max(3.5 / math.sqrt(len(runs.finish)), 0.03)
    return [
        task_names(work, task) | {"correlation": round(float(runs.correlation[task]), 3)}
        for task in np.argsort(-runs.correlation, kind="stable")[:_MOST_DRIVERS].tolist()
        if runs.correlation[task] > least
    ]
