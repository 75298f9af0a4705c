"""The figures of a table. Each is taken over one algorithm's runs on some instances."""

import math
import statistics
from collections.abc import Callable, Iterable
from typing import NamedTuple

from evosched.model import same_figure


class Outcome(NamedTuple):
    """What the statistics need of one run."""

    seed: int
    status: str  # a result's, or `failed`, or `missing` for a run not done yet
    value: float | None = None  # the best first objective
    bound: float | None = None
    seconds: float | None = None
    schedules: int | None = None
    front_size: int | None = None
    hypervolume: float | None = None
    igd_plus: float | None = None


class Cell(NamedTuple):
    """One algorithm's runs on one instance, and what they are measured against."""

    outcomes: list[Outcome]
    sign: int  # -1 if the first objective is maximised
    reference: float | None = None
    best: float | None = None  # of all the algorithms compared
    rank: float | None = None

    @property
    def values(self) -> list[float]:
        return [outcome.value for outcome in self.outcomes if outcome.value is not None]

    @property
    def losses(self) -> list[float]:
        """For each run that is done, its value or its hypervolume as a figure to minimise. Unsolved, it is infinite."""
        done = [run for run in self.outcomes if run.status != "missing"]
        return [
            math.inf if run.value is None else self.sign * run.value if run.hypervolume is None else -run.hypervolume
            for run in done
        ]

    def gap(self, value: float | None, target: float | None) -> float | None:
        """Percent by which a value is worse than a target. There is none to a target of 0 that is missed."""
        if value is None or target is None:
            return None
        if same_figure(value, target):
            return 0.0
        return 100 * self.sign * (value - target) / abs(target) if target else None


Compute = Callable[[list[Cell]], float | None]


class Statistic(NamedTuple):
    heading: str
    summary: str
    compute: Compute
    of_fronts: bool = False


def mean(figures: Iterable[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return math.fsum(known) / len(known) if known else None


def _largest(figures: Iterable[float | None]) -> float | None:
    return max((figure for figure in figures if figure is not None), default=None)


def _over_seeds(heading: str, what: str, figure: Callable[[list[float], int], float | None]) -> Statistic:
    """A figure of each instance's feasible runs, averaged over the instances. It gets their values and their sign."""
    summary = f"The {what} of an instance's feasible runs, averaged over instances."
    return Statistic(heading, summary, lambda cells: mean(figure(one.values, one.sign) for one in cells if one.values))


def _over_runs(
    figure: Callable[[Cell, Outcome], float | None], combine: Callable[[Iterable[float | None]], float | None] = mean
) -> Compute:
    return lambda cells: combine(figure(cell, outcome) for cell in cells for outcome in cell.outcomes)


def _count(*statuses: str) -> Compute:
    return lambda cells: sum(outcome.status in statuses for cell in cells for outcome in cell.outcomes)


def _standard_deviation(values: list[float], _: int) -> float | None:
    return statistics.stdev(values) if len(values) > 1 else None


def _is_best(cell: Cell, run: Outcome) -> float | None:
    return None if run.status == "missing" else 100.0 * (cell.gap(run.value, cell.best) == 0)


def _gap_to_best(cell: Cell, run: Outcome) -> float | None:
    return cell.gap(run.value, cell.best)


STATISTICS = {
    "runs": Statistic("runs", "Runs, whatever their end.", lambda cells: sum(len(cell.outcomes) for cell in cells)),
    "failed": Statistic("failed", "Runs that raised an error, or whose worker died.", _count("failed")),
    "infeasible": Statistic("infeasible", "Runs that found no feasible schedule.", _count("not_found")),
    "missing": Statistic("not run", "Runs not done yet.", _count("missing")),
    "best": _over_seeds("best", "best", lambda values, sign: min(values) if sign > 0 else max(values)),
    "mean": _over_seeds("mean", "mean", lambda values, _: mean(values)),
    "median": _over_seeds("median", "median", lambda values, _: statistics.median(values)),
    "worst": _over_seeds("worst", "worst", lambda values, sign: max(values) if sign > 0 else min(values)),
    "std": _over_seeds("std", "sample standard deviation", _standard_deviation),
    "share-best": Statistic(
        "share best %",
        "Runs that equal the best that any compared run found on their instance. Failed and infeasible runs do not.",
        _over_runs(_is_best),
    ),
    "gap-to-best": Statistic(
        "gap to best %", "The mean gap to the best that any compared run found.", _over_runs(_gap_to_best)
    ),
    "max-gap-to-best": Statistic(
        "max gap to best %", "The largest gap to the best compared run.", _over_runs(_gap_to_best, _largest)
    ),
    "reference": Statistic("reference", "The mean reference value.", lambda cells: mean(c.reference for c in cells)),
    "gap-to-reference": Statistic(
        "gap to reference %",
        "The mean gap to the reference; below 0 is better than it.",
        _over_runs(lambda cell, run: cell.gap(run.value, cell.reference)),
    ),
    "gap-to-bound": Statistic(
        "gap to bound %",
        "The mean gap to the problem's own bound.",
        _over_runs(lambda cell, run: cell.gap(run.value, run.bound)),
    ),
    "rank": Statistic(
        "mean rank",
        "The mean over instances of the rank among a row's algorithms: by fewest unsolved runs, then by mean value or "
        "hypervolume. 1 is best.",
        lambda cells: mean(cell.rank for cell in cells),
    ),
    "hypervolume": Statistic(
        "hypervolume",
        "The mean hypervolume up to 1.1, with the instance's joint front scaled from 0 to 1. An unsolved run has 0.",
        _over_runs(lambda _, run: run.hypervolume),
        of_fronts=True,
    ),
    "igd-plus": Statistic(
        "IGD+",
        "The mean IGD+ of feasible runs to the instance's joint front, on the same scale; less is better.",
        _over_runs(lambda _, run: run.igd_plus),
        of_fronts=True,
    ),
    "front-size": Statistic(
        "front size", "The mean number of plans on a front.", _over_runs(lambda _, run: run.front_size), of_fronts=True
    ),
    "seconds": Statistic("seconds", "The mean search time.", _over_runs(lambda _, run: run.seconds)),
    "max-seconds": Statistic("max seconds", "The longest search.", _over_runs(lambda _, run: run.seconds, _largest)),
    "schedules": Statistic("schedules", "The mean number of decodes.", _over_runs(lambda _, run: run.schedules)),
}
