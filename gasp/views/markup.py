"""HTML in which text stays text: only `Markup`, which `tag` makes, goes unescaped."""

from collections.abc import Iterable, Sequence
from html import escape


class Markup(str):
    __slots__ = ()


def tag(element: str, *children: str, **attributes: object) -> Markup:
    """`class_` is written class, and `aria_label` aria-label."""
    pairs = "".join(f' {key.strip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items())
    closing = "" if element in ("img", "input", "meta") else f"</{element}>"
    return Markup(f"<{element}{pairs}>{joined(children)}{closing}")


def joined(children: Iterable[str]) -> Markup:
    return Markup("".join(child if isinstance(child, Markup) else escape(child) for child in children))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    head = tag("thead", tag("tr", *(tag("th", heading, scope="col") for heading in headings)))
    return tag("table", head, tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows)))
