"""The resources of a plan, and what each task takes of them."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from evosched.formats.planners._plan import Plan
from evosched.formats.planners._rows import Resource, Row
from evosched.formats.planners._work import Demand, Work, summed
from evosched.model import InputError, midnight, unknown

_NO_END = date(2049, 12, 1)  # MS Project writes the last day that it knows for "for good"


class Period(NamedTuple):
    """A time in which a resource has so many units."""

    since: datetime
    until: datetime | None
    units: float


def fixed_cost(row: Row) -> float:
    """What a task or a summary costs, with its materials and cost resources. The file has hundredths, but for rates."""
    cost = row.fields.number("FixedCost") / 100
    for one in (one for one in row.assignments if not one.resource.works):
        price = one.resource.fields.number
        cost += one.fields.number("Cost") / 100 or price("StandardRate") * one.units + price("CostPerUse") / 100
    return cost


class Limits:
    """The limits of the resources that tasks use, or that are in `offered`. `capacities` replace the file's own."""

    def __init__(
        self, plan: Plan, works: Mapping[Row, Work], capacities: Mapping[str, float], offered: Collection[Resource]
    ) -> None:
        self._plan, self._works = plan, works
        self.over_assigned: dict[str, None] = {}
        for name in capacities:
            if name not in plan.workforce:
                raise InputError(f"a capacity is given for an {unknown('resource', name, plan.workforce)}")
        totals: dict[Resource, float] = defaultdict(float)
        for row, work in works.items():
            for one in row.crew:
                totals[one.resource] += max((part.units for part in work.demands[one.fields.element]), default=0)
        self.periods: dict[Resource, list[Period]] = {}
        for name, resource in plan.workforce.items():
            if name in capacities:
                self.periods[resource] = [Period(datetime.min, None, capacities[name])]
            elif resource in totals and (not resource.levelled or resource.fields.code("UID", 0) in plan.origin.roles):
                self.periods[resource] = [Period(datetime.min, None, max(math.ceil(totals[resource]), 1))]
                if not resource.levelled:
                    plan.note("the file says not to level these, so they limit nothing unless --capacity does", name)
            elif resource in totals or resource in offered:
                self.periods[resource] = self._periods(resource)

    def entry(self, resource: Resource) -> dict[str, Any]:
        """A resource's `capacity`, `changes` and `rate`. One that leaves for good stays: see `last_day`."""
        periods, fields = self.periods[resource], resource.fields
        keys: dict[str, Any] = {"capacity": periods[-1].units}
        ends = [datetime.min, *(period.until for period in periods)]
        gaps = [Period(end, one.since, 0) for end, one in zip(ends, periods, strict=False) if end and end < one.since]
        changes = [
            {"from": max(since, midnight(self._plan.start)), "until": until, "capacity": units}
            for since, until, units in sorted([*periods[:-1], *gaps], key=lambda period: period.since)
            if until and until > self._plan.start and units != keys["capacity"]
        ]
        rate = fields.number("StandardRate", 0, 0) * self._plan.day / 3600
        if {one.number("StandardRate") for one in fields.each("Rates/Rate")} - {0, fields.number("StandardRate")}:
            self._plan.note("these resources have several rates, and cost their standard rate", resource.name)
        return keys | ({"changes": changes} if changes else {}) | ({"rate": rate} if rate else {})

    def uses(self, row: Row) -> tuple[dict[str, list[Demand]], float]:
        """What a task takes of each resource, and its cost beyond their rates for that."""
        work = self._works[row]
        wanted: dict[Resource, list[Demand]] = defaultdict(list)
        cost = fixed_cost(row)
        for one in row.crew if work.length else ():
            prices, demands = one.resource.fields, work.demands.get(one.fields.element)
            wanted[one.resource] += demands or []
            cost += prices.number("CostPerUse") / 100 * one.units
            cost += 0 if demands else prices.number("StandardRate") * one.work / 3600
            cost += prices.number("OvertimeRate") * (one.fields.seconds("OvertimeWork") or 0) / 3600
        uses: dict[str, list[Demand]] = defaultdict(list)
        for resource, demands in wanted.items():
            most = self._most(resource, row.start or self._plan.start)
            for since, until, units in summed(demands):
                amount = math.floor(units * 1e4 + 1e-6) / 1e4
                if amount > most > 0 and not row.has_begun:
                    remark = "these take more of a resource than its limit, so they have it to themselves"
                    self._plan.note(remark, row.id)
                    self.over_assigned[resource.name] = None
                    cost += (amount - most) * resource.fields.number("StandardRate") * (until - since) / 3600
                    amount = most
                uses[resource.name].append(Demand(since, until, amount))
        return {name: summed(demands) for name, demands in uses.items()}, cost

    def last_day(self, row: Row) -> datetime | None:
        """When the first of a task's resources leaves for good."""
        ends = [end for one in row.crew if (end := self.periods[one.resource][-1].until)]
        if not ends or row.finished or not self._works[row].length:
            return None
        self._plan.note("these are due when one of their resources stops being available", row.id)
        return min(ends)

    def _most(self, resource: Resource, start: datetime) -> float:
        *earlier, last = self.periods[resource]
        return max([last.units, *(period.units for period in earlier if period.until and period.until > start)])

    def _periods(self, resource: Resource) -> list[Period]:
        fields, periods = resource.fields, []
        for entry in fields.each("AvailabilityPeriods/AvailabilityPeriod") or [fields]:
            since, last = entry.moment("AvailableFrom"), entry.moment("AvailableTo")
            units = entry.number("MaxUnits" if entry is fields else "AvailableUnits", 0, 0)
            # The last minute of a period is written, and the last day of one that has no time.
            step = timedelta(days=1) if last and last == midnight(last) else timedelta(minutes=1)
            until = last.replace(second=0) + step if last and last.date() < _NO_END else None
            if until and until.minute % 5 == 1:
                until -= step
            if round(units, 4) and (not until or not since or since < until):
                periods.append(Period(since or datetime.min, until, round(units, 4)))
        if not periods:
            self._plan.note("these resources have no limit, or one of 0, so it is taken as 100%", resource.name)
        return sorted(periods, key=lambda period: period.since) or [Period(datetime.min, None, 1)]
