"""Batches of genomes that begin with a list, through the core's schemes, and their justification.

A problem's decoder is a record with a `scheme`, its `goals`, a `spare` genome, and three methods:

- `read(genome)` takes in whatever follows the list.
- `turn(genome, first, makespan)` comes before the first justification pass and again after it. It may change the
  decoder's choices, such as modes, and write them to the genome.
- `objective(goal, makespan)` is a score of the schedule in hand, whose makespan is given in ticks.

If its scheme is `general`, it also has `times`, a `TimeGoals`. A `budgeted` scheme's resources have `excess()`.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evosched.core import copy_into
from evosched.core.compiler import Compiled, inlined, inner, outlined
from evosched.encodings._encoding import Encoding
from evosched.encodings._time_goals import TIE
from evosched.encodings._two_way import TwoWay
from evosched.model.project import OBJECTIVES

_NO_TIMES = np.zeros((0, 0), np.int32)
_COMPARED = 32  # a genome's rank is that among so many before it in the batch


class Justification(NamedTuple):
    """Which genomes of a batch are justified, and how far.

    A backward schedule's makespan may stand as an estimate of a genome's score, which spares a forward pass. The new
    list meets or beats it unless dates matter. A genome that would beat the best so far always gets that forward
    pass, so the best scores are exact.
    """

    share: float  # of the genomes, the best first; 0 only decodes
    estimates: float = 0.0  # 1 if scores may be estimates
    standing: float = math.inf  # this and the next are the first two scores of the best genome so far
    objective: float = math.inf
    usual: float = 0.0  # the standing of the last forward schedule, which a backward one is taken to share


_SHARE, _ESTIMATES, _RECORD, _USUAL = map(Justification._fields.index, ("share", "estimates", "standing", "usual"))


class ListEncoding(Encoding):
    """An encoding whose genomes begin with a list. Its `_new_scratch` gives a decoder as described above."""

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        return self._scores(self._as_lists(genomes), False)

    def scorer(self) -> Compiled | None:
        return Compiled(score_list, self._new_scratch())

    def _timed(self, genomes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For forward lists: the scores without the trace of priorities, and each task's starts and finishes."""
        times = np.empty((len(genomes), 2 * len(self._two_way.work)), np.int32)
        scores, (starts, finishes) = self._decoded(genomes, Justification(0.0), genomes, times)[0], np.hsplit(times, 2)
        scores[:, 1] = (scores[:, 1] - starts @ self._scratch.times.urgency).round(9)
        return scores, starts, finishes

    def _make_forward(self, genomes: np.ndarray) -> int:
        """Turn each backward list into the forward list of its schedule. Returns the passes."""
        return self._decoded(genomes, Justification(0.0), genomes.copy())[1]

    @cached_property
    def _two_way(self) -> TwoWay:
        return TwoWay.of(self.instance, self.objectives)

    def _scores(self, genomes: np.ndarray, justify: bool) -> np.ndarray:
        return self._decoded(genomes, Justification(float(justify)), genomes)[0]

    def _decoded(
        self, genomes: np.ndarray, rule: Justification, onward: np.ndarray, times: np.ndarray = _NO_TIMES
    ) -> tuple[np.ndarray, int]:
        """The scores and the passes that they took. See `decode_lists`."""
        scores, ranked = np.zeros((len(genomes) + 1, 1 + len(self.objectives))), np.empty(len(genomes))
        passes = decode_lists(
            self._scratch, self._two_way, np.array(rule, float), genomes, onward, scores, ranked, times
        )
        return scores[:-1], passes

    def _figures(self, genome: np.ndarray) -> dict[str, float]:
        """The scores by name, without the preferences that a search adds. The schedule stays in the scratch."""
        decoder, scores = self._scratch, self._scores(self._as_lists(genome[None]), False)[0, 1:]
        scores[0] -= decoder.times.added[0] if decoder.scheme.general else 0
        return {
            name: round(score, 8) * (-1 if (goal := OBJECTIVES[name].goal) and goal.maximise else 1)
            for name, score in zip(self.objectives, scores.tolist(), strict=True)
        }

    def _as_lists(self, genomes: np.ndarray) -> np.ndarray:
        return genomes


@inner
def score_list(decoder: Any, genome: np.ndarray) -> tuple[float, float]:
    decoder.read(genome)
    makespan = decoder.scheme.schedule(genome)
    return _standing(decoder), _first_score(decoder, makespan)


