"""Vector instructions for a recurrence, which the compiler cannot vectorise along time.

Independent problems go side by side instead, one in each lane. A `lanewise` function is NumPy code without
branches, on arrays of `LANES` numbers. When a kernel that calls it is compiled, it is run once on stand-ins
that write down each operation as one vector instruction.
"""

import math
from collections.abc import Callable
from ctypes import addressof, c_char
from functools import wraps
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core import types as numba_types
from numba.extending import lower_builtin, type_callable

LANES = 8
Lanes = Any
"""`LANES` numbers or truth values: an array, or its stand-in."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
types: Any = numba_types
_INDEX = ir.IntType(64)
_ARITHMETIC = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}
_LOGIC = {"bitwise_and": "and_", "bitwise_or": "or_", "invert": "not_"}
_COMPARISONS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">=", "equal": "=="}
_FUNCTIONS = {"absolute": "fabs", "copysign": "copysign", "floor": "floor", "rint": "rint", "sqrt": "sqrt"}


def lanewise(function: _Function, precision: Any = types.float64) -> _Function:
    """Let kernels call a function that returns nothing, or a `bool` from `.any()`.

    Its arguments are numbers, named tuples of numbers, and C-ordered arrays with two axes, whose indices are
    not checked. An array with a column for each lane is read and written as `rows[i]`. Others are read as
    `columns[:, i]`, `table[lanes.astype(int), i]` or `table[i, j]`, or by `neighbours`.
    """
    result = types.boolean if function.__annotations__["return"] is bool else types.none
    type_callable(function)(lambda context: wraps(function)(lambda *arguments: result))

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        answer = function(*map(_Writer(context, builder, precision).stand_in, signature.args, values))
        return context.get_dummy_value() if answer is None else answer

    lower_builtin(function, types.VarArg(types.Any))(write)
    return function


def single_lanewise(function: _Function) -> _Function:
    """As `lanewise`, with arithmetic in single precision."""
    return lanewise(function, types.float32)


def neighbours(array: Any, rows: Any, column: Any, count: int) -> Lanes:
    """So many columns from one on, of each lane's row. Reading them together spares most of the loads."""
    if isinstance(array, _Array):
        return array.neighbours(rows, column, count)
    return array[rows, column : column + count].T


class _Writer:
    """Where a kernel's instructions go."""

    def __init__(self, context: Any, builder: Any, precision: Any) -> None:
        self._context, self.builder, self.precision = context, builder, precision
        self.numbers = ir.VectorType(context.get_value_type(precision), LANES)

    def stand_in(self, kind: Any, value: Any) -> Any:
        context, builder = self._context, self.builder
        if isinstance(kind, types.Array):
            assert kind.ndim == 2 and kind.layout == "C"
            return _Array(self, context.make_array(kind)(context, builder, value))
        if isinstance(kind, types.BaseNamedTuple):
            return kind.instance_class(*map(self.stand_in, kind, cgutils.unpack_tuple(builder, value)))
        index = context.cast(builder, value, kind, types.int64) if isinstance(kind, types.Integer) else None
        return _Vector(self, self.join([context.cast(builder, value, kind, self.precision)]), index)

    def join(self, numbers: list[Any]) -> Any:
        """A vector of one number for each lane, or of one for all."""
        vector = blank = ir.VectorType(numbers[0].type, LANES)(ir.Undefined)
        for lane, number in enumerate(numbers):
            vector = self.builder.insert_element(vector, number, _INDEX(lane))
        if len(numbers) == 1:
            vector = self.builder.shuffle_vector(vector, blank, ir.VectorType(ir.IntType(32), LANES)(None))
        return self.convert(vector, self.numbers)

    def convert(self, vector: Any, kind: Any) -> Any:
        if vector.type == kind:
            return vector
        return (self.builder.fpext if kind.element == ir.DoubleType() else self.builder.fptrunc)(vector, kind)

    def value(self, operand: Any) -> Any:
        return operand.value if isinstance(operand, _Vector) else self.numbers([float(operand)] * LANES)


