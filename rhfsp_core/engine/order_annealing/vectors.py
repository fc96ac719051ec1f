"""A kernel type of `WIDTH` 32-bit integers that are worked on at once.

LLVM maps it onto whatever vector instructions the processor has. numba's own vectoriser cannot do this job, since it
keeps no values in registers from one loop to the next. A plain integer beside a vector stands for `WIDTH` copies of
itself, and a comparison gives -1 where it holds and 0 elsewhere.
"""

import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from rhfsp_core.engine.arrays import Array

WIDTH = 16
Vector = Any

_ITEM = ir.IntType(32)
_ITEMS = ir.VectorType(_ITEM, WIDTH)
_ALIGNMENT = 4 * WIDTH


class _VectorType(types.Type):
    pass


_VECTOR = _VectorType("Vector")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _ITEMS)


def new_vectors(*shape: int) -> Array:
    """Zeros, with one more axis for the items. No vector straddles two cache lines."""
    size = int(np.prod(shape)) * WIDTH
    room = np.zeros(size + WIDTH, np.int32)
    return room[-room.ctypes.data % _ALIGNMENT // 4 :][:size].reshape(*shape, WIDTH)


def _as_vector(context: Any, builder: Any, value: Any, value_type: Any) -> Any:
    if value_type == _VECTOR:
        return value
    first = builder.insert_element(_ITEMS(None), context.cast(builder, value, value_type, types.int32), _ITEM(0))
    return builder.shuffle_vector(first, first, _ITEMS(None))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type, row_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], row_type, types.intp)
    return cgutils.gep_inbounds(builder, array.data, builder.mul(row, row.type(WIDTH)))


def _holds_vectors(array: Any) -> bool:
    return bool(array.dtype == types.int32 and array.ndim == 2 and array.layout == "C")


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, arguments), _ITEMS.as_pointer())
        return builder.load(address, align=4)

    return (_VECTOR(array, row), build) if _holds_vectors(array) else None


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, arguments), _ITEMS.as_pointer())
        # This fence costs no instruction. It keeps LLVM from masking the store, which is very slow on AMD processors.
        builder.fence("release", "singlethread")
        builder.store(_as_vector(context, builder, arguments[2], value), address, align=4)

    return (types.void(array, row, value), build) if _holds_vectors(array) else None


def _items(context: Any, builder: Any, signature: Any, arguments: Any, which: int) -> Iterator[Any]:
    """Those of the array in argument `which`, at the row in the last argument."""
    first = _address(
        context, builder, types.void(signature.args[which], signature.args[-1]), (arguments[which], arguments[-1])
    )
    for item in range(WIDTH):
        yield builder.load(builder.gep(first, [cgutils.intp_t(item)]))


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> Iterator[Any]:
    """Item by item: the processor's own gathers are hardly faster, and on some models far slower."""
    table = signature.args[0]
    first = context.make_array(table)(context, builder, arguments[0]).data
    for item, row in enumerate(_items(context, builder, signature, arguments, 1)):
        place = builder.zext(row, cgutils.intp_t)
        if _holds_vectors(table):
            place = builder.add(builder.mul(place, place.type(WIDTH)), place.type(item))
        yield builder.gep(first, [place])


@intrinsic
def gather(_: Any, table: Any, rows: Any, position: Any) -> Any:
    """Each item from the row that `rows[position]` names for it, in a table of vectors or of plain integers.

    The rows come from an array, since reading an item from memory is cheaper than taking it out of a register.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        found = _ITEMS(None)
        for item, address in enumerate(_addresses(context, builder, signature, arguments)):
            found = builder.insert_element(found, builder.load(address), _ITEM(item))
        return found

    is_table = _holds_vectors(table) or table == types.int32[::1]
    return (_VECTOR(table, rows, position), build) if is_table and _holds_vectors(rows) else None


@intrinsic
def scatter(_: Any, table: Any, rows: Any, values: Any, position: Any) -> Any:
    """Each item of `values[position]` to the row that `rows[position]` names for it."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        items = _items(context, builder, signature, arguments, 2)
        for address, item in zip(_addresses(context, builder, signature, arguments), items, strict=True):
            builder.store(item, address)

    are_vectors = all(map(_holds_vectors, (table, rows, values)))
    return (types.void(table, rows, values, position), build) if are_vectors else None


@intrinsic
def where(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags, *options = (_as_vector(context, builder, *pair) for pair in zip(arguments, signature.args, strict=True))
        return builder.select(builder.icmp_signed("!=", flags, _ITEMS(None)), *options)

    return _VECTOR(condition, chosen, otherwise), build


def _itemwise(instruction: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            return instruction(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

        return _VECTOR(left, right), build

    return apply


def _define(symbol: Any, instruction: Callable[[Any, Any, Any], Any]) -> None:
    apply = _itemwise(instruction)

    def implementation(left: Any, right: Any) -> Any:
        return apply(left, right)

    @overload(symbol, jit_options={"forceinline": True})
    def _(left: Any, right: Any) -> Any:
        return implementation if _VECTOR in (left, right) else None


def _comparison(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: builder.sext(builder.icmp_signed(sign, left, right), _ITEMS)


lesser = _itemwise(lambda builder, left, right: builder.select(builder.icmp_signed("<", left, right), left, right))
greater = _itemwise(lambda builder, left, right: builder.select(builder.icmp_signed(">", left, right), left, right))
for _symbol, _instruction in {
    operator.add: ir.IRBuilder.add,
    operator.sub: ir.IRBuilder.sub,
    operator.and_: ir.IRBuilder.and_,
    operator.or_: ir.IRBuilder.or_,
    operator.rshift: ir.IRBuilder.ashr,
    operator.eq: _comparison("=="),
    operator.lt: _comparison("<"),
}.items():
    _define(_symbol, _instruction)
