"""A cursor over the words of one line."""

from __future__ import annotations

import re

_TOKEN = re.compile(r'[%@!c]?"[^"]*"|[%@!#]?[-\w.$+]+|\S')
_OPENING = frozenset("([{<")
_CLOSING = frozenset(")]}>")
END = "\n"


class Tokens:
    __slots__ = ("position", "words")

    def __init__(self, line: str) -> None:
        self.words: list[str] = _TOKEN.findall(line)
        self.words.append(END)
        self.position = 0

    def peek(self) -> str:
        return self.words[self.position]

    def take(self) -> str:
        self.position += 1
        return self.words[self.position - 1]

    def accept(self, word: str) -> bool:
        found = self.words[self.position] == word
        self.position += found
        return found

    def take_any(self, allowed: frozenset[str]) -> list[str]:
        start = self.position
        while self.words[self.position] in allowed:
            self.position += 1
        return self.words[start : self.position]

    def skip(self) -> None:
        """Pass one word, or a bracket with all that it holds."""
        depth = 0
        while True:
            word = self.take()
            depth += (word in _OPENING) - (word in _CLOSING)
            if depth <= 0:
                return

    def skip_attribute(self) -> None:
        if self.take() in ("align", "cc") or self.peek() == "(":
            self.skip()

    def skip_item(self) -> None:
        """Stop at the next comma or closing bracket of this list."""
        while self.peek() not in (",", END) and self.peek() not in _CLOSING:
            self.skip()

    def rest(self) -> list[str]:
        return self.words[self.position : -1]
