"""The product of small matrices, on the calling thread.

Without AVX-512, OpenBLAS repacks the weights on every call, which at these sizes costs as much as the sums.
And it gives larger products to a thread pool, which has no place on the audio path.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic

from streamsep.audio import Floats
from streamsep.dsp.jit import kernel

# The sums of one tile fill eight registers of AVX or of AVX-512, enough to keep the multipliers busy.
TILE_ROWS = 8 if "+avx512f" in get_host_cpu_features() else 4
TILE_COLUMNS = 16
_VECTOR = ir.VectorType(ir.FloatType(), TILE_COLUMNS)
_MATRIX = types.float32[:, ::1]


def laid_out(weight: Floats) -> Floats:
    """A copy for `product`, with spare columns. Each row fills an odd number of whole cache lines.

    Rows that are a power of two apart would push each other out of the cache.
    """
    terms, columns = weight.shape
    width = (-(-columns // TILE_COLUMNS) | 1) * TILE_COLUMNS
    space = np.zeros(terms * width + TILE_COLUMNS, np.float32)
    start = -space.ctypes.data // space.itemsize % TILE_COLUMNS
    copy = space[start : start + terms * width].reshape(terms, width)
    copy[:, :columns] = weight
    return copy


@kernel
def product(rows: Floats, weight: Floats, bias: Floats, outputs: Floats) -> None:
    """outputs = rows @ weight + bias. All are contiguous, and `weight` may have spare columns."""
    tiled_rows = 0 if len(bias) % TILE_COLUMNS else len(rows) - len(rows) % TILE_ROWS
    for row in range(0, tiled_rows, TILE_ROWS):
        for column in range(0, len(bias), TILE_COLUMNS):
            _tile(rows, weight, bias, outputs, row, column)
    for row in range(tiled_rows, len(rows)):
        for column in range(len(bias)):
            outputs[row, column] = bias[column]
        for term in range(len(weight)):
            factor: np.float32 = rows[row, term]
            for column in range(len(bias)):
                outputs[row, column] += factor * weight[term, column]


@intrinsic  # type: ignore[untyped-decorator]
def _tile(_typing: Any, rows: Any, weight: Any, bias: Any, outputs: Any, row: Any, column: Any) -> Any:
    """One tile of the product. Numba's own loops would keep the sums in memory."""
    return types.void(_MATRIX, _MATRIX, types.float32[::1], _MATRIX, types.intp, types.intp), _emit_tile


def _emit_tile(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    *arrays, first_row, column = arguments
    rows, weight, bias, outputs = (
        context.make_array(kind)(context, builder, array)
        for kind, array in zip(signature.args, arrays, strict=False)
    )

    def place(matrix: Any, *indices: Any) -> Any:
        return cgutils.get_item_pointer(context, builder, _MATRIX, matrix, indices)

    def vector_at(matrix: Any, row: Any) -> Any:
        return builder.bitcast(place(matrix, row, column), _VECTOR.as_pointer())

    def repeated(number: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), TILE_COLUMNS)(None))

    tile = [builder.add(first_row, first_row.type(offset)) for offset in range(TILE_ROWS)]
    biases = builder.load(builder.bitcast(builder.gep(bias.data, [column]), _VECTOR.as_pointer()), align=4)
    sums = [cgutils.alloca_once_value(builder, biases) for _ in tile]
    with cgutils.for_range(builder, builder.extract_value(weight.shape, 0)) as term:
        weights = builder.load(vector_at(weight, term.index), align=4)
        for row, total in zip(tile, sums, strict=True):
            factor = repeated(builder.load(place(rows, row, term.index)))
            scaled = builder.fmul(factor, weights, flags=["contract"])
            builder.store(builder.fadd(builder.load(total), scaled, flags=["contract"]), total)
    for row, total in zip(tile, sums, strict=True):
        builder.store(builder.load(total), vector_at(outputs, row), align=4)
