"""The 3D allocation played period by period. Each period's loads go through the heuristics, and then do their work."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import WINDOW, by_address, call_address, inlined, nonzero_bytes, routine, trailing_zeros
from evosched.encodings.staffing._heuristics import PAPERS, Loads, PeriodState
from evosched.encodings.staffing._own_heuristics import HeuristicError, OwnHeuristic
from evosched.encodings.staffing._tables import Tables, fields
from evosched.encodings.staffing._timeline import Scores, Timeline, slowdown_of
from evosched.model import InputError

_finished, _precedence, _skill, _availability, _manager, _training_cap, _max_load, _max_staff = map(
    inlined, PAPERS.values()
)
_OWN = len(PAPERS)  # the code of a user's heuristic. Ours count from 0


class Simulation(NamedTuple):
    tables: Tables
    timeline: Timeline
    steps: np.ndarray  # for each heuristic in turn: its code, and if it is a user's, its addresses
    loads: Loads
    shown: PeriodState
    genes: np.ndarray  # the gene of each load from 0 to 100, or 0 if that is not allowed
    kept: np.ndarray  # the period's assignments that the heuristics have left
    teams: np.ndarray
    write_back: int  # whether the genome gets the loads that the heuristics have left

    @inlined
    def decode(self, genome: np.ndarray) -> Scores:
        """Cells after the last finish are neither read nor mended."""
        tables, timeline = self.tables, self.timeline
        timeline.begin()
        for employee in range(len(tables.staff)):
            self._show_proficiency(employee)
        for period in range(1, tables.horizon + 1):
            if not timeline.under_way():
                break
            timeline.open_period(period)
            self._show(genome, period)
            for step in range(len(self.steps)):
                self._apply(self.steps[step, 0], step)
            count = self._gather()
            if self.write_back:
                self._write_back(genome, period, count)
            if not self._keeps_rules(count):
                # Each cell that the paper's heuristics would still clear does no work, and counts as a violation.
                for code in range(_OWN):
                    self._apply(code, 0)
                before, count = count, self._gather()
                timeline.totals[0].violation += before - count
            self._carry_out(count)
            timeline.close_period()
        return timeline.conclude()

    @inlined
    def _show(self, genome: np.ndarray, period: int) -> None:
        """Fill in what the heuristics see."""
        timeline, shown, work, training = self.timeline, self.shown, self.loads.work, self.loads.training
        tasks, width = work.shape[1], work.shape[1] + training.shape[1]
        for task in range(tasks):
            shown.finished[task], shown.ready[task] = timeline.progress[task].finish >= 0, timeline.is_ready(task)
            shown.remaining[task] = max(timeline.progress[task].remaining, 0.0)
        for employee in range(len(work)):
            person, row = timeline.people[employee], ((period - 1) * len(work) + employee) * width
            shown.available[employee], shown.experience[employee] = person.share, person.experience
            for task in range(tasks):
                work[employee, task] = 0
            for skill in range(width - tasks):
                training[employee, skill] = self.tables.loads[genome[row + tasks + skill]]
            for window in range(0, tasks, WINDOW):
                filled = filled_cells(genome, row + window, min(tasks - window, WINDOW))
                while filled:
                    task = window + trailing_zeros(filled)
                    filled &= filled - np.uint64(1)
                    work[employee, task] = self.tables.loads[genome[row + task]]

    @routine
    def _show_proficiency(self, employee: int) -> None:
        for task in range(len(self.teams)):
            self.shown.proficiency[employee, task] = self.timeline.proficiency(employee, task)

    @routine
    def _apply(self, code: int, step: int) -> None:
        loads, shown = self.loads, self.shown
        if code == 0:
            _finished(loads, shown)
        elif code == 1:
            _precedence(loads, shown)
        elif code == 2:
            _skill(loads, shown)
        elif code == 3:
            _availability(loads, shown)
        elif code == 4:
            _manager(loads, shown)
        elif code == 5:
            _training_cap(loads, shown)
        elif code == 6:
            _max_load(loads, shown)
        elif code == 7:
            _max_staff(loads, shown)
        else:
            own, period = self.steps[step], self.timeline.totals[0].period
            if (not own[1] or call_address(own[1], period, own[3], own[4])) and call_address(own[2], period, 0, 0):
                raise HeuristicError

    @routine
    def _gather(self) -> int:
        """List the loads in `kept`, each employee's work before that employee's training. Returns their count."""
        count = 0
        for employee in range(len(self.loads.work)):
            for row, first in ((self.loads.work[employee], 0), (self.loads.training[employee], len(self.teams))):
                booked = 0
                for column in range(len(row)):
                    booked |= row[column]
                for column in range(len(row) if booked else 0):
                    load = row[column]
                    if load:
                        if not (0 < load < len(self.genes) and self.genes[load]):
                            raise InputError("a heuristic left a load that is not one of the instance's loads")
                        entry = self.kept[count]
                        entry.employee, entry.column, entry.load = employee, first + column, load
                        count += 1
        return count

    @inlined
    def _write_back(self, genome: np.ndarray, period: int, count: int) -> None:
        cells = genome[(period - 1) * len(self.kept) : period * len(self.kept)]
        cells[:] = 0
        for entry in self.kept[:count]:
            cells[entry.employee * (len(self.kept) // len(self.loads.work)) + entry.column] = self.genes[entry.load]

    @inlined
    def _keeps_rules(self, count: int) -> bool:
        """Whether the paper's heuristics would leave the loads as they are. This is much quicker than to run them."""
        shown, tasks, sound, last, load = self.shown, len(self.teams), True, -1, 0
        for entry in self.kept[:count]:
            employee, column = entry.employee, entry.column
            last, load = employee, entry.load + load * (employee == last)
            sound &= shown.available[employee] > 0 and load <= shown.max_load[employee]
            if column < tasks:
                self.teams[column].size += 1
                sound &= shown.ready[column] and not shown.finished[column] and shown.proficiency[employee, column] > 0
                sound &= self.teams[column].size <= shown.max_staff[column]
            else:
                sound &= not shown.manager[employee] and shown.levels[employee, column - tasks] < shown.training_cap
        for entry in self.kept[:count]:
            self.teams[min(entry.column, tasks - 1)].size = 0
        return sound

    @inlined
    def _carry_out(self, count: int) -> None:
        timeline, tasks = self.timeline, len(self.teams)
        for entry in self.kept[:count]:
            if entry.column < tasks:
                team, person = self.teams[entry.column], timeline.people[entry.employee]
                fit = (self.shown.proficiency[entry.employee, entry.column] + person.experience) / 2
                team.load += entry.load * person.share
                team.weighted_fit += fit * entry.load * person.share
                timeline.assign(entry.employee, entry.column, entry.load)
        for number in range(count):
            entry = self.kept[number]
            if entry.column >= tasks:
                timeline.teach(entry.employee, entry.column - tasks, entry.load)
                if number + 1 == count or self.kept[number + 1].employee != entry.employee:
                    self._show_proficiency(entry.employee)
            elif self.teams[entry.column].load:
                team = self.teams[entry.column]
                timeline.advance(entry.column, team.load, slowdown_of(team.weighted_fit / team.load))
                team.load = team.weighted_fit = 0.0


