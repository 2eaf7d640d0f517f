"""Ctrl-C during work that cannot hear it, such as compiling."""

from collections.abc import Callable
from threading import Thread
from typing import TypeVar

POLL_SECONDS = 0.1

Value = TypeVar("Value")


def interruptibly(work: Callable[[], Value]) -> Value:
    """Do the work in a daemon thread, while this one stays free to raise KeyboardInterrupt."""
    values: list[Value] = []
    errors: list[BaseException] = []

    def attempt() -> None:
        try:
            values.append(work())
        except BaseException as error:
            errors.append(error)

    worker = Thread(target=attempt, daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(POLL_SECONDS)  # a signal does not end an untimed wait on every system
    if errors:
        raise errors[0]
    return values[0]
