"""The core's building blocks against plain Python, and the cache of compiled kernels."""

from typing import NamedTuple

import numpy as np
from hypothesis import given

from evosched.core._profile import Profile
from evosched.core._project import Demands
from evosched.core._sorting import sort_by_time, sort_scratch
from evosched.core.compiler import by_address, inlined, inner
from tests.support import seeds


@inner
def sort(order, times, falling, scratch, out):
    sort_by_time(order, times, falling, scratch, out)


@inner
def probe(profile, task, duration, start):
    found = profile.first_fit(task, duration, start, 10**6), profile.last_fit(task, duration, start, 0)
    return found[0], max(found[1], -1), profile.admit(task, start, duration)


@inner
def unbook(profile, task):
    profile.unbook(task)


@given(seed=seeds)
def test_sorting_is_stable_either_way(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 40))
    times = rng.choice(rng.integers(-5, rng.choice([3, 1023, 1024, 10**7]), 12), size).astype(np.int32)
    order, out = rng.permutation(size).astype(np.int32), np.zeros(size, np.int32)
    for step in (1, -1):
        sort(order, times, step < 0, sort_scratch(size), out)
        assert out.tolist() == sorted(order.tolist(), key=times.__getitem__)[::step]


@given(seed=seeds)
def test_the_profile_fits_books_and_unbooks_as_a_plain_table_does(seed):
    rng = np.random.default_rng(seed)
    amounts, free = rng.integers(6, size=(12, 6)), np.full((900, 6), 7)
    demands = Demands.of([dict(enumerate(row)) for row in amounts.tolist()], dict.fromkeys(range(6), 7))
    profile, booked = by_address(Profile.of(demands, 900)), {}
    for task in rng.integers(12, size=40).tolist():
        if task in booked:
            unbook(profile, task)
            free[booked.pop(task)] += amounts[task]
        duration, start = int(rng.choice([1, 5, 32, 33, 70, 140])), int(rng.integers(300))
        fits = [time for time in range(700) if (free[time : time + duration] >= amounts[task]).all()]
        first, last = min(time for time in fits if time >= start), max([-1, *(time for time in fits if time <= start)])
        assert probe(profile, task, duration, start) == (first, last, first == start)
        if first == start:
            booked[task] = slice(start, start + duration)
            free[booked[task]] -= amounts[task]


class Scaled(NamedTuple):
    scales: bool
    factors: np.ndarray | None

    @inlined
    def apply(self, value):
        return value * self.factors[0] if self.scales else value


def scale(record, value):
    return record.apply(value)


def test_a_branch_that_a_switch_rules_out_is_not_compiled():
    compiled = inner(scale)
    assert compiled(by_address(Scaled(False, None)), 2) == 2
    assert compiled(by_address(Scaled(True, np.array([3]))), 2) == 6


def test_a_damaged_cache_file_is_compiled_again(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def cache_hits():
        compiled = inner(scale)
        assert compiled(by_address(Scaled(False, None)), 2) == 2
        return compiled._cache_hits.total()

    assert [cache_hits(), cache_hits()] == [0, 1]
    (path,) = tmp_path.rglob("*.kernel")
    whole = path.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:-9] + bytes(9)):
        path.write_bytes(damaged)
        assert [cache_hits(), cache_hits()] == [0, 1]


@inner
def cells(table, row, column, number, out):
    table[row, column] = number
    out[0], out[-1] = table[row, column], table[row][column]
    out[np.uint8(1)], out[2], out[3] = min(number, row), max(number, column), int(number)


@given(seeds)
def test_cells_and_extremes_are_those_of_plain_python(seed):
    rng = np.random.default_rng(seed)
    arguments = int(rng.integers(-3, 3)), int(rng.integers(-4, 4)), rng.normal(0, 5)
    (table, out), (plain_table, plain_out) = ((np.zeros((3, 4), np.int32), np.zeros(5)) for _ in range(2))
    cells(table, *arguments, out)
    cells.py_func(plain_table, *arguments, plain_out)
    assert (table.tolist(), out.tolist()) == (plain_table.tolist(), plain_out.tolist())
