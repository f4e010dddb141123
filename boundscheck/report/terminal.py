"""What reaches the terminal: styles, and text from the user's files made harmless."""

from __future__ import annotations

import os
import re
import sys
import unicodedata
from collections.abc import Callable
from typing import TextIO

Paint = Callable[[str, str], str]
"""Takes any text and the name of a rich style, and gives what to print."""

# Control characters, line separators, the marks that reorder text, and bytes that were not decoded.
_UNPRINTABLE = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """With every character that a terminal would obey spelled out."""
    return _UNPRINTABLE.sub(lambda match: f"<U+{ord(match[0]):04X}>", text)


def width(text: str) -> int:
    """In terminal cells."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def plain(text: str, style: str) -> str:
    return printable(text)


def painter(stream: TextIO) -> Paint:
    """In colour on a terminal, unless NO_COLOR is set."""
    if not is_terminal(stream) or os.environ.get("NO_COLOR"):
        return plain
    from rich.color import ColorSystem
    from rich.style import Style

    return lambda text, style: Style.parse(style).render(printable(text), color_system=ColorSystem.STANDARD)


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def say(level: str, message: str) -> None:
    """Tell the user something about the run itself, on stderr."""
    paint = painter(sys.stderr)
    first, *rest = message.split("\n")
    style = {"error": "bold red", "warning": "bold magenta"}.get(level, "bold cyan")
    lines = [f"boundscheck: {paint(level + ':', style)} {printable(first)}", *map(printable, rest)]
    print("\n".join(lines), file=sys.stderr)
