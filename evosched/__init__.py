"""Project scheduling as plug-ins for pymoo and DEAP."""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports

if TYPE_CHECKING:
    from evosched import algorithms, encodings, experiments, formats, model, operators, problems, reports
    from evosched.experiments import read, simulate, solve
    from evosched.formats import read_result
    from evosched.model import InputError, Result, check, verify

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
    "simulate",
    "solve",
    "verify",
]

_LAYERS = ("model", "formats", "encodings", "reports", "problems", "operators", "algorithms", "experiments")
__getattr__ = lazy_exports(
    __name__,
    {layer: f".{layer}" for layer in _LAYERS}
    | dict.fromkeys(("InputError", "Result", "check", "verify"), ".model")
    | dict.fromkeys(("read", "simulate", "solve"), ".experiments")
    | {"read_result": ".formats"},
)
