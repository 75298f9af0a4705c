"""A front's plans side by side: what each changes, and what the time that it saves costs."""

from collections.abc import Sequence
from operator import le
from typing import Any, NamedTuple

from evosched.model import Instance, Result, Schedule, listing, problem_kind
from evosched.model.project import ProjectInstance
from evosched.reports._dates import last_day
from evosched.reports._timeline import Timeline
from evosched.reports._view import Table, reporter, task_title
from evosched.reports._wording import counted, figure_text, shortened


class Trade(NamedTuple):
    """A plan against the one that it is best compared with, which is at place `other` in the front."""

    other: int
    saved: float | None  # periods, if the front has makespan and cost
    extra: float | None  # cost
    modes: list[str]  # each task whose mode differs, in words


def trades(instance: Instance, result: Result) -> list[Trade | None]:
    """Compare each plan with the quickest that is slower, cheaper and no worse otherwise, to find what time costs.

    A plan that has no such rival is set against the next one, for its modes alone.
    """
    plans, found = result.solutions, list[Trade | None]()
    points = _points(result) if {"makespan", "cost"} <= set(result.objectives) else []
    for at, plan in enumerate(plans):
        own = points[at] if points else ()
        rivals = [
            (one, other)
            for other, one in enumerate(points)
            if one[0] > own[0] and one[1] < own[1] and all(map(le, one[2:], own[2:]))
        ]
        if rivals:
            (length, cost, *_), other = min(rivals)
            modes = _mode_changes(instance, plan, plans[other])
            found.append(Trade(other, round(length - own[0], 6), own[1] - cost, modes))
        else:
            modes = _mode_changes(instance, plan, plans[at + 1]) if at + 1 < len(plans) else []
            found.append(Trade(at + 1, None, None, modes) if modes else None)
    return found


def _points(result: Result) -> list[tuple[float, ...]]:
    """Each plan's makespan, cost and further built-in objectives, so signed that less is better."""
    goals = problem_kind(result.problem).goals
    others = [name for name in result.objectives if name in goals and name not in ("makespan", "cost")]
    signs = {"makespan": 1, "cost": 1} | {name: -1 if goals[name].maximise else 1 for name in others}
    return [tuple(sign * plan.objectives[name] for name, sign in signs.items()) for plan in result.solutions]


def _mode_changes(instance: Instance, plan: Schedule, other: Schedule) -> list[str]:
    before = {(entry.project, entry.id): entry.mode for entry in other.tasks}
    changed = [entry for entry in plan.tasks if entry.mode != before.get((entry.project, entry.id), entry.mode)]
    names = [entry.id for entry in changed]
    if isinstance(instance, ProjectInstance):
        names = [task_title(instance.network, instance.network.index[one.project, one.id]) for one in changed]
    return [
        f"{shortened(name)}: {before[entry.project, entry.id]} → {entry.mode}"
        for name, entry in zip(names, changed, strict=True)
    ]


def trade_sentences(trade: Trade | None, timeline: Timeline) -> list[str]:
    if trade is None:
        return []
    sentences, against = [], f"Against plan {trade.other + 1},"
    if trade.saved and trade.extra:
        price = f": {figure_text(trade.extra / trade.saved)} for each {timeline.unit} saved" * (trade.saved != 1)
        sentences.append(
            f"{against} it saves {timeline.length(trade.saved)} for {figure_text(trade.extra)} more{price}."
        )
    if trade.modes:
        count = counted(len(trade.modes), "mode")
        sentences.append(f"{'It' if sentences else f'{against} it'} changes {count}. {listing(trade.modes, 40, '; ')}.")
    return sentences


def front_table(instance: Instance, result: Result, most_modes: int = 20) -> Table:
    """A row for each plan, with its objectives and its `Trade`. Up to `most_modes` changes of mode are named."""
    plans, compared = result.solutions, trades(instance, result)
    columns: dict[str, Sequence[Any]] = {name: [plan.objectives[name] for plan in plans] for name in result.objectives}
    if further := getattr(reporter(result.problem), "front_columns", None):
        columns |= further(plans)
    unit = Timeline(instance).unit.split()[-1] if isinstance(instance, ProjectInstance) else "period"
    prices = [round(one.extra / one.saved, 2) if one and one.saved and one.extra else None for one in compared]
    traded: dict[str, Sequence[Any]] = {
        "finish_date": list(map(last_day, plans)),
        "against_plan": [one and one.other + 1 for one in compared],
        f"cost_per_{unit}_saved": prices,
        "modes_changed": [listing(one.modes, most_modes, "; ") if one else "" for one in compared],
    }
    columns |= {name: cells for name, cells in traded.items() if any(cells)}
    rows = [[number, *cells] for number, cells in enumerate(zip(*columns.values(), strict=True), 1)]
    return Table(["plan", *columns], rows, {})


def axis_names(result: Result, timeline: Timeline) -> list[str]:
    return [f"{name} ({unit})" if (unit := timeline.unit_of(name)) else name for name in result.objectives]


def shares(values: Sequence[float]) -> list[float]:
    """Each value's place from the least, 0, to the greatest, 1."""
    low, high = min(values), max(values)
    return [(value - low) / (high - low) if high > low else 0.5 for value in values]
