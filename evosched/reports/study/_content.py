"""What an experiment's page shows, as plain data."""

import math
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any, Literal, NamedTuple

import numpy as np

from evosched.reports.study._table import Table

COLUMNS = ("instance", "algorithm", "curve", "x_is", "x", "y_is", "y")


class Series(NamedTuple):
    """One algorithm's points. `curve` tells several of one algorithm apart, of which the median is the main one."""

    algorithm: str
    x: np.ndarray
    y: np.ndarray | None = None
    curve: str = ""


class Panel(NamedTuple):
    instance: str  # empty for all of them
    x_label: str
    y_label: str
    series: list[Series]


class Chart(NamedTuple):
    name: str  # of its files
    title: str
    caption: str
    kind: Literal["bands", "steps", "points", "boxes", "ranks"]  # bands run along a log scale of schedules
    panels: list[Panel]

    def rows(self) -> Iterator[list[Any]]:
        """The data as a table under `COLUMNS`, with a row for each point."""
        for instance, x_label, y_label, series in self.panels:
            for one in series:
                for x, y in zip(one.x.tolist(), repeat(None) if one.y is None else one.y.tolist(), strict=False):
                    if y is None or not math.isnan(y):
                        yield [instance, one.algorithm, one.curve, x_label, x, y_label, y]


class Page(NamedTuple):
    title: str
    description: str
    objectives: str
    counts: dict[str, int]
    unsolved: dict[str, int]
    errors: dict[str, list[str]]
    algorithms: list[str]
    glossary: dict[str, str]
    settings: dict[str, dict[str, Any]]
    versions: dict[str, int]
    config: str
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    details: Sequence[Table] = ()  # long tables, folded away