def new_simulation(
    tables: Tables, heuristics: Sequence[Any], axes: Sequence[np.ndarray], write_back: int
) -> tuple[Simulation, list[OwnHeuristic]]:
    """A simulation with these functions as its heuristics, and the users' among them, which must outlive it."""
    timeline, tasks, staff = Timeline.of(tables), tables.tasks, tables.staff
    (employees, skills), ours = tables.levels.shape, [*PAPERS.values()]
    arrays = np.zeros((employees, len(tasks)), np.int16), np.zeros((employees, skills), np.int16)
    needs = np.zeros((len(tasks), skills), bool)
    needs[np.arange(len(tasks)).repeat(np.diff(tables.first_need)), tables.skill] = True
    shown = PeriodState(
        period=0,
        training_cap=tables.training_limit,
        finished=np.zeros(len(tasks), bool),
        ready=np.zeros(len(tasks), bool),
        remaining=np.zeros(len(tasks)),
        priority=tasks["priority"].copy(),
        max_staff=tasks["max_staff"].copy(),
        deadline=np.minimum(tasks["soft_deadline"], tasks["hard_deadline"]),
        available=np.zeros(employees),
        max_load=staff["max_load"].copy(),
        manager=staff["manager"] > 0,
        salary=staff["salary"] / tables.unit,
        experience=np.zeros(employees),
        levels=timeline.levels,
        needs=needs,
        proficiency=np.zeros(arrays[0].shape),
    )
    own = {one: OwnHeuristic(one, Loads(*arrays, *axes), shown) for one in heuristics if one not in ours}
    steps = [(_OWN, *own[one].addresses) if one in own else (ours.index(one), 0, 0, 0, 0) for one in heuristics]
    genes = np.zeros(101, np.uint8)
    genes[tables.loads] = range(len(tables.loads))
    run = Simulation(
        tables,
        timeline,
        np.array(steps, np.int64).reshape(-1, 5),
        Loads(*arrays, *np.zeros((3, 0))),  # with no ids, whose length would be part of the kernel's type
        shown,
        genes,
        np.zeros(employees * (len(tasks) + skills), fields("employee column load")),
        np.zeros(len(tasks), fields("size", "load weighted_fit")),
        write_back,
    )
    return by_address(run), [*own.values()]


@inlined
def filled_cells(genome: np.ndarray, first: int, count: int) -> np.uint64:
    """A bit for each of the `count` cells of an allocation from `first`, set where it is not 0. `count` is 1 to 64."""
    if first + WINDOW <= len(genome):
        return np.uint64(nonzero_bytes(genome, first) & (~np.uint64(0) >> np.uint64(WINDOW - count)))
    bits = np.uint64(0)
    for cell in range(count):
        bits |= np.uint64(genome[first + cell] > 0) << np.uint64(cell)
    return bits
