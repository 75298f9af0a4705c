"""Beam search over partial schedules, one period at a time.

In each period, each partial schedule of the beam is continued by sets of eligible tasks that fit. A task is worth its
price for each period that it runs, and the continuations of most worth are the next beam. A bounded beam makes this a
heuristic form of the branching scheme of Demeulemeester and Herroelen, with their left-shift rule.
"""

from typing import NamedTuple

import numpy as np

from evosched.core._candidates import ROOM_TO_GROW, Candidates
from evosched.core._links import Links
from evosched.core._sorting import copy_into
from evosched.core.compiler import by_address, inlined, inner, routine, trailing_zeros

MOST_AT_ONCE = 63  # tasks with demands that can run side by side

# A partial schedule is a row of whole numbers: these three, a bit for each node that has finished, a bit for each
# that is eligible, and then the running nodes, each as `finish << 32 | node`.
_ROOM, _RUNNING, _TRAIL, _BITS = range(4)
_NODE = 2**32 - 1
_TIME, _LOGGED, _WORK = range(3)
# A row of options begins with: the next to try, their number, the room left, the try at which to stop, the one in hand.
_NEXT, _COUNT, _LEFT, _LAST_TRY, _CHOSEN, _OPTIONS = range(6)
_MOST_OPTIONS = 512
_CARRIED = 16  # running nodes that take as long to carry through a period as one task takes to try
_WORK_AT_A_TIME = 200_000  # some 10 ms
_LOOK_AHEAD = 1.5  # further periods for which the running tasks count, since a good fit tends to last


class Packing(NamedTuple):
    """A project as the beam sees it, in one direction of time. Its last two nodes are a source and a sink.

    The resources share one word. Each has a field of bits, and above it a guard bit that is lost if it is overdrawn.
    A node without demands starts as soon as it can.
    """

    duration: np.ndarray
    demand: np.ndarray
    capacity: int  # with the guards
    guards: int
    predecessors: Links
    successors: Links
    lags: Links  # nodes that start together with a node. Each stands for a lag from its start


