"""The decoder of a dispatch genome: in each period the open jobs pick their people, in order of priority."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import by_address, inlined, trailing_zeros
from evosched.encodings.staffing._genes import LEVEL_STEPS, TOP_PRICE, Gene, Market
from evosched.encodings.staffing._tables import NEVER, Tables, fields
from evosched.encodings.staffing._timeline import Scores, Team, Timeline, slowdown_of
from evosched.model.staffing import TOLERANCE

_JOB = 2**32 - 1  # the bits of a key in the queue that hold the job's number
_NAMED = 2  # the people whom a task's genes name: its lead and its mate


class Dispatcher(NamedTuple):
    """Its plans keep every rule but, perhaps, deadlines and horizon. Genes see `clock` as the time: see `_wake`."""

    tables: Tables
    market: Market
    timeline: Timeline
    queue: np.ndarray  # the open jobs, each as its priority and its number in one key
    room: np.ndarray  # the load that each employee can still take in this period
    free: np.ndarray  # a bit for each employee with room for the smallest load
    hired: np.ndarray  # a bit for each employee in the team at hand
    holders: np.ndarray  # `Market.holders`, and those who have learnt each skill since
    lessons: np.ndarray  # this period's: the course and its load
    log: np.ndarray  # assignments as period, employee, column and load, as far as it has rows
    counts: np.ndarray  # one record

    @classmethod
    def of(cls, encoding: Any, log_rows: int = 0) -> "Dispatcher":
        """A dispatcher for a `Dispatch` encoding, which keeps the first `log_rows` assignments of each plan."""
        tables, market, words = encoding.tables, encoding.market, encoding.market.holders.shape[1]
        dispatcher = cls(
            tables,
            market,
            Timeline.of(tables),
            queue=np.zeros(len(tables.tasks) + len(market.courses), np.int64),
            room=np.zeros(len(tables.staff), np.int64),
            free=np.zeros(words, np.uint64),
            hired=np.zeros(words, np.uint64),
            holders=market.holders.copy(),
            lessons=np.zeros(len(market.courses), fields("job load")),
            log=np.zeros((log_rows, 4), np.int64),
            counts=np.zeros(1, fields("queued admitted lessons booked")),
        )
        return by_address(dispatcher)

    @inlined
    def decode(self, genome: np.ndarray) -> Scores:
        timeline, counts = self.timeline, self.counts[0]
        self._begin(genome)
        period = clock = 1
        while period <= self.tables.horizon and timeline.under_way():
            while counts.admitted < timeline.totals[0].released:
                self._enqueue(genome, timeline.released[counts.admitted])
                counts.admitted += 1
            booked = counts.booked
            self._open_period(period)
            self._serve(genome, clock)
            if counts.booked > booked:
                self._hold_lessons()
                timeline.close_period()
                period = clock = period + 1
            else:
                period, clock = self._wake(genome, period, clock)
        return timeline.conclude()

    @inlined
    def _begin(self, genome: np.ndarray) -> None:
        counts = self.counts[0]
        self.timeline.begin()
        counts.queued = counts.admitted = counts.lessons = counts.booked = 0
        for skill in range(len(self.holders)):
            for word in range(len(self.free)):
                self.holders[skill, word] = self.market.holders[skill, word]
        for job in range(self.market.tasks, len(self.queue)):
            if self._still_to_learn(genome, job) > 0:
                self._enqueue(genome, job)

    @inlined
    def _enqueue(self, genome: np.ndarray, job: int) -> None:
        key, place = (self.market.read(genome, job, Gene.PRIORITY) << 32) + job, self.counts[0].queued
        self.counts[0].queued += 1
        while place and self.queue[place - 1] > key:
            self.queue[place] = self.queue[place - 1]
            place -= 1
        self.queue[place] = key

    @inlined
    def _open_period(self, period: int) -> None:
        self.timeline.open_period(period)
        for word in range(len(self.free)):
            present = np.uint64(0)
            for employee in range(64 * word, min(64 * word + 64, len(self.room))):
                self.room[employee] = self.tables.staff[employee].max_load
                present |= _bit(employee) * np.uint64(self.timeline.people[employee].share > 0)
            self.free[word] = present

    @inlined
    def _serve(self, genome: np.ndarray, clock: int) -> None:
        """Make one pass through the queue, from which the jobs that are over drop out."""
        kept = 0
        for place in range(self.counts[0].queued):
            key = self.queue[place]
            job = key & _JOB
            if job < self.market.tasks:
                if self.timeline.is_ready(job):
                    self._staff(genome, job, clock)
                stays = self.timeline.progress[job].finish < 0
            else:
                stays = self._book_lesson(genome, job, clock)
            self.queue[kept] = key
            kept += stays
        self.counts[0].queued = kept

    @inlined
    def _wake(self, genome: np.ndarray, period: int, clock: int) -> tuple[int, int]:
        """After a period in which nobody was booked: the period and clock to try next.

        Only an employee's arrival or return, or a task's release, is worth an idle period. Otherwise the clock is
        put forward to the next job's time.
        """
        tables, arrival, due = self.tables, NEVER, NEVER
        for employee in range(len(tables.staff)):
            person, back = tables.staff[employee], period
            while back < person.last and tables.shares[person.pattern, back] == 0:
                back += 1
            if back > period:
                arrival = min(arrival, back)
        for place in range(self.counts[0].queued):
            job = self.queue[place] & _JOB
            if job < len(tables.tasks) and self.timeline.progress[job].ready >= period:
                arrival = min(arrival, self.timeline.progress[job].ready + 1)
            elif self.market.read(genome, job, Gene.FROM) > clock:
                due = min(due, self.market.read(genome, job, Gene.FROM))
        return (arrival, arrival) if arrival <= due else (period, due)

    @inlined
    def _book(self, employee: int, column: int, load: int) -> None:
        self.room[employee] -= load
        if self.room[employee] < self.tables.loads[1]:
            self.free[employee >> 6] &= ~_bit(employee)
        log, row, period = self.log, self.counts[0].booked, self.timeline.totals[0].period
        if row < len(log):
            log[row, 0], log[row, 1], log[row, 2], log[row, 3] = period, employee, column, load
        self.counts[0].booked += 1

    @inlined
    def _staff(self, genome: np.ndarray, task: int, clock: int) -> None:
        """Give a ready task its named people and then its helpers, and let them work."""
        market, need, most = self.market, self.timeline.load_needed(task), self.tables.tasks[task].max_staff
        rush, keep = clock >= market.read(genome, task, Gene.FROM), market.read(genome, task, Gene.KEEP)
        crew = most if rush else market.read(genome, task, Gene.CREW)
        price = np.inf if rush else (TOP_PRICE if keep else market.read(genome, task, Gene.PRICE)) * market.price_step
        team, turn = Team(0, 0.0, 0.0, 1, 0), _NAMED if rush and not keep else 0
        while team.size < (most if turn < _NAMED else crew) and team.load < need * team.slowdown:
            if turn < _NAMED:
                employee = market.read(genome, task, Gene.LEAD + turn)
                larger = self._with_named(genome, task, employee, turn == 0, team, need)
                turn += 1
            else:
                employee, larger = self._with_helper(task, team, need, price, keep)
                if employee < 0:
                    break
            if larger.size > team.size:
                self.hired[employee >> 6] |= _bit(employee)
                self.timeline.assign(employee, task, larger.latest_load)
                self._book(employee, task, larger.latest_load)
                team = larger
        if team.size:
            self.timeline.advance(task, team.load, team.slowdown)
            for word in range(len(self.hired)):
                self.hired[word] = 0

    @inlined
    def _with_named(self, genome: np.ndarray, task: int, employee: int, leads: bool, team: Team, need: float) -> Team:
        if employee < 0 or not self.free[employee >> 6] & ~self.hired[employee >> 6] & _bit(employee):
            return team
        room = self.room[employee] if self.market.read(genome, task, Gene.OVERTIME) else self._plain_room(employee)
        if leads:
            room = min(room, self.tables.loads[self.market.read(genome, task, Gene.LOAD)])
        fit, slowest = self.timeline.fit(employee, task), self.market.read(genome, task, Gene.SLOWEST)
        return team if fit < 0 else self.timeline.with_member(team, employee, fit, room, need, slowest)

    @inlined
    def _with_helper(self, task: int, team: Team, need: float, price: float, keep: int) -> tuple[int, Team]:
        """Add the free employee whose work is cheapest; at an infinite price, the one who adds the most."""
        tables, market, timeline, rush = self.tables, self.market, self.timeline, price == np.inf
        chosen, best, best_gain, pace = -1, team, 0.0, team.load / team.slowdown
        for word in range(len(self.free)):
            candidates = self.free[word] & ~self.hired[word] & market.eligible[2 * task + keep, word]
            for place in tables.needs_of(task):
                candidates &= self.holders[tables.skill[place], word]
            while candidates:
                employee = word * 64 + trailing_zeros(candidates)
                candidates &= candidates - np.uint64(1)
                rate, surcharge = market.rate[employee], market.surcharge[employee]
                if rate > price or best_gain >= min(tables.loads[-1], need - pace) - TOLERANCE:
                    return chosen, best
                fit = timeline.fit(employee, task)
                if team.size == 0 and rate * slowdown_of(fit) > price:
                    continue
                plain = self._plain_room(employee)
                room = self.room[employee] if rate + surcharge <= price else plain
                larger = timeline.with_member(team, employee, fit, room, need, 7)
                load, gain = larger.latest_load * (larger.size - team.size), larger.load / larger.slowdown - pace
                cost = (rate * load + surcharge * max(load - plain, 0)) * timeline.people[employee].share
                if rush and min(gain, need - pace) > best_gain + TOLERANCE:
                    chosen, best, best_gain = employee, larger, min(gain, need - pace)
                elif not rush and load and cost <= price * gain:
                    chosen, best, price = employee, larger, cost / gain * (1 - TOLERANCE) - 1e-300
        return chosen, best

    @inlined
    def _plain_room(self, employee: int) -> int:
        """An employee's room without overtime that costs extra."""
        dear = self.market.surcharge[employee] > 0
        return int(max(self.room[employee] - dear * (self.tables.staff[employee].max_load - 100), 0))

    @inlined
    def _still_to_learn(self, genome: np.ndarray, job: int) -> float:
        course, steps = self.market.course(job), self.market.read(genome, job, Gene.TARGET)
        target = min(steps * (1 / LEVEL_STEPS) - TOLERANCE, self.tables.training_limit)
        return float(target - self.timeline.levels[course.employee, course.skill])

    @inlined
    def _book_lesson(self, genome: np.ndarray, job: int, clock: int) -> bool:
        """Book as much of a course as fits and is needed. Returns whether the course is still open."""
        loads, market, counts = self.tables.loads, self.market, self.counts[0]
        employee, gap = market.course(job).employee, self._still_to_learn(genome, job)
        if gap > 0 and clock >= market.read(genome, job, Gene.FROM) and self.free[employee >> 6] & _bit(employee):
            place, gain = 1, self.tables.staff[employee].skill_gain * self.timeline.people[employee].share
            most = market.read(genome, job, Gene.LOAD)
            while place < most and loads[place] * gain < gap and loads[place + 1] <= self.room[employee]:
                place += 1
            lesson = self.lessons[counts.lessons]
            lesson.job, lesson.load = job, loads[place]
            counts.lessons += 1
            self._book(employee, market.tasks + market.course(job).skill, lesson.load)
        return gap > 0

    @inlined
    def _hold_lessons(self) -> None:
        for number in range(self.counts[0].lessons):
            course = self.market.course(self.lessons[number].job)
            self.timeline.teach(course.employee, course.skill, self.lessons[number].load)
            self.holders[course.skill, course.employee >> 6] |= _bit(course.employee)
        self.counts[0].lessons = 0


@inlined
def _bit(employee: int) -> np.uint64:
    """An employee's bit in word `employee >> 6` of a set."""
    return np.uint64(1) << np.uint64(employee & 63)
