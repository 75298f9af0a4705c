"""Many runs: an experiment file, its runs and their statistics."""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports

if TYPE_CHECKING:
    from evosched.experiments._evolve import EvolvedRule, evolve
    from evosched.experiments._run import dry_run, run
    from evosched.experiments._tune import tune
    from evosched.experiments.analysis._report import report
    from evosched.solving import UnusedInput, read, simulate, solve

__all__ = ["EvolvedRule", "UnusedInput", "dry_run", "evolve", "read", "report", "run", "simulate", "solve", "tune"]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {"dry_run": "._run", "run": "._run", "tune": "._tune", "report": ".analysis._report"}
    | dict.fromkeys(("EvolvedRule", "evolve"), "._evolve")
    | dict.fromkeys(("UnusedInput", "read", "simulate", "solve"), "evosched.solving"),
)
