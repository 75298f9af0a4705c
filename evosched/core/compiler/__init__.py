"""How kernels are compiled and cached. Everything that leans on numba's private interfaces is in this folder.

`kernel` and `inner` functions are called from Python, and `inlined`, `routine` and `outlined` ones from kernels.
"""

from evosched.core.compiler._clock import on_clock_of, on_compile, search_clock
from evosched.core.compiler._kernel import Compiled, bind_kernels, inner, kernel, mutating_rows, scoring_rows
from evosched.core.compiler._parts import inlined, outlined, routine
from evosched.core.compiler._records import by_address
from evosched.core.compiler._vectors import (
    ALL,
    BLOCK,
    WINDOW,
    byte_distance,
    call_address,
    leading_zeros,
    nonzero_bytes,
    periods_with_room,
    scalar_load,
    take_room,
    trailing_zeros,
)
