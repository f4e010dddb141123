"""Finds the comments in C source, and the code without them."""

from __future__ import annotations

import re
from collections.abc import Iterator

_LITERAL_OR_COMMENT = re.compile(
    r"""
    "(?:\\.|[^"\\\n])*+" | '(?:\\.|[^'\\\n])*+'
    | (?P<comment> //(?:\\\n|[^\n])*+ | /\*.*?(?:\*/|\Z) )
    """,
    re.VERBOSE | re.DOTALL,
)


def comments(source: str) -> Iterator[re.Match[str]]:
    return (match for match in _LITERAL_OR_COMMENT.finditer(source) if match["comment"])


def without_comments(source: str) -> str:
    """Each line keeps its number."""
    return _LITERAL_OR_COMMENT.sub(lambda m: "\n" * m[0].count("\n") if m["comment"] else m[0], source)
