"""A project reduced to what the beam search takes: links, lags, release dates and steady capacities."""

import math
from collections.abc import Sequence

import numpy as np

from evosched.core import MOST_AT_ONCE, Demands, Links, Packing, acyclic_links, renewables
from evosched.model.project import ExecutionMode, ProjectInstance, timing_of

_MEAN_PERIODS = 12  # of a task, at most. Finer times are rounded, since the beam visits every period
_WORD_BITS = 63


class PackedProject:
    """The project in given modes, forwards and mirrored. Its first nodes are the tasks.

    Calendars, changes of capacity, maximum lags and deadlines are left out, and so are the least busy resources if
    there are too many for one word. A schedule of it is therefore only a proposal for the order of a list.
    """

    def __init__(self, project: ProjectInstance, modes: Sequence[ExecutionMode]) -> None:
        timing, self.tasks = timing_of(project), len(modes)
        work = np.array([mode.duration * (task not in timing.started) for task, mode in enumerate(modes)])
        self._period = max(math.gcd(*work.tolist()), work.mean() / _MEAN_PERIODS, 1)
        self._duration = np.maximum(self._periods(work), work > 0)
        most = {name: timing.resources[name].most for name in renewables(timing)}
        demands = Demands.of([mode.peaks if ticks else {} for mode, ticks in zip(modes, work, strict=True)], most)
        amounts = np.zeros((self.tasks, len(demands.capacity)), np.int64)
        amounts[np.repeat(np.arange(self.tasks), np.diff(demands.first)), demands.resource] = demands.amount
        self.shares = amounts / demands.capacity.clip(1)  # by task and resource
        self.loads = self._duration @ self.shares  # the periods that each resource needs for all its work
        longest_path = max(project.network.tails(work.tolist()))
        self.depth = longest_path / max(work.mean(), 1e-9)  # in tasks of the mean duration
        busiest = np.argsort(-self.loads, kind="stable")
        self._demand, self._capacity, self._guards = _packed(amounts[:, busiest], demands.capacity[busiest])
        self._place = np.argsort(acyclic_links(project.network, timing.arcs)[0].order)
        self._links, self._lags = self._arcs(project, work)
        self._add_release_dates(np.array([timing.project_time.worked(tick) for tick in timing.release]))
        self.directions = self._direction(False), self._direction(True)

    @property
    def duration(self) -> np.ndarray:
        """Each task's, in the beam's periods."""
        return self._duration[: self.tasks]

    def _periods(self, ticks: np.ndarray) -> np.ndarray:
        """A wait that is longer than all the work together is cut short."""
        return np.asarray(np.round(ticks / self._period).clip(max=_MEAN_PERIODS * self.tasks), np.int64)

    def _arcs(self, project: ProjectInstance, work: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The finish-to-start links, and the other arcs with their lags from start to start."""
        arcs = [(*arc.sources, *arc[1:5]) for arc in timing_of(project).arcs if len(arc.sources) == 1]
        table = np.array(arcs, np.int64).reshape(-1, 5)
        source, target, from_finish, to_finish, lag = table[self._place[table[:, 0]] < self._place[table[:, 1]]].T
        ticks = lag + from_finish * work[source] - to_finish * work[target]
        plain = ticks == work[source]
        links = np.divmod(np.unique((source * self.tasks + target)[plain]), self.tasks)
        return np.column_stack(links), np.column_stack([source, target, self._periods(ticks)])[~plain]

    def _add_release_dates(self, releases: np.ndarray) -> None:
        """A chain of nodes without demands, each of which ends at a release date."""
        dates, date_of = np.unique(self._periods(releases - releases.min()), return_inverse=True)
        chain, held = self.tasks + np.arange(len(dates) - 1), np.flatnonzero(date_of)
        self._duration = np.append(self._duration, np.diff(dates))
        self._place = np.append(self._place, np.full(len(chain), -1))
        self._links = np.vstack([self._links, np.c_[chain[:-1], chain[1:]], np.c_[chain[date_of[held] - 1], held]])

    def _direction(self, backward: bool) -> Packing:
        (source, target, lag), links = self._lags.T, self._links[:, ::-1] if backward else self._links
        if backward:
            source, target, lag = target, source, lag + self._duration[target] - self._duration[source]
        lag_nodes = len(self._duration) + np.arange(len(lag))
        duration = np.concatenate([self._duration, lag.clip(0), [0, 0]])
        size, links = len(duration), np.vstack([links, np.c_[lag_nodes, target]])
        first = np.setdiff1d(np.arange(len(self._duration)), links[:, 1])
        last = np.setdiff1d(np.arange(size - 2), links[:, 0])
        links = np.vstack(
            [links, np.c_[np.full(len(first), size - 2), first], np.c_[last, np.full(len(last), size - 1)]]
        )
        # The predecessor that is likely to end last comes first, as it mostly settles that a node must still wait.
        lateness = np.pad(self._place, (0, size - len(self._place))) * (-1 if backward else 1)
        links = links[np.argsort(-lateness[links[:, 0]], kind="stable")]
        return Packing(
            *(duration, np.pad(self._demand, (0, size - self.tasks)), self._capacity, self._guards),
            predecessors=_links_by(links[:, 1], links[:, 0], size),
            successors=_links_by(links[:, 0], links[:, 1], size),
            lags=_links_by(source, lag_nodes, size),
        )


def _packed(amounts: np.ndarray, capacities: np.ndarray) -> tuple[np.ndarray, int, int]:
    """Each task's demands as one word, the capacities with their guards, and the guards.

    The first field counts the running tasks.
    """
    demand, capacity, guards, used = np.zeros(len(amounts), np.int64), 0, 0, 0
    for column, most in zip([amounts.any(axis=1), *amounts.T], [MOST_AT_ONCE, *capacities.tolist()], strict=True):
        if used + most.bit_length() < _WORD_BITS:
            demand += column.clip(max=most).astype(np.int64) << used
            capacity, used = capacity + (most << used), used + most.bit_length() + 1
            guards += 1 << used - 1
    return demand, capacity + guards, guards


def _links_by(owners: np.ndarray, neighbours: np.ndarray, size: int) -> Links:
    order = np.argsort(owners, kind="stable")
    return Links(
        np.searchsorted(owners[order], np.arange(size + 1)).astype(np.uint32), neighbours[order].astype(np.uint32)
    )
