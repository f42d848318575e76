"""A block of pairs as one value, so that a kernel reads like scalar code and runs as vector code.

A block is ROWS rows of one vector register each: 4 to 16 columns. `+`, `-` and `*` act entry by
entry. The code emitted is LLVM's portable vector code, which LLVM maps to whatever the processor
has. Nothing here checks bounds: arrays are contiguous and padded (see `layout`).
"""

from functools import reduce
from math import comb
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .lowering import ROWS, Block, Code, typed_operation


@intrinsic
def filled(_: Any, like: Any, value: Any) -> Any:
    """A block of `like`'s precision with `value` everywhere."""
    return typed_operation(Block, lambda code, _, value: [code.repeat(value)] * ROWS, like, value)


@intrinsic
def load(_: Any, array: Any, at: Any, stride: Any) -> Any:
    """Row r is the run of entries from `array.flat[at + r * stride]`."""

    def emit(code: Code, data: Any, at: Any, stride: Any) -> Any:
        return [code.load(data, start) for start in code.steps(at, stride)]

    return typed_operation(Block, emit, array, at, stride)


@intrinsic
def load_exact(_: Any, like: Any, array: Any, rest: Any, at: Any, stride: Any) -> Any:
    """`load` in `like`'s precision. A narrower `array` is widened, and `rest` added to it."""

    def emit(code: Code, _: Any, data: Any, lost: Any, at: Any, stride: Any) -> Any:
        if array.dtype == like.dtype:
            return [code.load(data, start) for start in code.steps(at, stride)]
        return [
            code.add(code.load_widened(data, start), code.load_widened(lost, start))
            for start in code.steps(at, stride)
        ]

    return typed_operation(Block, emit, like, array, rest, at, stride)


@intrinsic
def store(_: Any, array: Any, at: Any, stride: Any, block: Any) -> Any:
    """The reverse of `load`."""

    def emit(code: Code, data: Any, at: Any, stride: Any, rows: Any) -> None:
        for row, start in zip(rows, code.steps(at, stride), strict=True):
            code.store(row, data, start)

    return typed_operation(types.none, emit, array, at, stride, block)


@intrinsic
def prefetch(_: Any, array: Any, at: Any, stride: Any) -> Any:
    """Ask for what `load` would read. A hint only, so it may point past the array's end."""

    def emit(code: Code, data: Any, at: Any, stride: Any) -> None:
        for start in code.steps(at, stride):
            code.prefetch(data, start)

    return typed_operation(types.none, emit, array, at, stride)


@intrinsic
def prefetch_entry(_: Any, array: Any, at: Any) -> Any:
    """The same for `array.flat[at]` alone."""
    return typed_operation(types.none, Code.prefetch, array, at)


@intrinsic
def transpose_square(
    _: Any, source: Any, a: Any, b: Any, c: Any, d: Any, out: Any, at: Any, stride: Any
) -> Any:
    """Four runs of four entries, from `source.flat[a]` and so on, become four columns of `out`.

    Their row r is written from `out.flat[at + r * stride]`. Both arrays have one precision.
    """

    def emit(code: Code, data: Any, a: Any, b: Any, c: Any, d: Any, *target: Any) -> None:
        out, at, stride = target
        run = ir.VectorType(code.block.entry, ROWS).as_pointer()
        runs = [code.ir.bitcast(code.ir.gep(data, [start]), run) for start in (a, b, c, d)]
        columns = [code.ir.load(pointer, align=4) for pointer in runs]
        left, right = code.join(*columns[:2]), code.join(*columns[2:])
        square = code.join(left, right)
        for r, start in enumerate(code.steps(at, stride)):
            row = code.pick(square, [*range(r, ROWS * ROWS, ROWS)])
            code.ir.store(row, code.ir.bitcast(code.ir.gep(out, [start]), run), align=4)

    return typed_operation(types.none, emit, source, a, b, c, d, out, at, stride)


@intrinsic
def by_row(_: Any, array: Any, at: Any) -> Any:
    """Entry (r, c) is `array.flat[at + r]`."""

    def emit(code: Code, data: Any, at: Any) -> Any:
        places = code.steps(at, at.type(1))
        return [code.repeat(code.ir.load(code.ir.gep(data, [place]))) for place in places]

    return typed_operation(Block, emit, array, at)


