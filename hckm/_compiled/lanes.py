"""Eight float64 values at a time, for the loops that the compiler does not vectorise by itself.

LLVM maps these operations to whatever vector instructions the processor has. They can be called only from
compiled code, where ``+``, ``-`` and ``*`` act on each lane, and ``<`` gives a bit for each. An index is an
integer or a (row, column) pair, and is not checked.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import models, register_model
from numba.mviewbuf import memoryview_get_buffer

from ..typing import FloatArray

LANES = 8

intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic  # Its own type keeps the typing context.

_INDEX, _WORD = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_SHORTS = ir.VectorType(ir.IntType(16), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_BITS = ir.IntType(LANES)


def padded(length: int) -> int:
    return -(-length // LANES) * LANES


def aligned(rows: int, columns: int) -> FloatArray:
    """An uninitialised table that starts on a cache line, so that no load straddles two."""
    buffer = np.empty(rows * columns + LANES)
    skip = -memoryview_get_buffer(buffer) // 8 % LANES
    return buffer[skip : skip + rows * columns].reshape(rows, columns)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: _Lanes) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


_lanes = _Lanes()
_mask = types.uint8  # one bit a lane


def _operation(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn ``emit(builder, *values)`` into a function of one to three arguments for compiled code."""

    def define(emit: Callable[..., Any]) -> Any:
        typed = result(*parameters), lambda context, builder, signature, args: emit(builder, *args)
        by_count: list[Any] = [lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed]
        return intrinsic(by_count[len(parameters) - 1])

    return define


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, LANES)(order))


def _splat(builder: Any, value: Any) -> Any:
    return _shuffle(builder, builder.insert_element(_VECTOR(None), value, _INDEX(0)), [0] * LANES)


def _minimum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _define(symbols: list[Any], result: Any, emit: Callable[..., Any]) -> None:
    """An operator on two vectors, or on a vector and a number that stands in every lane."""
    operands = [(_lanes, _lanes), (_lanes, types.float64), (types.float64, _lanes)]

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return emit(builder, *(arg if arg.type == _VECTOR else _splat(builder, arg) for arg in args))

    for symbol in symbols:
        cases = [result(*pair) for pair in operands]
        infer_global(symbol)(type("LanesOperator", (ConcreteTemplate,), {"cases": cases}))
        for pair in operands:
            extending.lower_builtin(symbol, *pair)(lower)


_define([operator.add, operator.iadd], _lanes, ir.IRBuilder.fadd)
_define([operator.sub], _lanes, ir.IRBuilder.fsub)
_define([operator.mul], _lanes, ir.IRBuilder.fmul)
_define([operator.lt], _mask, lambda builder, a, b: builder.bitcast(builder.fcmp_ordered("<", a, b), _BITS))
_pairwise = _operation(_lanes, _lanes, _lanes)
splat = _operation(_lanes, types.float64)(_splat)
minimum = _pairwise(_minimum)
maximum = _pairwise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
root = _operation(_lanes, _lanes)(lambda builder, a: _call(builder, f"llvm.sqrt.v{LANES}f64", _VECTOR, a))
where = _operation(_lanes, _mask, _lanes, _lanes)(lambda at, m, a, b: at.select(at.bitcast(m, _FLAGS), a, b))


@_operation(_lanes, types.int64)
def splat_index(builder: Any, index: Any) -> Any:
    """An integer's bits in every lane, to be stored in an int64 array or read by :func:`column_of`."""
    return _splat(builder, builder.bitcast(index, ir.DoubleType()))


def _add_squares(builder: Any, sums: Any, values: Any, others: Any) -> Any:
    """sums + (values − others)²"""
    difference = builder.fsub(values, others)
    return _call(builder, f"llvm.fmuladd.v{LANES}f64", _VECTOR, difference, difference, sums)


@_operation(_lanes, _lanes, types.float64, _lanes)
def add_square(builder: Any, sums: Any, value: Any, others: Any) -> Any:
    return _add_squares(builder, sums, _splat(builder, value), others)


