"""Keeps a fault of ours inside the one function that it happened in."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from passes.ir.module import Function


class Failures:
    def __init__(self, fatal: bool) -> None:
        self._fatal = fatal
        self.messages: list[str] = []
        self.functions: set[str] = set()

    @contextmanager
    def isolating(self, function: Function, doing: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._fatal:
                error.add_note(f"in {function.name}(), during {doing}")
                raise
            self.functions.add(function.name)
            self.messages.append(f"{doing} failed on {function.name}(): {type(error).__name__}: {error}")
