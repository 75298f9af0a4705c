"""Matching workers to needs in plain Python, for validation and bounds. Sets of workers are bits of an int."""

from collections.abc import Iterator, Sequence

Demand = tuple[int, int]  # how many workers, and who qualifies


def members(workers: int) -> Iterator[int]:
    while workers:
        yield (workers & -workers).bit_length() - 1
        workers &= workers - 1


def shortfall(demands: Sequence[Demand]) -> tuple[list[int], int]:
    """Demands that together want more workers than qualify, and those workers (Hall). No demands if all are met."""
    crews, taken = [0] * len(demands), 0
    for number, (headcount, _) in enumerate(demands):
        for _ in range(headcount):
            hired, reached, pool = _augment(demands, crews, number, ~taken)
            if not hired:
                return sorted(reached), pool
            taken |= hired
    return [], 0


def cheapest_crew(demands: Sequence[Demand], rates: Sequence[float]) -> list[int]:
    """The workers who meet the demands at the least total rate."""
    if len(demands) < 2:
        return [
            worker for headcount, pool in demands for worker in sorted(members(pool), key=rates.__getitem__)[:headcount]
        ]
    from scipy.optimize import linear_sum_assignment

    table = []
    for headcount, pool in demands:
        table += [[rate if pool >> worker & 1 else float("inf") for worker, rate in enumerate(rates)]] * headcount
    return list(linear_sum_assignment(table)[1].tolist())


def _augment(demands: Sequence[Demand], crews: list[int], short: int, idle: int) -> tuple[int, list[int], int]:
    """Give one more worker to `short`. Returns the idle worker's bit or 0, the demands reached, and their pools."""
    reached, seen = [short], 0
    gives_to: dict[int, tuple[int, int]] = {}
    for demand in reached:
        pool = demands[demand][1]
        seen |= pool
        if able := pool & idle:
            hired = worker = able & -able
            while demand != short:
                crews[demand] |= worker
                taker, worker = gives_to[demand]
                crews[demand] ^= worker
                demand = taker
            crews[short] |= worker
            return hired, reached, seen
        for other, crew in enumerate(crews):
            if (able := crew & pool) and other != short and other not in gives_to:
                gives_to[other] = demand, able & -able
                reached.append(other)
    return 0, reached, seen
