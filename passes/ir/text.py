"""The escapes of LLVM's assembly language."""

from __future__ import annotations

import os
import re

_ESCAPE = re.compile(rb"\\([0-9A-Fa-f]{2}|\\)")


def unescape(text: str) -> bytes:
    return _ESCAPE.sub(
        lambda found: b"\\" if found[1] == b"\\" else bytes([int(found[1], 16)]), text.encode()
    )


def unquote(word: str) -> str:
    """A name or string as the source spelt it. Bytes that are not UTF-8 survive, as in file names."""
    if not word.startswith('"'):
        return word
    return os.fsdecode(unescape(word[1:-1])) if "\\" in word else word[1:-1]
