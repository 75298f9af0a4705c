"""Lists that carry a direction: the serial scheme runs forwards from the start, or backwards from the end.

A genome is a topological list, any modes, any pace, and one more gene, which is 1 for backwards.
"""

import numpy as np

from evosched.core._serial import SerialScheme
from evosched.core._sorting import copy_into
from evosched.core.compiler import inlined, inner
from evosched.encodings._decoding import violation_of
from evosched.encodings.rcpsp._decoder import Decoder


@inner
def turn_lists(
    decoder: Decoder, genomes: np.ndarray, share: float, record: float, finishes: np.ndarray, scores: np.ndarray
) -> int:
    """Decode each genome, and justify the best `share` of them in the opposite direction. Returns the passes.

    The new list orders the justified schedule for the genome's own direction, so decoding it would be a
    second justification and can only gain. That pass is left to its children. One that beats `record` becomes
    a forward list whose score is exact.
    """
    scheme, order, passes = decoder.scheme, decoder.scheme.order, len(genomes)
    for row in range(len(genomes)):
        backward = genomes[row, -1] == 1
        decoder.read(genomes[row])
        _mirror_if(backward, genomes[row], order)
        scores[row, 0] = violation_of(decoder)
        scores[row, 1] = _span(scheme, backward, scheme.run(order, backward))
        copy_into(scheme.finish, finishes[row])
    limit = _quantile(scores[:, 1], share) if share >= 0 else -1.0
    for row in range(len(genomes)):
        spanned = scores[row, 1]
        scores[row, 1] /= decoder.times.scale
        genome, backward = genomes[row], genomes[row, -1] == 1
        if spanned > limit:
            if share >= 0:
                decoder.pace.write(genome, finishes[row])
            continue
        _mirror_if(backward, genome, order)
        decoder.read(genome)
        decoder.improve()
        makespan = _span(scheme, not backward, scheme.justify(order, finishes[row], not backward, order))
        passes += 1
        if makespan > spanned:  # only a change of modes can do that
            continue
        decoder.keep(genome)
        scores[row, 0] = violation_of(decoder)
        if makespan / decoder.times.scale >= record or scores[row, 0] > 0:
            scheme.reverse(order, scheme.finish, backward, order)
        elif backward:
            backward, genome[-1] = False, 0
        else:
            makespan = scheme.justify(order, scheme.finish, False, order)
            passes += 1
        _mirror_if(backward, order, genome[: len(order)])
        decoder.pace.write(genome, scheme.finish)
        scores[row, 1] = makespan / decoder.times.scale
        record = record if scores[row, 0] > 0 else min(record, scores[row, 1])
    return passes


@inlined
def _span(scheme: SerialScheme, backward: bool, makespan: int) -> int:
    """In mirrored time, release dates come last."""
    for task in range(len(scheme.duration) * backward):
        makespan = max(makespan, scheme.finish[task] + scheme.forward.release[task])
    return makespan


@inlined
def _quantile(values: np.ndarray, share: float) -> float:
    """Of whole numbers, by bisection."""
    low, high, rank = 0, 0, int(share * (len(values) - 1))
    for value in values:
        high = max(high, int(value))
    while low < high:
        middle, below = (low + high) >> 1, 0
        for value in values:
            below += value <= middle
        low, high = (low, middle) if below > rank else (middle + 1, high)
    return float(low)


@inlined
def _mirror_if(backward: bool, source: np.ndarray, target: np.ndarray) -> None:
    last = len(target) - 1
    if backward:
        for position in range(last + 1):
            target[position] = source[np.uint64(last - position)]
    else:
        copy_into(source[: last + 1], target)
