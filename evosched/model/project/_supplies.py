"""Resources and workers in ticks and whole amounts."""

import math
from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from typing import Any

from evosched.model._errors import InputError
from evosched.model._limits import MAX_AMOUNT
from evosched.model.project._entries import Absence
from evosched.model.project._scale import Scale
from evosched.model.project._timing import ResourceLimits
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

_FINEST_AMOUNT = 1_000_000


def supply_of(owner: Any, amounts: Iterable[float], scale: Scale) -> ResourceLimits:
    """`amounts` are all that tasks take of it. A worker, who has no `capacity`, is one unit."""
    capacity, budget, changes = (
        getattr(owner, "capacity", 1),
        getattr(owner, "budget", None),
        getattr(owner, "changes", ()),
    )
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
    total, back = (
        None if budget is None else round(budget * parts),
        max((end for _, end in gaps if end < FAR), default=0),
    )
    return ResourceLimits(
        parts, sorted(steps.items()), total, owner.rate, ALWAYS if calendar.always else calendar, back
    )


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
