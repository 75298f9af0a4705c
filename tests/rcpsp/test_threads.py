"""Searches on several threads."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event, get_ident

import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock

import evosched
from evosched.core.compiler import search_clock
from evosched.encodings.rcpsp import TwoWayList
from evosched.problems._threads import share_rounds, split_batch
from tests.support import random_project

HARD = random_project(4, tasks=40, longest=10, largest=10)


def test_every_decode_is_counted_and_progress_stays_on_the_callers_thread(monkeypatch):
    turn, spent, decoding, reporting, stop = TwoWayList.turn, [], set(), set(), Event()

    def counted(*arguments):
        scores, passes = turn(*arguments)
        spent.append(passes)
        decoding.add(get_ident())
        if len(spent) >= 100:
            stop.set()
        return scores, passes

    monkeypatch.setattr(TwoWayList, "turn", counted)
    result = evosched.solve(
        HARD,
        {"population": 200, "repair": "turn", "stop_at_bound": False},
        time_limit=600,
        workers=3,
        stop=stop,
        progress=lambda *_: reporting.add(get_ident()),
    )
    assert (result.schedules, result.workers) == (sum(spent) + 1, 3)  # one more pushes the reported schedule left
    assert len(decoding) > 1
    assert reporting == {get_ident()}
    assert result.convergence[-1][1] == result.best.objectives["makespan"]


def test_a_users_operator_stays_on_the_callers_thread():
    seen, stop = [], Event()

    def unchanged(problem, genomes, rng):
        seen.append(get_ident())
        if len(seen) >= 50:
            stop.set()
        return genomes

    settings = {"mutation": unchanged, "population": 50, "stop_at_bound": False}
    evosched.solve(HARD, settings, time_limit=600, workers=2, stop=stop)
    assert set(seen) == {get_ident()}


@pytest.mark.parametrize("failing", [0, 1])
def test_an_error_on_any_thread_ends_the_rounds_and_is_raised(failing):
    both, waited = Barrier(2), set()

    def play(thread):
        if thread not in waited:
            waited.add(thread)
            both.wait(60)
        if thread == failing:
            raise KeyError(thread)

    with pytest.raises(KeyError, match=str(failing)):
        share_rounds(play, 10_000, 2)


@pytest.mark.parametrize("workers", [0, -1, 1.5, "2"])
def test_a_problem_refuses_a_bad_number_of_workers(workers):
    with pytest.raises(evosched.InputError, match="workers must be a whole number from 1"):
        evosched.problems.RCPSP(HARD, workers=workers)


def test_compiling_stops_only_that_threads_clock():
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(get_ident).result()
        with global_compiler_lock:
            before = search_clock(get_ident()), search_clock(other)
            time.sleep(0.01)
            assert search_clock(get_ident()) == before[0]
            assert search_clock(other) > before[1]


def test_a_workers_compiling_stops_the_clock_of_its_search():
    leader, readings = get_ident(), []

    def work(rows):
        if get_ident() != leader:
            with global_compiler_lock:
                readings.append(search_clock(leader))
                time.sleep(0.01)
                readings.append(search_clock(leader))
        return np.zeros((1, 2)), 1

    split_batch(work, slice(0, 2), 2)
    assert readings == [readings[0]] * 2
