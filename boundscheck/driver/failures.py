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
    def isolating(self, function: Function | None, doing: str) -> Iterator[None]:
        """Without a function, the step is one over the whole program that the run can do without."""
        try:
            yield
        except Exception as error:
            place = f"{function.name}()" if function else "the program"
            if self._fatal:
                error.add_note(f"in {place}, during {doing}")
                raise
            self.functions.update([function.name] if function else [])
            self.messages.append(f"{doing} failed on {place}: {type(error).__name__}: {error}")