@inner
def decode_lists(
    decoder: Any,
    two_way: TwoWay,
    state: np.ndarray,
    genomes: np.ndarray,
    onward: np.ndarray,
    scores: np.ndarray,
    ranked: np.ndarray,
    times: np.ndarray,
) -> int:
    """Score each genome, and justify the better ones in place (Valls, Ballestin and Quintanilla). Returns the passes.

    A forward list is pushed right and then left, and a backward list is pushed left. The last schedule stays in the
    decoder. A backward list's row of `onward`, which may be `genomes`, gets the backward list of the new schedule.
    `state` holds a `Justification`. The last row of `scores` is scratch, and so is `ranked`. If `times` has rows,
    each gets the starts and then the finishes of a forward list's own schedule.
    """
    scheme, passes = decoder.scheme, len(genomes)
    for row in range(len(genomes)):
        genome, score = genomes[row], scores[row]
        decoder.read(genome)
        if not scheme.justifiable:
            _write_scores(decoder, scheme.schedule(genome), score)
            continue
        backward = two_way.last > 0 and genome[-1] > 0
        makespan = _backward_pass(decoder, two_way, genome) if backward else -1
        if makespan >= 0:
            score[0], score[1] = _estimate(decoder, state, makespan)
        else:
            makespan = scheme.schedule(genome)
            _write_scores(decoder, makespan, score)
            _note_standing(decoder, state, score)
            _write_times(decoder, times, row)
            if backward or (score[0] > 0 and scheme.violation(False)):  # a pass broke a maximum lag or a window
                ranked[row], passes = np.inf, passes + backward
                continue
        ranked[row] = score[1]
        is_record = state[_SHARE] > 0 and _beats_record(state, score[0], score[1])
        must_be_exact = backward and (is_record or not state[_ESTIMATES])
        if must_be_exact or _is_among_best(ranked, row, state[_SHARE]):
            copy_into(genome, decoder.spare)
            passes += not backward
            if backward or _justify_right(decoder, two_way, state, genome, score, makespan):
                passes += 1
                length = _justify_left(decoder, backward, makespan, scores[-1])
                if must_be_exact or (backward and scheme.general) or _is_gain(decoder, scores, row, length - makespan):
                    copy_into(scores[-1], score)
                    _adopt_forward(decoder, two_way, state, genome, onward[row], score, length)
        elif state[_SHARE] > 0:
            two_way.write_pace(genome, scheme.finish)
    return passes


@inlined
def _backward_pass(decoder: Any, two_way: TwoWay, genome: np.ndarray) -> int:
    """Decode the list from its end. Returns the span, or -1 if an arc is broken."""
    scheme = decoder.scheme
    for position in range(len(scheme.order)):
        scheme.order[position] = genome[np.uint64(len(scheme.order) - 1 - position)]
    scheme.anchor(max(genome[-1], two_way.critical_path))
    if two_way.keeps_due:
        scheme.keep_due_dates(False)
    scheme.run(scheme.order, True)
    return -1 if scheme.violation(True) else int(two_way.span(scheme))


@inlined
def _justify_right(
    decoder: Any, two_way: TwoWay, state: np.ndarray, genome: np.ndarray, score: np.ndarray, makespan: int
) -> bool:
    """Push the forward schedule in hand to the right. Returns whether it must be pushed left again for its scores."""
    scheme, trial = decoder.scheme, decoder.spare
    scheme.anchor(makespan)
    decoder.turn(trial, True, makespan)
    if two_way.keeps_due:
        scheme.keep_due_dates(True)
    scheme.justify(genome, scheme.finish, True, scheme.order)
    decoder.turn(trial, False, makespan)
    if scheme.violation(True) or not state[_ESTIMATES]:
        return bool(scheme.violation(True) == 0)
    span = two_way.span(scheme)
    standing, objective = _estimate(decoder, state, span)
    if span > makespan or _beats_record(state, standing, objective):  # only a change of modes can lengthen it
        return bool(span <= makespan)
    score[0], score[1] = standing, objective
    scheme.reverse(scheme.order, scheme.finish, False, trial)
    _adopt(decoder, two_way, genome)
    return False


@inlined
def _justify_left(decoder: Any, first: bool, span: int, scores: np.ndarray) -> int:
    """Push the backward schedule in hand to the left. The spare genome gets its list. Returns its makespan."""
    scheme, trial = decoder.scheme, decoder.spare
    if first:
        decoder.turn(trial, True, span)
    makespan = scheme.justify(scheme.order, scheme.finish, False, trial)
    if first:
        decoder.turn(trial, False, span)
    _write_scores(decoder, scheme.delay_late_tasks(trial, makespan), scores)
    return int(makespan)


