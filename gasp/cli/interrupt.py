"""Ctrl-C during work that cannot hear it, such as compiling."""

from collections.abc import Callable
from threading import Event, Thread
from typing import TypeVar

POLL_SECONDS, GRACE_SECONDS = 0.1, 60.0

Value = TypeVar("Value")


def interruptibly(work: Callable[[], Value], stop: Event | None = None, is_ready: Callable[[], bool] = bool) -> Value:
    """Do the work in a daemon thread, while this one stays free to raise KeyboardInterrupt.

    Work that listens to `stop`, and `is_ready` to, gets time to end by itself and return its value.
    """
    values: list[Value] = []
    errors: list[BaseException] = []

    def attempt() -> None:
        try:
            values.append(work())
        except BaseException as error:
            errors.append(error)
        has_ended.set()

    has_ended = Event()
    Thread(target=attempt, daemon=True).start()
    try:
        while not has_ended.wait(POLL_SECONDS):  # a signal does not end an untimed wait on every system
            pass
    except KeyboardInterrupt:
        if stop is None:
            raise
        stop.set()
        if not has_ended.wait(GRACE_SECONDS if is_ready() else 0):
            raise
    if errors:
        raise errors[0]
    return values[0]
