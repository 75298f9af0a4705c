"""What `--pool`, `--split` and `--vary-teams` gained, each measured by a search without it, and who does what."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from evosched.model import InputError, Instance, Result, Schedule, check, listing
from evosched.model.project import ProjectInstance
from evosched.reports import Timeline, number_text
from evosched.solving._outcome import first_sign

FREEDOMS = {"pools": "--pool", "split": "--split", "vary_teams": "--vary-teams"}
_LISTED = 40


def solve_with_gains(
    instance: Instance,
    options: Mapping[str, Any],
    read: Callable[..., Instance],
    solve: Callable[[Instance, dict[str, Any]], Result],
    search: dict[str, Any],
) -> Result:
    """Solve an instance, after solving it without each freedom in turn. The searches share the budget equally.

    Args:
        instance: The instance with all its freedoms.
        options: The keywords with which it was read.
        read: Reads it again, with some keywords replaced.
        solve: Runs one search.
        search: The keywords of `evosched.solve`.

    Returns:
        The result, whose `outcomes` say what each freedom gained and what was made of it.
    """
    if not isinstance(instance, ProjectInstance):
        return solve(instance, search)
    freedoms = [key for key in FREEDOMS if options.get(key)]
    schedules, seconds, count = search["schedules"], search["time_limit"], len(freedoms) + 1
    others: dict[str, Result | None] = {}
    sign = first_sign(instance, search.get("objectives")) if freedoms else 1
    if freedoms and (schedules is None or schedules >= count):
        search = search | {"schedules": schedules and schedules // count, "time_limit": seconds and seconds / count}
        for key in freedoms:
            others[key] = _without(key, read, solve, search | {"start_from": None})
            if (found := others[key]) and search["seed"] is None:
                search["seed"] = found.seed
        if search["start_from"] is None:
            search["start_from"] = _best_start(instance, [one for one in others.values() if one and one.feasible], sign)
    result = solve(instance, search)
    if not result.feasible:
        return result
    outcomes = [_gain(instance, FREEDOMS[key], result, other, sign) for key, other in others.items()]
    outcomes += _choices(instance, result.best, options)
    searches = [result, *filter(None, others.values())]
    spent = {key: sum(getattr(one, key) for one in searches) for key in ("schedules", "seconds")}
    return result.replace(outcomes=(*(result.outcomes or ()), *outcomes), **spent) if outcomes else result


def _without(
    key: str, read: Callable[..., Instance], solve: Callable[[Instance, dict[str, Any]], Result], search: dict[str, Any]
) -> Result | None:
    """Solve without one freedom. Returns None if the project is then impossible."""
    try:
        with warnings.catch_warnings(action="ignore"):
            instance = read(**{key: {} if key == "pools" else False})
    except InputError:
        return None
    return solve(instance, search)


def _score(result: Result, sign: int) -> float:
    """The first objective's best value, as one to minimise."""
    return min(sign * plan.objectives[result.objectives[0]] for plan in result.solutions)


def _best_start(instance: ProjectInstance, others: list[Result], sign: int) -> Schedule | None:
    """The best of the plans that were found with less freedom, so that more freedom never gives a worse one."""
    network = instance.network
    for other in sorted(others, key=lambda one: _score(one, sign)):
        if other.algorithm != "default" or other.problem == "robust":
            return None
        tasks = []
        for entry in other.best.without_reasons().tasks:
            task = network.tasks[network.index[entry.project, entry.id]]
            tasks.append(entry.replace(mode=entry.mode or task.baseline_mode, team=entry.team or task.baseline_team))
        plan = other.best.replace(tasks=tuple(tasks))
        if not check(instance, plan):
            return plan
    return None


def _gain(instance: ProjectInstance, flag: str, result: Result, other: Result | None, sign: int) -> str:
    """A sentence on how far the result is ahead of the `other`, which was found without the flag."""
    if other is None or not other.feasible:
        return f"Without {flag} no plan was found."
    name, timeline = result.objectives[0], Timeline(instance)
    without, gain = sign * _score(other, sign), round(_score(other, sign) - _score(result, sign), 6)
    figure = timeline.length if name == "makespan" else lambda value: f"{number_text(value)} in {name}"
    best = "the best plan" if other.status == "optimal" else "the plan of an equal search"
    verb = "takes" if name == "makespan" else "has"
    return f"{flag} gained {figure(gain) if gain > 0 else 'nothing'}: without it {best} {verb} {figure(without)}."


def _choices(instance: ProjectInstance, plan: Schedule, options: Mapping[str, Any]) -> list[str]:
    """The handovers, the teams that changed and the tasks that were split."""
    handovers, teams, splits = [], [], []
    for entry in plan.tasks if any(map(options.get, FREEDOMS)) else ():
        task = instance.network.tasks[instance.network.index[entry.project, entry.id]]
        name = f"“{task.name or task.id}”" + (f" of {entry.project}" if entry.project else "")
        uses = {mode.id: mode.uses for mode in getattr(task, "modes", ())}
        if task.baseline_mode in uses and entry.mode in uses:
            pairs = zip(uses[task.baseline_mode], uses[entry.mode], strict=False)
            handovers += [f"{name} from {giver} to {taker}" for giver, taker in pairs if giver != taker]
        if task.baseline_team and entry.team and entry.team != task.baseline_team:
            teams.append(f"{name} from {task.baseline_team:g} to {entry.team:g}")
        if entry.pieces:
            splits.append(f"{name} into {len(entry.pieces)} pieces")
    sentences = {
        "pools": _counted("handover", "handovers", handovers),
        "vary_teams": _counted("change of team", "changes of team", teams),
        "split": _counted("split", "splits", splits),
    }
    return [sentence for key, sentence in sentences.items() if options.get(key)]


def _counted(one: str, many: str, found: list[str]) -> str:
    if not found:
        return f"No {one}."
    return f"{len(found):,} {many if len(found) > 1 else one}: {listing(found, _LISTED, '; ')}."
