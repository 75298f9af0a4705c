"""A user's heuristics as addresses that the compiled simulation can call, whether they are compiled or plain Python."""

import ctypes
from collections.abc import Callable
from functools import lru_cache
from threading import get_ident
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from evosched._plugins import explained
from evosched.core.compiler import by_address
from evosched.encodings.staffing._heuristics import Loads, PeriodState
from evosched.model import InputError

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
_failures: dict[int, str] = {}  # by thread


class HeuristicError(InputError):
    """A kernel can raise only a class with no message, so this one takes the message that the callback has left."""

    def __init__(self, *_: Any) -> None:
        super().__init__(_failures.get(get_ident(), "a heuristic failed"), ("heuristics",))


class OwnHeuristic:
    """`addresses` are its compiled form or 0, its Python form, and the two records that the compiled form takes.

    Each form is called with the period and those records, and returns 0 if all went well. Where the compiled form
    fails, the Python form repeats the call to learn why.
    """

    def __init__(self, function: Callable[..., Any], loads: Loads, state: PeriodState) -> None:
        self._function, self._loads = function, loads
        self._state = PeriodState._make(_read_only(one) if isinstance(one, np.ndarray) else one for one in state)
        self._callback = _CALLBACK(self._call)
        python = ctypes.cast(self._callback, ctypes.c_void_p).value
        self.addresses: tuple[Any, ...] = (0, python, 0, 0)
        if is_jitted(function):
            self._records: list[Any] = [by_address(loads), by_address(self._state)]
            try:
                self._compiled = _compiled(function, *map(numba.typeof, self._records))
            except numba.core.errors.NumbaError as error:
                cause = " ".join(str(error).split())[:600]
                raise InputError(f"numba cannot compile {self._label}: {cause}", ("heuristics",)) from error
            self.addresses = (self._compiled.address, python, *(record.address for record in self._records))

    @property
    def _label(self) -> str:
        return f"the heuristic {getattr(self._function, '__name__', self._function)!r}"

    def _call(self, period: int, *_: int) -> int:
        cause = "failed"
        try:
            if self._function(self._loads, self._state._replace(period=period)) is not None:
                cause = "must edit the loads in place, and return nothing"
            elif not self.addresses[0]:
                return 0
        except BaseException as error:  # ctypes would print it and go on
            cause = f"raised {explained(error)}"
        _failures[get_ident()] = f"{self._label} {cause}"
        return 1


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


@lru_cache(maxsize=32)
def _compiled(function: Any, loads_type: Any, state_type: Any) -> Any:
    """The function behind a C signature. It is given plain named tuples, as it would be from Python."""

    def call(period: int, loads: Loads, state: PeriodState) -> int:
        given = Loads(loads.work, loads.training, loads.employees, loads.tasks, loads.skills)
        tasks = state.finished, state.ready, state.remaining, state.priority, state.max_staff, state.deadline
        staff = state.available, state.max_load, state.manager, state.salary, state.experience
        fields = (period, state.training_cap) + tasks + staff + (state.levels, state.needs, state.proficiency)  # noqa: RUF005
        try:
            return int(function(given, PeriodState(*fields)) is not None)
        except Exception:
            return 1

    return numba.cfunc(numba.int64(numba.int64, loads_type, state_type))(call)
