"""Processor instructions that Numba does not expose."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable

from edgebias._kernels import numba_internals


def _count_ones(context: Any, word: Any) -> Any:
    """The number of 1s in a word of 64 bits."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), emit


def _lowest_bit(context: Any, word: Any) -> Any:
    """The place of the lowest 1 in a word of 64 bits that is not 0."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(word), emit


def _scale_word(context: Any, word: Any, size: Any) -> Any:
    """The high half of a 128-bit product: a random word becomes a number below `size`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.int64(types.uint64, types.int64), emit


def _choose(context: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no`, marked so that it never becomes a mispredicted branch."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.uint64(types.boolean, types.uint64, types.uint64), emit


def _move_within(context: Any, array: Any, source: Any, target: Any, count: Any) -> Any:
    """`array[target:][:count] = array[source:][:count]` for a contiguous array, as one memmove."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = context.make_array(array)(context, builder, arguments[0])
        origin, destination = (builder.gep(parts.data, [index]) for index in arguments[1:3])
        from numba.core import cgutils

        cgutils.raw_memmove(builder, destination, origin, arguments[3], parts.itemsize)

    return types.void(array, types.intp, types.intp, types.intp), emit


def _with_shape(context: Any, array: Any, shape: Any) -> Any:
    """The same contiguous array, unchecked, with a shape that the compiler can see through."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        view.shape = context.cast(
            builder, arguments[1], shape, types.UniTuple(types.intp, array.ndim)
        )
        return view._getvalue()

    return array(array, shape), emit


def _move_one_by_one(array: np.ndarray, source: int, target: int, count: int) -> None:
    """What `_move_within` does, in Numba's public interface alone."""
    if target < source:
        for i in range(count):
            array.flat[target + i] = array.flat[source + i]
    else:
        for i in range(count - 1, -1, -1):
            array.flat[target + i] = array.flat[source + i]


def _unchanged(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Stands in for `_with_shape`, which only tells the compiler what is true anyway."""
    return array


signed: Any = np.int64  # also keeps Numba from compiling a callee again for a literal 0
choose: Any = intrinsic(_choose)
count_ones: Any = intrinsic(_count_ones)
scale_word: Any = intrinsic(_scale_word)
lowest_bit: Any = intrinsic(_lowest_bit)
with_shape: Any
move_within: Any
if numba_internals.has_array_parts():
    with_shape, move_within = intrinsic(_with_shape), intrinsic(_move_within)
else:
    with_shape, move_within = register_jitable(_unchanged), register_jitable(_move_one_by_one)
