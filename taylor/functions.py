"""The elementary functions, declared on floats. Other modules add series, intervals and models."""

from collections.abc import Callable

import numpy as np

from taylor.generic import Number, formula, generic, stands_for


@generic
def centre(x: Number) -> float:
    """The value at the centre of the expansion."""
    return x


@generic
def constant_like(x: Number, value: float) -> Number:
    """The constant `value`, as a number of the kind of `x`."""
    return value


@generic
def square(x: Number) -> Number:
    return x * x


@generic
def reciprocal(x: Number) -> Number:
    return np.divide(1.0, x)


@generic
def sqrt(x: Number) -> Number:
    return np.sqrt(x)


@generic
def exp(x: Number) -> Number:
    return np.exp(x)


@generic
def log(x: Number) -> Number:
    return np.log(x)


@generic
def sin(x: Number) -> Number:
    return np.sin(x)


@generic
def cos(x: Number) -> Number:
    return np.cos(x)


@generic
def sinh(x: Number) -> Number:
    return np.sinh(x)


@generic
def cosh(x: Number) -> Number:
    return np.cosh(x)


@generic
def asin(x: Number) -> Number:
    return np.arcsin(x)


@generic
def acos(x: Number) -> Number:
    return np.arccos(x)


@generic
def atan(x: Number) -> Number:
    return np.arctan(x)


@generic
def asinh(x: Number) -> Number:
    return np.arcsinh(x)


@generic
def acosh(x: Number) -> Number:
    return np.arccosh(x)


@generic
def atanh(x: Number) -> Number:
    return np.arctanh(x)


@generic
def atan2(y: Number, x: Number) -> Number:
    return np.arctan2(y, x)


@generic
def tan(x: Number) -> Number:
    return np.tan(x)


@generic
def tanh(x: Number) -> Number:
    return np.tanh(x)


@formula
def sine_over_cosine(x: Number) -> Number:
    return sin(x) / cos(x)


@formula
def tanh_by_decay(x: Number) -> Number:
    """In a form that cannot overflow."""
    sign = 1.0 if centre(x) >= 0 else -1.0
    decay = exp(-2.0 * sign * x)
    return sign * (1.0 - decay) / (1.0 + decay)


@formula
def hypot(x: Number, y: Number) -> Number:
    return sqrt(square(x) + square(y))


@formula
def is_whole(exponent: float) -> bool:
    return abs(exponent) < 2.0**62 and exponent == np.floor(float(exponent))


@formula
def whole_power(x: Number, exponent: int) -> Number:
    """By repeated squaring, which unlike the binomial series also holds where `x` is zero."""
    result, factor, remaining = constant_like(x, 1.0), x, abs(exponent)
    while remaining:
        if remaining & 1:
            result = result * factor
        factor, remaining = square(factor), remaining >> 1
    return result if exponent >= 0 else reciprocal(result)


_UFUNCS: dict[np.ufunc, Callable] = {
    np.square: square, np.reciprocal: reciprocal, np.sqrt: sqrt, np.hypot: hypot, np.exp: exp, np.log: log,
    np.sin: sin, np.cos: cos, np.tan: tan, np.arcsin: asin, np.arccos: acos, np.arctan: atan, np.arctan2: atan2,
    np.sinh: sinh, np.cosh: cosh, np.tanh: tanh, np.arcsinh: asinh, np.arccosh: acosh, np.arctanh: atanh,
}  # fmt: skip
for _ufunc, _function in _UFUNCS.items():
    stands_for(_ufunc, _function)
