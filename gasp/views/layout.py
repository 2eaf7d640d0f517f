"""Plain text that any terminal shows safely."""

from collections.abc import Iterable, Sequence

GAP = "  "


def printable(text: str) -> str:
    """One line, with a space for each control character, so that a title cannot command the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def columns(rows: Iterable[Sequence[str]], left: int) -> str:
    """A table whose first `left` columns hold words, and whose others hold numbers and align right."""
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    formats = [f"{'<' if index < left else '>'}{width}" for index, width in enumerate(widths)]
    return "\n".join(GAP.join(map(format, row, formats)).rstrip() for row in table)


def paragraphs(*blocks: str) -> str:
    return "\n\n".join(block for block in blocks if block)


def fixed(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
