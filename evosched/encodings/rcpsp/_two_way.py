"""Lists that carry a direction: the serial scheme runs forwards from the start, or backwards from the end.

A genome is a topological list and one more gene, which is 1 for backwards.
"""

import numpy as np

from evosched.encodings._kernel import inlined, inner, kernel
from evosched.encodings._lists import sort_by_time
from evosched.encodings.rcpsp._serial import place_serial
from evosched.encodings.rcpsp._tables import Scratch, Tables, new_scratch


@inner
def place_one_way(tables: Tables, backward: bool, order: np.ndarray, scratch: Scratch) -> int:
    """The makespan. Backwards, `order` and `scratch.finish` are in mirrored time, where releases come last."""
    links, release = (tables.successors, scratch.release) if backward else (tables.predecessors, tables.release)
    makespan = place_serial(tables, links, release, order, scratch)
    if backward:
        for task in range(len(order)):
            makespan = max(makespan, scratch.finish[task] + tables.release[task])
    return int(makespan)


@inlined
def _mirror_if(backward: bool, source: np.ndarray, target: np.ndarray) -> None:
    last = len(target) - 1
    if backward:
        for position in range(last + 1):
            target[position] = source[np.uint64(last - position)]
    else:
        for position in range(last + 1):
            target[position] = source[position]


@inner
def decode_directed(tables: Tables, genome: np.ndarray, scratch: Scratch) -> int:
    _mirror_if(genome[-1] == 1, genome, scratch.order)
    return int(place_one_way(tables, genome[-1] == 1, scratch.order, scratch))


@kernel
def measure_directed(tables: Tables, genomes: np.ndarray, finishes: np.ndarray) -> np.ndarray:
    """The scores. `finishes` gets each genome's finish times, in its own direction."""
    scratch = new_scratch(tables)
    scores = np.zeros((len(genomes), 2))
    for row in range(len(genomes)):
        scores[row, 1] = decode_directed(tables, genomes[row], scratch)
        _mirror_if(False, scratch.finish, finishes[row])
    return scores


@kernel
def turn_round(
    tables: Tables, genomes: np.ndarray, finishes: np.ndarray, scores: np.ndarray, limit: float, record: float
) -> int:
    """Justify, in the opposite direction, the decoded genomes no longer than `limit`. Returns the passes.

    The new list orders the justified schedule for the genome's own direction, so decoding it would be a
    second justification and can only gain. That pass is left to its children. One that beats `record` becomes
    a forward list whose score is exact, so that the best schedule is always a left-justified one.
    """
    scratch = new_scratch(tables)
    other = np.empty_like(scratch.order)
    passes = 0
    for row in range(len(genomes)):
        if scores[row, 1] > limit:
            continue
        genome, order, backward = genomes[row], scratch.order, genomes[row, -1] == 1
        _mirror_if(backward, genome, order)
        sort_by_time(order, finishes[row], int(scores[row, 1]), scratch.tally, other)
        makespan = place_one_way(tables, not backward, other, scratch)
        passes += 1
        if makespan < record and backward:
            order, backward, genome[-1] = other, False, 0
        else:
            sort_by_time(other, scratch.finish, makespan, scratch.tally, order)
            if makespan < record:
                makespan = place_one_way(tables, backward, order, scratch)
                passes += 1
        _mirror_if(backward, order, genome[:-1])
        scores[row, 1], record = makespan, min(record, makespan)
    return passes
