"""What a file's tasks come to in whole periods, once dates, lags, summaries and work under way are resolved.

A summary becomes a milestone that follows its children, and a finished task one that stays where it finished.
"""

import math
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from evosched.model._errors import InputError, listing, owned_by, quote
from evosched.model._network import Network
from evosched.model.project._entries import Link
from evosched.model.project._outline import Outline
from evosched.model.staffing._entries import TOLERANCE, Task
from evosched.model.staffing._periods import PeriodAxis

SUMMARY_KEYS = {"id", "name", "parent", "after", "release", "soft_deadline", "hard_deadline", "penalty"}


@dataclass
class TaskTerms:
    """Work on a task begins after the instant `release`, and after each predecessor's finish plus its lag."""

    effort: float  # that remains
    release: int = 0
    lags: dict[int, int] = field(default_factory=dict)  # by predecessor
    soft_deadline: int | None = None
    hard_deadline: int | None = None
    started: int | None = None  # the period in which it did, as the file reports
    finished: int | None = None

    def periods_late(self, finish: int) -> int:
        return 0 if self.soft_deadline is None else max(0, finish - self.soft_deadline)


class Terms:
    """`tasks` holds the terms of each entry of `network`, and `summaries` the descendants of each summary."""

    def __init__(self, entries: Network[Task], axis: PeriodAxis, now: float | date | None) -> None:
        self._entries, self._axis, self._outline = entries, axis, Outline(entries, SUMMARY_KEYS)
        self._noted: dict[str, dict[int, str]] = {}  # for each text of a note, the tasks that it is about
        self.notes: list[str] = []
        leaves = self._outline.entry_of
        self.summaries = {one: [leaves[task] for task in self._outline.members[one]] for one in self._outline.summaries}
        self.now = self._latest_report() if now is None else now
        with owned_by("the status date", ("now",)):
            self.past, self._current = axis.instants(self.now)  # the periods that are over, and those that have begun
        self.tasks = [self._progress(number, task) for number, task in enumerate(entries.tasks)]
        for number, members in self.summaries.items():
            if all(self.tasks[member].finished is not None for member in members):
                self.tasks[number].finished = max(self.tasks[member].finished or 0 for member in members)
        for number, terms in enumerate(self.tasks):
            if terms.finished is None:
                self._add_deadlines(number, terms)
            else:
                terms.effort, terms.release = 0.0, terms.finished
            self._add_links(number)
        self.network = replace(entries, ordering=tuple(tuple(terms.lags) for terms in self.tasks))
        _ = self.network.order  # computing it is what finds a cycle
        self.notes += [f"{text}: {listing(names.values())}" for text, names in self._noted.items()]

    def _latest_report(self) -> float | date:
        """With no status date, it is the latest time at which something started or finished."""
        reports: list[tuple[int, Any]] = []
        for number, task in enumerate(self._entries.tasks):
            for key in ("started", "finished"):
                if (time := getattr(task, key)) is not None:
                    self._instants(number, key)
                    closing = key == "finished" and type(time) is date and time < date.max
                    reports.append((self._axis.second(time, closing), time + date.resolution if closing else time))
        if not reports:
            return 0
        latest: float | date = max(reports, key=lambda report: report[0])[1]
        self.notes.append(f"no status date is given, so it follows the latest actual time: {latest}")
        return latest

    def _progress(self, number: int, task: Task) -> TaskTerms:
        if task.effort is None and number not in self.summaries:
            raise self._entries.error(number, "effort is missing", "effort")
        whole = task.effort or 0.0
        terms = TaskTerms(whole * (1 - (task.percent or 0) / 100) if task.remaining is None else task.remaining)
        terms.release = self.past
        for key in ("started", "finished"):
            if (time := getattr(task, key)) is not None:
                before, after = self._instants(number, key)
                if self._axis.second(time) > self._axis.second(self.now):
                    raise self._entries.error(number, f"{key} {time} is after the status date, {self.now}", key)
                setattr(terms, key, before + 1 if key == "started" else after)
        if task.started is not None and task.finished is not None:
            if self._axis.second(task.finished, True) < self._axis.second(task.started):
                raise self._entries.error(number, f"finished {task.finished} is before started {task.started}")
        elif task.started is not None and whole and (task.remaining, task.percent) == (None, None):
            self._note(number, "started, with neither 'remaining' nor 'percent', so all the effort remains")
        reported = task.started is not None or task.percent or (whole > TOLERANCE and task.remaining is not None)
        if terms.finished is None and reported and terms.effort <= TOLERANCE:
            terms.finished = self._current
        if terms.started is None and task.percent:
            terms.started = max(self._current, 1)
        return terms

    def _add_deadlines(self, number: int, terms: TaskTerms) -> None:
        task = self._entries.tasks[number]
        if task.penalty and task.soft_deadline is None:
            self._note(number, "with a 'penalty' but no 'soft_deadline', and so never late")
        if task.soft_deadline is not None and not task.penalty:
            self._note(number, "with a 'soft_deadline' but no 'penalty', and so free to miss it")
        for key in ("soft_deadline", "hard_deadline"):
            if getattr(task, key) is not None:
                before, after = self._instants(number, key)
                setattr(terms, key, before)
                if after > before:
                    self._note(number, "due within a period, and so by the end of the period before")
        soft, hard = terms.soft_deadline, terms.hard_deadline
        if soft is not None and hard is not None and hard < soft:
            cause = f"the hard deadline {task.hard_deadline} is before the soft deadline {task.soft_deadline}"
            raise self._entries.error(number, cause, "hard_deadline")
        if hard is not None and hard <= self.past and terms.started is not None:
            terms.hard_deadline = None
            self._note(number, "under way past the hard deadline, which is therefore dropped")

    def _add_links(self, number: int) -> None:
        """A summary's release and links bind its descendants. Nothing binds a task that has started."""
        task, release = self._entries.tasks[number], 0
        links = [(before, self._lag(number, link)) for before, link in self._outline.links(number)]
        if task.release is not None:
            before, release = self._instants(number, "release")
            if self._axis.second(task.release) <= self._axis.second(self.now):
                release = 0
            elif release > before:
                self._note(number, "released within a period, and so from the next one")
        for terms in (self.tasks[member] for member in self.summaries.get(number, (number,))):
            if (terms.started, terms.finished) == (None, None):
                terms.release = max(terms.release, release)
                for before, lag in links:
                    self._link(before, terms, lag)
        if (parent := self._outline.parents[number]) is not None and self.tasks[parent].finished is None:
            self._link(number, self.tasks[parent], 0)

    def _link(self, before: int, terms: TaskTerms, lag: int) -> None:
        if (finished := self.tasks[before].finished) is None:
            terms.lags[before] = max(lag, terms.lags.get(before, 0))
        elif lag:
            terms.release = max(terms.release, finished + lag)

    def _lag(self, number: int, link: Link | None) -> int:
        if link is None:
            return 0
        with self._outline.reading(number, "after"):
            if link != Link(task=link.task, lag=link.lag) or (lag := self._axis.periods_in(link.lag)) < 0:
                raise InputError("staffing supports only finish-to-start links, with a 'lag' of 0 or more")
        if lag % 1:
            self._note(number, "with a lag that is rounded up to whole periods")
        return math.ceil(lag)

    def _instants(self, number: int, key: str) -> tuple[int, int]:
        with self._outline.reading(number, key):
            return self._axis.instants(getattr(self._entries.tasks[number], key), key not in ("started", "release"))

    def _note(self, number: int, text: str) -> None:
        self._noted.setdefault(text, {})[number] = quote(self._entries.tasks[number].id)

    def earliest_finishes(self, lengths: list[int]) -> list[int]:
        """When each task would finish if it took so many periods and waited for nothing but its links."""
        finishes = [0] * len(self.tasks)
        for number in self.network.order:
            finishes[number] = self.ready(number, finishes) + lengths[number]
        return finishes

    def ready(self, number: int, finishes: Any) -> int:
        """The instant after which a task may be worked on, given the finish of each of its predecessors."""
        terms = self.tasks[number]
        return int(max([terms.release, *(finishes[before] + lag for before, lag in terms.lags.items())]))

    def span(self, number: int, starts: Any, finishes: Any) -> dict[str, Any]:
        """An entry as a plan lists it, given the first and last period that the plan works on each task."""
        task, terms, finish = self._entries.tasks[number], self.tasks[number], int(finishes[number])
        names = {"id": task.id, "project": self._entries.project_id(number)}
        if number in self.summaries:
            spans = [self.span(member, starts, finishes) for member in self.summaries[number]]
            ends = {"start": min, "start_date": min, "finish": max, "finish_date": max}
            return names | {key: pick(span[key] for span in spans) for key, pick in ends.items() if key in spans[0]}
        span: dict[str, Any] = names | {"start": min(terms.started or int(starts[number]), finish), "finish": finish}
        if self._axis.calendar is None:
            return span
        last = _day(task.finished) or self._axis.days(finish)[1]
        first = self._axis.days(span["start"])[0] if terms.effort or terms.started else last
        first = _day(task.started) or max(first, _day(self.now) or first)
        return span | {"start_date": min(first, last), "finish_date": last}


def _day(time: Any) -> date | None:
    return date.fromordinal(time.toordinal()) if isinstance(time, date) else None
