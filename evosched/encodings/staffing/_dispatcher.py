"""The decoder of a dispatch genome: in each period the open jobs pick their people, in order of priority."""

from typing import Any

import numpy as np

from evosched.core.compiler import by_address, inlined, inner
from evosched.encodings.staffing._genes import FROM, LEVEL_STEPS, LOAD, PRIORITY, TARGET, row_of
from evosched.encodings.staffing._hiring import Dispatcher, bit_of, book, staff_task
from evosched.encodings.staffing._tables import NEVER, fields, int64, new_state
from evosched.encodings.staffing._timeline import (
    Scores,
    begin,
    close_period,
    conclude,
    is_ready,
    open_period,
    teach,
    under_way,
)

_JOB = 2**32 - 1  # the bits of a key in the queue that hold the job's number


def new_dispatcher(encoding: Any, log_rows: int = 0) -> Dispatcher:
    """A dispatcher for a `Dispatch` encoding, which keeps the first `log_rows` assignments of each plan."""
    tables, market, words = encoding.tables, encoding.market, encoding.market.holders.shape[1]
    dispatcher = Dispatcher(
        tables,
        market,
        new_state(tables),
        queue=np.zeros(len(tables.tasks) + len(market.courses), np.int64),
        room=np.zeros(len(tables.staff), np.int64),
        free=np.zeros(words, np.uint64),
        hired=np.zeros(words, np.uint64),
        holders=market.holders.copy(),
        lessons=np.zeros(len(market.courses), fields("course load")),
        log=np.zeros((log_rows, 4), np.int64),
        counts=np.zeros(1, fields("queued admitted lessons booked")),
    )
    return by_address(dispatcher)


@inner
def dispatch(dispatcher: Dispatcher, genome: np.ndarray) -> Scores:
    """Score a genome. Its plan keeps every rule but, perhaps, deadlines and horizon."""
    tables, state, counts = dispatcher.tables, dispatcher.state, dispatcher.counts[0]
    _open(dispatcher, genome)
    period = clock = int64(1)
    while period <= tables.horizon and under_way(tables, state):
        while counts.admitted < state.totals[0].released:
            _enqueue(dispatcher, genome, int64(state.released[counts.admitted]))
            counts.admitted += 1
        booked = counts.booked
        _call_in(dispatcher, period)
        _serve(dispatcher, genome, clock)
        if counts.booked > booked:
            _hold_lessons(dispatcher)
            close_period(tables, state)
            period = clock = period + 1
        else:
            period, clock = _wake(dispatcher, genome, period, clock)
    return conclude(tables, state)


@inner
def score_dispatch(dispatcher: Dispatcher, genome: np.ndarray) -> tuple[float, float]:
    scores = dispatch(dispatcher, genome)
    return scores[0], scores[dispatcher.tables.objective]


@inlined
def _open(dispatcher: Dispatcher, genome: np.ndarray) -> None:
    tables, counts = dispatcher.tables, dispatcher.counts[0]
    begin(tables, dispatcher.state)
    counts.queued = counts.admitted = counts.lessons = counts.booked = 0
    for skill in range(len(dispatcher.holders)):
        for word in range(len(dispatcher.free)):
            dispatcher.holders[skill, word] = dispatcher.market.holders[skill, word]
    for job in range(len(tables.tasks), len(dispatcher.queue)):
        if _still_to_learn(dispatcher, genome, job) > 0:
            _enqueue(dispatcher, genome, job)


@inlined
def _enqueue(dispatcher: Dispatcher, genome: np.ndarray, job: int) -> None:
    key = (np.int64(genome[row_of(dispatcher.tables, job) + PRIORITY]) << 32) + job
    place = dispatcher.counts[0].queued
    dispatcher.counts[0].queued += 1
    while place and dispatcher.queue[place - 1] > key:
        dispatcher.queue[place] = dispatcher.queue[place - 1]
        place -= 1
    dispatcher.queue[place] = key


