"""SciPy's SLSQP, on a problem that is one matrix: a row for the objective, for each equality and for each inequality.

Importing `scipy.optimize` takes longer than a short search, and `minimize` spends more on each step than the solver
does. So where the solver's compiled core is of a version that we know, it is loaded alone and stepped here.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy

KNOWN_VERSIONS = ("1.16.", "1.17.", "1.18.")
WANTS_VALUES, WANTS_SLOPES = 1, -1  # the core's modes; any other is its last status
CONVERGED = (0, 8)  # 8: no descent is left above rounding
REAL_STATE = ("alpha", "f0", "gs", "h1", "h2", "h3", "h4", "t", "t0")
WHOLE_STATE = ("exact", "inconsistent", "reset", "iter", "line", "mode")


class Posed(NamedTuple):
    matrix_at: Callable[[np.ndarray], np.ndarray]  # [row, value or slope]. Inequalities must not be negative
    first: np.ndarray
    equalities: int
    precision: float
    most_steps: int
    tried: Callable[[np.ndarray], None]  # is told of each new point, and may raise


def minimised(posed: Posed) -> tuple[np.ndarray, bool]:
    """The end point, and whether it converged."""
    z, status = _stepped(step, posed) if (step := load_solver()) else _by_minimize(posed)
    return z, status in CONVERGED


@cache
def load_solver() -> Callable | None:
    """With SciPy's own linear algebra library. Returns the core, if it is one that we know."""
    folder = Path(scipy.__file__).with_name("optimize")
    spec = PathFinder.find_spec("scipy.optimize._slsqplib", [str(folder)])
    has_short_indices = not scipy.show_config("dicts")["Build Dependencies"]["lapack"].get("has ilp64")
    if spec and spec.loader and scipy.__version__.startswith(KNOWN_VERSIONS) and has_short_indices:
        spec.loader.exec_module(core := module_from_spec(spec))
        return core.slsqp
    import_module("scipy.optimize")
    return None


def _stepped(step: Callable, posed: Posed) -> tuple[np.ndarray, int]:
    z, matrix = posed.first.copy(), posed.matrix_at(posed.first)
    posed.tried(z)
    n, m = len(z), len(matrix) - 1
    state = dict.fromkeys(REAL_STATE, 0.0) | dict.fromkeys(WHOLE_STATE, 0)
    state |= {"acc": posed.precision, "tol": 10 * posed.precision, "itermax": posed.most_steps}
    state |= {"n": n, "m": m, "meq": posed.equalities}
    values, normals, unbounded = np.zeros(max(m, 1)), np.zeros((max(m, 1), n), order="F"), np.full((2, n), np.nan)
    multipliers, indices = np.zeros(m + 2 * n + 2), np.zeros(m + 2 * n + 2, np.int32)
    room = np.zeros(11 * n * n + 3 * m * n + 9 * m + 38 * n + 28)  # more than Kraft's sum, whatever the equalities
    cost, gradient, values[:m], normals[:m] = matrix[0, 0], matrix[0, 1:].copy(), matrix[1:, 0], matrix[1:, 1:]
    while True:
        step(state, cost, gradient, normals, values, z, multipliers, *unbounded, room, indices)
        if state["mode"] == WANTS_VALUES:
            posed.tried(z)
            matrix = posed.matrix_at(z)
            cost, values[:m] = matrix[0, 0], matrix[1:, 0]
        elif state["mode"] == WANTS_SLOPES:
            matrix = posed.matrix_at(z)
            gradient[:], normals[:m] = matrix[0, 1:], matrix[1:, 1:]
        else:
            return z, int(state["mode"])


def _by_minimize(posed: Posed) -> tuple[np.ndarray, int]:
    from scipy.optimize import minimize

    def cost(z: np.ndarray) -> float:
        posed.tried(z)
        return at(z)[0, 0]

    at, parts = posed.matrix_at, {"eq": slice(1, 1 + posed.equalities), "ineq": slice(1 + posed.equalities, None)}
    constraints = [
        {"type": kind, "fun": lambda z, k=k: at(z)[k, 0], "jac": lambda z, k=k: at(z)[k, 1:]}
        for kind, k in parts.items()
        if len(at(posed.first)[k])
    ]
    options = {"ftol": posed.precision, "maxiter": posed.most_steps}
    found = minimize(
        cost, posed.first, jac=lambda z: at(z)[0, 1:].copy(), method="SLSQP", constraints=constraints, options=options
    )
    return found.x, found.status
