"""Hold the linear algebra libraries to one thread.

OpenBLAS splits some of SLSQP's sums between threads, however short, so the last digits would depend on the number of
cores and on settings such as OMP_NUM_THREADS, which Dask gives its workers.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock

from threadpoolctl import ThreadpoolController

from gasp.runtime.slsqp import load_solver

_lock, _limit, _holders = Lock(), ExitStack(), 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so the caller's own comes back only when the last holder leaves."""
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


@cache
def _libraries() -> ThreadpoolController:
    load_solver()  # it brings its own copy, and only those that are loaded are found
    return ThreadpoolController()