@inlined
def _call_in(dispatcher: Dispatcher, period: int) -> None:
    staff = dispatcher.tables.staff
    open_period(dispatcher.tables, dispatcher.state, period)
    for word in range(len(dispatcher.free)):
        present = np.uint64(0)
        for employee in range(64 * word, min(64 * word + 64, len(staff))):
            dispatcher.room[employee] = staff[employee].max_load
            present |= bit_of(employee) * np.uint64(dispatcher.state.people[employee].share > 0)
        dispatcher.free[word] = present


@inlined
def _serve(dispatcher: Dispatcher, genome: np.ndarray, clock: int) -> None:
    """One pass through the queue, from which the jobs that are over drop out."""
    kept = 0
    for place in range(dispatcher.counts[0].queued):
        key = dispatcher.queue[place]
        job = key & _JOB
        if job < len(dispatcher.tables.tasks):
            if is_ready(dispatcher.state, job):
                staff_task(dispatcher, genome, job, clock)
            stays = dispatcher.state.progress[job].finish < 0
        else:
            stays = _book_lesson(dispatcher, genome, job, clock)
        dispatcher.queue[kept] = key
        kept += stays
    dispatcher.counts[0].queued = kept


@inlined
def _still_to_learn(dispatcher: Dispatcher, genome: np.ndarray, job: int) -> float:
    tables = dispatcher.tables
    course = dispatcher.market.courses[job - len(tables.tasks)]
    target = min(genome[row_of(tables, job) + TARGET] * (1 / LEVEL_STEPS) - 1e-9, tables.training_limit)
    return float(target - dispatcher.state.levels[course.employee, course.skill])


@inlined
def _book_lesson(dispatcher: Dispatcher, genome: np.ndarray, job: int, clock: int) -> bool:
    """Book as much of a course as fits and is needed. Returns whether the course is still open."""
    tables, genes, counts = dispatcher.tables, row_of(dispatcher.tables, job), dispatcher.counts[0]
    course = dispatcher.market.courses[job - len(tables.tasks)]
    employee, gap = course.employee, _still_to_learn(dispatcher, genome, job)
    if gap > 0 and clock >= genome[genes + FROM] and dispatcher.free[employee >> 6] & bit_of(employee):
        place, gain = 1, tables.staff[employee].skill_gain * dispatcher.state.people[employee].share
        while place < genome[genes + LOAD] and tables.loads[place] * gain < gap:
            if tables.loads[place + 1] > dispatcher.room[employee]:
                break
            place += 1
        lesson = dispatcher.lessons[counts.lessons]
        lesson.course, lesson.load = job - len(tables.tasks), tables.loads[place]
        counts.lessons += 1
        book(dispatcher, employee, len(tables.tasks) + course.skill, lesson.load)
    return gap > 0


@inlined
def _hold_lessons(dispatcher: Dispatcher) -> None:
    for number in range(dispatcher.counts[0].lessons):
        course = dispatcher.market.courses[dispatcher.lessons[number].course]
        teach(dispatcher.tables, dispatcher.state, course.employee, course.skill, dispatcher.lessons[number].load)
        dispatcher.holders[course.skill, course.employee >> 6] |= bit_of(course.employee)
    dispatcher.counts[0].lessons = 0


@inlined
def _wake(dispatcher: Dispatcher, genome: np.ndarray, period: int, clock: int) -> tuple[int, int]:
    """After a period in which nobody was booked: the period and clock to try next.

    Only an employee's arrival or return, or a task's release, is worth an idle period. Otherwise the next job's time
    is brought forward.
    """
    tables, arrival, due = dispatcher.tables, NEVER, NEVER
    for employee in range(len(tables.staff)):
        terms, back = tables.staff[employee], period
        while back < terms.last and tables.shares[terms.times, back] == 0:
            back += 1
        if back > period:
            arrival = min(arrival, back)
    for place in range(dispatcher.counts[0].queued):
        job = dispatcher.queue[place] & _JOB
        if job < len(tables.tasks) and dispatcher.state.progress[job].ready >= period:
            arrival = min(arrival, dispatcher.state.progress[job].ready + 1)
        elif genome[row_of(tables, job) + FROM] > clock:
            due = min(due, int64(genome[row_of(tables, job) + FROM]))
    return (arrival, arrival) if arrival <= due else (period, due)
