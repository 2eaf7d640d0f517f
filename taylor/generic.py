"""One source for every number type, in plain Python and in numba.

A `formula` is an ordinary function that numba can also compile, once for each type of number that it is given.
An operation picks its implementation from the kinds of its operands: by value in Python, by type in numba.
"""

import operator
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar

import numpy as np
from numba import types
from numba.extending import overload, register_jitable

from taylor.doubles import is_real
from taylor.linking import FORMULA_COMPILER

Number = Any  # a float, Series, Interval or Model: whatever has arithmetic
Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime nothing can allocate. Fastmath is named because a callee would inherit its caller's.
COMPILER_OPTIONS = {"_nrt": False, "fastmath": False, "error_model": "numpy"}
FORMULA_OPTIONS = {**COMPILER_OPTIONS, "pipeline_class": FORMULA_COMPILER, "no_cfunc_wrapper": True}

IN_PLACE: dict[Callable, Callable] = {
    operator.add: operator.iadd,
    operator.sub: operator.isub,
    operator.mul: operator.imul,
    operator.truediv: operator.itruediv,
    operator.pow: operator.ipow,
}

UFUNCS: dict[np.ufunc, Callable] = {}
_implementations: dict[Callable, dict[tuple[type, ...], Callable]] = {}


def formula(function: Function) -> Function:
    """Let numba kernels call `function`, which stays plain Python for every other caller."""
    return register_jitable(**FORMULA_OPTIONS)(function)


def compiled_as(stand_in: Callable) -> Callable[[Function], Function]:
    """Let kernels call a function that deals with Python's many number types, by running `stand_in` in its place."""

    def register(function: Function) -> Function:
        overload(function, jit_options=FORMULA_OPTIONS, strict=False)(lambda *_operands: stand_in)
        return function

    return register


def _kind(value: Any) -> type:
    if isinstance(value, float):  # by far the commonest, and the other tests are slow
        return float
    if isinstance(value, Arithmetic):
        return value._kind()
    return float if is_real(value) else type(value)


def _native_kind(numba_type: types.Type) -> type:
    if isinstance(numba_type, types.Integer | types.Float):
        return float
    return getattr(numba_type, "instance_class", object)


def _find(operation: Callable, kinds: tuple) -> Callable | None:
    """The implementation for all the operands' kinds, or else for the first one's."""
    table = _implementations[operation]
    return table.get(kinds) or table.get(kinds[:1])


def _compile_as(name: Callable, operation: Callable) -> None:
    """Make `name`, when called in a kernel, run the implementations of `operation`."""

    @overload(name, jit_options=FORMULA_OPTIONS, strict=False)
    def choose(*operands: types.Type) -> Callable | None:
        implementation = _find(operation, tuple(map(_native_kind, operands)))
        return None if getattr(implementation, "python_only", False) else implementation


def generic(for_floats: Function) -> Function:
    """Declare an operation by its implementation for floats. `implements` adds the other kinds."""

    @wraps(for_floats)
    def operation(*operands: Any) -> Any:
        implementation = _find(operation, tuple(map(_kind, operands)))
        if implementation is None:
            raise TypeError(f"{for_floats.__name__} is not defined for {type(operands[0]).__name__}")
        return implementation(*operands)

    _implementations[operation] = {(float,): for_floats}
    _compile_as(operation, operation)
    return operation  # type: ignore[return-value]


def implements(operation: Callable, *kinds: type, python_only: bool = False) -> Callable[[Function], Function]:
    """Register how a generic function or an operator acts on operands of these kinds."""

    def register(implementation: Function) -> Function:
        _implementations[operation][kinds] = implementation
        implementation.python_only = python_only  # type: ignore[attr-defined]
        return implementation

    return register


def stands_for(ufunc: np.ufunc, operation: Callable) -> None:
    """Send our numbers to `operation` when they are given to one of numpy's functions."""
    UFUNCS[ufunc] = operation

    @overload(ufunc, jit_options=FORMULA_OPTIONS, strict=False)
    def forward(*operands: types.Type) -> Callable | None:
        if not any(issubclass(_native_kind(operand), Arithmetic) for operand in operands):
            return None
        return (lambda x: operation(x)) if len(operands) == 1 else (lambda a, b: operation(a, b))


def _operator(operation: Callable, reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Arithmetic", other: Any) -> Any:
        a, b = (self._operand(other), self) if reflected else (self, self._operand(other))
        implementation = _implementations[operation].get((_kind(a), _kind(b)))
        return NotImplemented if implementation is None else implementation(a, b)

    return method


def _unary_operator(operation: Callable) -> Callable[..., Any]:
    def method(self: "Arithmetic") -> Any:
        if (implementation := _implementations[operation].get((self._kind(),))) is None:
            raise TypeError(f"{operation.__name__} is not defined for {type(self).__name__}")
        return implementation(self)

    return method


_OPERATORS: tuple[Callable, ...] = (*IN_PLACE, operator.neg, abs)
for _operation in _OPERATORS:
    _implementations[_operation] = {}
    _compile_as(_operation, _operation)
for _operation, _in_place in IN_PLACE.items():
    _compile_as(_in_place, _operation)
for _ufunc, _operation in zip(
    (np.add, np.subtract, np.multiply, np.divide, np.power, np.negative, np.absolute), _OPERATORS, strict=True
):
    stands_for(_ufunc, _operation)
stands_for(np.float_power, operator.pow)
stands_for(np.fabs, abs)


class Arithmetic:
    """Gives a class Python's operators and numpy's functions, from the registered implementations."""

    __slots__ = ()

    __add__, __radd__ = _operator(operator.add), _operator(operator.add, reflected=True)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, reflected=True)
    __mul__, __rmul__ = _operator(operator.mul), _operator(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _operator(operator.truediv, reflected=True)
    __pow__, __rpow__ = _operator(operator.pow), _operator(operator.pow, reflected=True)
    __neg__, __abs__ = _unary_operator(operator.neg), _unary_operator(abs)

    def __pos__(self) -> Any:
        return self

    def _kind(self) -> type:
        """The class whose implementations apply."""
        return type(self)

    def _operand(self, other: Any) -> Any:
        """`other`, in the form in which those implementations take it."""
        return other

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc not in UFUNCS:
            return NotImplemented
        if not any(isinstance(x, np.ndarray | list | tuple) and not isinstance(x, Arithmetic) for x in operands):
            return self._apply(UFUNCS[ufunc], *operands)
        return np.frompyfunc(partial(self._apply, UFUNCS[ufunc]), len(operands), 1)(*map(object_array, operands))

    def _apply(self, operation: Callable, *operands: Any) -> Any:
        """numpy's scalars become Python's, whose operators do not call numpy back."""
        return operation(*(self._operand(x.item() if isinstance(x, np.generic) else x) for x in operands))


def object_array(operand: Any) -> np.ndarray:
    """Hide one of our numbers in an array, so that numpy broadcasts it and neither unpacks it nor calls it back."""
    if not isinstance(operand, Arithmetic):
        return np.asanyarray(operand, dtype=object)
    array = np.empty((), dtype=object)
    array[()] = operand
    return array
