"""Random numbers inside kernels: SplitMix64 streams, each seeded from the caller's generator."""

import numpy as np

from evosched.core.compiler import inlined


def streams(rng: np.random.Generator, count: int = 1) -> np.ndarray:
    """One stream for each row of a batch; a kernel takes `streams[row : row + 1]`, or the whole if only one."""
    return np.asarray(rng.bit_generator.random_raw(count))


@inlined
def scramble(value: np.uint64) -> np.uint64:
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inlined
def random_bits(stream: np.ndarray) -> np.uint64:
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    return scramble(stream[0])


@inlined
def random_below(stream: np.ndarray, count: int) -> int:
    """A whole number from 0 to `count` - 1, for a `count` below 2**32."""
    return int(np.int64(((random_bits(stream) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@inlined
def random_share(stream: np.ndarray) -> float:
    """A number from 0 up to, but not including, 1."""
    return float(np.int64(random_bits(stream) >> np.uint64(11))) * 2.0**-53
