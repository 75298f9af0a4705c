"""A repair that reads an allocation as each employee's list of jobs, and books those jobs anew without gaps.

A job is one employee's part in a task, or a course: one employee's training in one skill.
"""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import WINDOW, Compiled, by_address, inlined, routine, trailing_zeros
from evosched.encodings.staffing import Scores, Tables, Team, Timeline, fields, filled_cells, score_genome, slowdown_of
from evosched.operators._base import Improvement
from evosched.problems import SchedulingProblem

# A course's `uses` counts its learner's open tasks that need the skill, and `open_in` is the latest period in which
# its turn has come. A team's `staffed_in` is the latest period in which it had a member who can work now or later.
# Of the team as it was booked, `booked` is the whole load, and `member` one job, whose `mate` is the next.
_JOB = fields("employee column load first last mate uses open_in")
_TEAM = fields("size slowdown staffed_in booked member", "load weighted_fit")


class Repack(Improvement):
    """Keep who does what, and in which order, and book it all as early as it can go. It costs one schedule."""

    name = "repack"
    fits = ("allocation",)

    def refusal(self, problem: SchedulingProblem) -> str | None:
        encoding: Any = problem.encoding
        return "it leaves nothing to the heuristics that the options choose" if encoding.chooses_heuristics else None

    def improve(self, problem: SchedulingProblem, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        encoding: Any = problem.encoding

        def work(rows: slice) -> tuple[np.ndarray, int]:
            return encoding.scores(encoding.scratch(Packer.of), genomes[rows]), rows.stop - rows.start

        return problem.spend(genomes, work)

    def scorer(self, problem: Any) -> Compiled | None:
        return Compiled(score_genome, problem.encoding.scratch(Packer.of))


class Packer(NamedTuple):
    """A decoder that rewrites the genome as it plays it."""

    tables: Tables
    timeline: Timeline
    jobs: np.ndarray  # numbered as the cells of one period are
    seen: np.ndarray  # the jobs by their first period
    queue: np.ndarray  # the open jobs by their last period
    places: np.ndarray  # for each period, where the jobs that end in it go in the queue
    room: np.ndarray  # by period and employee: first the load that was booked, then the load still free
    teams: np.ndarray

    @classmethod
    def of(cls, encoding: Any) -> "Packer":
        tables, (periods, employees, columns) = encoding.tables, encoding.space.shape
        jobs, teams = np.empty(employees * columns, _JOB), np.empty(len(tables.tasks), _TEAM)
        seen, queue = np.empty((2, len(jobs)), np.int64)
        places, room = np.empty(periods + 1, np.int64), np.empty((periods, employees), np.int64)
        return by_address(cls(tables, Timeline.of(tables), jobs, seen, queue, places, room, teams))

    @inlined
    def decode(self, genome: np.ndarray) -> Scores:
        """Rewrite the genome. Returns the scores that the decoder would give it."""
        tables, timeline = self.tables, self.timeline
        queued = self._line_up(self._take_out(genome))
        timeline.begin()
        period = 0
        while period < tables.horizon and timeline.under_way():
            period += 1
            self._open_period(period)
            kept = 0
            for place in range(queued):
                number = self.queue[place]
                self.queue[kept] = number
                if self.jobs[number].column < len(tables.tasks):
                    kept += self._book_work(genome, number, period)
                else:
                    kept += self._book_lesson(genome, number, period)
            queued = self._hire(genome, kept, period)
            self._carry_out(genome, queued, period)
        return timeline.conclude()

    @inlined
    def _take_out(self, genome: np.ndarray) -> int:
        """Empty the genome into `jobs`, `seen` and `room`. Returns the number of jobs."""
        tables, cells, count = self.tables, len(self.jobs), 0
        width = cells // len(tables.staff)
        for employee in range(len(tables.staff)):
            for column in range(width):
                job = self.jobs[employee * width + column]
                job.employee, job.column = employee, column
                job.load = job.uses = job.open_in = 0
        for period in range(tables.horizon):
            for employee in range(len(tables.staff)):
                self.room[period, employee] = 0
            for window in range(0, cells, WINDOW):
                filled = filled_cells(genome, period * cells + window, min(cells - window, WINDOW))
                while filled:
                    number = window + trailing_zeros(filled)
                    filled &= filled - np.uint64(1)
                    job, load = self.jobs[number], tables.loads[genome[period * cells + number]]
                    genome[period * cells + number] = 0
                    if job.load == 0:
                        self.seen[count], job.first = number, period
                        count += 1
                    job.load, job.last = job.load + load, period
                    self.room[period, job.employee] += load
        return count

    @inlined
    def _line_up(self, count: int) -> int:
        """Queue the jobs by last period, in a counting sort. A job that interrupted another keeps its precedence."""
        places = self.places
        for period in range(len(places)):
            places[period] = 0
        for task in range(len(self.teams)):
            team = self.teams[task]
            team.staffed_in, team.booked, team.member = 0, 0, -1
            self._disband(task)
        for place in range(count):
            places[self.jobs[self.seen[place]].last + 1] += 1
        for period in range(1, len(places)):
            places[period] += places[period - 1]
        for place in range(count):
            number = self.seen[place]
            job = self.jobs[number]
            self.queue[places[job.last]] = number
            places[job.last] += 1
            if job.column < len(self.teams):
                self._count_uses(number, 1)
                team = self.teams[job.column]
                team.booked, job.mate, team.member = team.booked + job.load, team.member, number
        return count

    @inlined
    def _course_for(self, number: int, need: int) -> Any:
        """The course of a job's employee in one of the skills that its task needs."""
        return self.jobs[number - self.jobs[number].column + len(self.teams) + self.tables.skill[need]]

    @inlined
    def _count_uses(self, number: int, change: int) -> None:
        for need in self.tables.needs_of(self.jobs[number].column):
            self._course_for(number, need).uses += change

    @inlined
    def _disband(self, task: int) -> None:
        team = self.teams[task]
        team.size, team.load, team.weighted_fit, team.slowdown = 0, 0.0, 0.0, 1

    @inlined
    def _open_period(self, period: int) -> None:
        """Overtime that costs extra is worked only in the periods in which it was booked."""
        self.timeline.open_period(period)
        for employee in range(len(self.tables.staff)):
            person = self.tables.staff[employee]
            most = max(self.room[period - 1, employee], 100) if person.overtime > person.salary else person.max_load
            self.room[period - 1, employee] = min(most, person.max_load) * (self.timeline.people[employee].share > 0)

    @inlined
    def _book(self, genome: np.ndarray, number: int, period: int, load: int) -> None:
        gene = 1
        while self.tables.loads[gene] < load:
            gene += 1
        genome[(period - 1) * len(self.jobs) + number] = gene
        self.room[period - 1, self.jobs[number].employee] -= load

    @inlined
    def _book_work(self, genome: np.ndarray, number: int, period: int) -> bool:
        """Join the task's team if that speeds it up, but after any earlier course. Returns whether the job stays."""
        tables, employee, task = self.tables, self.jobs[number].employee, self.jobs[number].column
        progress, person, team = self.timeline.progress[task], tables.staff[employee], self.teams[task]
        if progress.finish >= 0 or period > person.last:
            self._count_uses(number, -1)
            return False
        if not self.timeline.is_ready(task):
            return True
        if self._awaits_course(number):
            team.staffed_in = period
            return True
        fit = self.timeline.fit(employee, task)
        if fit < 0 or team.size == tables.tasks[task].max_staff:
            return True
        team.staffed_in = period
        if self.room[period - 1, employee] < tables.loads[1]:
            return True
        slowest = max(int(team.booked * tables.unit / tables.tasks[task].effort + 0.25), team.slowdown)
        if team.size == 0 and slowdown_of(fit) > slowest:
            # The fittest member leads. Work that is slower than it was booked is at least not brought forward.
            lead, lead_fit = self._fittest(number, fit)
            if period > self.jobs[number].first:
                slowest = max(slowest, slowdown_of(lead_fit))
            self._join(genome, lead, lead_fit, slowest)
        self._join(genome, number, fit, slowest)
        return True

    @inlined
    def _awaits_course(self, number: int) -> bool:
        """Whether a course in one of a job's skills comes before it, and is not over."""
        awaits = False
        for need in self.tables.needs_of(self.jobs[number].column):
            awaits |= self._course_for(number, need).open_in == self.timeline.totals[0].period
        return awaits

    @inlined
    def _fittest(self, number: int, fit: float) -> tuple[int, float]:
        """The job and the fit of the member who would be fastest alone at a job's task. Of equals it is this job."""
        tables, task = self.tables, self.jobs[number].column
        member = self.teams[task].member
        while member >= 0:
            employee = self.jobs[member].employee
            own_fit = self.timeline.fit(employee, task)
            stays = tables.staff[employee].last >= self.timeline.totals[0].period
            if stays and own_fit >= 0 and slowdown_of(own_fit) < slowdown_of(fit) and not self._awaits_course(member):
                number, fit = member, own_fit
            member = self.jobs[member].mate
        return number, fit

    @routine
    def _join(self, genome: np.ndarray, number: int, fit: float, slowest: int) -> None:
        """Book the load that makes a job's team fastest at a V of up to `slowest`, unless the job has one already."""
        tables, timeline, job = self.tables, self.timeline, self.jobs[number]
        team, period = self.teams[job.column], timeline.totals[0].period
        if genome[(period - 1) * len(self.jobs) + number] or team.size == tables.tasks[job.column].max_staff:
            return
        room, need = self.room[period - 1, job.employee], timeline.load_needed(job.column)
        before = Team(team.size, team.load, team.weighted_fit, team.slowdown, 0)
        after = timeline.with_member(before, job.employee, fit, room, need, slowest)
        if after.size > before.size:
            self._book(genome, number, period, after.latest_load)
            timeline.assign(job.employee, job.column, after.latest_load)
            team.size, team.load, team.weighted_fit, team.slowdown, _ = after

    @inlined
    def _book_lesson(self, genome: np.ndarray, number: int, period: int) -> bool:
        """A course runs until it has had its load, while its learner has a use for it. Returns whether it stays."""
        tables, course = self.tables, self.jobs[number]
        person = tables.staff[course.employee]
        level = self.timeline.levels[course.employee, course.column - len(self.teams)]
        can_learn = person.skill_gain > 0 and not person.manager and level < tables.training_limit
        if course.load <= 0 or course.uses == 0 or not can_learn:
            return False
        course.open_in, gene = period, 0
        wanted = min(course.load, (1 - level) / person.skill_gain)
        while gene + 1 < len(tables.loads) and tables.loads[gene] < wanted:
            if tables.loads[gene + 1] > self.room[period - 1, course.employee]:
                break
            gene += 1
        if gene:
            self._book(genome, number, period, tables.loads[gene])
            course.load -= tables.loads[gene]
        return True

    @inlined
    def _hire(self, genome: np.ndarray, queued: int, period: int) -> int:
        """Give each ready task that nobody would take up to whoever does it cheapest. Returns the queue's length."""
        tables, timeline = self.tables, self.timeline
        for task in range(len(self.teams)):
            is_open = timeline.is_ready(task) and timeline.progress[task].finish < 0
            if self.teams[task].staffed_in == period or not is_open:
                continue
            chosen, least = -1, np.inf
            for employee in range(len(tables.staff)):
                person, fit = tables.staff[employee], timeline.fit(employee, task)
                if fit >= 0 and timeline.people[employee].share > 0 and person.salary * slowdown_of(fit) < least:
                    chosen, least = employee, person.salary * slowdown_of(fit)
            if chosen >= 0:
                number = chosen * (len(self.jobs) // len(tables.staff)) + task
                self._count_uses(number, 1)
                self.queue[queued], self.jobs[number].first = number, 0
                queued += self._book_work(genome, number, period)
        return queued

    @inlined
    def _carry_out(self, genome: np.ndarray, queued: int, period: int) -> None:
        tables, timeline = self.tables, self.timeline
        for place in range(queued):
            job, gene = self.jobs[self.queue[place]], genome[(period - 1) * len(self.jobs) + self.queue[place]]
            if gene and job.column >= len(self.teams):
                timeline.teach(job.employee, job.column - len(self.teams), tables.loads[gene])
            elif gene and self.teams[job.column].size:
                timeline.advance(job.column, self.teams[job.column].load, self.teams[job.column].slowdown)
                self._disband(job.column)
        timeline.close_period()
