"""The choices of a plan that uncertainty leaves alone: each task's mode, team, crew and pieces."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from evosched.model._features import WORKFORCE, Feature
from evosched.model._schedule import Schedule
from evosched.model.project import Placement, ProjectInstance, Timing, match_tasks, plan_of

# A search with certain durations settles these, before any buffer is placed.
CHOSEN_FIRST = WORKFORCE | {Feature.EQUIPMENT, Feature.MODES, Feature.TEAMS, Feature.SPLITS, Feature.KEEP_DUE}


class Choices(NamedTuple):
    """A plan's choices, as a `timing` in which each task has one mode and each worker is a resource of one unit.

    `entries` and `placements` are the plan's, by task. `cost` is the plan's cost without the overhead.
    """

    timing: Timing
    entries: list[Any]
    placements: list[Placement]
    cost: float


def choices_of(instance: ProjectInstance, plan: Schedule, figures: Mapping[str, float]) -> Choices:
    """Read the choices off a feasible plan. `figures` are its objectives, as the checker finds them."""
    timing, matched = instance._timing, match_tasks(instance.network, plan.tasks, [])
    placed = plan_of(instance, plan)
    entries, placed_in_order = [matched[task] for task in placed], list(placed.values())
    features = {feature: path for feature, path in timing.features.items() if feature not in CHOSEN_FIRST}
    latest_finish = list(timing.latest_finish)
    if Feature.KEEP_DUE in timing.features:  # no due date may be missed by more than this plan misses it
        features.setdefault(Feature.WINDOWS, ("keep_due",))
        for due in timing.dues:
            kept = timing.project_time.leave(round(due.time * timing.scale))
            limit = max(kept, *(placed[task].finish for task in due.tasks))
            for task in due.tasks:
                latest_finish[task] = min(latest_finish[task], limit)
    modes: list[Any] = [(own.mode,) for own in placed_in_order]
    fixed = replace(timing, modes=modes, crewed=False, splits={}, features=features, latest_finish=latest_finish)
    cost = figures["cost"] - instance.overhead * figures["makespan"] if "cost" in figures else 0
    return Choices(fixed, entries, placed_in_order, cost)