@intrinsic
def by_column(_: Any, array: Any, at: Any) -> Any:
    """Entry (r, c) is `array.flat[at + c]`."""
    return typed_operation(Block, lambda code, data, at: [code.load(data, at)] * ROWS, array, at)


@intrinsic
def add_row_sums(_: Any, array: Any, at: Any, block: Any) -> Any:
    """Add the sum of row r to `array.flat[at + r]`."""

    def emit(code: Code, data: Any, at: Any, rows: Any) -> None:
        for row, place in zip(rows, code.steps(at, at.type(1)), strict=True):
            entry = code.ir.gep(data, [place])
            code.ir.store(code.add(code.ir.load(entry), code.add_up(row)), entry)

    return typed_operation(types.none, emit, array, at, block)


@intrinsic
def add_column_products(_: Any, array: Any, at: Any, left: Any, right: Any) -> Any:
    """Add the sum of column c of `left * right` to `array.flat[at + c]`."""

    def emit(code: Code, data: Any, at: Any, lefts: Any, rights: Any) -> None:
        sums = code.load(data, at)
        for factors in zip(lefts, rights, strict=True):
            sums = code.multiply_add(*factors, sums)
        code.store(sums, data, at)

    return typed_operation(types.none, emit, array, at, left, right)


@intrinsic
def block_columns(_: Any, like: Any) -> Any:
    """The columns in a block of `like`'s precision, as a compile-time constant."""
    return typed_operation(types.intp, lambda code, _: cgutils.intp_t(code.block.columns), like)


@intrinsic
def total(_: Any, block: Any) -> Any:
    """The sum of all entries, in float64."""

    def emit(code: Code, rows: Any) -> Any:
        wide = ir.VectorType(ir.DoubleType(), block.columns)
        return code.add_up(code.ir.fpext(reduce(code.add, rows), wide))

    return typed_operation(types.float64, emit, block)


@intrinsic
def where_observed(_: Any, delta: Any, block: Any) -> Any:
    """`block`, with 0 where `delta` is NaN."""

    def emit(code: Code, deltas: Any, rows: Any) -> Any:
        zero = code.block.constant(0)
        return [
            code.ir.select(code.ir.fcmp_ordered("==", delta, delta), row, zero)
            for delta, row in zip(deltas, rows, strict=True)
        ]

    return typed_operation(Block, emit, delta, block)


@intrinsic
def clip(_: Any, block: Any, least: Any, greatest: Any) -> Any:
    """Each entry of `block`, moved into its range. A `least` of NaN gives NaN."""

    def emit_row(code: Code, row: Any, low: Any, high: Any) -> Any:
        capped = code.ir.select(code.ir.fcmp_ordered("<", row, high), row, high)
        return code.ir.select(code.ir.fcmp_ordered(">", capped, low), capped, low)

    def emit(code: Code, *blocks: Any) -> Any:
        return [emit_row(code, *rows) for rows in zip(*blocks, strict=True)]

    return typed_operation(Block, emit, block, least, greatest)


@intrinsic
def inverse_root(_: Any, block: Any) -> Any:
    """1/√s to the block's precision, for s within float32's range.

    A float64 root and division would cost more than the rest of a pass, so refine an estimate r.
    With e = 1 − s r², the value is r(1 + e/2 + 3e²/8 + …), cut off below float64's precision.
    On narrow vectors every other row does take the root: the divider works beside the multipliers.
    """

    def emit_row(code: Code, s: Any, row: int) -> Any:
        (r, bits), constant = code.estimate_inverse_root(s), code.block.constant
        if block.dtype == types.float32:
            return r
        if row % 2 == 0 and block.columns < 8:
            return code.ir.fdiv(constant(1), code.call(f"llvm.sqrt.v{block.columns}f64", s))
        e = code.multiply_add(code.ir.fneg(code.ir.fmul(s, r)), r, constant(1))
        terms = [constant(comb(2 * k, k) / 4**k) for k in range(52 // bits, 0, -1)]
        series = reduce(lambda inner, term: code.multiply_add(e, inner, term), terms)
        return code.multiply_add(code.ir.fmul(r, e), series, r)

    def emit(code: Code, rows: Any) -> Any:
        return [emit_row(code, s, row) for row, s in enumerate(rows)]

    return typed_operation(Block, emit, block)
