"""One run: read an instance, solve it, simulate the plan."""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports
from evosched.solving._baseline import baseline_starts, compared, task_titles
from evosched.solving._gains import solve_with_gains
from evosched.solving._options import ReadOptions
from evosched.solving._read import load
from evosched.solving._search import available_cores, search

if TYPE_CHECKING:
    from evosched.solving._read import UnusedInput, read
    from evosched.solving._simulate import simulate
    from evosched.solving._solve import solve
    from evosched.solving._verify import verify

__all__ = ["UnusedInput", "read", "simulate", "solve", "verify"]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {"UnusedInput": "._read", "read": "._read", "solve": "._solve", "simulate": "._simulate", "verify": "._verify"},
)
