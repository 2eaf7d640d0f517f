"""The choice between this machine's threads and a cluster."""

from threading import Event

from gasp.runtime.workers import Workers


def hire(threads: int | None, scheduler: str | None, stop: Event | None = None) -> Workers:
    if scheduler is None:
        return Workers(threads, stop=stop)
    from gasp.runtime.cluster import Hired  # asyncio takes a while to import

    return Hired(scheduler, threads, stop)
