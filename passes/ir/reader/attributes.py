"""What the attributes of a function or call tell the analyses."""

from __future__ import annotations

import re
from typing import NamedTuple

_STRING = re.compile(r'"[^"]*"')
_MEMORY = re.compile(r"\bmemory\(([^)]*)\)")
_ALLOCATION_SIZE = re.compile(r"\ballocsize\((\d+)(?:, ?(\d+))?\)")


class Attributes(NamedTuple):
    never_returns: bool = False
    returns_twice: bool = False
    writes_memory: bool = True
    allocation_size: tuple[int, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Attributes:
        text = _STRING.sub("", text)
        words, memory, size = text.split(), _MEMORY.search(text), _ALLOCATION_SIZE.search(text)
        return cls(
            "noreturn" in words,
            "returns_twice" in words,
            memory is None or "write" in memory[1],
            tuple(int(position) for position in size.groups() if position) if size else (),
        )


NO_ATTRIBUTES = Attributes()
