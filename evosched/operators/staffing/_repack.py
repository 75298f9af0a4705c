"""A repair that reads an allocation as each employee's list of jobs, and books those jobs anew without gaps.

A job is one employee's part in a task, or a course: one employee's training in one skill.
"""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import Compiled, by_address, inlined, inner, routine, trailing_zeros
from evosched.encodings.staffing import (
    TINY,
    WINDOW,
    Scores,
    State,
    Tables,
    Team,
    advance,
    assign,
    begin,
    close_period,
    conclude,
    fields,
    filled_cells,
    fit_of,
    int64,
    is_ready,
    joined,
    new_state,
    open_period,
    slowdown_of,
    teach,
    under_way,
)
from evosched.operators._base import Improvement
from evosched.problems import SchedulingProblem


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
            return encoding.scores(repack, encoding.scratch(new_packer), genomes[rows]), rows.stop - rows.start

        return problem.spend(genomes, work)

    def scorer(self, problem: Any) -> Compiled | None:
        return Compiled(score_repacked, problem.encoding.scratch(new_packer))


class Packer(NamedTuple):
    tables: Tables
    state: State
    jobs: np.ndarray  # numbered as the cells of one period are
    seen: np.ndarray  # the jobs by their first period
    queue: np.ndarray  # the open jobs by their last period
    places: np.ndarray  # for each period, where the jobs that end in it go in the queue
    room: np.ndarray  # by period and employee: first the load that was booked, then the load still free
    teams: np.ndarray


# A course's `uses` counts its learner's open tasks that need the skill, and `open_in` is the latest period in which
# its turn has come. A team's `manned_in` is the latest period in which it had a member who can work now or will later.
# Of the team as it was booked, `booked` is the whole load, and `member` one job, whose `mate` is the next.
_JOB = fields("employee column load first last mate uses open_in")
_TEAM = fields("size slowdown manned_in booked member", "load weighted_fit")


def new_packer(encoding: Any) -> Packer:
    tables = encoding.tables
    count = len(tables.staff) * (len(tables.tasks) + tables.levels.shape[1])
    packer = Packer(
        tables,
        new_state(tables),
        np.empty(count, _JOB),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        np.empty(tables.horizon + 1, np.int64),
        np.empty((tables.horizon, len(tables.staff)), np.int64),
        np.empty(len(tables.tasks), _TEAM),
    )
    return by_address(packer)


@inner
def repack(packer: Packer, genome: np.ndarray) -> Scores:
    """Rewrite the genome. Returns the scores that the decoder would give it."""
    tables, state = packer.tables, packer.state
    queued = _line_up(packer, _take_out(packer, genome))
    begin(tables, state)
    period = int64(0)
    while period < tables.horizon and under_way(tables, state):
        period += 1
        _call_in(packer, period)
        kept = int64(0)
        for place in range(queued):
            number = packer.queue[place]
            packer.queue[kept] = number
            if packer.jobs[number].column < len(tables.tasks):
                kept += _book_work(packer, genome, number, period)
            else:
                kept += _book_lesson(packer, genome, number, period)
        queued = _hire(packer, genome, kept, period)
        _carry_out(packer, genome, queued, period)
    return conclude(tables, state)


@inner
def score_repacked(packer: Packer, genome: np.ndarray) -> tuple[float, float]:
    scores = repack(packer, genome)
    return scores[0], scores[packer.tables.objective]


@inlined
def _take_out(packer: Packer, genome: np.ndarray) -> int:
    """Empty the genome into `jobs`, `seen` and `room`. Returns the number of jobs."""
    tables, cells, count = packer.tables, len(packer.jobs), 0
    width = cells // len(tables.staff)
    for employee in range(len(tables.staff)):
        for column in range(width):
            job = packer.jobs[employee * width + column]
            job.employee, job.column = employee, column
            job.load = job.uses = job.open_in = 0
    for period in range(tables.horizon):
        for employee in range(len(tables.staff)):
            packer.room[period, employee] = 0
        for window in range(0, cells, WINDOW):
            filled = filled_cells(genome, period * cells + window, min(cells - window, WINDOW))
            while filled:
                number = window + trailing_zeros(filled)
                filled &= filled - np.uint64(1)
                job, load = packer.jobs[number], tables.loads[genome[period * cells + number]]
                genome[period * cells + number] = 0
                if job.load == 0:
                    packer.seen[count], job.first = number, period
                    count += 1
                job.load, job.last = job.load + load, period
                packer.room[period, job.employee] += load
    return count


