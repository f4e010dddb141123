"""The user's source lines, and the stretch of a line that an access covers.

Debug information gives an access one column, counted in bytes: the operator of an assignment, the member's
name in `p->member`, the start of anything else. The expression around it is found by matching brackets.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from boundscheck.errors import InputError
from boundscheck.files import is_file, read_bytes
from passes.decoding import line_encoding
from passes.ir.source import Location

_ASSIGNMENT = re.compile(r"(?:[-+*/%&|^]|<<|>>)?=(?!=)")
_OPERAND_START = re.compile(r"(?:[*&]|\+\+|--)*\w*")
_POSTFIX = re.compile(r"(?:->|\.)\w+|\+\+|--")
_TOKEN_BEFORE = re.compile(r"(?:\w+|->|\.|\+\+|--)$")
_DEREFERENCES_BEFORE = re.compile(r"(?<![\w)\]])\*+$")
_LONGEST_TOKEN = 200


class Span(NamedTuple):
    """A line, and positions in it counted in characters from 0."""

    text: str
    start: int
    end: int


class Sources:
    """Reads each file once. A file that is missing or unreadable has no lines."""

    def __init__(self, contents: Mapping[str, bytes] | None = None) -> None:
        """`contents` stand in for what those files hold now."""
        self._files = {file: data.splitlines() for file, data in (contents or {}).items()}

    def lines(self, file: str) -> list[str]:
        return [_decode(line) for line in self._raw(file)]

    def line(self, file: str, number: int) -> str | None:
        lines = self._raw(file)
        return _decode(lines[number - 1]) if 0 < number <= len(lines) else None

    def span(self, at: Location) -> Span | None:
        """The expression at that place; the whole line if there is no column."""
        text = self.line(at.file, at.line)
        if text is None:
            return None
        raw = self._raw(at.file)[at.line - 1]
        if not 0 < at.column <= len(raw):
            return Span(text, len(text) - len(text.lstrip()), len(text.rstrip()))
        return Span(text, *_expression(text, self.characters_before(at)))

    def characters_before(self, at: Location) -> int:
        """On its line, which must exist."""
        raw = self._raw(at.file)[at.line - 1]
        return len(raw[: at.column - 1].removeprefix(codecs.BOM_UTF8).decode(line_encoding(raw), "ignore"))

    def _raw(self, file: str) -> list[bytes]:
        if file not in self._files:
            try:
                # Debug information can name anything, a pipe or a device too.
                data = read_bytes(Path(file)) if is_file(file) else b""
            except InputError:
                data = b""
            self._files[file] = data.splitlines()
        return self._files[file]


def _decode(line: bytes) -> str:
    return line.removeprefix(codecs.BOM_UTF8).decode(line_encoding(line))


def _expression(text: str, column: int) -> tuple[int, int]:
    before = len(text[:column].rstrip())
    follows_operand = before > 0 and bool(re.match(r"[\w)\]]", text[before - 1]))
    if _ASSIGNMENT.match(text, column) or (follows_operand and text.startswith(("++", "--"), column)):
        start, end = _operand_start(text, before), before
        if stars := _DEREFERENCES_BEFORE.search(text, max(0, start - _LONGEST_TOKEN), start):
            start = stars.start()
    else:
        is_member = text.endswith(("->", "."), 0, column)
        start, end = _operand_start(text, column) if is_member else column, _operand_end(text, column)
    return (start, end) if start < end else (column, column + 1)


def _operand_start(text: str, position: int) -> int:
    while position > 0:
        if text[position - 1] in ")]":
            opening = _partner(text, position - 1, -1)
            if opening is None:
                break
            position = opening
        elif token := _TOKEN_BEFORE.search(text, max(0, position - _LONGEST_TOKEN), position):
            position = token.start()
        else:
            break
    return position


def _operand_end(text: str, position: int) -> int:
    if head := _OPERAND_START.match(text, position):
        position = head.end()
    while position < len(text):
        if text[position] in "([":
            closing = _partner(text, position, 1)
            position = len(text.rstrip()) if closing is None else closing + 1
            if closing is None:
                break
        elif token := _POSTFIX.match(text, position):
            position = token.end()
        else:
            break
    return position


def _partner(text: str, bracket: int, step: int) -> int | None:
    depth, quote = 0, ""
    for position in range(bracket, len(text) if step > 0 else -1, step):
        character = text[position]
        if character in "\"'" and quote in ("", character) and text[position - 1] != "\\":
            quote = "" if quote else character
        elif not quote:
            depth += (character in "([") - (character in ")]")
            if depth == 0:
                return position
    return None
