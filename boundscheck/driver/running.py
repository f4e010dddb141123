"""What `--passes`, `--print-after` and `--time-passes` do around each pass."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from boundscheck.driver.options import Options

if TYPE_CHECKING:
    from passes.ir.instructions import Instruction
    from passes.ir.module import Function


@dataclass
class Trace:
    """What the passes of one process cost and printed."""

    seconds: dict[str, float] = field(default_factory=dict)
    printed: list[str] = field(default_factory=list)

    def add(self, other: Trace) -> None:
        for name, spent in other.seconds.items():
            self.seconds[name] = self.seconds.get(name, 0.0) + spent
        self.printed += other.printed


class Runner:
    def __init__(self, options: Options) -> None:
        self._options = options
        self.trace = Trace()

    def has(self, name: str) -> bool:
        return self._options.passes is None or name in self._options.passes

    @contextmanager
    def running(
        self, name: str, functions: Iterable[Function] = (), marked: Collection[Instruction] = ()
    ) -> Iterator[None]:
        """Time the pass, then print the functions if asked to, and verify them where failures are fatal."""
        started = time.perf_counter()
        yield
        self.trace.add(Trace({name: time.perf_counter() - started}))
        printing = name in self._options.print_after
        if printing or self._options.verify:
            from passes.analysis.verifier import verify
            from passes.ir.printer import print_function

            for function in functions:
                verify(function)
                if printing:
                    self.trace.printed.append(f"; after {name}\n{print_function(function, marked)}")
