"""Priority rules: formulas over a task's attributes that build a schedule in one pass, and their evolution in DEAP."""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports
from evosched.rules._formula import ATTRIBUTES, MAX_DEPTH, NAMED_RULES, Formula
from evosched.rules._scheduler import RuleScheduler, Scheme

if TYPE_CHECKING:
    from evosched.rules._gp import mean_deviation, primitive_set, toolbox

__all__ = ["ATTRIBUTES", "NAMED_RULES", "Formula", "RuleScheduler", "mean_deviation", "primitive_set", "toolbox"]

__getattr__, __dir__ = lazy_exports(__name__, dict.fromkeys(("mean_deviation", "primitive_set", "toolbox"), "._gp"))
