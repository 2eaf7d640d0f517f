"""Truncated power series in any number of variables, for plain Python and for numba kernels."""

import taylor.analytic
import taylor.native  # noqa: F401
