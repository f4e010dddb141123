"""One run, from what was asked to the report: compile, link and read each program, analyse it, merge."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Outcome
from boundscheck.errors import UsageError
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.load import Progress, program_of, read_program, units_of
from boundscheck.frontend.unit import Program
from boundscheck.report.assemble import assemble
from boundscheck.report.model import Report
from boundscheck.request import Request


class Run:
    def __init__(
        self,
        request: Request,
        progress: Progress | None = None,
        observe: Callable[[Outcome], None] | None = None,
    ) -> None:
        """`observe` sees each program's outcome as soon as there is one."""
        self._request = request
        self._progress = progress
        self._observe = observe
        self._notes: list[str] = []

    def report(self) -> Report:
        request = self._request
        compiler = Compiler(request.cc)
        units = units_of(request.inputs, request.flags)
        program = program_of(units, compiler, request.options.jobs, not request.partial)
        if compiler.rejected_flags:
            self._notes.append(
                f"left out flags that clang rejects: {' '.join(sorted(compiler.rejected_flags))}"
            )
        report = assemble([self._analyse(program, request.options)])
        return replace(report, notes=tuple(self._notes))

    def _analyse(self, program: Program, options: Options) -> Outcome:
        from boundscheck.driver.run import analyse
        from passes.models.library import ModelError

        if self._progress:
            self._progress("read", 0, 1)
        started = time.perf_counter()
        module = read_program(program)
        reading = time.perf_counter() - started
        given = ", ".join(part.unit.name for part in program.parts if not part.unit.is_c)
        if module.optimized and given:
            self._notes.append(
                f"{given}: optimised code, from which the compiler may have deleted out-of-bounds accesses; "
                "check the C source, or bitcode made with -O0 -g"
            )
        try:
            with _collector_ignoring_the_heap():
                outcome = analyse(module, options, self._progress)
        except ModelError as error:
            raise UsageError(str(error)) from None
        outcome.pass_seconds = {"read": reading, **outcome.pass_seconds}
        if self._observe:
            self._observe(outcome)
        return outcome


@contextmanager
def _collector_ignoring_the_heap() -> Iterator[None]:
    """The module lives as long as its analysis, so the collector need not walk it over and over."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
