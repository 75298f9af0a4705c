"""One run: read an instance, solve it, simulate the plan. Reading alone loads no kernel."""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports
from evosched.solving._baseline import baseline_starts, compared, entry_at, task_titles
from evosched.solving._options import ReadOptions, UnusedInput
from evosched.solving._read import load, read
from evosched.solving._verify import verify

if TYPE_CHECKING:
    from evosched.solving._gains import solve_with_gains
    from evosched.solving._search import Progress, Request, available_cores, search
    from evosched.solving._simulate import simulate
    from evosched.solving._solve import solve

__all__ = ["UnusedInput", "read", "simulate", "solve", "verify"]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {"solve": "._solve", "simulate": "._simulate", "solve_with_gains": "._gains"}
    | dict.fromkeys(("Progress", "Request", "available_cores", "search"), "._search"),
)
