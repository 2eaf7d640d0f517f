"""A series as text and as LaTeX."""

from collections.abc import Callable

import numpy as np

from taylor.basis import Basis

MOST_TERMS = 40
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def names(count: int) -> list[str]:
    return list("xyz"[:count]) if count <= 3 else [f"x{k}" for k in range(count)]


def plain(basis: Basis, coefficients: np.ndarray) -> str:
    def power(name: str, exponent: int) -> str:
        return name + (str(exponent).translate(_SUPERSCRIPTS) if exponent > 1 else "")

    return f"{_polynomial(basis, coefficients, power, str, '…')} + O({basis.order + 1})"


def latex(basis: Basis, coefficients: np.ndarray) -> str:
    def power(name: str, exponent: int) -> str:
        return name[0] + (f"_{{{name[1:]}}}" if name[1:] else "") + (f"^{{{exponent}}}" if exponent > 1 else "")

    def number(digits: str) -> str:
        mantissa, _, exponent = digits.partition("e")
        return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else digits.replace("inf", r"\infty")

    return _polynomial(basis, coefficients, power, number, r"\dots") + rf" + \mathcal{{O}}({basis.order + 1})"


def _polynomial(basis: Basis, coefficients: np.ndarray, power: Callable, number: Callable, ellipsis: str) -> str:
    present, text = np.flatnonzero(coefficients), ""
    for k in present[:MOST_TERMS]:
        factors = [power(name, e) for name, e in zip(names(basis.variables), basis.exponents[k], strict=True) if e]
        if abs(coefficients[k]) != 1 or not factors:
            factors.insert(0, number(f"{abs(coefficients[k]):.6g}"))
        minus, plus = (" - ", " + ") if text else ("-", "")
        text += (minus if coefficients[k] < 0 else plus) + " ".join(factors)
    return (text or "0") + (f" + {ellipsis}" if len(present) > MOST_TERMS else "")
