"""Builds HTML in which every plain string is text, whatever it holds."""

from __future__ import annotations

from html import escape

from boundscheck.report.terminal import printable


class Markup(str):
    """HTML that is ready to be written. Only `tag` should make it from the user's text."""


def tag(name: str, /, *children: str, **attributes: str | float | None) -> Markup:
    """In an attribute's name, `_` stands for `-` and is dropped at the end. None leaves it out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_text(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    content = "".join(child if isinstance(child, Markup) else _text(child) for child in children)
    return Markup(f"<{name}{written}>{content}</{name}>")


def _text(text: str) -> str:
    return escape(printable(text))
