"""Turns a document with certain durations into one of `robust`, by giving it sigmas and a deadline."""

import math
import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field

from evosched.model import MAX_PERIODS, InputError, Record
from evosched.model.project import ProjectInstance, measure_of, timing_of
from evosched.model.robust import (
    PLAN_KEYS,
    Data,
    bad_deadline,
    certain_instance,
    distribution_named,
    has_sigmas,
    with_tasks,
)

USUAL_DEADLINE, USUAL_SIGMA = "1.2x", 0.2
OWN_SPREAD = "the distribution {} has a spread of its own, which replaces each sigma above 0"


class _Share(Record):
    sigma: Annotated[float, Field(gt=0, le=100)]


def assumptions(data: Data, deadline: int | str | None, sigma: float | None) -> list[str]:
    """Say in words what `as_robust` will assume."""
    notes, distribution = [], data.get("distribution")
    if deadline is None and data.get("deadline") is None and data.get("on_time") is None:
        notes.append(f"no deadline is given, so it is {USUAL_DEADLINE} the shortest makespan found; see --deadline")
    if isinstance(distribution, str) and distribution_named(distribution).variance:
        given = sigma is not None or has_sigmas(data)
        notes += [OWN_SPREAD.format(distribution)] * given
    elif sigma is None and _lacks_sigmas(data):
        notes.append(f"no sigma is given, so each is {USUAL_SIGMA} of its duration; see --sigma")
    if isinstance(sigma, int | float) and sigma > 1:
        notes.append(f"sigma is a share, so {sigma:g} is {sigma:.0%} of each duration; write 0.2 for 20%")
    return notes


def _lacks_sigmas(data: Data) -> bool:
    """Whether the usual sigma applies. A file that calls itself robust, or has a deadline or risks, gives its own."""
    own_keys = any(data.get(key) is not None for key in PLAN_KEYS if key not in ("on_time", "distribution"))
    return not (has_sigmas(data) or own_keys or data.get("problem") == "robust")


def as_robust(data: Data, deadline: int | str | None, sigma: float | None) -> Data:
    """Return the document as one of `robust`, with any multiple in its deadline worked out. `sigma` is a share."""
    if sigma is None and _lacks_sigmas(data):
        sigma = USUAL_SIGMA
    if sigma is not None:
        share, own = checked_share(sigma), {key: data[key] for key in PLAN_KEYS if key in data}
        data = with_tasks(certain_instance(data).to_dict(), lambda task: task | _sigma(task, share)) | own
    if deadline is None:
        promised = data.get("on_time") is not None
        deadline = USUAL_DEADLINE if data.get("deadline") is None and not promised else data.get("deadline")
    return data | {"problem": "robust", "deadline": settled(deadline, lambda: certain_instance(data))}


def _sigma(task: Data, share: float) -> Data:
    """Return the task's key `sigma`, in its duration's unit, or in percent if the duration is still to be chosen."""
    duration = task.get("duration")
    if isinstance(duration, str):
        amount, unit, elapsed = measure_of(duration)
        return {"sigma": f"{share * amount:.9f} {'e' * elapsed}{unit}"}
    if duration is None:
        return {"sigma": f"{100 * share:.7f}%"} if "modes" in task or "work" in task else {}
    return {"sigma": round(share * duration, 12)}


def checked_share(sigma: float) -> float:
    if sigma == 0:
        raise InputError("with a share of 0 every sigma is zero, so nothing needs a buffer")
    return _Share.parse({"sigma": sigma}).sigma


def settled(deadline: Any, certain: Callable[[], ProjectInstance]) -> Any:
    """Turn a deadline such as "1.2x" into a time. `certain` gives the instance without its uncertainty."""
    if not isinstance(deadline, str):
        return deadline
    if deadline.strip().lower().endswith(("x", "\N{MULTIPLICATION SIGN}")):
        factor, instance = _factor(deadline), certain()
        timing = timing_of(instance)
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
    """Search with a fixed seed and count of schedules, so that a file always gets the same deadline."""
    from evosched.solving._search import search  # only a multiple needs the kernels

    work = len(instance.network) + sum(instance.durations) // 50
    result = search(instance, seed=1, schedules=min(max(3_000_000 // work, 10), 20_000), workers=1)[0]
    if not result.feasible:
        raise InputError(f"no plan was found of which to take a multiple: {result.violations[0]}", ("deadline",))
    return float(result.best.objectives["makespan"])
