"""Shorter instructions for what kernels do most: read and write one cell of an array, and take a minimum or maximum.

numba copies an array's description to memory for each cell, and compiles a function for each mix of arguments to
`min`, `max` and `int`. The optimiser removes all that again, so the machine code is the same, but it takes time.
"""

import operator
from typing import Any

from numba.core import cgutils, lowering, types
from numba.extending import intrinsic


class Lower(lowering.Lower):
    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if not self._is_cell(array, index):
            return super().lower_getitem(result, expression, array, index, signature)
        return self.context.cast(self.builder, self.builder.load(self._cell(array, index)), self._item(array), result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if not self._is_cell(array, index):
            return super().lower_setitem(array, index, value, signature)
        return self.builder.store(self._cast_var(value, self._item(array)), self._cell(array, index))

    def alloca(self, name: str, kind: Any) -> Any:
        """numba also measures each variable for a debugger, which our kernels do not serve."""
        return cgutils.alloca_once(self.builder, self.context.get_value_type(kind), name=name, zfill=False)

    def delvar(self, name: str) -> None:
        if self.context.enable_nrt:  # without reference counts there is nothing to release
            super().delvar(name)

    def _item(self, array: Any) -> Any:
        return self.typeof(array.name).dtype

    def _is_cell(self, array: Any, index: Any) -> bool:
        """Whether the index names one number of a contiguous array, and need not be checked."""
        kind, places = self.typeof(array.name), self.typeof(index.name)
        places = places.types if isinstance(places, types.BaseTuple) else [places]
        plain = isinstance(kind, types.Array) and kind.layout == "C" and kind.aligned and kind.ndim == len(places)
        whole = all(isinstance(place, types.Integer) for place in places)
        return plain and whole and isinstance(kind.dtype, types.Number) and not self.context.enable_boundscheck

    def _cell(self, array: Any, index: Any) -> Any:
        """The cell's address. A negative index counts from the end."""
        builder, model = self.builder, self.context.data_model_manager[self.typeof(array.name)]
        fields, kind, value = self.loadvar(array.name), self.typeof(index.name), self.loadvar(index.name)
        places = [(kind, value)]
        if isinstance(kind, types.BaseTuple):
            places = [(own, builder.extract_value(value, axis)) for axis, own in enumerate(kind)]
        offset = None
        for axis, (own, given) in enumerate(places):
            length = builder.extract_value(fields, [model.get_field_position("shape"), axis])
            place = self.context.cast(builder, given, own, types.intp if own.signed else types.uintp)
            if own.signed:
                place = builder.select(
                    builder.icmp_signed("<", place, place.type(0)), builder.add(place, length), place
                )
            offset = place if offset is None else builder.add(builder.mul(offset, length), place)
        return builder.gep(model.get(builder, fields, "data"), [offset])


def _extreme(comparison: Any) -> Any:
    """`min` or `max` of two numbers, written straight into the caller."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        from numba.cpython.builtins import do_minmax  # a run that compiles nothing need not load this

        return do_minmax(context, builder, signature.args, values, comparison)

    return intrinsic(lambda typing, one, other: (typing.unify_types(one, other)(one, other), generate))


@intrinsic
def _whole_number(_typing: Any, number: Any) -> Any:
    result = number if isinstance(number, types.Integer) else types.intp
    return result(number), lambda context, builder, _, values: context.cast(builder, values[0], number, result)


# By the built-in function and the number of its arguments.
STAND_INS = {(id(min), 2): _extreme(operator.lt), (id(max), 2): _extreme(operator.gt), (id(int), 1): _whole_number}
