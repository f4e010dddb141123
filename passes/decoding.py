"""Turns the bytes of a text file, as people save it, into text."""

from __future__ import annotations

import codecs

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode(data: bytes) -> str:
    """By the byte-order mark if there is one, else as UTF-8, else as Latin-1. Lines end in LF."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
        text = "".join(line.decode(line_encoding(line)) for line in lines)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def line_encoding(line: bytes) -> str:
    """Chosen per line, so that one Latin-1 comment does not garble the UTF-8 around it."""
    try:
        line.decode()
    except UnicodeDecodeError:
        return "latin-1"
    return "utf-8"