@inlined
def _adopt_forward(
    decoder: Any,
    two_way: TwoWay,
    state: np.ndarray,
    genome: np.ndarray,
    onward: np.ndarray,
    score: np.ndarray,
    makespan: int,
) -> None:
    """Give the genome the forward schedule in hand. A backward list goes on as one, unless it sets a record."""
    trial, backward = decoder.spare, two_way.last > 0 and genome[-1] > 0
    is_record = _beats_record(state, score[0], score[1])
    _note_standing(decoder, state, score)
    if is_record:
        state[_RECORD], state[_RECORD + 1] = score[0], score[1]
    trial[-1] *= not backward
    _adopt(decoder, two_way, genome)
    if backward and not (is_record and state[_ESTIMATES]):
        decoder.scheme.list_by_finish(genome, trial)
        trial[-1] = min(max(makespan, 1), two_way.last)
        _adopt(decoder, two_way, onward)
        score[1] = _estimate(decoder, state, makespan)[1] if state[_ESTIMATES] else score[1]


@outlined
def _adopt(decoder: Any, two_way: TwoWay, genome: np.ndarray) -> None:
    """Replace the genome by the spare one, and write the genes of pace for the schedule in hand."""
    copy_into(decoder.spare, genome)
    two_way.write_pace(genome, decoder.scheme.finish)


@inlined
def _write_times(decoder: Any, times: np.ndarray, row: int) -> None:
    tasks = times.shape[1] // 2
    for task in range(tasks):
        times[row, task] = decoder.times.start(decoder.scheme, task)
        times[row, tasks + task] = decoder.scheme.finish[task]


@inlined
def _is_among_best(ranked: np.ndarray, row: int, share: float) -> bool:
    """Whether the row is in the best `share` of the rows just before it. That needs no second pass over the batch."""
    better, first = 0, max(row - _COMPARED, 0)
    for other in range(first, row):
        better += ranked[np.uint64(other)] < ranked[row]
    return share > 0 and better <= share * (row - first)


@inlined
def _beats_record(state: np.ndarray, standing: float, objective: float) -> bool:
    return bool(standing < state[_RECORD] or (standing == state[_RECORD] and objective < state[_RECORD + 1]))


@inlined
def _note_standing(decoder: Any, state: np.ndarray, score: np.ndarray) -> None:
    """Keep a forward schedule's first score for later estimates, unless an overspent budget is part of it."""
    state[_USUAL] = state[_USUAL] if _excess(decoder) else score[0]


@inlined
def _estimate(decoder: Any, state: np.ndarray, makespan: int) -> tuple[float, float]:
    """The scores of a backward schedule. Where they are a guess, they lose a tie with exact ones."""
    objective = decoder.times.periods(makespan) + 2 * TIE * decoder.scheme.general
    return _excess(decoder) or state[_USUAL], float(objective)


@inlined
def _is_gain(decoder: Any, scores: np.ndarray, row: int, lengthened: int) -> bool:
    """Whether the justified schedule is no longer (new crews can lengthen it), or if `guarded` no worse at all."""
    if scores[-1, 0] != scores[row, 0]:
        return bool(scores[-1, 0] < scores[row, 0])
    if not decoder.scheme.guarded:
        return lengthened <= 0
    column = 1
    while column < scores.shape[1] and scores[-1, column] <= scores[row, column]:
        column += 1
    return bool(column == scores.shape[1])


@inlined
def _excess(decoder: Any) -> float:
    return float(decoder.scheme.resources.excess()) if decoder.scheme.budgeted else 0.0


@inlined
def _standing(decoder: Any) -> float:
    """The first score of a forward schedule: its violation, or if it has none, how well it keeps due dates."""
    if not decoder.scheme.general:
        return float(_excess(decoder))
    violation = decoder.scheme.violation(False) + _excess(decoder)
    return float(violation if violation else decoder.times.standing(decoder.scheme))


@inlined
def _first_score(decoder: Any, makespan: int) -> float:
    score = decoder.objective(decoder.goals[0], makespan)
    return float(score + decoder.times.preference(decoder.scheme) if decoder.scheme.general else score)


@outlined
def _write_scores(decoder: Any, makespan: int, scores: np.ndarray) -> None:
    scores[0], scores[1] = _standing(decoder), _first_score(decoder, makespan)
    for column in range(1, len(decoder.goals)):
        scores[1 + column] = decoder.objective(decoder.goals[column], makespan)
