"""Dot products of 16-bit integers, for compiled code.

Integer sums are exact, so unlike BLAS they give the same result on any processor and number of threads.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .lanes import element_address, intrinsic

PAIRED_ROWS, PAIRED_COLUMNS = 4, 16
"""The block of products that :func:`multiply_block` keeps in registers."""

_INT, _WORD = ir.IntType(32), ir.IntType(64)
_PAIR_SUMS = {16: ("+avx512bw", "llvm.x86.avx512.pmaddw.d.512"), 8: ("+avx2", "llvm.x86.avx2.pmadd.wd")}


def _has_instruction(context: Any, lanes: int) -> bool:
    return _PAIR_SUMS[lanes][0] in context.codegen().magic_tuple()[2].split(",")


def _pair_sums(context: Any, builder: Any, a: Any, b: Any) -> Any:
    """a₀b₀ + a₁b₁, a₂b₂ + a₃b₃ and so on. x86 has one instruction for it, which LLVM does not find."""
    count = a.type.count
    sums, wide = ir.VectorType(_INT, count // 2), ir.VectorType(_INT, count)
    if _has_instruction(context, sums.count):
        kind, name = ir.FunctionType(sums, [a.type, a.type]), _PAIR_SUMS[sums.count][1]
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [a, b])
    terms = builder.mul(builder.sext(a, wide), builder.sext(b, wide))
    even, odd = (builder.shuffle_vector(terms, terms, sums(list(range(at, count, 2)))) for at in (0, 1))
    return builder.add(even, odd)


@intrinsic
def multiply_block(_: Any, rows: Any, row_at: Any, panel: Any, panel_at: Any, out: Any, out_at: Any) -> Any:
    """Multiply four int16 rows by sixteen columns, into a block of the int32 table ``out``.

    Each ``*_at`` is the (row, column) where that array's part begins. The panel's row holds the first two
    entries of each column, then the next two, and so on. The rows' length is a multiple of four.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def start(place: int, kind: Any) -> tuple[Any, Any]:
            part = types.void(*signature.args[place : place + 2])
            array = context.make_array(part.args[0])(context, builder, args[place])
            width = builder.extract_value(array.shape, 1)
            return element_address(context, builder, part, args[place : place + 2], kind), width

        lanes = 16 if _has_instruction(context, 16) else 8
        ints, shorts = ir.VectorType(_INT, lanes), ir.VectorType(ir.IntType(16), 2 * lanes)
        (pairs, width), (columns, _), (results, out_width) = start(0, _INT), start(2, shorts), start(4, _INT)
        # A step reads two vectors of the panel: the halves of one pair of entries, or two whole pairs.
        n_pairs, stride = builder.lshr(width, _WORD(1)), lanes // 8
        cells = [(row, half) for row in range(PAIRED_ROWS) for half in range(2)]
        sums = {cell: cgutils.alloca_once_value(builder, ints(None)) for cell in cells}

        def index(step: Any, times: int, offset: int) -> Any:
            return builder.add(builder.mul(step, _WORD(times)), _WORD(offset))

        with cgutils.for_range(builder, builder.udiv(n_pairs, _WORD(stride))) as loop:
            halves = [builder.load(builder.gep(columns, [index(loop.index, 2, h)]), align=2) for h in (0, 1)]
            for row, half in cells:
                at = builder.add(index(n_pairs, row, 0), index(loop.index, stride, half % stride))
                pair = builder.insert_element(
                    ints(None), builder.load(builder.gep(pairs, [at]), align=2), _INT(0)
                )
                repeated = builder.bitcast(builder.shuffle_vector(pair, pair, ints(None)), shorts)
                products = _pair_sums(context, builder, repeated, halves[half])
                builder.store(builder.add(builder.load(sums[row, half]), products), sums[row, half])
        for row in range(PAIRED_ROWS):
            both = [builder.load(sums[row, half]) for half in (0, 1)]
            for half, total in enumerate(both if stride == 1 else [builder.add(*both)]):
                target = builder.gep(results, [index(out_width, row, 8 * half)])
                builder.store(total, builder.bitcast(target, ints.as_pointer()), align=4)

    return types.void(rows, row_at, panel, panel_at, out, out_at), emit
