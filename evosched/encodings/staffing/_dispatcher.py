"""The decoder of a dispatch genome: in each period the open jobs pick their people, in order of priority."""

import numpy as np

from evosched.encodings._kernel import inlined, inner
from evosched.encodings.staffing._genes import FROM, LEVEL_STEPS, LOAD, PRIORITY, TARGET, Market, row_of
from evosched.encodings.staffing._hiring import Office, bit_of, book, staff_task
from evosched.encodings.staffing._tables import NEVER, Tables, fields, int64, new_state
from evosched.encodings.staffing._timeline import begin, close_period, conclude, teach, under_way

_JOB = 2**32 - 1  # the bits of a key in the queue that hold the job's number


def new_office(tables: Tables, market: Market, log_rows: int = 0) -> Office:
    words = market.holders.shape[1]
    return Office(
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


@inner
def dispatch(office: Office, genome: np.ndarray) -> tuple[float, float, float]:
    """The violation, the cost and the duration. The plan keeps every rule but, perhaps, deadlines and horizon."""
    tables, state, counts = office.tables, office.state, office.counts[0]
    _open(office, genome)
    period = clock = int64(1)
    while period <= tables.horizon and under_way(tables, state):
        while counts.admitted < state.totals[0].released:
            _enqueue(office, genome, int64(state.released[counts.admitted]))
            counts.admitted += 1
        booked = counts.booked
        _call_in(office, period)
        _serve(office, genome, period, clock)
        if counts.booked > booked:
            _hold_lessons(office)
            close_period(tables, state, period)
            period = clock = period + 1
        else:
            period, clock = _wake(office, genome, period, clock)
    conclude(tables, state)
    totals = state.totals[0]
    return totals.violation, totals.wages + totals.penalties, float(totals.end)


@inner
def dispatch_all(office: Office, genomes: np.ndarray, scores: np.ndarray) -> None:
    for row in range(len(genomes)):
        scores[row, 0], scores[row, 1], scores[row, 2] = dispatch(office, genomes[row])


@inner
def score_dispatch(data: tuple[Office, bool], genome: np.ndarray) -> tuple[float, float]:
    office, by_cost = data
    violation, cost, duration = dispatch(office, genome)
    return violation, cost if by_cost else duration


@inlined
def _open(office: Office, genome: np.ndarray) -> None:
    tables, counts = office.tables, office.counts[0]
    begin(tables, office.state)
    counts.queued = counts.admitted = counts.lessons = counts.booked = 0
    for skill in range(len(office.holders)):
        for word in range(len(office.free)):
            office.holders[skill, word] = office.market.holders[skill, word]
    for job in range(len(tables.tasks), len(office.queue)):
        if _still_to_learn(office, genome, job) > 0:
            _enqueue(office, genome, job)


@inlined
def _enqueue(office: Office, genome: np.ndarray, job: int) -> None:
    key = (np.int64(genome[row_of(office.tables, job) + PRIORITY]) << 32) + job
    place = office.counts[0].queued
    office.counts[0].queued += 1
    while place and office.queue[place - 1] > key:
        office.queue[place] = office.queue[place - 1]
        place -= 1
    office.queue[place] = key


@inlined
def _call_in(office: Office, period: int) -> None:
    staff = office.tables.staff
    for word in range(len(office.free)):
        present = np.uint64(0)
        for employee in range(64 * word, min(64 * word + 64, len(staff))):
            office.room[employee] = staff[employee].max_load
            present |= bit_of(employee) * np.uint64(staff[employee].first <= period <= staff[employee].last)
        office.free[word] = present


@inlined
def _serve(office: Office, genome: np.ndarray, period: int, clock: int) -> None:
    """One pass through the queue, from which the jobs that are over drop out."""
    kept = 0
    for place in range(office.counts[0].queued):
        key = office.queue[place]
        job = key & _JOB
        if job < len(office.tables.tasks):
            staff_task(office, genome, job, period, clock)
            stays = office.state.progress[job].finish < 0
        else:
            stays = _book_lesson(office, genome, job, period, clock)
        office.queue[kept] = key
        kept += stays
    office.counts[0].queued = kept


@inlined
def _still_to_learn(office: Office, genome: np.ndarray, job: int) -> float:
    tables = office.tables
    course = office.market.courses[job - len(tables.tasks)]
    target = min(genome[row_of(tables, job) + TARGET] * (1 / LEVEL_STEPS) - 1e-9, tables.training_limit)
    return float(target - office.state.levels[course.employee, course.skill])


@inlined
def _book_lesson(office: Office, genome: np.ndarray, job: int, period: int, clock: int) -> bool:
    """Book as much of a course as fits and is needed. Returns whether the course is still open."""
    tables, genes, counts = office.tables, row_of(office.tables, job), office.counts[0]
    course = office.market.courses[job - len(tables.tasks)]
    employee, gap = course.employee, _still_to_learn(office, genome, job)
    if gap > 0 and clock >= genome[genes + FROM] and office.free[employee >> 6] & bit_of(employee):
        place, gain = 1, tables.staff[employee].skill_gain
        while place < genome[genes + LOAD] and tables.loads[place] * gain < gap:
            if tables.loads[place + 1] > office.room[employee]:
                break
            place += 1
        lesson = office.lessons[counts.lessons]
        lesson.course, lesson.load = job - len(tables.tasks), tables.loads[place]
        counts.lessons += 1
        office.state.people[employee].training += lesson.load
        book(office, period, employee, len(tables.tasks) + course.skill, lesson.load)
    return gap > 0


@inlined
def _hold_lessons(office: Office) -> None:
    for number in range(office.counts[0].lessons):
        course = office.market.courses[office.lessons[number].course]
        teach(office.tables, office.state, course.employee, course.skill, office.lessons[number].load)
        office.holders[course.skill, course.employee >> 6] |= bit_of(course.employee)
    office.counts[0].lessons = 0


@inlined
def _wake(office: Office, genome: np.ndarray, period: int, clock: int) -> tuple[int, int]:
    """After a period in which nobody was booked: the period and clock to try next.

    Only an employee's arrival is worth an idle period. Otherwise the next job's time is brought forward.
    """
    arrival = due = NEVER
    for employee in range(len(office.tables.staff)):
        if office.tables.staff[employee].first > period:
            arrival = min(arrival, office.tables.staff[employee].first)
    for place in range(office.counts[0].queued):
        time = int(genome[row_of(office.tables, office.queue[place] & _JOB) + FROM])
        if time > clock:
            due = min(due, time)
    return (arrival, arrival) if arrival <= due else (period, due)
