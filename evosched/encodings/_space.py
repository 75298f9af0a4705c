"""Spaces: what a genome looks like, apart from what it means. Operators are written against these."""

from collections.abc import Iterator
from typing import Any

import numpy as np


class Space:
    """Genomes are the rows of an array, `size` genes wide, each gene from `lower` to `upper`."""

    kind = "integer"

    def __init__(self, lower: Any, upper: Any, dtype: Any = np.int32) -> None:
        self.dtype = np.dtype(dtype)
        self.lower, self.upper = (np.array(side, self.dtype) for side in np.broadcast_arrays(lower, upper))
        self.size = len(self.upper)

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.integers(self.lower, self.upper, (count, self.size), self.dtype, endpoint=True)

    def fault(self, genomes: np.ndarray) -> str | None:
        """Why some row is no genome at all, or None. The rows may be of any numeric type."""
        if genomes.ndim != 2 or genomes.shape[1] != self.size:
            return f"a batch must have the shape (count, {self.size}), not {genomes.shape}"
        if genomes.dtype.kind not in "biuf":
            return f"genes must be numbers, not {genomes.dtype}"
        wrong = ~((genomes >= self.lower) & (genomes <= self.upper))
        whole = self.dtype.kind != "f"
        if whole and genomes.dtype.kind == "f":
            wrong |= genomes != np.floor(genomes)
        if not wrong.any():
            return None
        row, gene = np.argwhere(wrong)[0]
        wanted = f"{'a whole number ' if whole else ''}from {self.lower[gene]} to {self.upper[gene]}"
        return f"gene {gene} is {genomes[row, gene]}, but must be {wanted}"

    def disorder(self, genomes: np.ndarray) -> str | None:
        """Why some well-formed genome cannot be decoded until a repair has mended it, or None."""
        return None

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """How far each row of `first` is from the same row of `second`."""
        return np.asarray(np.count_nonzero(first != second, axis=1))


class KeySpace(Space):
    """Real numbers from 0 to 1."""

    kind = "random-key"

    def __init__(self, size: int) -> None:
        super().__init__(0, np.ones(size), np.float64)

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.random((count, self.size))

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.asarray(np.abs(first - second).sum(axis=1))


class Composite(Space):
    """Several genomes side by side. An operator for one segment's kind works on that segment alone."""

    kind = "composite"

    def __init__(self, *spaces: Space) -> None:
        lower = np.concatenate([space.lower for space in spaces])
        super().__init__(lower, np.concatenate([space.upper for space in spaces]), lower.dtype)
        ends = np.cumsum([space.size for space in spaces]).tolist()
        self.segments = tuple((space, slice(end - space.size, end)) for space, end in zip(spaces, ends, strict=True))

    def split(self, genomes: np.ndarray) -> list[np.ndarray]:
        """Each segment's genomes, in its own type."""
        return [np.ascontiguousarray(genomes[:, genes], space.dtype) for space, genes in self.segments]

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.hstack([space.random(count, rng) for space, _ in self.segments], dtype=self.dtype)

    def fault(self, genomes: np.ndarray) -> str | None:
        return super().fault(genomes) or _first(space.fault(genomes[:, genes]) for space, genes in self.segments)

    def disorder(self, genomes: np.ndarray) -> str | None:
        return _first(space.disorder(genomes[:, genes]) for space, genes in self.segments)

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        pairs = zip(self.segments, self.split(first), self.split(second), strict=True)
        return np.asarray(sum(space.distances(one, other) for (space, _), one, other in pairs))


def _first(faults: Iterator[str | None]) -> str | None:
    return next(filter(None, faults), None)
