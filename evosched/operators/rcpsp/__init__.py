"""Operators for `rcpsp` alone, and those for delays and cycles, which `multiskill` shares."""

from evosched.operators._delays import Delay, Reserve
from evosched.operators._list_cycles import MoveCycle, WholeCycles
from evosched.operators._pieces import Recut
from evosched.operators.rcpsp._beam import Beam
from evosched.operators.rcpsp._crashing import Crash
from evosched.operators.rcpsp._modes import ImproveModes, KeepBudgets, ModeChange, ModeUniform, PricedModes
from evosched.operators.rcpsp._rule import RuleSampling, RuleScheme, RuleText
from evosched.operators.rcpsp._two_way import DenseStretch, EitherEnd, NonDelay, Turn
from evosched.operators.rcpsp._usual import FEW_TASKS, usual_list_operators
from evosched.operators.rcpsp._windows import Windows

__all__ = [
    "Beam",
    "Crash",
    "Delay",
    "DenseStretch",
    "EitherEnd",
    "ImproveModes",
    "KeepBudgets",
    "ModeChange",
    "ModeUniform",
    "MoveCycle",
    "NonDelay",
    "PricedModes",
    "Recut",
    "Reserve",
    "RuleSampling",
    "Turn",
    "WholeCycles",
    "Windows",
]