def _fold(combine: Callable[..., Any], builder: Any, vector: Any) -> Any:
    for step in (4, 2, 1):
        vector = combine(builder, vector, _shuffle(builder, vector, [i ^ step for i in range(LANES)]))
    return builder.extract_element(vector, _INDEX(0))


add_squares = _operation(_lanes, _lanes, _lanes, _lanes)(_add_squares)
lane_sum = _operation(types.float64, _lanes)(partial(_fold, ir.IRBuilder.fadd))
least = _operation(types.float64, _lanes)(partial(_fold, _minimum))


@_operation(types.int64, _lanes, types.float64, _lanes)
def column_of(builder: Any, vector: Any, value: Any, blocks: Any) -> Any:
    """The first lane that holds ``value``, or else the last, plus the index that ``blocks`` has there."""
    found = builder.bitcast(builder.fcmp_ordered("==", vector, _splat(builder, value)), _BITS)
    lane = builder.zext(builder.cttz(builder.or_(found, _BITS(1 << LANES - 1)), cgutils.true_bit), _WORD)
    return builder.add(builder.bitcast(builder.extract_element(blocks, lane), _WORD), lane)


@_operation(types.int64, types.int64)
def lowest_bit(builder: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set. There must be one."""
    return builder.cttz(bits, cgutils.true_bit)


def element_address(context: Any, builder: Any, signature: Any, args: Any, kind: Any = _VECTOR) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    index = cgutils.unpack_tuple(builder, args[1]) if isinstance(index_type, types.BaseTuple) else [args[1]]
    return builder.bitcast(
        cgutils.get_item_pointer(context, builder, array_type, array, index), kind.as_pointer()
    )


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Entries of float32 and int32 are converted, and those of int64 keep their bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if array.dtype.bitwidth == 64:
            return builder.load(element_address(context, builder, signature, args), align=8)
        kind = ir.VectorType(context.get_value_type(array.dtype), LANES)
        narrow = builder.load(element_address(context, builder, signature, args, kind), align=4)
        return (builder.fpext if array.dtype == types.float32 else builder.sitofp)(narrow, _VECTOR)

    return _lanes(array, index), emit


def _storing(convert: Callable[[Any, Any], Any], align: int = 2) -> Any:
    """``store(array, index, vector)`` for compiled code, which stores ``convert(builder, vector)``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        values = convert(builder, args[2])
        builder.store(values, element_address(context, builder, signature, args, values.type), align=align)

    return intrinsic(lambda _, array, index, vector: (types.void(array, index, vector), emit))


store = _storing(lambda builder, vector: vector, align=8)


@_storing
def store_rounded(builder: Any, vector: Any) -> Any:
    """Store the nearest whole numbers in an int16 array, which they must fit."""
    whole = _call(builder, f"llvm.rint.v{LANES}f64", _VECTOR, vector)
    return builder.trunc(builder.fptosi(whole, ir.VectorType(_INDEX, LANES)), _SHORTS)


CODE_SHIFT = 47
"""A number's *code* is its leading 16 bits after the sign. Codes keep the order of non-negative numbers."""


@_operation(types.int64, types.float64)
def code_of(builder: Any, value: Any) -> Any:
    return builder.and_(builder.lshr(builder.bitcast(value, _WORD), _WORD(CODE_SHIFT)), _WORD(0xFFFF))


@_storing
def store_codes(builder: Any, vector: Any) -> Any:
    """Store the lanes' codes in a uint16 array."""
    words = ir.VectorType(_WORD, LANES)
    return builder.trunc(builder.lshr(builder.bitcast(vector, words), words([CODE_SHIFT] * LANES)), _SHORTS)


@intrinsic
def copy_codes(_: Any, array: Any, index: Any, source: Any, source_index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        there = element_address(context, builder, types.void(*signature.args[2:]), args[2:], _SHORTS)
        here = element_address(context, builder, signature, args, _SHORTS)
        builder.store(builder.load(there, align=2), here, align=2)

    return types.void(array, index, source, source_index), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for an element's cache line without waiting for it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = element_address(context, builder, signature, args, ir.IntType(8))
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, _INDEX(0), _INDEX(3), _INDEX(1))

    return types.void(array, index), emit
