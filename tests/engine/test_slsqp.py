"""Stepping SciPy's solver directly changes nothing but the time."""

import subprocess
import sys

import numpy as np
import pytest

from gasp.runtime import slsqp


def circle(equalities, tried):
    """Rosenbrock's function, inside or on the unit circle."""

    def matrix_at(z):
        x, y = z
        valley = [100 * (y - x * x) ** 2 + (1 - x) ** 2, -400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)]
        return np.array([valley, [1 - z @ z, -2 * x, -2 * y]][: 1 if equalities is None else 2])

    return slsqp.Posed(matrix_at, np.array([0.3, 0.1]), equalities or 0, 1e-12, 100, lambda z: tried.append(z.copy()))


@pytest.mark.parametrize("equalities", [None, 0, 1])
def test_it_tries_the_points_that_minimize_does(equalities, monkeypatch):
    stepped, wrapped = [], []
    z, has_converged = slsqp.minimised(circle(equalities, stepped))
    monkeypatch.setattr(slsqp, "load_solver", lambda: None)
    slsqp.minimised(circle(equalities, wrapped))
    assert has_converged
    assert z == pytest.approx([1, 1] if equalities is None else [0.786415, 0.617698], abs=1e-5)
    assert np.array_equal(stepped[: len(wrapped)], wrapped)


@pytest.mark.skipif(not slsqp.load_solver(), reason="this version of SciPy is used through minimize")
def test_a_short_search_does_not_wait_for_scipys_other_solvers():
    code = "import gasp, sys; gasp.search(gasp.load_case('EM')); print('scipy.optimize' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
