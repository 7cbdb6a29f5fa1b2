"""Eight numbers that a kernel works on at once, as one vector of the processor.

numba's own vectorising needs long loops. These give the same gain to a sparse solution, whose inner
loop would be eight hours long. As plain Python, lanes are a numpy array.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from core.arrays import Floats

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def row(table: Floats, i: Any) -> Floats:
    """Of a table that has `LANES` columns."""
    return np.array(table[i])


def put(table: Floats, i: Any, lanes: Floats | float) -> None:
    table[i] = lanes


def window(table: Floats, i: Any, start: int) -> Floats:
    """From column `start` of any table. It must have room for all the lanes."""
    return table[i, start : start + LANES].copy()


def spread(number: float) -> Floats:
    return np.full(LANES, number)


def larger(a: Floats, b: Floats | float) -> Floats:
    return np.where(a > b, a, b)


def smaller(a: Floats, b: Floats | float) -> Floats:
    return np.where(a < b, a, b)


def sign_of(a: Floats) -> Floats:
    """1 for zero too."""
    return np.where(a < 0.0, -1.0, 1.0)


def above(a: Floats, b: Floats | float) -> int:
    """A mask with bit i set if lane i of `a` is the greater, or is not a number."""
    return int(np.packbits(~(a <= b), bitorder="little")[0])


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_LANES = _Lanes("Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _VECTOR)


def _widen(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _define_binary(function: Any, emit: Callable[..., Any], result: Any = _LANES) -> None:
    def typer(a: Any, b: Any) -> Any:
        return result if _LANES in (a, b) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(_widen(context, builder, *pair) for pair in pairs))

    type_callable(function)(lambda _: typer)
    for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *kinds)(lower)


def _define_unary(function: Any, kind: Any, emit: Callable[..., Any]) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, _widen(context, builder, signature.args[0], values[0]))

    type_callable(function)(lambda _: lambda a: _LANES if isinstance(a, kind) else None)
    lower_builtin(function, kind)(lower)


def _choosing(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _mask(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_unordered(">", a, b), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


def _sign(builder: Any, a: Any) -> Any:
    negative = builder.fcmp_ordered("<", a, _VECTOR(None))
    return builder.select(negative, _VECTOR([-1.0] * LANES), _VECTOR([1.0] * LANES))


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _operator in (_name, f"i{_name}"):
        _define_binary(getattr(operator, _operator), getattr(ir.IRBuilder, _instruction))
_define_binary(larger, _choosing(">"))
_define_binary(smaller, _choosing("<"))
_define_binary(above, _mask, types.int64)
_define_unary(spread, types.Number, lambda _, a: a)
_define_unary(sign_of, _Lanes, _sign)
_define_unary(abs, _Lanes, lambda builder, a: _choosing(">")(builder, a, builder.fneg(a)))

type_callable(row)(lambda _: lambda table, i: _LANES)
type_callable(window)(lambda _: lambda table, i, start: _LANES)
type_callable(put)(lambda _: lambda table, i, lanes: types.none)


def _address(context: Any, builder: Any, signature: Any, values: Any, start: Any = None) -> Any:
    """Tables are contiguous, and no index is negative."""
    table = context.make_array(signature.args[0])(context, builder, values[0])
    i = context.cast(builder, values[1], signature.args[1], types.intp)
    if start is None:
        offset = builder.mul(i, i.type(LANES))
    else:
        offset = builder.add(builder.mul(i, builder.extract_value(table.shape, 1)), start)
    return builder.bitcast(builder.gep(table.data, [offset]), _VECTOR.as_pointer())


@lower_builtin(row, types.Array, types.Integer)
def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=8)


@lower_builtin(window, types.Array, types.Integer, types.Integer)
def _window(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    start = context.cast(builder, values[2], signature.args[2], types.intp)
    return builder.load(_address(context, builder, signature, values, start), align=8)


@lower_builtin(put, types.Array, types.Integer, types.Any)
def _put(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    lanes = _widen(context, builder, signature.args[2], values[2])
    builder.store(lanes, _address(context, builder, signature, values), align=8)
    return context.get_dummy_value()


def empty_table(rows: int) -> Floats:
    """Zeros, with each row on one line of the processor's cache."""
    memory = np.zeros((rows + 1) * LANES)
    skip = -memory.ctypes.data % (8 * LANES) // 8
    return memory[skip : skip + rows * LANES].reshape(rows, LANES)
