"""One run or many: names to parts, budgets, results and their statistics."""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports

if TYPE_CHECKING:
    from evosched.experiments._load import UnusedInput, read
    from evosched.experiments._report import report
    from evosched.experiments._run import dry_run, run
    from evosched.experiments._simulate import simulate
    from evosched.experiments._solve import solve

__all__ = ["UnusedInput", "dry_run", "read", "report", "run", "simulate", "solve"]

__getattr__ = lazy_exports(
    __name__,
    {
        "UnusedInput": "._load",
        "read": "._load",
        "solve": "._solve",
        "simulate": "._simulate",
        "dry_run": "._run",
        "run": "._run",
        "report": "._report",
    },
)
