from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import taylor
from taylor import formula, variables
from taylor.generic import COMPILER_OPTIONS
from taylor.series import load, norm, recast, store
from taylor.tuples import scratch

kernel = numba.njit(nogil=True, **COMPILER_OPTIONS)


def flat(value):
    if isinstance(value, tuple):
        return np.concatenate([flat(part) for part in value])
    return np.atleast_1d(getattr(value, "coefficients", value))


def assert_runs_alike_without_allocating(function, *arguments):
    compiled = kernel(function)
    np.testing.assert_allclose(flat(compiled(*arguments)), flat(function(*arguments)), rtol=1e-11, atol=1e-12)
    assert "NRT_MemInfo_alloc" not in compiled.inspect_llvm(compiled.signatures[0])


@formula
def polar(radius, angle, x, y):
    return radius * np.cos(angle) - x, radius * np.sin(angle) - y


@formula
def cube_root_equation(x, p):
    return x * x * x - p


def test_the_options_of_a_kernel_forbid_allocation():
    with pytest.raises(Exception, match="NRT"):
        kernel(lambda: np.zeros(3).sum())()


def test_operators_and_numpy_functions_run_in_kernels():
    def function(x, y):
        x += 0.5
        return np.exp(x) * np.sin(y) / (2 - x * y) + x**1.5 - np.arctan2(y, -x) + np.arcsinh(x) ** 2

    assert_runs_alike_without_allocating(function, *variables(2, 3))


def test_products_too_large_to_unroll_run_in_kernels():
    total = np.exp(sum(variables(4, 4)))
    assert_runs_alike_without_allocating(lambda a, b: a * b, total, total - 3)


def test_calculus_runs_in_kernels():
    def function(x, y, k):
        f = x + y * y * x + 2 * y
        inverse = taylor.invert((f, y - x * x))
        numbers = taylor.evaluate(f, (0.5, 2.0)), taylor.coefficient(f, (1, 2))
        return taylor.derivative(f, k), taylor.antiderivative(f, k), taylor.compose((f,), inverse), numbers

    assert_runs_alike_without_allocating(function, *variables(2, 3), 1)


def test_systems_are_solved_in_kernels():
    assert_runs_alike_without_allocating(
        lambda x, y: taylor.implicit_roots(polar, (4.0, 1.0), (3 + x, 4 + y)), *variables(2, 3)
    )


def test_a_root_is_validated_in_kernels():
    p, _ = taylor.models([(7.9, 8.1), (0, 1)], 3)
    assert_runs_alike_without_allocating(lambda p: taylor.implicit_root(cube_root_equation, 1.0, (p,)), p)


def test_bounders_run_in_kernels():
    x, y = variables(2, 3)
    f = (x - y) ** 2 + 0.1 * (y - 0.3) ** 2 + 0.01 * x**3
    assert_runs_alike_without_allocating(lambda f: taylor.bounds_over(f, ((-1.0, 2.0), (0.0, 1.0))), f)


def test_series_pass_through_rows_on_the_stack_and_into_a_wider_basis():
    @kernel
    def function(x, wide):
        row = scratch(1, 10)[0]
        store(row, x)
        return recast(load(row, x), wide, 1), norm(x, 1, 2)

    (t,), (x, y) = variables(1, 3), variables(2, 3)
    moved, summed = function(np.exp(t), x)
    assert (moved.coefficients.tolist(), summed) == (np.exp(y).coefficients.tolist(), 1.5)


def test_a_kernel_in_two_threads_gives_the_answers_of_one():
    @kernel
    def work(x):
        for _ in range(20_000):
            x = 0.5 * np.sin(x) + x * 0.5 + 1e-3
        return x

    starts = [sum(variables(2, 3)) * 0.1 + k for k in range(8)]
    with ThreadPoolExecutor(2) as pool:
        assert flat(tuple(pool.map(work, starts))).tolist() == flat(tuple(map(work, starts))).tolist()
