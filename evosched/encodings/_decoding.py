"""Batches of genomes that begin with a list, through the core's schemes.

A problem's decoder is a record with a `scheme`, its `goals`, a `spare` genome, and three methods:

- `read(genome)` takes in whatever follows the list.
- `turn(genome, backward, makespan)` prepares a justification pass, and may write the last pass's choices to the genome.
- `objective(goal, makespan)` is a score of the schedule in hand, whose makespan is given in ticks.

If its scheme is `general`, it also has `times`, a `TimeGoals`. A `budgeted` scheme's resources have `excess()`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evosched.core._sorting import copy_into
from evosched.core.compiler import Compiled, inlined, inner
from evosched.encodings._encoding import Encoding
from evosched.model.project import OBJECTIVES


class ListEncoding(Encoding):
    """An encoding whose `_new_scratch` gives such a decoder."""

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        return self._scores(self._as_lists(genomes), False)

    def scorer(self) -> Compiled | None:
        return Compiled(score_list, self._new_scratch())

    def _scores(self, genomes: np.ndarray, justify: bool) -> np.ndarray:
        scores = np.zeros((len(genomes), 1 + len(self.objectives)))
        decode_lists(self._scratch, genomes, justify, scores, np.empty(scores.shape[1]))
        return scores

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


def goal_numbers(known: Sequence[str], names: Sequence[str]) -> np.ndarray:
    return np.array([known.index(name) for name in names], np.int64)


@inner
def score_list(decoder: Any, genome: np.ndarray) -> tuple[float, float]:
    decoder.read(genome)
    makespan = decoder.scheme.schedule(genome)
    return standing_of(decoder), _first_score(decoder, makespan)


@inner
def decode_lists(decoder: Any, genomes: np.ndarray, justify: bool, scores: np.ndarray, spare: np.ndarray) -> None:
    """Score each genome, and perhaps justify it in place, to the right and back: three passes in all.

    The result is dropped if it is longer, as it can be where crews change, or in a `guarded` scheme if it is worse in
    any way. The last schedule stays in the decoder.
    """
    scheme, trial = decoder.scheme, decoder.spare
    for row in range(len(genomes)):
        genome = genomes[row]
        decoder.read(genome)
        makespan = scheme.schedule(genome)
        _write_scores(decoder, makespan, scores[row])
        if scheme.justifiable and justify and scheme.violation(False) == 0:
            copy_into(genome, trial)
            scheme.anchor(makespan)
            decoder.turn(trial, True, makespan)
            scheme.justify(genome, scheme.finish, True, scheme.order)
            if scheme.violation(True):
                continue
            decoder.turn(trial, False, makespan)
            justified = scheme.delay_late_tasks(trial, scheme.justify(scheme.order, scheme.finish, False, trial))
            _write_scores(decoder, justified, spare)
            no_longer = (spare[0], justified) <= (scores[row, 0], makespan)
            if _no_worse(spare, scores[row]) if scheme.guarded else no_longer:
                copy_into(trial, genome)
                copy_into(spare, scores[row])


@inlined
def violation_of(decoder: Any) -> float:
    scheme = decoder.scheme
    broken = scheme.violation(False) if scheme.general else 0
    return float(broken + scheme.resources.excess() if scheme.budgeted else broken)


@inlined
def standing_of(decoder: Any) -> float:
    """The first score of a forward schedule: its violation, or if it has none, how well it keeps due dates."""
    violation = violation_of(decoder)
    if decoder.scheme.general:
        return float(violation if violation else decoder.times.standing(decoder.scheme))
    return float(violation)


@inlined
def _first_score(decoder: Any, makespan: int) -> float:
    score = decoder.objective(decoder.goals[0], makespan)
    return float(score + decoder.times.preference(decoder.scheme) if decoder.scheme.general else score)


@inlined
def _write_scores(decoder: Any, makespan: int, scores: np.ndarray) -> None:
    scores[0], scores[1] = standing_of(decoder), _first_score(decoder, makespan)
    for column in range(1, len(decoder.goals)):
        scores[1 + column] = decoder.objective(decoder.goals[column], makespan)


@inlined
def _no_worse(scores: np.ndarray, others: np.ndarray) -> bool:
    kept = True
    for column in range(len(scores)):
        kept &= scores[column] <= others[column]
    return bool(kept or scores[0] < others[0])