class _Vector(np.lib.mixins.NDArrayOperatorsMixin):
    """Stands in for lanes. A kernel's whole numbers, with their sums and products, also have an `index`."""

    def __init__(self, writer: _Writer, value: Any, index: Any = None) -> None:
        self._writer, self.value, self.index = writer, value, index

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **out: Any) -> "_Vector":
        writer, builder, name = self._writer, self._writer.builder, ufunc.__name__
        values, indices = [writer.value(each) for each in operands], [_index(each) for each in operands]
        if name in _ARITHMETIC:
            value = getattr(builder, _ARITHMETIC[name])(*values, flags=["contract"])
            if name in ("add", "multiply") and all(indices):
                return _Vector(writer, value, (builder.add if name == "add" else builder.mul)(*indices))
        elif name in _LOGIC:
            value = getattr(builder, _LOGIC[name])(*values)
        elif name in _COMPARISONS:
            value = builder.fcmp_ordered(_COMPARISONS[name], *values)
        elif name in ("minimum", "maximum"):
            value = builder.select(builder.fcmp_ordered("<" if name == "minimum" else ">", *values), *values)
        else:
            kind = ir.FunctionType(writer.numbers, [writer.numbers] * len(values))
            called = f"llvm.{_FUNCTIONS[name]}.v{LANES}f{writer.precision.bitwidth}"
            value = builder.call(cgutils.get_or_insert_function(builder.module, kind, called), values)
        return _Vector(writer, value)

    def __array_function__(self, function: Any, kinds: Any, operands: Any, named: Any) -> "_Vector":
        assert function is np.where
        return _Vector(self._writer, self._writer.builder.select(*map(self._writer.value, operands)))

    def __bool__(self) -> bool:
        raise TypeError("a lanewise function cannot branch. Use np.where.")

    def astype(self, kind: type[int]) -> list[Any]:
        builder = self._writer.builder
        whole = builder.fptosi(self.value, ir.VectorType(ir.IntType(32), LANES))
        return [builder.zext(builder.extract_element(whole, _INDEX(lane)), _INDEX) for lane in range(LANES)]

    def any(self) -> Any:
        bits = self._writer.builder.bitcast(self.value, ir.IntType(LANES))
        return self._writer.builder.icmp_unsigned("!=", bits, bits.type(0))


class _Array:
    """Stands in for an array."""

    def __init__(self, writer: _Writer, array: Any) -> None:
        self._writer, self._array = writer, array
        self._row_kind = ir.VectorType(array.data.type.pointee, LANES)

    def __getitem__(self, key: Any) -> _Vector:
        writer, builder = self._writer, self._writer.builder
        if not isinstance(key, tuple):
            return _Vector(writer, writer.convert(builder.load(self._row(key), align=4), writer.numbers))
        return _Vector(writer, writer.join([builder.load(each) for each in self._places(*key)]))

    def neighbours(self, rows: Any, column: Any, count: int) -> list[_Vector]:
        writer, builder = self._writer, self._writer.builder

        def pick(first: Any, second: Any, places: range) -> Any:
            return builder.shuffle_vector(
                first, second, ir.VectorType(ir.IntType(32), len(places))(list(places))
            )

        kind = ir.VectorType(self._row_kind.element, count).as_pointer()
        parts = [builder.load(builder.bitcast(each, kind), align=4) for each in self._places(rows, column)]
        while len(parts) > 2:
            parts = [
                pick(parts[at], parts[at + 1], range(2 * parts[0].type.count))
                for at in range(0, len(parts), 2)
            ]
        columns = (pick(parts[0], parts[1], range(at, count * LANES, count)) for at in range(count))
        return [_Vector(writer, writer.convert(each, writer.numbers)) for each in columns]

    def _places(self, rows: Any, column: Any) -> list[Any]:
        if not isinstance(rows, list):
            rows = list(map(_INDEX, range(LANES))) if isinstance(rows, slice) else [_index(rows)]
        width = self._writer.builder.extract_value(self._array.shape, 1)
        return [self._at(row, width, column) for row in rows]

    def __setitem__(self, row: Any, lanes: Any) -> None:
        writer = self._writer
        writer.builder.store(writer.convert(writer.value(lanes), self._row_kind), self._row(row), align=4)

    def _row(self, row: Any) -> Any:
        return self._writer.builder.bitcast(
            self._at(_index(row), _INDEX(LANES), 0), self._row_kind.as_pointer()
        )

    def _at(self, row: Any, width: Any, column: Any) -> Any:
        builder = self._writer.builder
        return builder.gep(builder.gep(self._array.data, [builder.mul(row, width)]), [_index(column)])


def _index(key: Any) -> Any:
    return _INDEX(key) if isinstance(key, int) else getattr(key, "index", None)


def empty_rows(*shape: int, dtype: type = np.float64) -> Any:
    """An array with a last axis of `LANES`, placed so that no vector straddles two cache lines."""
    size = math.prod(shape) * LANES * np.dtype(dtype).itemsize
    memory = np.empty(size + 64, np.uint8)
    return np.ndarray((*shape, LANES), dtype, memory, -addressof(c_char.from_buffer(memory.data)) % 64)
