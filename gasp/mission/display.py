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

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """The text that is stored beside the HTML, in place of a repr that lists every cell."""
        return {"text/plain": _views().as_text(self)}
