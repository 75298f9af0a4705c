"""Resources and workers in ticks and whole amounts, with their changeovers."""

import math
from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from typing import Any

from evosched.model._errors import InputError, listing, owned_by, quote, unknown
from evosched.model._limits import MAX_AMOUNT, MAX_SETTINGS
from evosched.model.project._entries import Absence, TeamRange
from evosched.model.project._scale import Scale
from evosched.model.project._timing import ResourceLimits, Timing
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

_FINEST_AMOUNT = 1_000_000


def add_resources(timing: Timing, scale: Scale) -> None:
    """Convert each resource and worker, in whole amounts that are fine enough for all that tasks take of it."""
    tasks, owners = timing.outline.tasks, timing.resource_entries
    amounts: dict[str, set[float]] = {name: set() for name in owners}
    for number, task in enumerate(tasks.tasks):
        for at, mode in enumerate(vars(task).get("modes") or (task,)):
            for name, use in vars(mode).get("uses", {}).items():
                if name not in owners:
                    path = ("uses", name) if mode is task else ("modes", at, "uses", name)
                    raise tasks.error(number, unknown("resource", name, owners), *path)
                if isinstance(use, tuple):
                    amounts[name].update(demand.amount for demand in use)
                else:
                    amounts[name].add(use.min if isinstance(use, TeamRange) else use)
    for name, (owner, place) in owners.items():
        timing.owners[name] = f"{str(place[0]).removesuffix('s')} {quote(name)}", place
        with owned_by(*timing.owners[name]):
            timing.resources[name] = _limits(owner, amounts[name], scale)
        if place[0] == "workers":
            timing.workers[name] = timing.resources[name]


def _limits(owner: Any, amounts: Iterable[float], scale: Scale) -> ResourceLimits:
    """`amounts` are all that tasks take of it. A worker, who has no `capacity`, is one unit."""
    capacity, budget = getattr(owner, "capacity", 1), getattr(owner, "budget", None)
    changes = getattr(owner, "changes", ())
    figures = {*amounts, capacity or 0, budget or 0, *(change.capacity for change in changes)}
    parts = math.lcm(*(_fraction(figure).denominator for figure in figures if isinstance(figure, float)))
    if parts > _FINEST_AMOUNT or max(figures) * parts > MAX_AMOUNT:
        raise InputError(f"its amounts have too many digits; the finest is 1/{_FINEST_AMOUNT:,}")
    steps = {} if capacity is None else {0: round(capacity * parts)}
    for number, change in enumerate(changes):  # a later change stands above an earlier one
        since, until = _stretch(change, scale, ("changes", number))
        resumed = steps[max(tick for tick in steps if tick <= until)]
        steps = {tick: level for tick, level in steps.items() if not since <= tick < until}
        steps |= {since: round(change.capacity * parts)} | ({until: resumed} if until < FAR else {})
    calendar = scale.work_time(owner, ALWAYS)
    gaps = [_stretch(absence, scale, ("away", number)) for number, absence in enumerate(owner.away)]
    calendar = WorkTime.common([calendar, WorkTime.outside(gaps)]) if gaps else calendar
    calendar = ALWAYS if calendar.always else calendar
    total = None if budget is None else round(budget * parts)
    back = max((end for _, end in gaps if end < FAR), default=0)
    return ResourceLimits(parts, sorted(steps.items()), total, owner.rate, calendar, back)


def _fraction(figure: float) -> Fraction:
    near = Fraction(figure).limit_denominator(_FINEST_AMOUNT)
    return near if math.isclose(near, figure, rel_tol=1e-9) else Fraction(1, _FINEST_AMOUNT + 1)


def _stretch(absence: Absence, scale: Scale, path: tuple[str, int]) -> tuple[int, int]:
    first: Any = absence.since
    last: Any = absence.until
    try:
        since, until = scale.time(first), FAR if last is None else scale.time(last, finish=True)
    except InputError as error:
        raise error.under(*path) from None
    if until < since or (type(first) is type(last) and last < first):
        raise InputError(f"'until' {last} is before 'from' {first}", path)
    if first == last and not isinstance(first, date):
        raise InputError(f"from {first} until {last} is no time at all: 'until' is the first period after it", path)
    return since, until


def add_changeovers(timing: Timing, scale: Scale) -> None:
    """Number the tasks' settings, and give each resource or worker with a `changeover` its table in ticks."""
    tasks, owners = timing.outline.tasks.tasks, timing.resource_entries
    settings = list(dict.fromkeys(task.setting for task in tasks if task.setting is not None))
    given = {name: owner.changeover for name, (owner, _) in owners.items() if owner.changeover is not None}
    if settings and not given:
        timing.notes.append("tasks have a 'setting', but no resource has a 'changeover', so it changes nothing")
    if given and len(settings) > MAX_SETTINGS:
        raise InputError(f"{len(settings):,} settings are beyond the limit of {MAX_SETTINGS:,}", ("tasks",))
    tables = {}
    for name, changeover in given.items():
        limits, (label, path) = timing.resources[name], timing.owners[name]
        with owned_by(label, (*path, "changeover")):
            if not limits.steps or limits.most != limits.scale:
                own = f"a capacity of {limits.most / limits.scale:.15g}" if limits.steps else "only a budget"
                raise InputError(f"a changeover needs a capacity of 1, but it has {own}; list each unit by itself")
            if changeover not in tables:
                tables[changeover] = _table(changeover, settings, scale)
        if any(map(any, tables[changeover])):
            timing.resources[name] = limits._replace(changeover=tables[changeover])
        timing.notes += [f"{label} has a 'changeover', but {doubt}" for doubt in _unused(changeover, settings)]
    timing.workers = {name: timing.resources[name] for name in timing.workers}
    if any(limits.changeover for limits in timing.resources.values()):
        numbers = {setting: number for number, setting in enumerate(settings)}
        timing.settings = [numbers.get(task.setting, -1) for task in tasks]


def _table(changeover: Any, settings: list[str], scale: Scale) -> tuple[tuple[int, ...], ...]:
    def ticks(before: str, after: str) -> int:
        given = changeover.get(before, {}).get(after, 0) if isinstance(changeover, dict) else changeover
        found, elapsed = scale.length(given)
        if elapsed:
            raise InputError(f"a changeover counts the project's working time, so it cannot be {quote(given)}")
        return found

    return tuple(tuple(0 if before == after else ticks(before, after) for after in settings) for before in settings)


def _unused(changeover: Any, settings: list[str]) -> list[str]:
    """A setting that no task has is more likely a slip than not."""
    if not settings:
        return ["no task has a 'setting'"]
    table = changeover if isinstance(changeover, dict) else {}
    named = [name for before, row in table.items() for name in (before, *row)]
    spare = [quote(name) for name in dict.fromkeys(named) if name not in settings]
    return [f"no task has the setting {listing(spare)}"] if spare else []
