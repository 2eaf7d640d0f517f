"""Reach a Dask scheduler, and check that its workers can take our tasks."""

import asyncio
import logging
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from gasp.errors import InputError
from gasp.physics.compiled import release_digest

CONNECT_SECONDS = 3.0
HOW_TO_START = "docs/how-to/clusters.md shows how to start"


def close(client: Any) -> None:
    with suppress(Exception):  # the scheduler may be gone, and the result stands without it
        client.close(timeout=CONNECT_SECONDS)


def check_workers(client: Any, address: str) -> None:
    def digest() -> str:  # sent whole, since the worker may have no GASP or an older one
        try:
            from gasp.physics.compiled import release_digest
        except ImportError as error:
            return "" if error.name == "gasp" else "older"
        return release_digest()

    with suppress(TimeoutError):
        client.wait_for_workers(1, CONNECT_SECONDS)
    if not client.nthreads():
        raise InputError(f"the scheduler at {address} has no workers; {HOW_TO_START} them")
    for worker, theirs in client.run(digest, on_error="return").items():
        check_digest(worker, release_digest(), theirs)


def connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask; install it with pip install ".[dask]"') from None
    if not isinstance(address, str) or not address.strip():  # or Dask would start a cluster of its own
        raise InputError("expected a scheduler's address, such as tcp://127.0.0.1:8786")
    for name in ("distributed", "distributed.client"):  # Dask gives the second a level of its own
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")  # a parcel is used once, so scattering it would not help
    try:
        with ThreadPoolExecutor(1) as pool:  # in a notebook, this thread's event loop is taken
            pool.submit(asyncio.run, asyncio.wait_for(_greet(address), CONNECT_SECONDS)).result()
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:  # Dask has a different error for each way in which an address can be wrong
        raise InputError(f"no Dask scheduler answers at {address}; check the address ({HOW_TO_START} one)") from None


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that accepts the connection and says nothing."""
    from distributed import Security
    from distributed.comm import connect

    (await connect(address, **Security().get_connection_args("client"))).abort()


def check_digest(worker: str, wanted: str, found: object) -> None:
    if found != wanted:
        has = "another version of GASP" if found else "no GASP"
        raise InputError(f"the worker {worker} has {has}; install this version there, and restart it")
