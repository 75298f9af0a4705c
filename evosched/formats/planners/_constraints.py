"""What holds a plan's tasks in time: their constraints, and their links as the tool applies them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import datetime

from evosched.formats.planners._plan import Plan
from evosched.formats.planners._rows import Constraint, Link, Row
from evosched.formats.planners._work import Work

_DO_NOT_LEVEL = 1000  # a priority


def window(plan: Plan, row: Row, work: Work | None, last_day: datetime | None = None) -> dict[str, datetime | None]:
    """A date that must not be undercut is a `release`. One that must not be passed can be missed, so it is `due`."""
    releases, dues = [], [row.fields.moment("Deadline"), last_day]
    hours, length = work[:2] if work else (plan.hours, row.duration or 0)
    for kind, given in _constraints(plan, row):
        moment = given or (row.finish if kind.on_finish else row.start)
        if moment and kind.delays:
            releases.append(hours.later(moment, -length * kind.on_finish))
        if moment and kind.limits and not (row.has_begun and work and not kind.on_finish):
            dues.append(hours.later(moment, length * (not kind.on_finish)))
            if moment == (row.finish if kind.on_finish else row.start):  # the tool lets it overrule the links
                plan.origin.explained.add(row.id)
    return {"release": max(releases, default=None), "due": min(filter(None, dues), default=None)}


def _constraints(plan: Plan, row: Row) -> Iterator[tuple[Constraint, datetime | None]]:
    yield from plan.origin.constraints.get(row.uid, ())
    if row.constraint.limits or not row.manual:
        yield row.constraint, row.constraint_date
    if row.has_begun and not row.children:
        return
    if row.fields.flag("ExternalTask") or (row.fields.code("Priority", 0) >= _DO_NOT_LEVEL and not row.children):
        plan.explain("these are external or have priority 1000, so they are due to stay on their dates", row.id)
        yield Constraint.MUST_START_ON, row.start
    elif row.manual:
        plan.explain("these are scheduled manually, so links and resources may delay them but not advance them", row.id)
        yield Constraint.START_NO_EARLIER_THAN, row.start


def late_rows(plan: Plan, tasks: Collection[Row]) -> set[Row]:
    """In MS Project a late task uses up the slack of those that follow it, which makes them late too."""
    kinds = {Constraint.AS_LATE_AS_POSSIBLE}
    if plan.finish:  # scheduled from its finish
        kinds |= {Constraint.START_NO_LATER_THAN, Constraint.FINISH_NO_LATER_THAN}
    rows = [row for row in tasks if row.constraint in kinds and not row.manual]
    late, successors = set(rows), defaultdict(list)
    for row in tasks if rows and not plan.origin.primavera else ():
        for link in row.links:
            successors[link.before].append(row)
    for row in rows:
        pushed = [one for one in successors[row] if one not in late and one.fields.moment("LateStart") == one.start]
        late.update(pushed)
        rows += pushed
    return late


def links_of(plan: Plan, row: Row) -> Iterator[Link]:
    """A chain through inactive tasks holds where the stored dates keep it, as in newer versions of MS Project."""
    links, seen = list(row.links), {row}
    for number, link in enumerate(links):
        before = link.before
        in_order = before.finish and row.start and before.finish <= row.start
        if before.active and (number < len(row.links) or (in_order and before not in seen)):
            yield link
        elif not before.active:
            plan.origin.explained.add(row.id)
            if before not in seen and before.uid not in plan.origin.unplanned:
                links += [one._replace(lag=0) for one in before.links if one.type == link.type == "FS"]
        seen.add(before)


def retain_logic(plan: Plan) -> None:
    """Apply Primavera's rules for work that was done out of sequence.

    Under retained logic, an activity that is done passes its unfinished predecessors on to its successors, and what is
    left of one that has begun waits for its own. Such a row then stands only for what is left.
    """
    now, rule = plan.fields.moment("StatusDate") or plan.start, plan.origin.out_of_sequence
    successors: dict[Row, list[tuple[Row, Link]]] = defaultdict(list)
    for row in plan.rows:
        for link in row.links:
            successors[link.before].append((row, link))
    for row in plan.rows if rule == "RETAINED_LOGIC" else ():
        if not row.is_done:
            _pass_through_done(plan, row, successors, now)
    under_way = [row for row in plan.rows if row.started and not row.is_done and not row.children]
    while waiting := [row for row in under_way if row.started and _must_wait(plan, row, now)]:
        for row in waiting:
            for after in plan.rows:
                after.links = [_lag_left(plan, one, now, "S") if one.before is row else one for one in after.links]
            _keep_only_the_rest(plan, row)


def _pass_through_done(plan: Plan, first: Row, successors: dict[Row, list[tuple[Row, Link]]], now: datetime) -> None:
    paths = [
        (row, link) for row, link in successors[first] if row.is_done and not (link.type[0] == "S" and first.started)
    ]
    seen = {(row, link.type[0], link.lag) for row, link in paths}
    for done, so_far in paths:
        for row, link in successors[done]:
            joined = so_far._replace(
                type=so_far.type[0] + link.type[1], lag=so_far.lag + _lag_left(plan, link, now).lag
            )
            if not row.is_done:
                row.links += [joined] * (row is not first and joined not in row.links)
            elif (row, joined.type[0], joined.lag) not in seen and len(seen) < 10 * len(plan.rows):
                seen.add((row, joined.type[0], joined.lag))
                paths.append((row, joined))


def _lag_left(plan: Plan, link: Link, now: datetime, ends: str = "SF") -> Link:
    """The link without the part of its lag that has passed since its predecessor's actual start or finish."""
    actual = link.before.finished if link.type[0] == "F" else link.before.started
    if link.type[0] not in ends or actual is None:
        return link
    return link._replace(lag=max(link.lag - plan.own_hours(link.before).work(actual, now), 0))


def _must_wait(plan: Plan, row: Row, now: datetime) -> bool:
    """Whether the rest of an activity does not simply go on from the status date."""
    left = row.fields.seconds("RemainingDuration")
    if not left or not row.finish:
        return False
    unstarted = any(link.before.active and not link.before.has_begun for link in row.links)
    if unstarted and plan.origin.out_of_sequence != "PROGRESS_OVERRIDE":
        return True
    return plan.own_hours(row).work(now, row.finish) > left + 60 and not row.heeds_crew


def _keep_only_the_rest(plan: Plan, row: Row) -> None:
    plan.note("these have begun, but the rest of them waits; the plan shows only that rest", row.id)
    row.duration = row.fields.seconds("RemainingDuration") or 0
    row.start = plan.own_hours(row).later(row.finish or plan.start, -row.duration)
    row.started, row.complete, row.resumed = None, 0, True
    if plan.origin.out_of_sequence == "PROGRESS_OVERRIDE":
        row.links = []
    if not row.constraint.on_finish:
        row.constraint = Constraint.AS_SOON_AS_POSSIBLE
    further = [one for one in plan.origin.constraints.get(row.uid, ()) if one[0].on_finish]
    if resume := plan.origin.resumes.get(row.uid):
        further.append((Constraint.START_NO_EARLIER_THAN, resume))
    plan.origin.constraints[row.uid] = further
    left = [(one, one.fields.seconds("RemainingWork")) for one in row.assignments]
    row.assignments = [one._replace(work=work or one.work) for one, work in left if work != 0 or not one.resource.works]
