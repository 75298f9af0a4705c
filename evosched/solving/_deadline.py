"""Settling a deadline such as `1.2x`, which takes a search for the shortest makespan."""

import math
import re
from collections.abc import Callable
from typing import Any

from evosched.model import InputError
from evosched.model._limits import MAX_PERIODS
from evosched.model.project._instance import ProjectInstance
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust._documents import Data, as_rcpsp
from evosched.model.robust._work import bad_deadline


def settle_deadline(data: Data) -> Data:
    """A robust document, with a time or a date for its deadline."""
    return data | {"deadline": settled(data["deadline"], lambda: RcpspInstance.parse(as_rcpsp(data)))}


def settled(deadline: Any, certain: Callable[[], ProjectInstance]) -> Any:
    """A multiple as a time. `certain` gives the instance without its uncertainty."""
    if not isinstance(deadline, str):
        return deadline
    if deadline.strip().lower().endswith(("x", "\N{MULTIPLICATION SIGN}")):
        factor, instance = _factor(deadline), certain()
        timing = instance._timing
        return timing.length(math.floor(factor * shortest_makespan(instance) * timing.scale + 1e-6))
    if not re.fullmatch(r"\s*\d[\d.:T/ -]*", deadline):
        raise InputError(bad_deadline(deadline), ("deadline",))
    return deadline


def _factor(text: str) -> float:
    try:
        factor = float(text.strip()[:-1])
    except ValueError:
        factor = math.nan
    if not 0 < factor <= MAX_PERIODS:
        raise InputError(bad_deadline(text), ("deadline",))
    return factor


def shortest_makespan(instance: ProjectInstance) -> float:
    """The seed and the count of schedules are fixed, so that a file always gets the same deadline."""
    from evosched.solving._search import search  # only a multiple needs the kernels

    work = len(instance.network) + sum(instance.durations) // 50
    result = search(instance, seed=1, schedules=min(max(3_000_000 // work, 10), 20_000), workers=1)[0]
    if not result.feasible:
        raise InputError(f"no plan was found of which to take a multiple: {result.violations[0]}", ("deadline",))
    return result.best.objectives["makespan"]
