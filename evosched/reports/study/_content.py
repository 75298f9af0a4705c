"""What an experiment's page shows, as plain data."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.reports.study._table import Table


class Curves(NamedTuple):
    """The convergence of each algorithm's runs on one instance."""

    instance: str
    objective: str
    maximised: bool
    runs: dict[str, list[tuple[np.ndarray, int]]]  # rows of schedules and value; the schedules spent in all


class Fronts(NamedTuple):
    """Each algorithm's front over all its seeds, on one instance."""

    instance: str
    objectives: list[str]
    points: dict[str, np.ndarray]


class Boxes(NamedTuple):
    measure: str
    figures: dict[str, list[float]]


class Page(NamedTuple):
    title: str
    description: str
    objectives: str
    counts: dict[str, int]
    unsolved: dict[str, int]
    errors: dict[str, list[str]]
    algorithms: list[str]
    boxes: Boxes
    curves: list[Curves]
    fronts: list[Fronts]
    glossary: dict[str, str]
    settings: dict[str, dict[str, Any]]
    versions: dict[str, int]
    config: str
    tables: Sequence[Table] = ()
    details: Sequence[Table] = ()  # long tables, folded away
