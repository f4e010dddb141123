"""A C file as tokens, with just enough grammar to tell where an operand or an argument starts and ends."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<skipped> //(?:\\\r?\n|[^\r\n])*+ | /\*.*?(?:\*/|\Z) | ^[ \t]*\#(?![ \t]*define)[^\r\n]* )
    | "(?:\\.|[^"\\\n])*+" | '(?:\\.|[^'\\\n])*+' | \.?\d(?:[eEpP][-+]|[\w.])* | \w+
    | -> | \+\+ | -- | && | \|\| | (?:<<|>>|[-+*/%&|^<>=!])=? | [^\s\\]""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_LINE_END = re.compile(r"\r\n?|\n")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
ASSIGNMENTS = frozenset("= += -= *= /= %= &= |= ^= <<= >>=".split())
BELOW_LOGIC = ASSIGNMENTS | {",", ";", "?", ":", "{", "}", "return", "else"}
"""What ends an operand of `&&` or `||`, besides those two."""


class Token(NamedTuple):
    text: str
    offset: int
    line: int
    column: int
    """In bytes, from 1."""


class Tokens:
    """Stretches of code are ranges of token numbers. Comments and directives other than `#define` are left out."""

    def __init__(self, data: bytes) -> None:
        self._source = data.decode("latin-1")
        starts = [0, *(end.end() for end in _LINE_END.finditer(self._source))]
        self._tokens: list[Token] = []
        for match in _TOKEN.finditer(self._source):
            if not match["skipped"]:
                line = bisect_left(starts, match.start() + 1)
                self._tokens.append(
                    Token(match[0], match.start(), line, match.start() - starts[line - 1] + 1)
                )
        self._partners: dict[int, int] = {}
        opened: list[int] = []
        for number, token in enumerate(self._tokens):
            if token.text in _OPENING:
                opened.append(number)
            elif token.text in _CLOSING and opened:
                self._partners |= {number: opened[-1], opened.pop(): number}

    def __getitem__(self, number: int) -> str:
        return self._tokens[number].text if 0 <= number < len(self._tokens) else ""

    def __len__(self) -> int:
        return len(self._tokens)

    def token(self, number: int) -> Token:
        return self._tokens[number]

    def text(self, stretch: range) -> str:
        if not stretch:
            return ""
        last = self._tokens[stretch[-1]]
        return self._source[self._tokens[stretch[0]].offset : last.offset + len(last.text)]

    def words(self, stretch: range) -> list[str]:
        return [self[number] for number in stretch]

    def on_line(self, line: int) -> range:
        first, end = (
            bisect_left(self._tokens, each, key=lambda token: token.line) for each in (line, line + 1)
        )
        return range(first, end)

    def at(self, line: int, column: int) -> int | None:
        return next((each for each in self.on_line(line) if self._tokens[each].column == column), None)

    def inside(self, opening: int) -> range:
        return range(opening + 1, self._partners.get(opening, opening))

    def around(self, number: int, stops: Collection[str]) -> range:
        """The longest stretch around a token that leaves no bracket and, outside brackets, has none of `stops`."""
        start, end = number, number + 1
        while self[start - 1] and self[start - 1] not in (*stops, *_OPENING):
            start = min(self._partners.get(start - 1, start), start - 1)
        end = max(self._partners.get(number, number), number) + 1
        while self[end] and self[end] not in (*stops, *_CLOSING):
            end = max(self._partners.get(end, end), end) + 1
        return range(start, end)

    def outermost(self, stretch: range) -> Iterator[int]:
        """The tokens that lie in no bracket within the stretch."""
        number = stretch.start
        while number < stretch.stop:
            yield number
            number = max(self._partners.get(number, number), number) + 1

    def split(self, stretch: range, separators: Collection[str]) -> list[range]:
        cuts = [each for each in self.outermost(stretch) if self[each] in separators]
        return [
            range(a + 1, b) for a, b in zip([stretch.start - 1, *cuts], [*cuts, stretch.stop], strict=True)
        ]

    def postfix_end(self, start: int) -> int:
        """Just after the unary expression that starts here."""
        while self[start] in ("*", "&", "-", "++", "--"):
            start += 1
        end = max(self._partners.get(start, start), start) + 1
        while self[end] in ("[", ".", "->"):
            end = self._partners.get(end, end + 1) + 1
        return end

    def body_around(self, number: int) -> range:
        """The outermost braces, which for a statement are those of its function."""
        bodies = (self.inside(each) for each in self.outermost(range(number)) if self[each] == "{")
        return next((each for each in bodies if number in each), range(0))

    def declarations_of_array(self, name: str) -> Iterator[int]:
        """The `[` of each `type name[...]` outside parameter lists."""
        for number in range(1, len(self._tokens)):
            if self[number] == name and self[number + 1] == "[":
                typed = self[number - 1].isidentifier() and self[number - 1] not in (
                    "return",
                    "else",
                    "sizeof",
                )
                whole = self.around(number, (";", "{", "}"))
                if (typed or self[number - 1] == ",") and self[whole.start - 1] not in ("(", "["):
                    yield number + 1
