"""One run, from what was asked to the report: compile, link and read each program, analyse it, merge."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from boundscheck import collector
from boundscheck.cache import Cache
from boundscheck.driver.outcome import Outcome
from boundscheck.errors import InputError, LinkError, UsageError
from boundscheck.files import display_path
from boundscheck.frontend.cached import CachingCompiler
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.linker import link, symbols_of
from boundscheck.frontend.load import Progress, for_each_unit, program_of, read_program, units_of
from boundscheck.frontend.unit import Code, Program
from boundscheck.project.baseline import apply_baseline, read_baseline
from boundscheck.project.excludes import apply_excludes
from boundscheck.project.ignores import apply_ignores
from boundscheck.rechecking import Rechecker
from boundscheck.report.assemble import assemble
from boundscheck.report.model import Report
from boundscheck.request import Request
from passes.models.errors import ModelError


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
        self._cache = Cache.from_environment() if request.cache else None
        self._compiler = CachingCompiler(request.cc, self._cache) if self._cache else Compiler(request.cc)
        self.notes: list[str] = []
        self.unchecked: list[str] = []
        self._analysed: dict[Program, Outcome] = {}

    def report(self) -> Report:
        request = self._request
        _validate_models(request)
        accepted = read_baseline(request.baseline) if request.baseline else []
        programs = self.programs()
        report = self._assemble(programs, self.outcomes(programs))
        report = apply_excludes(report, request.config, request.inputs)
        unused_of = request.options.checks if request.unused_ignores else ()
        sources = {part.unit.path for each in programs for part in each.parts}
        report = apply_ignores(report, unused_of, sources if request.changed is not None else None)
        report = apply_baseline(report, accepted) if accepted else report
        if request.base is not None:
            from boundscheck.project.changes import with_changes

            report = with_changes(report, self._rechecker(), request.base)
        if request.advice != "none" and report.findings:
            from boundscheck.advice.trials import advised

            report = advised(report, self._rechecker(), request)
        if self._cache:
            self._cache.trim()
        return report

    def _rechecker(self) -> Rechecker:
        return Rechecker(self._analysed, self._outcome_of, self._compiler, self._request.cc)

    def programs(self) -> list[Program]:
        request = self._request
        if request.is_one_program:
            units = units_of(request.inputs, request.flags)
            programs = [program_of(units, self._compiler, request.options.jobs, not request.partial)]
        else:
            programs = self._programs_of_project()
        if rejected := sorted(self._compiler.rejected_flags):
            self.notes.append(f"left out flags that clang rejects: {' '.join(rejected)}")
        self.notes += sorted(
            f"{unit.name}: {name}() is not checked, since it uses a GNU extension that clang lacks"
            for unit, names in self._compiler.left_out.items()
            for name in names
        )
        return programs

    def outcomes(self, programs: Sequence[Program]) -> list[Outcome]:
        outcomes: list[Outcome] = []
        for program in programs:
            try:
                outcomes.append(self._analyse(program))
            except LinkError as error:
                if self._request.is_one_program:
                    raise
                self.notes.append(f"{error}; so those files are checked one by one")
                outcomes += [self._analyse(Program((part,), complete=False)) for part in program.parts]
        return outcomes

    def _programs_of_project(self) -> list[Program]:
        from boundscheck.builds.programs import sort_into_programs
        from boundscheck.project.selection import Selection

        selection = Selection(self._request, self._compiler)
        results = for_each_unit(
            self._compiler.translate, selection.units, self._request.options.jobs, self._progress
        )
        parts = [result for result in results if isinstance(result, Code)]
        self.notes += selection.notes
        self.unchecked += [*selection.unchecked, *(str(r) for r in results if isinstance(r, InputError))]
        symbols = symbols_of(parts) if parts else []
        complete = selection.complete and not self.unchecked
        programs = sort_into_programs(parts, symbols, complete, self._request.options.effort)
        if apart := [each.main_without_library.name for each in programs if each.main_without_library]:
            self.notes.append(
                f"{len(apart)} of the programs, such as {apart[0]}, are checked apart from the files that they "
                "share with others; a higher --effort checks more of them together"
            )
        return programs

    def _assemble(self, programs: Sequence[Program], outcomes: Sequence[Outcome]) -> Report:
        report = assemble(outcomes)
        files = {display_path(part.unit.path) for each in programs for part in each.parts if part.unit.is_c}
        return replace(
            report,
            notes=tuple(dict.fromkeys(self.notes)),
            unchecked=tuple(dict.fromkeys(self.unchecked)),
            files=tuple(sorted(files.union(access.location.file for access in report.accesses))),
            root=self._request.config.root,
        )

    def _analyse(self, program: Program) -> Outcome:
        outcome = self._analysed[program] = self._outcome_of(program)
        given = ", ".join(part.unit.name for part in program.parts if not part.unit.is_c)
        if outcome.optimized and given:
            self.notes.append(
                f"{given}: optimised code, from which the compiler may have deleted out-of-bounds accesses; "
                "check the C source, or bitcode made with -O0 -g"
            )
        if self._observe:
            self._observe(outcome)
        return outcome

    def _outcome_of(self, program: Program) -> Outcome:
        return self._recalled(program, self._cache) if self._cache else self._worked_out(program)

    def _recalled(self, program: Program, cache: Cache) -> Outcome:
        from boundscheck.driver import stored

        key = stored.key_of(program, self._request.options)
        if (outcome := stored.load(cache, key)) is None:
            outcome = self._worked_out(program)
            stored.store(cache, key, outcome)
        return outcome

    def _worked_out(self, program: Program) -> Outcome:
        from boundscheck.driver.run import analyse

        if self._progress:
            self._progress("read", 0, 1)
        options, started = self._request.options, time.perf_counter()
        text = link(program.parts) if options.scheduler else ""
        with collector.for_one_program():
            module = read_program(program, text)
            reading = time.perf_counter() - started
            outcome = analyse(module, options, self._progress, text, self._cache)
        outcome.pass_seconds = {"read": reading, **outcome.pass_seconds}
        return outcome


def _validate_models(request: Request) -> None:
    """A slip in them should not wait for the compiler."""
    if request.options.models:
        from passes.models.library import Library

        try:
            Library.load(request.options.models)
        except ModelError as error:
            raise UsageError(str(error)) from None
