"""That the containment checks can fail, and that the compiler keeps to the arithmetic as written."""

import inspect
import subprocess
import sys
import types

import numba
import pytest
from taylor_truth import interval_escapes, model_escapes, ours

from taylor import estimates, interval, interval_functions, model, model_functions
from taylor.generic import COMPILER_OPTIONS

# A function, a part of its source and what replaces it, and the operation that must then go wrong.
DROPPED_FROM_INTERVALS = [
    (interval.down, "abs(min(x, HUGE)) * EPSILON + TINY", "0", "sqrt"),
    (interval._add, "down(a.low + b.low)", "a.low + b.low", "add"),
    (interval._add, "up(a.high + b.high)", "a.high + b.high", "add"),
    (interval._multiply, "up(max(w, x, y, z))", "max(w, x, y, z)", "mul"),
    (interval._reciprocal, "up(1 / x.low)", "1 / x.low", "reciprocal"),
    (interval._square, "down(least * least)", "least * least", "square"),
    (estimates.around, "down(value - error), up(value + error)", "value, value", "exp"),
    (interval_functions._wave, "high = 1.0", "pass", "sin"),
]
DROPPED_FROM_MODELS = [
    (model._add, " + EPSILON * size(total)", "", "add"),
    (model._add, " + b.error", "", "add"),
    (model._shift, " + EPSILON * abs(term(total, 0))", "", "shifted"),
    (model._scale, " + 2 * EPSILON * size(a.series)", "", "third"),
    (model._multiply, "dropped + carried", "carried", "mul"),
    (model._multiply, " + carried", "", "mul"),
    (model._multiply, " + a.error * b.error", "", "square"),
    (model._multiply, "EPSILON * (a0 * b0)", "0", "mul"),
    (model._reciprocal, "powers.error + tail", "powers.error", "reciprocal"),
    (model._sqrt, "residual / divisor", "0", "sqrt"),
    (model_functions._expand, " + tail", "", "sin"),
    (model_functions._expand, " + value[1]", "", "exp"),
    (model_functions._expand, "h.error + ", "", "log"),
    (model_functions._expand, "power.error + ", "", "cos"),
    (model_functions._growth, " * (rise + doubt)", "", "exp"),
    (model_functions._geometric_tail, " * (1 - ratio)", "", "log"),
]


def mutate(monkeypatch, function, old, new):
    source = inspect.getsource(function)
    assert old in source
    compiled = compile(source.replace(old, new), "mutant", "exec")
    monkeypatch.setattr(function, "__code__", next(c for c in compiled.co_consts if isinstance(c, types.CodeType)))


@pytest.mark.parametrize(("function", "old", "new", "name"), DROPPED_FROM_INTERVALS)
def test_dropping_an_outward_rounding_or_a_crest_is_caught(monkeypatch, function, old, new, name):
    mutate(monkeypatch, function, old, new)
    assert interval_escapes(name, 200)


@pytest.mark.parametrize(("function", "old", "new", "name"), DROPPED_FROM_MODELS)
def test_dropping_part_of_a_remainder_is_caught(monkeypatch, function, old, new, name):
    mutate(monkeypatch, function, old, new)
    assert model_escapes(name, 100)


@pytest.mark.parametrize("name", ["mul", "truediv", "sqrt", "sin", "cos", "atan2", "asinh", "log", "exp", "acos"])
def test_compiled_intervals_and_models_hold_the_true_values(name):
    function = ours(name)
    compiled = numba.njit(**COMPILER_OPTIONS)(lambda *operands: function(*operands))
    assert interval_escapes(name, 200, compiled) == []
    assert model_escapes(name, 100, compiled, shapes=[(2, 3)]) == []


FASTMATH_FIRST = r"""
import re, numba, numpy as np, taylor
from taylor.interval import down

@numba.njit(fastmath=True)
def caller(model, large, interval):
    return np.sin(model) / model, large * large, np.log(interval) * interval, down(np.nan)

arguments = taylor.models([(1, 1.1)], 2)[0], taylor.models([(1, 2)] * 4, 4)[0], taylor.Interval(1.0, 2.0)
print(caller(*arguments)[-1])
code = caller.inspect_llvm(caller.signatures[0])
print(len(re.findall(r"= fmul ", code)) > 20)
loose = re.findall(r".*\b(?:fast|nnan|ninf|nsz|arcp|contract|afn|reassoc) .*", code)
print([line for line in loose if "vector.reduce.fadd" not in line])  # a norm may be summed in any order
"""


def test_fastmath_stays_off_when_the_first_caller_has_it_on():
    assert subprocess.check_output([sys.executable, "-c", FASTMATH_FIRST], text=True) == "-inf\nTrue\n[]\n"
