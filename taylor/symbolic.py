"""Series to and from sympy, which is imported only when one of these is called."""

from collections.abc import Sequence
from functools import reduce
from operator import add, mul
from typing import Any

from taylor import functions
from taylor.generic import Number
from taylor.notation import names
from taylor.series import Series, filled, variables

_FUNCTIONS: dict[str, Any] = {
    name: getattr(functions, name)
    for stem in ("sin", "cos", "tan")
    for name in (stem, f"{stem}h", f"a{stem}", f"a{stem}h")
} | {
    "exp": functions.exp,
    "log": functions.log,
    "atan2": functions.atan2,
    "Pow": pow,
    "Add": lambda *terms: reduce(add, terms),
    "Mul": lambda *factors: reduce(mul, factors),
}


def to_sympy(x: Series, symbols: Sequence[Any] | None = None, at: Sequence[float] | None = None) -> Any:
    """The polynomial, in powers of each symbol's offset from `at`. The symbols default to those that `repr` shows."""
    import sympy

    symbols = sympy.symbols(names(x.variables)) if symbols is None else symbols
    if len(symbols) != x.variables:
        raise ValueError(f"a series in {x.basis} needs {x.variables} symbols, not {len(symbols)}")
    offsets = [symbol - value for symbol, value in zip(symbols, _centre(symbols, at), strict=True)]
    return sympy.Add(
        *(
            sympy.Mul(int(c) if c.is_integer() else c, *map(pow, offsets, exponents))
            for c, exponents in zip(x.coefficients.tolist(), x.basis.exponents, strict=True)
        )
    )


def from_sympy(expression: Any, symbols: Sequence[Any], order: int, at: Sequence[float] | None = None) -> Series:
    """The expansion about `at`, by default the origin, with a variable for each symbol in turn."""
    import sympy

    expression, offsets = sympy.sympify(expression, strict=True), variables(len(symbols), order)
    if missing := expression.free_symbols - set(symbols):
        raise ValueError(f"the expression also depends on {', '.join(sorted(map(str, missing)))}; list every symbol")
    known = {s: offset + float(value) for s, offset, value in zip(symbols, offsets, _centre(symbols, at), strict=True)}

    def expand(node: Any) -> Number:
        if node not in known:
            name = type(node).__name__
            if not node.is_number and name not in _FUNCTIONS:
                raise ValueError(f"cannot expand {name}; rewrite it with elementary functions")
            known[node] = float(node) if node.is_number else _FUNCTIONS[name](*map(expand, node.args))
        return known[node]

    return filled(offsets[0], 0.0) + expand(expression)


def _centre(symbols: Sequence[Any], at: Sequence[float] | None) -> Sequence[float]:
    if at is not None and len(at) != len(symbols):
        raise ValueError(f"`at` needs one value for each of the {len(symbols)} symbols, not {len(at)}")
    return [0] * len(symbols) if at is None else at
