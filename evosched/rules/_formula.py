"""A priority rule as text, parsed into a postfix program that a kernel runs. It is never run as Python."""

import ast
import warnings
from collections.abc import Mapping
from types import MappingProxyType

import numpy as np

from evosched.core.compiler import inlined
from evosched.model import InputError, quote, unknown

# Times are shares of the critical path, and amounts shares of a capacity, so that one rule serves projects of any size.
_STATIC = {
    "duration": "the task's duration",
    "earliest_start": "by the links alone",
    "earliest_finish": "by the links alone",
    "latest_start": "by the links alone",
    "latest_finish": "by the links alone",
    "successors": "its immediate successors, as a share of the most that a task has",
    "all_successors": "all tasks that follow it, as a share of the project's",
    "rank_weight": "its duration and those of its immediate successors",
    "work_after": "the duration x demand of all tasks that follow it, as a share of the project's",
    "demand": "its mean demand over the scarce resources",
    "peak_demand": "its greatest demand",
}
_DYNAMIC = {
    "start": "when it would start if it went next",
    "waited": "how long after its predecessors' finish that is",
    "progress": "the share of the tasks that are scheduled",
    "fit": "the mean of demand x free capacity at its start",
    "pressure": "its demands, weighted by each resource's share of the work that is left",
    "worst_start": "its latest start if a rival goes first",
    "mean_start": "its mean start if a rival goes first",
    "worst_delay": "the most by which it would push a rival past that one's latest start",
}
ATTRIBUTES: Mapping[str, str] = MappingProxyType(_STATIC | _DYNAMIC)
FIRST_DYNAMIC = len(_STATIC)
# A step of a program is the number of an attribute, or one of these.
CONSTANT, NEG, ABS, ADD, SUB, MUL, DIV, MIN, MAX = range(len(ATTRIBUTES), len(ATTRIBUTES) + 9)

# The classic ones follow Kolisch, "Efficient priority rules for the resource-constrained project scheduling problem".
NAMED_RULES: Mapping[str, str] = MappingProxyType(
    {
        "LFT": "latest_finish",
        "LST": "latest_start",
        "EST": "earliest_start",
        "EFT": "earliest_finish",
        "SPT": "duration",
        "MSLK": "latest_start - start",
        "MIS": "-successors",
        "MTS": "-all_successors",
        "GRPW": "-rank_weight",
        "GRD": "-duration * demand",
        "WCS": "latest_start - worst_start",
        "ACS": "latest_start - mean_start",
        "IRSM": "worst_delay",
        # The outcome of `evosched evolve configs/evolve/j30-j60.yaml`.
        "evolved": "latest_finish + min(max(latest_start, 0.3) - max(pressure, duration), "
        "max(latest_start - pressure, -mean_start))",
    }
)
MAX_DEPTH = 32
_MAX_LENGTH = 20_000  # characters
_OPERATORS = {"add": ast.Add, "sub": ast.Sub, "mul": ast.Mult, "div": ast.Div}  # by the names in DEAP's trees
_CODES = {ast.Add: ADD, ast.Sub: SUB, ast.Mult: MUL, ast.Div: DIV, "abs": ABS, "min": MIN, "max": MAX}
_FUNCTIONS = (*_OPERATORS, "neg", "abs", "min", "max")


