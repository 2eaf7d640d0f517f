"""Intervals of doubles. Every operation rounds outward, so its result holds every value that the operands allow."""

import operator
from typing import NamedTuple

import numpy as np

from taylor import functions as f
from taylor.generic import Arithmetic, Number, formula, generic, implements

EPSILON = 2.0**-52  # twice the relative error of one rounded operation
TINY = 2.0**-1000  # covers underflow
HUGE = float(np.finfo(float).max)


class _Ends(NamedTuple):
    low: float
    high: float


class Interval(Arithmetic, _Ends):
    """The real numbers from `low` to `high`. What cannot be bounded is the whole line."""

    __slots__ = ()

    def __lt__(self, _other: object) -> bool:
        raise TypeError("intervals have no order; compare their `low` and `high`")  # a tuple's would mislead `max`

    __le__ = __gt__ = __ge__ = __lt__


@formula
def down(x: float) -> float:
    """A double below every real number that rounds to `x`."""
    return min(x, HUGE) - (abs(min(x, HUGE)) * EPSILON + TINY) if not np.isnan(x) else -np.inf


@formula
def up(x: float) -> float:
    return -down(-x)


@formula
def point(x: float) -> Interval:
    return Interval(float(x), float(x))


@formula
def magnitude(x: Interval) -> float:
    return max(-x.low, x.high)


@formula
def distance_from_zero(x: Interval) -> float:
    return max(x.low, -x.high, 0.0)


@formula
def width(x: Interval) -> float:
    return x.high - x.low


@formula
def hull(a: Interval, b: Interval) -> Interval:
    return Interval(min(a.low, b.low), max(a.high, b.high))


@formula
def overlap(a: Interval, b: Interval) -> Interval:
    """The common part; its ends are reversed if there is none."""
    return Interval(max(a.low, b.low), min(a.high, b.high))


@generic
def enclosure(x: Number) -> Interval:
    """An interval that holds every value of `x`."""
    return point(x)


@implements(operator.add, Interval, Interval)
def _add(a: Interval, b: Interval) -> Interval:
    return Interval(down(a.low + b.low), up(a.high + b.high))


@formula
def _times(a: float, b: float) -> float:
    """An infinite end stands for large real numbers, and zero times those is zero."""
    return 0.0 if a == 0 or b == 0 else a * b


@implements(operator.mul, Interval, Interval)
def _multiply(a: Interval, b: Interval) -> Interval:
    w, x, y, z = _times(a.low, b.low), _times(a.low, b.high), _times(a.high, b.low), _times(a.high, b.high)
    return Interval(down(min(w, x, y, z)), up(max(w, x, y, z)))


@implements(f.reciprocal, Interval)
def _reciprocal(x: Interval) -> Interval:
    if x.low > 0 or x.high < 0:
        return Interval(down(1 / x.high), up(1 / x.low))
    if x.low == 0 < x.high:
        return Interval(down(1 / x.high), np.inf)
    return Interval(-np.inf, np.inf)


@implements(f.square, Interval)
def _square(x: Interval) -> Interval:
    least, most = distance_from_zero(x), magnitude(x)
    return Interval(max(down(least * least), 0.0), up(most * most))


@implements(f.sqrt, Interval)
def _sqrt(x: Interval) -> Interval:
    """Of the part that is not negative."""
    return Interval(max(down(np.sqrt(max(x.low, 0.0))), 0.0), up(np.sqrt(max(x.high, 0.0))))


implements(enclosure, Interval)(lambda x: x)
implements(f.centre, Interval)(lambda x: 0.5 * x.low + 0.5 * x.high)
implements(f.constant_like, Interval)(lambda _x, value: point(value))
implements(operator.neg, Interval)(lambda x: Interval(-x.high, -x.low))
_kinds: tuple[type, type]
for _kinds in ((Interval, float), (float, Interval)):
    implements(operator.add, *_kinds)(lambda a, b: enclosure(a) + enclosure(b))
    implements(operator.mul, *_kinds)(lambda a, b: enclosure(a) * enclosure(b))
for _kinds in ((Interval, Interval), (Interval, float), (float, Interval)):
    implements(operator.sub, *_kinds)(lambda a, b: a + -b)
    implements(operator.truediv, *_kinds)(lambda a, b: a * f.reciprocal(enclosure(b)))