class Beam(NamedTuple):
    """One pass through a project."""

    packing: Packing
    tries: int  # about the most sets of tasks that are tried for one partial schedule in one period
    price: np.ndarray
    by_price: np.ndarray  # the nodes, dearest first. The bits of eligible nodes are in this order
    rank: np.ndarray
    salt: np.ndarray  # a random number for each node. A schedule's key sums these, weighted by the running finishes
    even: Candidates  # the beam in even periods, and its continuations in odd ones
    odd: Candidates
    fresh: np.ndarray  # the bits of the nodes that have just become eligible
    options: np.ndarray  # a row for each task of a set that is being built: the tasks that could take that place
    counts: np.ndarray
    starts: np.ndarray

    @classmethod
    def of(cls, packing: Packing, price: np.ndarray, width: int, tries: int, salt: np.ndarray) -> "Beam":
        size, by_price = len(price), np.argsort(-price, kind="stable")
        words, (even, odd) = -(-size // 64), (Candidates.of(width, _row_cells(packing)) for _ in range(2))
        even.held[0], even.rows[0] = 1, 0  # at first, only the source runs
        even.rows[0, [_ROOM, _RUNNING, _TRAIL, _BITS + 2 * words]] = packing.capacity, 1, -1, size - 2
        return cls(
            *(packing, tries, price, by_price, np.argsort(by_price), salt, even, odd),
            fresh=np.zeros(words, np.int64),
            options=np.empty((MOST_AT_ONCE + 2, _OPTIONS + _MOST_OPTIONS), np.int64),
            counts=np.zeros(_WORK + 1, np.int64),
            starts=np.zeros(size, np.int64),
        )

    @routine
    def step(self, log: np.ndarray) -> bool:
        """Go on by one period. Returns whether a schedule is complete, and then fills `starts`.

        A line of the log is a start: the line of the schedule's start before it, the node, and the time.
        """
        members, children = (self.odd, self.even) if self.counts[_TIME] & 1 else (self.even, self.odd)
        children.clear()
        for member in range(members.held[0]):
            row = members.rows[members.slot[member]]
            before, worth = row[_ROOM], members.worth[member] - _LOOK_AHEAD * self._log_starts(row, log)
            key = members.key[member] + self._finish_nodes(row)
            if _has(row[_BITS:], len(self.price) - 1):
                self._read_starts(row[_TRAIL], log)
                return True
            for entry in row[_BITS + 2 * len(self.fresh) :][: row[_RUNNING]]:
                worth += (1 + _LOOK_AHEAD) * self.price[entry & _NODE]
            self._branch(row, before, worth, key, children)
        best = children.keep_best()
        for child in range(children.held[0]):
            children.worth[child] -= best  # so that late, small prices are not lost in rounding
        self.counts[_TIME] += 1
        return False

    @inlined
    def _log_starts(self, row: np.ndarray, log: np.ndarray) -> float:
        """Add the nodes that began in the last period to the schedule's trail. Returns the price of all that run."""
        total, began = 0.0, self.counts[_TIME] - 1
        for entry in row[_BITS + 2 * len(self.fresh) :][: row[_RUNNING]]:
            node, line = entry & _NODE, self.counts[_LOGGED]
            total += self.price[node]
            # The line is always written and only kept if it is new, which is quicker than a branch.
            log[line, 0], log[line, 1], log[line, 2] = row[_TRAIL], node, began
            is_new = (entry >> 32) - self.packing.duration[node] == began
            row[_TRAIL], self.counts[_LOGGED] = line if is_new else row[_TRAIL], line + is_new
        return total

    @inlined
    def _read_starts(self, line: int, log: np.ndarray) -> None:
        while line >= 0:
            self.starts[log[line, 1]], line = log[line, 2], int(log[line, 0])

    @inlined
    def _finish_nodes(self, row: np.ndarray) -> int:
        """Take out the nodes that end now, and free their successors. Returns the change of the key."""
        packing, words, change, kept, place = self.packing, len(self.fresh), 0, 0, 0
        finished, running = row[_BITS:], row[_BITS + 2 * words :]
        for word in range(words):
            self.fresh[word] = 0
        while place < row[_RUNNING]:
            entry = running[kept] = running[place]
            node, place = entry & _NODE, place + 1
            if entry >> 32 > self.counts[_TIME]:
                kept += 1
                continue
            row[_ROOM] += packing.demand[node]
            change -= self.salt[node] * (entry >> 32)
            finished[node >> 6] |= 1 << (node & 63)
            for link in range(packing.successors.first[node], packing.successors.first[node + 1]):
                successor = np.int64(packing.successors.tasks[link])
                if not _all_finished(packing.predecessors, successor, finished):
                    continue
                if packing.demand[successor]:
                    self.fresh[self.rank[successor] >> 6] |= 1 << (self.rank[successor] & 63)
                else:
                    change += self._key_of(successor)
                    self._start(row, successor)
        row[_RUNNING] = kept
        return change

    @inlined
    def _key_of(self, node: int) -> int:
        """What a start of the node now adds to a key, with the lags that start with it."""
        lags, duration, time = self.packing.lags, self.packing.duration, self.counts[_TIME] + 1
        key = self.salt[node] * (time + duration[node])
        for link in range(lags.first[node], lags.first[node + 1]):
            key += self.salt[lags.tasks[link]] * (time + duration[lags.tasks[link]])
        return int(key)

    @inlined
    def _start(self, row: np.ndarray, node: int) -> None:
        lags, duration, time = self.packing.lags, self.packing.duration, self.counts[_TIME]
        running, count = row[_BITS + 2 * len(self.fresh) :], row[_RUNNING]
        running[count] = (time + duration[node]) << 32 | node
        for link in range(lags.first[node], lags.first[node + 1]):
            count += 1
            running[count] = (time + duration[lags.tasks[link]]) << 32 | lags.tasks[link]
        row[_RUNNING] = count + 1
        row[_ROOM] -= self.packing.demand[node]

    @inlined
    def _fits(self, room: int, node: int) -> bool:
        return bool((room - self.packing.demand[node]) & self.packing.guards == self.packing.guards)

    @inlined
    def _first_options(self, row: np.ndarray, before: int) -> int:
        """List the eligible tasks that fit, dearest first, but none that could have started a period ago."""
        eligible, count, idle = row[_BITS + len(self.fresh) :], 0, row[_RUNNING] == 0
        for word in range(len(self.fresh)):
            eligible[word] |= self.fresh[word]
            bits = np.uint64(eligible[word] if idle or row[_ROOM] != before else self.fresh[word])
            while bits and count < _MOST_OPTIONS:
                rank = 64 * word + trailing_zeros(bits)
                node = self.options[0, _OPTIONS + count] = self.by_price[rank]
                count += self._fits(row[_ROOM], node) & (idle | _has(self.fresh, rank) | (not self._fits(before, node)))
                bits &= bits - np.uint64(1)
        return count

    @inlined
    def _branch(self, row: np.ndarray, before: int, worth: float, key: int, children: Candidates) -> None:
        """Offer the schedule with sets of further tasks, depth first. Each option gets a third of the tries left."""
        options, depth, tried = self.options, 0, 0
        options[0, _NEXT], options[0, _COUNT] = 0, self._first_options(row, before)
        options[0, _LEFT], options[0, _LAST_TRY] = row[_ROOM], self.tries
        if row[_RUNNING] and worth > children.threshold[0]:
            self._offer(row, 0, worth, key, children)
        while True:
            level = options[depth]
            if level[_NEXT] == level[_COUNT] or (level[_NEXT] and tried >= level[_LAST_TRY]):
                if depth == 0:
                    break
                depth -= 1
                worth -= (1 + _LOOK_AHEAD) * self.price[options[depth, _CHOSEN]]
                continue
            node = level[_CHOSEN] = level[_OPTIONS + level[_NEXT]]
            level[_NEXT] += 1
            depth, tried, worth = depth + 1, tried + 1, worth + (1 + _LOOK_AHEAD) * self.price[node]
            deeper, room, count = options[depth], level[_LEFT] - self.packing.demand[node], 0
            for place in range(_OPTIONS + level[_NEXT], _OPTIONS + level[_COUNT]):
                other = deeper[np.uint64(_OPTIONS + count)] = level[np.uint64(place)]
                count += self._fits(room, np.uint64(other))
            deeper[_NEXT], deeper[_COUNT], deeper[_LEFT] = 0, count, room
            deeper[_LAST_TRY] = tried + (level[_LAST_TRY] - tried) // 3
            if worth > children.threshold[0]:
                self._offer(row, depth, worth, key, children)
        self.counts[_WORK] += tried + 1 + row[_RUNNING] // _CARRIED

    @routine
    def _offer(self, row: np.ndarray, tasks: int, worth: float, key: int, children: Candidates) -> None:
        """Add the schedule with the first so many chosen tasks to the next beam, unless its like is there."""
        for depth in range(tasks):
            key += self._key_of(self.options[depth, _CHOSEN])
        number, words = children.add(worth, key), len(self.fresh)
        if number >= 0:
            child = children.rows[children.slot[number]]
            copy_into(row[: _BITS + 2 * words + row[_RUNNING]], child)
            for depth in range(tasks):
                node = self.options[depth, _CHOSEN]
                child[_BITS + words + (self.rank[node] >> 6)] ^= 1 << (self.rank[node] & 63)
                self._start(child, node)


def widest_beam(packing: Packing) -> int:
    """The greatest width at which a pass fits in about 100 MB."""
    return max(10**8 // (16 * ROOM_TO_GROW * _row_cells(packing) + 24 * len(packing.duration)), 1)


def _row_cells(packing: Packing) -> int:
    return _BITS + 2 * -(-len(packing.demand) // 64) + MOST_AT_ONCE + int((packing.demand == 0).sum())


class BeamPass:
    """A pass that Python can stop and go on with, so that it keeps to a budget. `price` is each task's."""

    def __init__(self, packing: Packing, price: np.ndarray, width: int, tries: int, salt: np.ndarray) -> None:
        price = np.append(price, np.zeros(len(packing.duration) - len(price)))
        self._beam, self.done = by_address(Beam.of(packing, price, width, tries, salt)), False
        # The most lines and work that one period can add.
        self._period_lines = width * _row_cells(packing)
        self._period_work = width * (tries + MOST_AT_ONCE + 1) + self._period_lines // _CARRIED
        self._log = np.empty((self._period_lines + width * len(price), 3), np.int32)

    @property
    def work(self) -> int:
        """The tasks that it has tried so far, plus at least one for each period of each partial schedule."""
        return int(self._beam.counts[_WORK])

    @property
    def starts(self) -> np.ndarray:
        """Each node's, once it is `done`. A node of no duration has 0."""
        return self._beam.starts

    @property
    def makespan(self) -> int:
        return int(self._beam.counts[_TIME])

    def advance(self, most_work: float) -> bool:
        """Go on for some milliseconds, in whole periods that keep `work` within a limit. Returns whether it could."""
        if self.done or self.work + self._period_work > most_work:
            return False
        if self._beam.counts[_LOGGED] + self._period_lines >= len(self._log):
            self._log = np.concatenate([self._log, np.empty_like(self._log)])
        last_work = int(min(most_work - self._period_work, self.work + _WORK_AT_A_TIME))
        self.done = _advance(self._beam, self._log, len(self._log) - self._period_lines, last_work)
        return True


@inner
def _advance(beam: Beam, log: np.ndarray, last_line: int, last_work: int) -> bool:
    while beam.counts[_LOGGED] < last_line and beam.counts[_WORK] <= last_work:
        if beam.step(log):
            return True
    return False


@inlined
def _has(words: np.ndarray, bit: int) -> bool:
    return bool(words[np.uint64(bit >> 6)] >> (bit & 63) & 1)


@inlined
def _all_finished(predecessors: Links, node: int, finished: np.ndarray) -> bool:
    for link in range(predecessors.first[node], predecessors.first[node + 1]):
        if not _has(finished, predecessors.tasks[link]):
            return False
    return True