class Formula:
    """A priority rule: of the tasks that may go next, the one of least value does.

    Args:
        text: Numbers, `ATTRIBUTES` and `NAMED_RULES`, joined by `+ - * /`, `min`, `max` and `abs`. A division by 0
            gives 1. The text of a DEAP tree, such as `add(latest_start, demand)`, serves too.

    Raises:
        InputError: The text is no such formula, or is more than 32 levels deep. The message gives the place.
    """

    def __init__(self, text: str) -> None:
        self._source, self._steps = " ".join(text.split()), list[tuple[int, float]]()
        self._tree = self._read(self._parsed(), 0)
        self.codes = np.array([code for code, _ in self._steps], np.int64)
        self.constants = np.array([constant for _, constant in self._steps], float)

    def __str__(self) -> str:
        return ast.unparse(self._tree)

    @property
    def static(self) -> bool:
        """Whether a task's value does not depend on the partial schedule."""
        return not any(FIRST_DYNAMIC <= code < CONSTANT for code, _ in self._steps)

    def _parsed(self) -> ast.expr:
        if len(self._source) > _MAX_LENGTH:
            raise InputError(f"the formula is longer than {_MAX_LENGTH:,} characters")
        if "#" in self._source:
            raise self._error(self._source.index("#"), "a formula takes no comment")
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self._source, mode="eval").body
        except SyntaxError as error:
            raise self._error((error.offset or len(self._source) + 1) - 1, error.msg) from None
        except (RecursionError, MemoryError):
            raise self._error(0, f"it is more than {MAX_DEPTH} levels deep") from None
        except ValueError as error:
            raise self._error(0, str(error)) from None

    def _read(self, node: ast.expr, depth: int) -> ast.expr:
        """Add a node's steps to the program, and return the node with `add(a, b)` written as `a + b`."""
        if depth > MAX_DEPTH:
            raise self._error(node.col_offset, f"it is more than {MAX_DEPTH} levels deep")
        match node:
            case ast.Name(name) if name in NAMED_RULES:
                self._steps += Formula(NAMED_RULES[name])._steps
            case ast.Name(name) if name in ATTRIBUTES:
                self._steps.append((list(ATTRIBUTES).index(name), 0))
            case ast.Name(name):
                raise self._error(node.col_offset, unknown("name", name, [*ATTRIBUTES, *NAMED_RULES]))
            case ast.Constant(int() | float() as value) if type(value) is not bool and value < 1e300:
                self._steps.append((CONSTANT, value))
            case ast.UnaryOp(ast.USub(), operand):
                node = ast.UnaryOp(ast.USub(), self._read(operand, depth + 1))
                self._steps.append((NEG, 0))
            case ast.BinOp(left, operator, right) if type(operator) in _CODES:
                node = ast.BinOp(self._read(left, depth + 1), operator, self._read(right, depth + 1))
                self._steps.append((_CODES[type(operator)], 0))
            case ast.Call(ast.Name(name), arguments, []):
                return self._call(node, name, arguments, depth)
            case _:
                cause = "is not a number, a name, + - * /, min, max or abs"
                raise self._error(node.col_offset, f"{quote(ast.get_source_segment(self._source, node))} {cause}")
        return node

    def _call(self, node: ast.expr, name: str, arguments: list[ast.expr], depth: int) -> ast.expr:
        if name not in _FUNCTIONS:
            raise self._error(node.col_offset, unknown("function", name, _FUNCTIONS))
        wanted = 1 if name in ("neg", "abs") else 2
        if len(arguments) != wanted:
            raise self._error(node.col_offset, f"{name} takes {wanted} value{'s' * (wanted - 1)}, not {len(arguments)}")
        if name == "neg":
            return self._read(ast.copy_location(ast.UnaryOp(ast.USub(), arguments[0]), node), depth)
        if name in _OPERATORS:
            return self._read(ast.copy_location(ast.BinOp(arguments[0], _OPERATORS[name](), arguments[1]), node), depth)
        call = ast.Call(ast.Name(name), [self._read(argument, depth + 1) for argument in arguments], [])
        self._steps.append((_CODES[name], 0))
        return call

    def _error(self, offset: int, cause: str) -> InputError:
        return InputError(f"the formula, at character {offset + 1}: {cause}")


@inlined
def least_valued(
    codes: np.ndarray, constants: np.ndarray, attributes: np.ndarray, candidates: np.ndarray, stack: np.ndarray
) -> int:
    """Run a program on all candidates at once. Of those of least value, the first in the file wins."""
    count, top = len(candidates), -1
    for step, code in enumerate(codes):
        top += 1 if code <= CONSTANT else -1 if code >= ADD else 0
        for column in range(count):
            if code <= CONSTANT:
                stack[top, column] = constants[step] if code == CONSTANT else attributes[code, candidates[column]]
            else:
                stack[top, column] = _applied(code, stack[top, column], stack[top + 1, column])
    best = 0
    for column in range(1, count):
        gap = stack[0, column] - stack[0, best]
        if gap < -1e-12 or (gap <= 1e-12 and candidates[column] < candidates[best]):
            best = column
    return int(candidates[best])


@inlined
def _applied(code: int, left: float, right: float) -> float:
    if code <= ABS:
        return -left if code == NEG else abs(left)
    if code <= SUB:
        return left + right if code == ADD else left - right
    if code == MUL:
        return left * right
    if code == DIV:
        return left / right if right else 1.0
    return min(left, right) if code == MIN else max(left, right)
