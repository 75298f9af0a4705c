"""When and how long each task of a plan works, and what each of its assignments takes meanwhile."""

import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import reduce
from itertools import pairwise
from operator import and_
from typing import NamedTuple
from xml.etree.ElementTree import Element

from evosched.formats.planners._hours import Hours, merged
from evosched.formats.planners._plan import Plan
from evosched.formats.planners._rows import CONTOURED, FIXED_DURATION, Assignment, Row
from evosched.formats.planners._xml import Fields
from evosched.model import InputError

_HOUR = 3600


class Demand(NamedTuple):
    """The units that are taken from `since` up to `until`, in seconds of the task's own working time."""

    since: int
    until: int
    units: float


Demands = dict[Element, list[Demand]]  # by assignment


class Work(NamedTuple):
    """A task's working hours, and its lengths in seconds. Those of a split task include its gaps."""

    hours: Hours
    length: int
    remaining: int
    demands: Demands
    changed: bool = False  # whether the demands are no longer those of the file


def work_of(plan: Plan, row: Row, capacities: Mapping[str, float], rejoin: bool = False) -> Work:
    """Work out a task's hours, length and demands.

    Args:
        plan: The plan.
        row: One of its tasks.
        capacities: Limits that the user gave. An assignment above one is stretched, and keeps its work.
        rejoin: Whether to close the gaps of a task that is split and has not begun.

    Returns:
        The task's work.
    """
    hours, length = _hours_and_length(plan, row)
    stored = hours.work(row.start, row.finish) if row.start and row.finish and length and not row.has_begun else 0
    demands = _contours(row, hours, max(length, stored)) if stored else {}
    contoured = bool(demands)
    if stored > length + 60 and contoured:
        length = stored
    elif stored > length + 60 and any(one.code("WorkContour", 0) == CONTOURED for one in row.all_assignments):
        plan.explain("these are split, but the file does not say where, so they are planned in one piece", row.id)
    for one in row.crew:
        if one.fields.element not in demands:
            demands[one.fields.element] = [_flat_demand(plan, row, one, hours, length)]
    remaining = row.fields.seconds("RemainingDuration") if row.has_begun else length
    remaining = round(length * (1 - row.complete) / 60) * 60 if remaining is None else remaining
    work = Work(hours, length, remaining, demands)
    if rejoin and contoured and len(_busy(demands)) > 1:
        work = _rejoined(work)
        plan.origin.explained.add(row.id)
    for resource in dict.fromkeys(one.resource for one in row.crew if capacities.get(one.resource.name)):
        own = [one.fields.element for one in row.crew if one.resource is resource]
        peak = max((one.units for one in summed(one for at in own for one in work.demands[at])), default=0)
        if peak > capacities[resource.name] + 1e-4 and not row.is_done:
            plan.explain("these take longer, to do their work within the limit that --capacity gives", row.id)
            work = _stretched(work, own, peak / capacities[resource.name], row.has_begun)
    return work


def summed(demands: Iterable[Demand]) -> list[Demand]:
    """Add up demands that may overlap, into ones that follow each other."""
    given, found = list(demands), list[Demand]()
    for since, until in pairwise(sorted({edge for one in given for edge in one[:2]})):
        units = sum(one.units for one in given if one.since <= since < one.until)
        if found and found[-1].until == since and math.isclose(found[-1].units, units, rel_tol=1e-4):
            found[-1] = found[-1]._replace(until=until)
        elif units:
            found.append(Demand(since, until, units))
    return found


def _hours_and_length(plan: Plan, row: Row) -> tuple[Hours, int]:
    """The tools let each resource of a task work by its own calendar. Our tasks work when all their resources do."""
    hours, crew, length = plan.own_hours(row), row.crew, row.duration
    choices = list(dict.fromkeys(map(row.hours_of, crew))) if row.heeds_crew and length != 0 else []
    if choices:
        hours = reduce(and_, choices)
    elif length and not row.finished and not row.elapsed and any(one.resource.is_off_in(hours) for one in crew):
        plan.note("as the file says, these keep their own calendar even when one of their resources is off", row.id)
    together = len(choices) > 1 and any(hours.week)
    if len(choices) > 1 and not together:
        longest = max(crew, key=lambda one: one.length)
        plan.explain("these have resources that never work together, and follow the one with the most work", row.id)
        hours, length = row.hours_of(longest), longest.length or length
    if hours.never and length != 0:
        raise InputError("its calendar and those of its resources leave it no working time")
    stored = hours.work(row.start, row.finish) if row.start and row.finish else None
    if length is None:
        length = stored if stored is not None else max((one.length for one in crew), default=0)
        if stored is None and not length and not row.fields.flag("Milestone"):
            plan.note("these have neither a duration nor dates, and take no time", row.id)
    elif together and not row.has_begun:
        plan.explain("these have resources with different calendars, and pause whenever one of them is off", row.id)
        length = max(min(length, stored or length), *(min(one.length, length) for one in crew))
    return hours, length