@inlined
def _line_up(packer: Packer, count: int) -> int:
    """A counting sort by last period. A job that interrupted another ended first, and so keeps its precedence."""
    places = packer.places
    for period in range(len(places)):
        places[period] = 0
    for task in range(len(packer.teams)):
        team = packer.teams[task]
        team.manned_in, team.booked, team.member = 0, 0, -1
        _disband(packer, task)
    for place in range(count):
        places[packer.jobs[packer.seen[place]].last + 1] += 1
    for period in range(1, len(places)):
        places[period] += places[period - 1]
    for place in range(count):
        number = packer.seen[place]
        last = packer.jobs[number].last
        packer.queue[places[last]] = number
        places[last] += 1
        if packer.jobs[number].column < len(packer.teams):
            _count_uses(packer, number, 1)
            job = packer.jobs[number]
            team = packer.teams[job.column]
            team.booked, job.mate, team.member = team.booked + job.load, team.member, number
    return count


@inlined
def _course_for(packer: Packer, number: int, link: int) -> int:
    """The course of a job's employee in one of the skills that its task needs."""
    return int(number - packer.jobs[number].column + len(packer.teams) + int64(packer.tables.needs.tasks[link]))


@inlined
def _count_uses(packer: Packer, number: int, change: int) -> None:
    needs, task = packer.tables.needs, packer.jobs[number].column
    for link in range(needs.first[task], needs.first[task + 1]):
        packer.jobs[_course_for(packer, number, link)].uses += change


@inlined
def _disband(packer: Packer, task: int) -> None:
    team = packer.teams[task]
    team.size, team.load, team.weighted_fit, team.slowdown = 0, 0.0, 0.0, 1


@inlined
def _call_in(packer: Packer, period: int) -> None:
    """Overtime that costs extra is worked only in the periods in which it was booked."""
    open_period(packer.tables, packer.state, period)
    for employee in range(len(packer.tables.staff)):
        terms = packer.tables.staff[employee]
        most = max(packer.room[period - 1, employee], 100) if terms.overtime > terms.salary else terms.max_load
        packer.room[period - 1, employee] = min(most, terms.max_load) * (packer.state.people[employee].share > 0)


@inlined
def _book(packer: Packer, genome: np.ndarray, number: int, period: int, load: int) -> None:
    gene = 1
    while packer.tables.loads[gene] < load:
        gene += 1
    genome[(period - 1) * len(packer.jobs) + number] = gene
    packer.room[period - 1, packer.jobs[number].employee] -= load


@inlined
def _book_work(packer: Packer, genome: np.ndarray, number: int, period: int) -> bool:
    """Join the task's team if that speeds it up, but not before a course that comes first. Returns if the job stays."""
    tables, employee, task = packer.tables, packer.jobs[number].employee, packer.jobs[number].column
    progress, terms, team = packer.state.progress[task], tables.staff[employee], packer.teams[task]
    if progress.finish >= 0 or period > terms.last:
        _count_uses(packer, number, -1)
        return False
    if not is_ready(packer.state, task):
        return True
    if _awaits_course(packer, number):
        team.manned_in = period
        return True
    fit = fit_of(tables, packer.state, employee, task)
    if fit < 0 or team.size == tables.tasks[task].max_staff:
        return True
    team.manned_in = period
    if packer.room[period - 1, employee] < tables.loads[1]:
        return True
    slowest = max(int64(team.booked * tables.unit / tables.tasks[task].effort + 0.25), team.slowdown)
    if team.size == 0 and slowdown_of(fit) > slowest:
        # The fittest member leads. Work that is slower than it was booked is at least not brought forward.
        lead, lead_fit = _fittest(packer, number, fit)
        if period > packer.jobs[number].first:
            slowest = max(slowest, slowdown_of(lead_fit))
        _join(packer, genome, lead, lead_fit, slowest)
    _join(packer, genome, number, fit, slowest)
    return True


@inlined
def _awaits_course(packer: Packer, number: int) -> bool:
    """Whether a course in one of a job's skills comes before it, and is not over."""
    needs, task, awaits = packer.tables.needs, packer.jobs[number].column, False
    for link in range(needs.first[task], needs.first[task + 1]):
        awaits |= packer.jobs[_course_for(packer, number, link)].open_in == packer.state.totals[0].period
    return awaits


