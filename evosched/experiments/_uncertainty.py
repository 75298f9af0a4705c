"""A document of the problem `rcpsp` as one of `robust`: a deadline and sigmas."""

import math
from typing import Annotated

from pydantic import Field

from evosched.model import InputError
from evosched.model._errors import quote
from evosched.model._limits import MAX_PERIODS
from evosched.model._records import Record
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust._documents import PLAN_KEYS, Data, as_rcpsp, is_uncertain, with_tasks

USUAL_DEADLINE, USUAL_SIGMA = "1.2x", 0.2


class _Share(Record):
    sigma: Annotated[float, Field(gt=0, le=100)]


def assumptions(data: Data, deadline: int | str | None, sigma: float | None) -> list[str]:
    """What `as_robust` will assume, in words."""
    notes = []
    if deadline is None and data.get("deadline") is None:
        notes.append(f"no deadline is given, so it is {USUAL_DEADLINE} the shortest makespan found; see --deadline")
    if sigma is None and _lacks_sigmas(data):
        notes.append(f"no sigma is given, so each is {USUAL_SIGMA} of its duration; see --sigma")
    if isinstance(sigma, int | float) and sigma > 1:
        notes.append(f"sigma is a share, so {sigma:g} is {sigma:.0%} of each duration; write 0.2 for 20%")
    return notes


def _lacks_sigmas(data: Data) -> bool:
    """A file that calls itself robust must have its own."""
    return not is_uncertain(data) and data.get("problem") != "robust"


def as_robust(data: Data, deadline: int | str | None, sigma: float | None) -> Data:
    if sigma is None and _lacks_sigmas(data):
        sigma = USUAL_SIGMA
    if sigma is not None:
        if sigma == 0:
            raise InputError("with a share of 0 every sigma is zero, so nothing needs a buffer")
        share = _Share.parse({"sigma": sigma}).sigma
        own = {key: data[key] for key in PLAN_KEYS if key in data}
        plain = RcpspInstance.parse(as_rcpsp(data)).to_dict()
        data = with_tasks(plain, lambda task: task | {"sigma": round(share * task["duration"], 12)}) | own
    if deadline is None:
        deadline = USUAL_DEADLINE if data.get("deadline") is None else data["deadline"]
    if isinstance(deadline, str) and deadline.strip().lower().endswith(("x", "\N{MULTIPLICATION SIGN}")):
        deadline = math.floor(_factor(deadline) * _shortest_makespan(RcpspInstance.parse(as_rcpsp(data))) + 1e-9)
    elif isinstance(deadline, str) and not deadline.strip().removesuffix(".0").isdecimal():
        raise _bad_deadline(deadline)
    return data | {"problem": "robust", "deadline": deadline}


def _factor(text: str) -> float:
    try:
        factor = float(text.strip()[:-1])
    except ValueError:
        raise _bad_deadline(text) from None
    if not 0 < factor <= MAX_PERIODS:
        raise _bad_deadline(text)
    return factor


def _bad_deadline(text: str) -> InputError:
    cause = f"deadline must be a whole time such as 45, or a multiple such as 1.2x, not {quote(text)}"
    return InputError(cause, ("deadline",))


def _shortest_makespan(instance: RcpspInstance) -> float:
    """The seed and the count of schedules are fixed, so that a file always gets the same deadline."""
    from evosched.experiments._solve import solve

    work = len(instance.network) + sum(instance.durations) // 50
    schedules = min(max(3_000_000 // work, 10), 20_000)
    return solve(instance, seed=1, schedules=schedules, workers=1).best.objectives["makespan"]
