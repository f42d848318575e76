"""How Numba types a block of pairs, and the LLVM vector code behind `blocks`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable


def _processor_features() -> list[str]:
    """Those that Numba compiles for, such as "+avx2": the host's, unless settings limit them."""
    if config.CPU_FEATURES is not None:
        return list(config.CPU_FEATURES.split(","))
    if not config.ENABLE_AVX:
        return []
    try:
        return list(binding.get_host_cpu_features().flatten().split(","))
    except RuntimeError:  # LLVM cannot tell on some systems.
        return []


ROWS = 4
"""Enough independent rows to hide the latency of an instruction, and few enough for registers."""
_FEATURES = _processor_features()
_VECTOR_BITS = 512 if "+avx512f" in _FEATURES else 256
_FUSE = ("contract",)  # Allows fused multiply-add, and keeps NaN meaningful.
INT32 = ir.IntType(32)


class Block(types.Type):  # type: ignore[misc]
    """Numba's type for a block of float32 or float64."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.columns = _VECTOR_BITS // dtype.bitwidth
        self.entry = ir.DoubleType() if dtype.bitwidth == 64 else ir.FloatType()
        self.row = ir.VectorType(self.entry, self.columns)
        super().__init__(f"Block({dtype})")

    def constant(self, value: float) -> Any:
        return ir.Constant(self.row, [value] * self.columns)


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, block: Block) -> None:
        super().__init__(manager, block, ir.ArrayType(block.row, ROWS))


register_model(Block)(_Model)


class Code:
    """An LLVM builder, with the few vector idioms that the operations below share."""

    def __init__(self, builder: Any, block: Block) -> None:
        self.ir, self.block = builder, block

    def vector_at(self, data: Any, at: Any) -> Any:
        return self.ir.bitcast(self.ir.gep(data, [at]), self.block.row.as_pointer())

    def load(self, data: Any, at: Any) -> Any:
        return self.ir.load(self.vector_at(data, at), align=4)

    def load_widened(self, data: Any, at: Any) -> Any:
        narrow = ir.VectorType(ir.FloatType(), self.block.columns).as_pointer()
        row = self.ir.load(self.ir.bitcast(self.ir.gep(data, [at]), narrow), align=4)
        return self.ir.fpext(row, self.block.row)

    def prefetch(self, data: Any, at: Any) -> None:
        address = self.ir.bitcast(self.ir.gep(data, [at]), cgutils.voidptr_t)
        to_read, keep_near, as_data = INT32(0), INT32(3), INT32(1)
        self.call("llvm.prefetch.p0", address, to_read, keep_near, as_data, result=ir.VoidType())

    def store(self, row: Any, data: Any, at: Any) -> None:
        self.ir.store(row, self.vector_at(data, at), align=4)

    def steps(self, at: Any, stride: Any) -> list[Any]:
        return [self.ir.add(at, self.ir.mul(stride, at.type(row))) for row in range(ROWS)]

    def pick(self, row: Any, columns: list[int]) -> Any:
        chosen = ir.Constant(ir.VectorType(INT32, len(columns)), columns)
        return self.ir.shuffle_vector(row, row, chosen)

    def join(self, first: Any, second: Any) -> Any:
        both = [*range(2 * first.type.count)]
        return self.ir.shuffle_vector(
            first, second, ir.Constant(ir.VectorType(INT32, len(both)), both)
        )

    def repeat(self, value: Any) -> Any:
        first = self.ir.insert_element(self.block.constant(0), value, INT32(0))
        return self.pick(first, [0] * self.block.columns)

    def add(self, left: Any, right: Any) -> Any:
        return self.ir.fadd(left, right, flags=_FUSE)

    def multiply_add(self, left: Any, right: Any, addend: Any) -> Any:
        name = f"llvm.fmuladd.v{self.block.columns}f{self.block.dtype.bitwidth}"
        return self.call(name, left, right, addend)

    def call(self, name: str, *values: Any, result: Any = None, flags: Any = ()) -> Any:
        signature = ir.FunctionType(result or values[0].type, [value.type for value in values])
        function = cgutils.get_or_insert_function(self.ir.module, signature, name)
        return self.ir.call(function, values, fastmath=flags)

    def estimate_inverse_root(self, row: Any) -> tuple[Any, int]:
        """The quickest estimate that the processor has, and how many of its bits are right."""
        double = self.block.dtype == types.float64
        if double and "+avx512f" in _FEATURES:
            return self.call("llvm.x86.avx512.rsqrt14.pd.512", row, row, ir.IntType(8)(-1)), 14
        single = ir.VectorType(ir.FloatType(), self.block.columns)
        narrow = self.ir.fptrunc(row, single)
        if double and "+avx" in _FEATURES:
            return self.ir.fpext(self.call("llvm.x86.sse.rsqrt.ps", narrow), self.block.row), 12
        root = self.call(f"llvm.sqrt.v{self.block.columns}f32", narrow, flags=("fast",))
        one = ir.Constant(single, [1.0] * self.block.columns)
        return self.ir.fpext(self.ir.fdiv(one, root, flags=("fast",)), self.block.row), 22

    def add_up(self, row: Any) -> Any:
        while half := row.type.count // 2:
            row = self.add(self.pick(row, [*range(half)]), self.pick(row, [*range(half, 2 * half)]))
        return self.ir.extract_element(row, INT32(0))


def typed_operation(result: Any, emit: Callable[..., Any], first: Any, *others: Any) -> Any:
    """Type an operation. `emit` gets a block as its list of rows, an array as its pointer."""
    block = Block(first.dtype)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def unwrap(kind: Any, value: Any) -> Any:
            if isinstance(kind, Block):
                return cgutils.unpack_tuple(builder, value, ROWS)
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            wanted = types.intp if isinstance(kind, types.Integer) else block.dtype
            return context.cast(builder, value, kind, wanted)

        made = emit(Code(builder, block), *map(unwrap, signature.args, values))
        if result is Block:
            return cgutils.pack_array(builder, made)
        return context.get_dummy_value() if result is types.none else made

    return (block if result is Block else result)(first, *others), lower


def _define_operator(instruction: str, *symbols: Any) -> None:
    """Make Python's operators apply an LLVM instruction to two blocks, entry by entry."""

    def emit(code: Code, lefts: Any, rights: Any) -> Any:
        apply = getattr(code.ir, instruction)
        return [apply(left, right, flags=_FUSE) for left, right in zip(lefts, rights, strict=True)]

    def typer(left: Any, right: Any) -> Any:
        return left if isinstance(left, Block) and left == right else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, lower_typed = typed_operation(Block, emit, *signature.args)
        return lower_typed(context, builder, signature, values)

    for symbol in symbols:
        type_callable(symbol)(lambda _: typer)
        lower_builtin(symbol, Block, Block)(lower)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
