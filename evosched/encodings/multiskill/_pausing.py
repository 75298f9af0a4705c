"""Staffing a task that may pause: it gets the crew that finishes it first. The functions here take a `Roster`."""

from typing import Any

import numpy as np

from evosched.core import NEVER
from evosched.core.compiler import inlined, routine
from evosched.core.compiler.worker_sets import get, nobody, weight_of
from evosched.encodings.multiskill._matching import is_short, match


@inlined
def first_chance(roster: Any, task: int, time: int) -> int:
    """The first time from `time` on at which each of the task's needs has enough free workers for it to begin."""
    if roster.reach or roster.keeps_crew(task):  # a hand-over may free a worker, and a settled crew is tested apart
        return time
    absent, lent, at_work = roster.availability.absent, roster.availability.lent, roster.at_work
    absence, loan, booking = absent.at(time), lent.at(time), at_work.at(time)
    while True:
        unable = get(absent.workers, absence) | get(lent.workers, loan) | get(at_work.workers, booking)
        if not is_short(roster.matching, roster.needs_of(task), unable):
            return time
        time = min(absent.time[absence + 1], lent.time[loan + 1], at_work.time[booking + 1])
        absence += absent.time[absence + 1] == time
        loan += lent.time[loan + 1] == time
        booking += at_work.time[booking + 1] == time


@routine
def best_finish(roster: Any, task: int, start: int, duration: int, limit: int, following: int) -> tuple[int, Any, int]:
    """Try crews from one start: first one that need not pause, then any that can begin.

    A crew that is blocked, or pauses, is tried again without those who caused that. Returns the first finish before
    `limit` or else `limit`, the workers to leave out for it, and the next start to try, which is mostly `following`.
    """
    availability, least = roster.availability, roster.least_finish[0]
    unable = _busy(roster, task, start, start + 1) | availability.absent.during(start, start + 1)
    own_end, unbroken = availability.own_stretch(task, start)[1], availability.unbroken[roster.line[task]]
    if unbroken and start + duration > own_end:
        return limit, unable, own_end
    if not crew_without(roster, task, unable)[1]:
        return limit, unable, following
    soonest, absent, busy = _alone(roster, task, start, duration)
    barred = best_barred = absent | busy
    may_pause = bool(absent) and not unbroken
    while soonest < limit:
        crew, found = crew_without(roster, task, barred)
        if found:
            finish, hindering, later = _finish_with(roster, task, crew, start, duration, limit)
            following = min(following, later)
            if finish < least:
                return limit, best_barred, start + 1 + availability.worked(task, crew, finish, least - 1)
            if finish < limit:
                limit, best_barred = finish, barred
            if not hindering:
                break
            barred |= hindering
        elif may_pause:
            barred, may_pause = unable, False
        else:
            break
    return limit, best_barred, following


@routine
def crew_without(roster: Any, task: int, barred: Any) -> tuple[Any, bool]:
    """A crew without these workers, and whether there is one."""
    if roster.keeps_crew(task):
        team = get(roster.bookings.team, roster.owner[task])
        return team, not team & barred
    crew, found = match(roster.matching, roster.needs_of(task), barred)
    return crew, found


@inlined
def _alone(roster: Any, task: int, time: int, work: int) -> tuple[int, Any, Any]:
    """The task's finish by its own calendar, who is absent at some time of that work, and who is busy."""
    absent = busy = nobody(roster.offered)
    while work:
        begin, end = roster.availability.own_stretch(task, time)
        time = min(end, begin + work)
        work -= time - begin
        absent |= roster.availability.absent.during(begin, time)
        busy |= _busy(roster, task, begin, time)
    return time, absent, busy


@inlined
def _finish_with(roster: Any, task: int, crew: Any, start: int, duration: int, limit: int) -> tuple[int, Any, int]:
    """The task's finish with this crew, or NEVER if it is blocked or would reach `limit`.

    It also returns the workers who cause the block or else the longest pause, and a start that a resource suggests.
    """
    hindering, longest, time, work = nobody(roster.offered), 0, start, duration
    while work:
        begin, end, awaited = roster.availability.stretch(task, crew, time, work)
        if bool(awaited) and begin - time > longest:
            hindering, longest = awaited, begin - time
        if begin + work >= limit:
            return NEVER, hindering, NEVER
        blocking = _busy(roster, task, begin, end) & crew
        if bool(blocking) or _passes_ceiling(roster, crew, begin, end):
            return NEVER, blocking, NEVER
        if roster.equipped:
            later = roster.activities.next_start(roster.line[task], start, duration - work, duration, begin, end)
            if later:
                return NEVER, hindering, later
        time, work = end, work - (end - begin)
    return time, hindering, NEVER


@routine
def _busy(roster: Any, task: int, begin: int, end: int) -> Any:
    """Who is booked, lent or changing over at some time from `begin` to `end`."""
    booked = roster.at_work.during(begin, end)
    if roster.has_changeovers:
        booked |= roster.changeovers.changing(roster.bookings, task, begin, end)[0]
    return booked | roster.availability.lent.during(begin, end)


@inlined
def _passes_ceiling(roster: Any, crew: Any, time: int, end: int) -> bool:
    if roster.ceiling[0] == np.inf or not crew:
        return False
    step, passes = roster.at_work.at(time), False
    while roster.at_work.time[step] < end:
        others = get(roster.at_work.workers, step)
        passes |= bool(others) and weight_of(others | crew, roster.weight) > roster.ceiling[0]
        step += 1
    return passes
