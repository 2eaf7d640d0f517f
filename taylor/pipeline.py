"""Spare numba the work that formulas do not need, which is a quarter of the time that they take to compile."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from numba.core import typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.targetconfig import ConfigStack
from numba.core.types.functions import BaseFunction

FOR_CLOSURES = (untyped_passes.InlineClosureLikes, untyped_passes.MakeFunctionToJitFunction)
FOR_ALLOCATION = (typed_passes.NopythonRewrites,)  # it fuses expressions of whole arrays

_resolve = BaseFunction.get_call_type
_resolved: dict[tuple, tuple] = {}


def lean(passes: PassManager, code: CodeType) -> PassManager:
    """Without the passes that would find nothing to do in this code."""
    has_closures = any(isinstance(constant, CodeType) for constant in code.co_consts)
    idle = FOR_ALLOCATION + (() if has_closures else FOR_CLOSURES)
    passes.passes = [each for each in passes.passes if each[0] not in idle]
    passes.finalize()
    return passes


@contextmanager
def hurried() -> Iterator[None]:
    """For as long as numba compiles one of our functions, which it does under its own lock.

    The compiler makes millions of objects that last, and collecting among them would take much of its time.
    """
    was_collecting, resolve = gc.isenabled(), BaseFunction.get_call_type
    gc.disable()
    BaseFunction.get_call_type = _remembered
    try:
        yield
    finally:
        BaseFunction.get_call_type = resolve
        if was_collecting:
            gc.enable()


def _remembered(function: BaseFunction, context: Any, operands: tuple, keywords: Any) -> Any:
    """numba tries every overload of an operator, twice, each time that it meets one."""
    flags = ConfigStack.top_or_none()
    if keywords or flags is None:
        return _resolve(function, context, operands, keywords)
    key = function, tuple(operands), repr(flags._values)
    if key not in _resolved:
        signature = _resolve(function, context, operands, keywords)
        _resolved[key] = signature, function._impl_keys[signature.args]
    signature, function._impl_keys[signature.args] = _resolved[key]
    return signature
