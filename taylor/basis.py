"""The monomials of a truncated series, and the index tables that its arithmetic runs on."""

from functools import cache, cached_property
from itertools import combinations_with_replacement

import numpy as np


class Basis:
    """Monomials by rising degree: 1, x, y, x², xy, y², ... Obtain one from `basis`, so that equal means identical."""

    def __init__(self, variables: int, order: int) -> None:
        self.variables, self.order = variables, order
        self.exponents = [
            tuple(factors.count(variable) for variable in range(variables))
            for degree in range(order + 1)
            for factors in combinations_with_replacement(range(variables), degree)
        ]
        self.index = {exponent: k for k, exponent in enumerate(self.exponents)}
        self.degrees = np.array([sum(exponent) for exponent in self.exponents])
        self.size = len(self.exponents)

    def __reduce__(self) -> tuple:
        return basis, (self.variables, self.order)

    def __repr__(self) -> str:
        return f"{self.variables} variables to order {self.order}"

    @cached_property
    def partner_counts(self) -> np.ndarray:
        """Monomial i times monomial j is kept exactly if j < partner_counts[i]."""
        return np.searchsorted(self.degrees, self.order - self.degrees, side="right").astype(np.uint32)

    @cached_property
    def products(self) -> np.ndarray:
        """The index of monomial i times monomial j, for each i in turn and each of its partners j."""
        return np.array(
            [
                self.index[tuple(map(sum, zip(left, right, strict=True)))]
                for left, count in zip(self.exponents, self.partner_counts, strict=True)
                for right in self.exponents[:count]
            ],
            dtype=np.uint32,
        )

    @cached_property
    def raised(self) -> np.ndarray:
        """[variable, k]: the index of monomial k times that variable, or `size` if it is past the order."""
        return np.array(
            [
                [self.index.get((*e[:v], e[v] + 1, *e[v + 1 :]), self.size) for e in self.exponents]
                for v in range(self.variables)
            ]
        )

    @cached_property
    def walk(self) -> np.ndarray:
        """The monomials after 1 in dictionary order, each as its index and its last variable."""
        steps = [(self.index[e], np.flatnonzero(e)[-1]) for e in sorted(self.exponents)[1:]]
        return np.array(steps, dtype=np.intp).reshape(-1, 2)

    def calculus(self, variable: int, integrate: bool) -> tuple[list[int], list[float]]:
        """For each term of a derivative or an integral, its source (`size` for none) and the power between them."""
        if not 0 <= variable < self.variables:
            raise ValueError(f"a series in {self} has no variable {variable}; they count from 0")
        raised, powers = self.raised[variable].tolist(), [float(e[variable]) for e in self.exponents]
        if not integrate:
            return raised, [power + 1 for power in powers]
        lowered = {target: source for source, target in enumerate(raised)}
        return [lowered.get(k, self.size) for k in range(self.size)], [max(power, 1.0) for power in powers]

    def sources_in(self, other: "Basis", first_variable: int) -> list[int]:
        """Where each monomial is in `other`, whose variables are ours from `first_variable` on; else `other.size`."""
        before, after = first_variable, self.variables - first_variable - other.variables
        if before < 0 or after < 0:
            raise ValueError(f"a series in {other} does not fit in {self} from variable {first_variable}")
        places = {(0,) * before + exponent + (0,) * after: k for exponent, k in other.index.items()}
        return [places.get(exponent, other.size) for exponent in self.exponents]


@cache
def basis(variables: int, order: int) -> Basis:
    if variables < 1 or order < 0:
        raise ValueError(f"a series needs at least 1 variable and an order of at least 0, not {variables} and {order}")
    return Basis(variables, order)
