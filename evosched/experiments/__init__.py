"""One run or many: names to parts, budgets, results and their statistics."""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports

if TYPE_CHECKING:
    from evosched.experiments._load import UnusedInput, read
    from evosched.experiments._solve import solve

__all__ = ["UnusedInput", "read", "solve"]

__getattr__ = lazy_exports(__name__, {"UnusedInput": "._load", "read": "._load", "solve": "._solve"})
