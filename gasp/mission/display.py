"""How a notebook shows plain data. The views lie above this layer, so the package hands them in."""

from collections.abc import Callable
from typing import Any

_views: Callable[[], Any]


def use_views(load: Callable[[], Any]) -> None:
    """`load` returns something with the functions `as_html` and `as_text`."""
    global _views
    _views = load


class Displayed:
    def _repr_html_(self) -> str:
        return _views().as_html(self)

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(_views().as_text(self))
