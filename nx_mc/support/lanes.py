"""Sixteen floats that compiled code treats as one number.

LLVM maps them to whatever vector registers the processor has. Unlike a loop that is left to its
optimiser, a sum of lanes stays in registers, and compiles quickly. Places in arrays are flat.
"""

import operator
from collections.abc import Callable
from math import factorial, log, prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from nx_mc.support.arguments import Array
from nx_mc.support.compiled import intrinsic

LANES = 16
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
_FUSED = ("contract",)  # a product and a sum may be one instruction
_EXP_LIMIT = 40.0  # past it come infinity, or denormal numbers that slow every later product


def padded(size: Any) -> Any:
    return -(-size // LANES) * LANES


def aligned(*shape: Any) -> Array:
    """Zeros in single precision that start on a cache line."""
    memory = np.zeros(prod(shape) + LANES, np.float32)
    first = -memory.ctypes.data // memory.itemsize % LANES
    return memory[first : first + prod(shape)].reshape(shape)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="nx_mc.Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, own_type: Any) -> None:
        super().__init__(manager, own_type, _FLOATS)


_LANES = _Lanes()


def _constant(value: float, vector: Any = _FLOATS) -> Any:
    return ir.Constant(vector, [value] * LANES)


def _as_lanes(context: Any, builder: Any, value: Any, own_type: Any) -> Any:
    if own_type == _LANES:
        return value
    number = context.cast(builder, value, own_type, types.float32)
    first = builder.insert_element(_constant(0.0), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _constant(0, _INTEGERS))


def _lowered(build: Callable[..., Any]) -> Callable[..., Any]:
    """Turn a function of a builder and lanes into one of lanes or numbers that Numba can call."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        both = zip(arguments, signature.args, strict=True)
        return build(builder, *(_as_lanes(context, builder, *each) for each in both))

    return lower


def _define(name: str, instruction: str) -> None:
    def typer(context: Any) -> Any:
        return lambda a, b: _LANES if _LANES in (a, b) else None

    lower = _lowered(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSED))
    for operation in (getattr(operator, name), getattr(operator, f"i{name}")):
        type_callable(operation)(typer)
        for operands in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
            lower_builtin(operation, *operands)(lower)


for _names in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(*_names)


def check_bounds(
    context: Any, builder: Any, array_type: Any, array: Any, place: Any, length: Any
) -> None:
    """Under NUMBA_BOUNDSCHECK, raise `IndexError` unless so many numbers lie inside the array."""
    if not config.BOUNDSCHECK or not isinstance(array_type, types.Array):  # type: ignore[attr-defined]
        return
    size = context.make_array(array_type)(context, builder, array).nitems
    before = builder.icmp_signed("<", place, place.type(0))
    beyond = builder.icmp_signed(">", builder.add(place, length), size)
    with builder.if_then(builder.or_(before, beyond), likely=False):
        context.call_conv.return_user_exc(builder, IndexError, ("lanes are out of bounds",))


def _address(
    context: Any, builder: Any, signature: Any, arguments: Any, is_accessed: bool = True
) -> Any:
    start = arguments[0]
    place = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if is_accessed:
        check_bounds(context, builder, signature.args[0], start, place, place.type(LANES))
    if isinstance(signature.args[0], types.Array):
        start = context.make_array(signature.args[0])(context, builder, start).data
    return builder.bitcast(builder.gep(start, [place]), _FLOATS.as_pointer())


@intrinsic
def load(typing: Any, array: Any, place: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_LANES(array, place), lower) if array.dtype == types.float32 else None


@intrinsic
def store(typing: Any, array: Any, place: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return (types.void(array, place, _LANES), lower) if array.dtype == types.float32 else None


@intrinsic
def prefetch(typing: Any, array: Any, place: Any) -> Any:
    """Start to bring these lanes into the cache."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = _address(context, builder, signature, arguments, is_accessed=False)
        address = builder.bitcast(lanes, cgutils.voidptr_t)
        hints = [ir.IntType(32)(hint) for hint in (0, 2, 1)]  # to be read; second level; data
        prototype = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *hints)])
        function = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
        builder.call(function, [address, *hints])

    return types.void(array, place), lower


@intrinsic
def repeated(typing: Any, number: Any) -> Any:
    return _LANES(number), _lowered(lambda builder, lanes: lanes)


def _call(builder: Any, name: str, result: Any, *arguments: Any, **options: Any) -> Any:
    prototype = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, prototype, f"{name}.v{LANES}f32")
    return builder.call(function, arguments, **options)


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    def build(builder: Any, x: Any) -> Any:
        zero = ir.FloatType()(-0.0)
        return _call(builder, "llvm.vector.reduce.fadd", zero.type, zero, x, fastmath=("reassoc",))

    return types.float32(lanes), _lowered(build)


@intrinsic
def sqrt(typing: Any, lanes: Any) -> Any:
    return _LANES(lanes), _lowered(lambda builder, x: _call(builder, "llvm.sqrt", _FLOATS, x))


def _if_above(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), then, otherwise)


@intrinsic
def if_above(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then` if a > b."""
    return _LANES(a, b, then, otherwise), _lowered(_if_above)


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    value = _constant(coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        product = builder.fmul(value, x, flags=_FUSED)
        value = builder.fadd(product, _constant(coefficient), flags=_FUSED)
    return value


@intrinsic
def exp(typing: Any, lanes: Any) -> Any:
    """Give the exponential, as 2^n exp(r) with n whole and r small."""

    def build(builder: Any, x: Any) -> Any:
        low, high = _constant(-_EXP_LIMIT), _constant(_EXP_LIMIT)
        x = _if_above(builder, x, low, x, low)
        x = _if_above(builder, high, x, x, high)
        rounder = 1.5 * 2**23  # added to a float, it leaves the nearest integer in the last bits
        shifted = _polynomial(builder, x, [rounder, 1 / log(2)])
        n = builder.fsub(shifted, _constant(rounder))
        r = builder.fsub(x, builder.fmul(n, _constant(log(2)), flags=_FUSED), flags=_FUSED)
        series = _polynomial(builder, r, [1 / factorial(k) for k in range(7)])
        exponent = builder.shl(builder.bitcast(shifted, _INTEGERS), _constant(23, _INTEGERS))
        return builder.bitcast(builder.add(builder.bitcast(series, _INTEGERS), exponent), _FLOATS)

    return _LANES(lanes), _lowered(build)


@intrinsic
def log1p(typing: Any, lanes: Any) -> Any:
    """Give log(1 + x) of numbers from 0 to 1, as 2 artanh(x / (2 + x))."""

    def build(builder: Any, x: Any) -> Any:
        s = builder.fdiv(x, builder.fadd(x, _constant(2.0)))
        series = _polynomial(builder, builder.fmul(s, s), [2 / k for k in range(1, 14, 2)])
        return builder.fmul(s, series)

    return _LANES(lanes), _lowered(build)
