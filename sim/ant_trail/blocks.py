"""512 bits as one value in compiled code.

numba vectorises loops, but cannot keep a vector in registers from one statement to the next.
A Block is LLVM's <8 x i64>, which becomes one AVX-512 register, two of AVX2 or four of NEON, with
the same results on each. It takes &, |, ^, +, ~, << and >>, word by word. In an array, a block is
a row of eight uint64.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

WORDS, WORD_BITS = 8, 64
BITS = WORDS * WORD_BITS

Block: TypeAlias = Any
Blocks: TypeAlias = NDArray[np.uint64]

_WORD = ir.IntType(WORD_BITS)
_VECTOR = ir.VectorType(_WORD, WORDS)


class _BlockType(types.Type):  # type: ignore[misc]
    pass


_BLOCK = _BlockType("Block")
register_model(_BlockType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _instruction(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a compiled function out of one that emits LLVM code from (builder, *arguments).

    Arrays arrive as pointers to their first block, and whole numbers as words.
    """

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            values = []
            for index, kind in enumerate(signature.args[0]):
                value = builder.extract_value(packed[0], index)
                if isinstance(kind, types.Array):
                    data = context.make_array(kind)(context, builder, value).data
                    value = builder.bitcast(data, _VECTOR.as_pointer())
                elif kind != _BLOCK:
                    value = context.cast(builder, value, kind, types.uint64)
                values.append(value)
            emitted = emit(builder, *values)
            return context.get_dummy_value() if result == types.none else emitted

        def resolve(_: Any, *kinds: Any) -> Any:
            return result(types.StarArgTuple.from_types(kinds)), generate

        return intrinsic(resolve)

    return define


def _pick(builder: Any, first: Any, second: Any, start: int, stride: int = 1) -> Any:
    """Eight of the sixteen words of two blocks."""
    places = [start + stride * word for word in range(WORDS)]
    order = ir.Constant(ir.VectorType(ir.IntType(32), WORDS), places)
    return builder.shuffle_vector(first, second, order)


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, _WORD(0))
    return _pick(builder, first, first, 0, stride=0)


def _call(builder: Any, name: str, result: Any, block: Any) -> Any:
    function = builder.module.declare_intrinsic(name, fnty=ir.FunctionType(result, [_VECTOR]))
    return builder.call(function, [block])


@_instruction(_BLOCK)
def load(builder: Any, blocks: Any, row: Any) -> Any:
    return builder.load(builder.gep(blocks, [row]), align=8)


@_instruction(types.none)
def store(builder: Any, blocks: Any, row: Any, block: Any) -> None:
    builder.store(block, builder.gep(blocks, [row]), align=8)


@_instruction(_BLOCK)
def filled(builder: Any, word: Any) -> Any:
    """The same word eight times."""
    return _spread(builder, word)


@_instruction(_BLOCK)
def next_words(builder: Any, block: Any, following: Any) -> Any:
    """Words 1 to 7 of a block, then word 0 of the following one."""
    return _pick(builder, block, following, 1)


@_instruction(_BLOCK)
def previous_words(builder: Any, preceding: Any, block: Any) -> Any:
    """Word 7 of the preceding block, then words 0 to 6 of this one."""
    return _pick(builder, preceding, block, WORDS - 1)


@_instruction(_BLOCK)
def bit_counts(builder: Any, block: Any) -> Any:
    return _call(builder, "llvm.ctpop.v8i64", _VECTOR, block)


@_instruction(types.int64)
def total(builder: Any, block: Any) -> Any:
    return _call(builder, "llvm.vector.reduce.add.v8i64", _WORD, block)


@_instruction(types.boolean)
def any_bit(builder: Any, block: Any) -> Any:
    union = _call(builder, "llvm.vector.reduce.or.v8i64", _WORD, block)
    return builder.icmp_unsigned("!=", union, _WORD(0))


def _define_operator(symbol: Any, name: str) -> None:
    apply = _instruction(_BLOCK)(
        lambda builder, left, right: getattr(builder, name)(left, _spread(builder, right))
    )
    overload(symbol)(lambda a, b: (lambda a, b: apply(a, b)) if a == _BLOCK else None)


_define_operator(operator.and_, "and_")
_define_operator(operator.or_, "or_")
_define_operator(operator.xor, "xor")
_define_operator(operator.add, "add")
_define_operator(operator.lshift, "shl")
_define_operator(operator.rshift, "lshr")
overload(operator.invert)(lambda a: (lambda a: a ^ -1) if a == _BLOCK else None)