@inlined
def _fittest(packer: Packer, number: int, fit: float) -> tuple[int, float]:
    """The job and the fit of the member who would be fastest alone at a job's task. Of equals it is this job."""
    tables, task = packer.tables, packer.jobs[number].column
    member = packer.teams[task].member
    while member >= 0:
        employee = packer.jobs[member].employee
        own_fit = fit_of(tables, packer.state, employee, task)
        stays = tables.staff[employee].last >= packer.state.totals[0].period
        if stays and own_fit >= 0 and slowdown_of(own_fit) < slowdown_of(fit) and not _awaits_course(packer, member):
            number, fit = member, own_fit
        member = packer.jobs[member].mate
    return number, fit


@routine
def _join(packer: Packer, genome: np.ndarray, number: int, fit: float, slowest: int) -> None:
    """Book the load that makes a job's team fastest at a V of up to `slowest`, unless the job has one already."""
    tables, state, job = packer.tables, packer.state, packer.jobs[number]
    team, period = packer.teams[job.column], state.totals[0].period
    if genome[(period - 1) * len(packer.jobs) + number] or team.size == tables.tasks[job.column].max_staff:
        return
    share, room = state.people[job.employee].share, packer.room[period - 1, job.employee]
    need = (state.progress[job.column].remaining - TINY / 2) / tables.unit
    before = Team(team.size, team.load, team.weighted_fit, team.slowdown, 0)
    after = joined(tables.loads, before, fit, share, room, need, slowest)
    if after.size > before.size:
        _book(packer, genome, number, period, after.latest_load)
        assign(tables, state, job.employee, job.column, after.latest_load)
        team.size, team.load, team.weighted_fit, team.slowdown, _ = after


@inlined
def _book_lesson(packer: Packer, genome: np.ndarray, number: int, period: int) -> bool:
    """A course runs until it has had its load, while its learner has a use for it. Returns whether it stays."""
    tables, course = packer.tables, packer.jobs[number]
    terms, level = (
        tables.staff[course.employee],
        packer.state.levels[course.employee, course.column - len(packer.teams)],
    )
    if course.load <= 0 or course.uses == 0 or terms.manager or terms.skill_gain == 0 or level >= tables.training_limit:
        return False
    course.open_in, gene = period, 0
    wanted = min(course.load, (1 - level) / terms.skill_gain)
    while gene + 1 < len(tables.loads) and tables.loads[gene] < wanted:
        if tables.loads[gene + 1] > packer.room[period - 1, course.employee]:
            break
        gene += 1
    if gene:
        _book(packer, genome, number, period, tables.loads[gene])
        course.load -= tables.loads[gene]
    return True


@inlined
def _hire(packer: Packer, genome: np.ndarray, queued: int, period: int) -> int:
    """A ready task that nobody would ever take up goes to whoever does it cheapest. Returns the queue's length."""
    tables, state = packer.tables, packer.state
    for task in range(len(packer.teams)):
        if packer.teams[task].manned_in == period or not is_ready(state, task) or state.progress[task].finish >= 0:
            continue
        chosen, least = -1, np.inf
        for employee in range(len(tables.staff)):
            terms, fit = tables.staff[employee], fit_of(tables, state, employee, task)
            if fit >= 0 and state.people[employee].share > 0 and terms.salary * slowdown_of(fit) < least:
                chosen, least = employee, terms.salary * slowdown_of(fit)
        if chosen >= 0:
            number = chosen * (len(packer.jobs) // len(tables.staff)) + task
            _count_uses(packer, number, 1)
            packer.queue[queued], packer.jobs[number].first = number, 0
            queued += _book_work(packer, genome, number, period)
    return queued


@inlined
def _carry_out(packer: Packer, genome: np.ndarray, queued: int, period: int) -> None:
    tables, state = packer.tables, packer.state
    for place in range(queued):
        job, gene = packer.jobs[packer.queue[place]], genome[(period - 1) * len(packer.jobs) + packer.queue[place]]
        if gene and job.column >= len(packer.teams):
            teach(tables, state, job.employee, job.column - len(packer.teams), tables.loads[gene])
        elif gene and packer.teams[job.column].size:
            advance(tables, state, job.column, packer.teams[job.column].load, packer.teams[job.column].slowdown)
            _disband(packer, job.column)
    close_period(tables, state)