def _flat_demand(plan: Plan, row: Row, one: Assignment, hours: Hours, length: int) -> Demand:
    """An assignment that has no day-by-day work: it begins after its delay, and lasts until its work is done."""
    fields, whole = one.fields, Demand(0, length, one.units)
    if row.has_begun or not length or not one.work:
        return whole
    if one.length > length + 60:  # a task of fixed duration keeps its units when its work grows
        return whole._replace(units=one.work / length)
    start, finish = (None, None) if plan.origin.primavera else (fields.moment("Start"), fields.moment("Finish"))
    stored = min(hours.work(start, finish), length) if start and finish else 0
    own, units = one.length, one.units
    if fields.code("WorkContour", 0):
        plan.note("a resource whose work on these follows a contour is held at its peak throughout", row.id)
        own = max(stored or length, own)
    elif stored > own + 60 and row.type == FIXED_DURATION:  # its work is spread more thinly
        own, units = stored, one.work / stored
    if own >= 0.99 * length:
        return whole._replace(units=units)
    delay = hours.work(row.start, start) if row.start and start else 0
    since = min(max(round(fields.number("Delay") * 6), delay), length - own)  # `Delay` is in tenths of a minute
    step = math.gcd(length, _HOUR)  # finer edges would make every time in the plan as fine
    return Demand(since // step * step, -(-(since + own) // step) * step, units)


def _contours(row: Row, hours: Hours, length: int) -> Demands:
    """The day-by-day work of those assignments that are split or uneven, if it fits the task's dates."""
    found: Demands = {}
    for entry in row.all_assignments:
        demands = summed(_timephased(entry, hours, row.start or datetime.min))
        work = sum((one.until - one.since) * one.units for one in demands)
        regular = (entry.seconds("Work") or 0) - (entry.seconds("OvertimeWork") or 0)
        fits = demands and demands[-1].until <= length and (not regular or math.isclose(work, regular, rel_tol=0.01))
        if fits and (entry.code("WorkContour", 0) or any(a.until < b.since for a, b in pairwise(demands))):
            found[entry.element] = demands
    return found


def _timephased(entry: Fields, hours: Hours, start: datetime) -> list[Demand]:
    found, offset = [], 0
    for period in entry.each("TimephasedData[Type='1']"):
        begin, end = period.moment("Start") or start, period.moment("Finish") or start
        offset, start = offset + hours.work(start, begin), max(start, begin)
        if (worked := hours.work(start, end)) and (work := period.seconds("Value")):
            found.append(Demand(offset, offset + worked, work / worked))
    return found


def _busy(demands: Demands) -> tuple[tuple[int, int], ...]:
    return merged([(one.since, one.until) for own in demands.values() for one in own])


def _rejoined(work: Work) -> Work:
    """The same work without the gaps in which nobody works on the task."""
    busy = _busy(work.demands)

    def closed(offset: int) -> int:
        return sum(min(end, offset) - begin for begin, end in busy if begin < offset)

    demands = {
        entry: summed(Demand(closed(one.since), closed(one.until), one.units) for one in own)
        for entry, own in work.demands.items()
    }
    length = closed(work.length)
    return Work(work.hours, length, length, demands, changed=True)


def _stretched(work: Work, entries: list[Element], factor: float, begun: bool) -> Work:
    """These assignments take `factor` times as long, with as many times fewer units."""
    step = math.gcd(work.length, _HOUR)

    def longer(seconds: float) -> int:
        return math.ceil(seconds * factor / step - 1e-6) * step

    demands, first = dict(work.demands), min(one.since for entry in entries for one in work.demands[entry])
    if begun:
        length = work.length + longer(work.remaining) - work.remaining
        for entry, (one, *_) in work.demands.items():
            demands[entry] = [Demand(0, length, one.units / factor if entry in entries else one.units)]
        return Work(work.hours, length, longer(work.remaining), demands, changed=True)
    for entry in entries:
        demands[entry] = [
            Demand(first + longer(one.since - first), first + longer(one.until - first), one.units / factor)
            for one in demands[entry]
        ]
    length = max(work.length, *(demands[entry][-1].until for entry in entries))
    return Work(work.hours, length, length, demands, changed=True)
