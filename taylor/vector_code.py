"""The LLVM instructions behind the series primitives."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from taylor.basis import Basis
from taylor.series import multiply_into

DOUBLE, LANE = ir.DoubleType(), ir.IntType(32)
LARGEST_UNROLLED_SIZE = 56  # past this, a loop over tables compiles far sooner and runs about as fast


class VectorCode:
    """Emits code for series in one basis."""

    def __init__(self, context: Any, builder: ir.IRBuilder, basis: Basis) -> None:
        self.context, self.builder, self.basis = context, builder, basis
        self.type = ir.VectorType(DOUBLE, basis.size)
        self.zero = ir.Constant(self.type, [0.0] * basis.size)

    def pick(self, x: ir.Value, lanes: Sequence[int]) -> ir.Value:
        """Rearrange `x`. A lane one past its end gives zero."""
        return self.builder.shuffle_vector(x, self.zero, ir.Constant(ir.VectorType(LANE, len(lanes)), list(lanes)))

    def constant(self, value: ir.Value) -> ir.Value:
        return self.builder.insert_element(self.zero, value, LANE(0))

    def spread(self, value: ir.Value) -> ir.Value:
        return self.pick(self.constant(value), [0] * self.basis.size)

    def start_of(self, row: ir.Value) -> ir.Value:
        return self.context.make_array(types.float64[::1])(self.context, self.builder, row).data

    def load(self, address: ir.Value) -> ir.Value:
        return self.builder.load(self.builder.bitcast(address, self.type.as_pointer()), align=1)

    def store(self, address: ir.Value, x: ir.Value) -> ir.Value:
        self.builder.store(x, self.builder.bitcast(address, self.type.as_pointer()), align=1)
        return self.context.get_dummy_value()

    def norm(self, x: ir.Value, lowest_degree: ir.Value, highest_degree: ir.Value) -> ir.Value:
        builder = self.builder
        degrees = ir.Constant(self.type, self.basis.degrees.astype(float).tolist())
        lowest, highest = (self.spread(builder.sitofp(degree, DOUBLE)) for degree in (lowest_degree, highest_degree))
        chosen = builder.and_(builder.fcmp_ordered(">=", degrees, lowest), builder.fcmp_ordered("<=", degrees, highest))
        magnitudes = builder.select(chosen, self._call("fabs", self.type, x), self.zero)
        return self._call("vector.reduce.fadd", DOUBLE, DOUBLE(-0.0), magnitudes, fastmath=("reassoc",))

    def calculus(self, x: ir.Value, variable: ir.Value, integrate: bool) -> ir.Value:
        """A derivative or an integral, which is NaN if there is no such variable."""
        builder, result = self.builder, ir.Constant(self.type, [np.nan] * self.basis.size)
        for k in range(self.basis.variables):
            sources, powers = self.basis.calculus(k, integrate)
            along = (builder.fdiv if integrate else builder.fmul)(self.pick(x, sources), ir.Constant(self.type, powers))
            result = builder.select(builder.icmp_signed("==", variable, variable.type(k)), along, result)
        return result

    def product(self, a: ir.Value, b: ir.Value) -> ir.Value:
        if self.basis.size > LARGEST_UNROLLED_SIZE:
            return self._looped_product(a, b)
        # Each lane sums its own pairs of factors; one step takes the next pair of every lane at once.
        pairs: list[list[tuple[int, int]]] = [[] for _ in range(self.basis.size)]
        factors = ((i, j) for i, count in enumerate(self.basis.partner_counts) for j in range(count))
        for lane, pair in zip(self.basis.products, factors, strict=True):
            pairs[lane].append(pair)
        total = None
        for step in zip_longest(*pairs, fillvalue=(self.basis.size, self.basis.size)):
            left, right = self.pick(a, [i for i, _ in step]), self.pick(b, [j for _, j in step])
            total = self._call("fmuladd", self.type, left, right, total) if total else self.builder.fmul(left, right)
        return total

    def _looped_product(self, a: ir.Value, b: ir.Value) -> ir.Value:
        context, builder = self.context, self.builder
        row, table = types.float64[::1], types.Array(types.uint32, 1, "C", readonly=True)
        slots = [cgutils.alloca_once_value(builder, x) for x in (self.zero, a, b)]
        rows = [stack_array(context, builder, row, slot, [self.basis.size]) for slot in slots]
        tables = [
            context.make_constant_array(builder, table, indices)
            for indices in (self.basis.partner_counts, self.basis.products)
        ]
        call = types.none(row, row, row, table, table)
        context.compile_internal(builder, multiply_into.py_func, call, rows + tables)
        return builder.load(slots[0])

    def _call(self, intrinsic: str, result: ir.Type, *operands: ir.Value, fastmath: tuple = ()) -> ir.Value:
        kind = ir.FunctionType(result, [operand.type for operand in operands])
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{intrinsic}.v{self.basis.size}f64")
        return self.builder.call(function, operands, fastmath=fastmath)


def stack_array(context: Any, builder: ir.IRBuilder, kind: types.Array, slot: ir.Value, shape: list[int]) -> ir.Value:
    """An array of floats that views the memory at `slot` and owns nothing."""
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=builder.bitcast(slot, DOUBLE.as_pointer()),
        shape=[cgutils.intp_t(length) for length in shape],
        strides=[cgutils.intp_t(stride) for stride in np.empty(shape).strides],
        itemsize=cgutils.intp_t(8),
        meminfo=None,
    )
    return array._getvalue()
