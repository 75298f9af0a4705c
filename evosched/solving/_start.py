"""Going on from a plan that exists: its genome begins the search, and the plan itself stands unless it is beaten."""

from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from evosched.encodings import Composite, Encoding
from evosched.formats import naming, read_result
from evosched.model import Feature, InputError, Result, Schedule, listing
from evosched.model.project import Placement, ProjectInstance, match_tasks, placements, timing_of
from evosched.problems import SchedulingProblem, judged

StartSpec = str | PathLike[str] | Result | Schedule | None


class Start(NamedTuple):
    """The genomes of the plans to go on from, and those of the plans that are feasible as they stand."""

    genomes: list[np.ndarray]
    feasible: list[Schedule]
    notes: list[str]
    wins_ties: bool = False  # whether a feasible plan is reported in place of an equally good one


def stored_start(problem: SchedulingProblem, spec: StartSpec) -> Start:
    """From a result, its file or a schedule, which may be one of a somewhat different instance."""
    start = Start([], [], [])
    if spec is None:
        return start
    stored = spec if isinstance(spec, Result | Schedule) else read_result(spec)
    with naming("start_from" if stored is spec else spec):
        plans = [stored] if isinstance(stored, Schedule) else stored.solutions or filter(None, [stored.closest])
        faults = [fault for plan in plans for fault in _add(start, problem, plan.without_reasons())]
        if not (start.genomes or start.feasible or faults):
            raise InputError("holds no schedule to start from")
    if faults and not start.feasible:
        use = "only its order of work is used" if start.genomes else "the search starts afresh"
        start.notes.append(f"the plan to start from does not hold as it stands, so {use}: {listing(faults, 2, '; ')}")
    elif not start.genomes:
        cause = f"the {problem.encoding.name} encoding cannot take over a plan"
        start.notes.append(f"{cause}, so the search starts afresh, and the stored plan stays unless it is beaten")
    return start


def baseline_start(problem: SchedulingProblem) -> Start:
    """From the dates that came with the instance, if they are a whole and feasible plan and there is work to level."""
    instance, start = problem.instance, Start([], [], [])
    levels = getattr(getattr(problem.encoding, "layout", None), "levels", True)
    if isinstance(instance, ProjectInstance) and problem.kind.schedule is Schedule and levels:
        placed = timing_of(instance).baseline_plan
        if len(placed) == len(instance.network) and not _add(start, problem, _relisted(instance, placed)):
            other_wishes = {Feature.PRIORITIES, Feature.LATE} & instance.features.keys()
            return start._replace(wins_ties=not other_wishes and not any(one.pieces for one in placed.values()))
    return Start([], [], [])


def _add(start: Start, problem: SchedulingProblem, plan: Schedule) -> list[str]:
    """Add a plan to the start, and return what it breaks."""
    instance, faults = problem.instance, list[str]()
    entries = match_tasks(instance.network, plan.tasks, faults) if hasattr(instance, "network") else None
    if entries == {}:
        raise InputError("the plan to start from has none of these tasks")
    placed = placements(instance, entries, []) if entries and isinstance(instance, ProjectInstance) else {}
    if type(plan) is not problem.kind.schedule:
        faults.append(f"it is not a {instance.problem} plan")
    if not faults:
        if len(placed) == len(plan.tasks) and "end" not in type(plan).model_fields:
            plan = _relisted(instance, placed, entries, type(plan))
        plan, faults = _judged(problem, plan)
    if not faults:
        start.feasible.append(plan)
    genome = _encoded(problem.encoding, plan, placed, feasible=not faults)
    start.genomes.extend([] if genome is None else [genome])
    return faults


def _relisted(
    instance: Any, placed: Mapping[int, Placement], entries: Any = None, kind: type[Schedule] = Schedule
) -> Schedule:
    """The placements with this instance's dates and summaries. Any crews are taken from the old `entries`."""
    timing, own = timing_of(instance), [placed[task] for task in range(len(placed))]
    modes = [timing.modes[task].index(one.mode) for task, one in enumerate(own)]
    pieces = {task: one.pieces for task, one in enumerate(own) if one.pieces}
    listed = timing.entries([one.start for one in own], [one.finish for one in own], modes, pieces)
    for task, entry in (entries or {}).items():
        listed["tasks"][task] |= entry.model_dump(include={"staff"})
    return kind.parse({"objectives": {}} | listed)


def _judged(problem: SchedulingProblem, plan: Schedule) -> tuple[Schedule, list[str]]:
    """The plan with this search's objectives as the checker finds them, and what it breaks."""
    faults, figures = problem.kind.audit(problem.instance, plan)
    wanted = [one.name for one in problem.objectives if one.function is None]
    known = {**plan.objectives, **figures}
    faults = faults or [f"its {name} is not known" for name in wanted if name not in known]
    if faults:
        return plan, list(faults)
    kept = [name for name in ("makespan", *plan.objectives) if name in figures]
    plan = plan.replace(objectives={name: known[name] for name in wanted + kept})
    plan, faults, broken = judged(problem, plan)
    return plan, faults + broken


def _encoded(encoding: Encoding, plan: Schedule, placed: Mapping[int, Placement], feasible: bool) -> np.ndarray | None:
    """An encoding's own genome for the plan, or else one that has the plan's order, modes and delays."""
    if feasible:
        with suppress(NotImplementedError):
            return encoding.encode(plan)
    if not placed:
        return None
    instance, space = encoding.instance, encoding.space
    starts = np.array([placed[task].start if task in placed else 0 for task in range(len(instance.network))])
    if space.kind == "start-times":
        end = max(one.finish for one in placed.values())
        if feasible:
            end = max(end, timing_of(instance).project_time.reach(round(plan.end * timing_of(instance).scale)))  # type: ignore[attr-defined]
        return np.append(starts, end).clip(space.lower, space.upper) if space.size == len(starts) + 1 else None
    order = starts + np.array([task in placed and placed[task].finish > start for task, start in enumerate(starts)]) / 2
    if space.kind == "random-key":
        return np.pad(order / (order.max() + 1), (0, space.size - len(order))) if space.size >= len(order) else None
    segments = [segment for segment, _ in space.segments] if isinstance(space, Composite) else [space]
    if segments[0].kind != "activity-list" or segments[0].size < len(starts):
        return None
    return np.concatenate([_genes(segment, instance, placed, starts, order) for segment in segments])


def _genes(space: Any, instance: Any, placed: Mapping[int, Placement], starts: np.ndarray, order: np.ndarray) -> Any:
    """A segment's genes. The later pieces of a task that may be split stay empty, right behind its first."""
    if space.kind == "activity-list":
        return space.by_priority(np.pad(order, (0, space.size - len(order)))[None])[0]
    if space.kind == "delays":
        return (np.pad(starts, (0, space.size - len(starts))) - space.earliest).clip(space.lower, space.upper)
    genes = space.lower.copy()
    for task, one in placed.items() if space.kind == "modes" else ():
        mode = timing_of(instance).modes[task].index(one.mode)
        genes[task] = space.modes[task].index(mode) if mode in space.modes[task] else 0
    return genes
