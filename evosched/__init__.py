"""Project scheduling as plug-ins for pymoo and DEAP.

    instance = evosched.read("house")
    result = evosched.solve(instance, time_limit=1, seed=1)

`problems` and `operators` hold the parts for the frameworks' own loops, and `experiments` runs YAML studies.
"""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports

if TYPE_CHECKING:
    from evosched import (
        algorithms,
        encodings,
        experiments,
        formats,
        model,
        operators,
        problems,
        reports,
        rules,
        solving,
    )
    from evosched.formats import read_result
    from evosched.model import InputError, Result, check
    from evosched.solving import read, simulate, solve, verify

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Result",
    "algorithms",
    "check",
    "encodings",
    "experiments",
    "formats",
    "model",
    "operators",
    "problems",
    "read",
    "read_result",
    "reports",
    "rules",
    "simulate",
    "solve",
    "solving",
    "verify",
]

_LAYERS = ("model", "formats", "encodings", "reports", "problems", "operators", "algorithms", "solving", "experiments")
__getattr__, __dir__ = lazy_exports(
    __name__,
    {layer: f".{layer}" for layer in (*_LAYERS, "rules")}
    | dict.fromkeys(("InputError", "Result", "check"), ".model")
    | dict.fromkeys(("read", "simulate", "solve", "verify"), ".solving")
    | {"read_result": ".formats"},
)
