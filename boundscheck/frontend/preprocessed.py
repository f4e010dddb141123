"""A preprocessed C file, cut into its statements without being parsed. The notes on the source start from this."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

_NOISE = re.compile(
    r"""^#(?: (\d+) ".*"([ \d]*)$|.*)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'""", re.MULTILINE
)
_DELIMITER = re.compile(r"[{};]")
_BRACKET = re.compile(r"[][()]")
_COMMA_OR_OPENING = re.compile(r"[,([]")
_ATTRIBUTE = re.compile(
    r"\b(?:__attribute(?:__)?|__asm(?:__)?|asm|__declspec|_Alignas|alignas)\s*(?=\()|(?=\[\[)"
)
_SYSTEM_HEADER = "3"
NAME = r"[A-Za-z_$][\w$]*"
_NESTED = re.compile(r"\{[^{}]*\}|\([^()]*\)")
_DECLARATOR = re.compile(rf"({NAME})\s*\((?!\s*\*)")
_NOT_FUNCTIONS = re.compile(r"_*typeof_*|_Atomic|_BitInt|sizeof|_Static_assert|static_assert")
_DECLARED = re.compile(rf"({NAME})\s*(?=[,[]|$)")
_POINTER_DECLARED = re.compile(rf"\(\s*\*[\s*]*(?:const\s+|volatile\s+)*({NAME})[^()]*\)(?=\s*[([])")


class Span(NamedTuple):
    start: int
    end: int


class Declaration(NamedTuple):
    """One at file scope."""

    head: Span
    body: Span | None = None
    """Of a function, with its braces."""


class _Marker(NamedTuple):
    offset: int
    line: int
    in_system_header: bool


class Preprocessed:
    def __init__(self, original: str) -> None:
        self.original = original
        self._markers = [_Marker(0, 1, False)]
        self.text = _NOISE.sub(self._blanked, original)
        """As long as the original, without its directives and with nothing inside its literals."""
        self._offsets = [each.offset for each in self._markers]

    def _blanked(self, noise: re.Match[str]) -> str:
        if noise[1]:
            self._markers.append(_Marker(noise.end() + 1, int(noise[1]), _SYSTEM_HEADER in noise[2]))
        return ("" if noise[0][0] == "#" else "0").ljust(len(noise[0]))

    def __getitem__(self, span: Span) -> str:
        return self.text[span.start : span.end]

    def lines(self, span: Span) -> tuple[int, int]:
        """The first and the last, in the file that the text came from."""
        return self._line(span.end - len(self[span].lstrip())), self._line(span.end)

    def in_system_header(self, offset: int) -> bool:
        return self._marker(offset).in_system_header

    def _marker(self, offset: int) -> _Marker:
        return self._markers[bisect_right(self._offsets, offset) - 1]

    def _line(self, offset: int) -> int:
        breaks, marker = self._line_breaks, self._marker(offset)
        return marker.line + bisect_right(breaks, offset - 1) - bisect_right(breaks, marker.offset - 1)

    @cached_property
    def _line_breaks(self) -> list[int]:
        return [each.start() for each in re.finditer("\n", self.text)]

    @cached_property
    def declarations(self) -> list[Declaration]:
        found: list[Declaration] = []
        start = depth = 0
        body: int | None = None
        for delimiter in _DELIMITER.finditer(self.text):
            at = delimiter.start()
            if delimiter[0] == "{":
                if not depth and _heads_function(self.text[start:at]):
                    body = at
                depth += 1
            elif delimiter[0] == "}":
                depth = max(depth - 1, 0)
            if not depth and (body is not None or delimiter[0] == ";"):
                head = Span(start, at if body is None else body)
                found.append(Declaration(head, None if body is None else Span(body, at + 1)))
                start, body = at + 1, None
        return found

    @cached_property
    def without_bodies(self) -> str:
        """The original, with every function's body left empty."""
        edges = [edge for _, body in self.declarations if body for edge in (body.start + 1, body.end - 1)]
        starts, ends = [0, *edges[1::2]], [*edges[::2], len(self.original)]
        return "".join(self.original[start:end] for start, end in zip(starts, ends, strict=True))

    @cached_property
    def names_in_bodies(self) -> set[str]:
        return {name for _, body in self.declarations if body for name in re.findall(NAME, self[body])}

    def statement_at(self, offset: int) -> Span:
        following = _DELIMITER.search(self.text, offset)
        start = max(self.text.rfind(each, 0, offset) for each in "{};") + 1
        return Span(start, following.start() if following else len(self.text))

    def statements(self, body: Span) -> Iterator[Span]:
        """The text between any two braces or semicolons."""
        start = body.start
        for delimiter in _DELIMITER.finditer(self.text, body.start, body.end):
            yield Span(start, delimiter.start())
            start = delimiter.end()


def _heads_function(head: str) -> bool:
    """In the old style, the parameters' own declarations have already ended, and nothing is left of the head."""
    plain = without_attributes(head).rstrip()
    return not plain or (plain[-1] in ")]" and "=" not in plain)


def function_declarator(plain: str) -> re.Match[str] | None:
    """The function's name and opening parenthesis, in a declaration without attributes."""
    declarators = _DECLARATOR.finditer(re.split(r"[{=]", plain, maxsplit=1)[0])
    return next((each for each in declarators if not _NOT_FUNCTIONS.fullmatch(each[1])), None)


def function_named(declaration: str) -> str | None:
    declarator = function_declarator(without_attributes(declaration))
    return declarator[1] if declarator else None


@lru_cache(maxsize=1 << 14)
def variables_named(declaration: str) -> tuple[str, ...]:
    """Those that it declares. A function's name may be among them. Most come again with each file's headers."""
    declaration, count = _POINTER_DECLARED.sub(r"\1", without_attributes(declaration)), 1
    while count:
        declaration, count = _NESTED.subn(" ", declaration)
    return tuple(_DECLARED.findall(re.sub(r"=[^,]*", "", declaration)))


def closing(text: str, opening: int) -> int:
    """The offset after the bracket that closes the one at `opening`."""
    depth = 0
    for bracket in _BRACKET.finditer(text, opening):
        depth += 1 if bracket[0] in "([" else -1
        if not depth:
            return bracket.end()
    return len(text)


def split_at_commas(text: str) -> list[str]:
    """At those outside any brackets."""
    pieces, start, at = [], 0, 0
    while found := _COMMA_OR_OPENING.search(text, at):
        at = found.end() if found[0] == "," else closing(text, found.start())
        if found[0] == ",":
            pieces.append(text[start : found.start()])
            start = at
    return [*pieces, text[start:]]


def without_attributes(text: str) -> str:
    """With blanks in their place, so that offsets stay."""
    while found := _ATTRIBUTE.search(text):
        end = closing(text, found.end())
        text = text[: found.start()] + " " * (end - found.start()) + text[end:]
    return text
