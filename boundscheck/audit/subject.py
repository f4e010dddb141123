"""The program under audit, read twice: as it was written, and as the analyses see it.

The instrumentation goes into the former, so that no fault of the passes can hide itself. Claims are about the
latter. `names` says what the numbers that are given here stand for.
"""

from __future__ import annotations

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TypeVar, cast

from boundscheck.audit.log import FIRST_VERSION, Log
from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.prepare import prepare
from boundscheck.errors import UsageError
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.linker import link
from boundscheck.frontend.load import program_of, units_of
from boundscheck.request import Request
from passes.analysis.markers import Site
from passes.ir.instructions import Alloca, Call, Instruction, Return
from passes.ir.module import Function, Module
from passes.ir.reader import read_module
from passes.ir.values import Value
from passes.models.catalog import tables_in
from passes.models.library import Library
from passes.transform.pin import Pinner

V = TypeVar("V", bound=Value)


class Reading(ABC):
    """A subclass runs its passes on `analysed`, and sets `library` and `site_count`."""

    library: Library
    site_count: int

    def __init__(self, text: str, failures: Failures) -> None:
        """`text` is the linked module."""
        self.text = text
        self.failures = failures
        self.written, self.analysed = read_module(text), read_module(text)
        self.functions = self.written.definitions()
        self._twins = dict(zip(_values(self.written), _values(self.analysed), strict=True))
        self.value_count = len(self._twins)

    @abstractmethod
    def sites_in(self, function: Function) -> list[Site]:
        """The accesses of a function as written, numbered as the analysis numbers them."""

    def twin(self, written: V) -> V:
        """The same value in the analysed module, where the passes may have deleted it since."""
        return cast(V, self._twins[written])

    def survives(self, written: Value) -> bool:
        return self._twins.get(written) in self._surviving

    @property
    def survivor_count(self) -> int:
        return len(self._surviving)

    @cached_property
    def _surviving(self) -> set[Value]:
        return set(_values(self.analysed))

    @cached_property
    def origins(self) -> list[Value | None]:
        """All that may allocate. Number 0 is for allocations that the program's own code does not make."""
        found: list[Value | None] = [None, *self.written.variables.values()]
        for function in self.functions:
            found += [argument for argument in function.arguments if argument.by_value]
            found += [
                each for each in function.instructions() if type(each) is Alloca or self.allocates(each)
            ]
        return found

    @cached_property
    def transfers(self) -> list[Instruction]:
        """The calls and returns."""
        everything = (each for function in self.functions for each in function.instructions())
        return [each for each in everything if isinstance(each, Call | Return)]

    def allocates(self, value: Value) -> bool:
        return isinstance(value, Call) and self.library.allocated_size(value) is not None


class Subject(Reading):
    def __init__(self, text: str, options: Options, complete: bool = True) -> None:
        """Without `complete`, code outside the module may use its exported names."""
        super().__init__(text, Failures(options.fatal_failures))
        self.options, analysed = replace(options, checks=("bounds",)), self.analysed
        if self.written.layout.pointer.size != 8:
            raise UsageError(f"only 64-bit programs can be audited, and this one is for {analysed.triple}")
        main = analysed.functions.get("main")
        analysed.whole_program = complete and main is not None and bool(main.blocks)
        self.prepared = prepare(analysed, self.options, failures=self.failures)
        self.program = self.prepared.program
        self.library, self.site_count = self.program.library, len(self.prepared.sites)
        self._pinner = Pinner(self.written, self.library)

    @classmethod
    def of(cls, request: Request, log: Log | None = None) -> Subject:
        """Compiled as it was for the log, if there is one."""
        compiler = Compiler(request.cc)
        compiler.inline_bodies = log is None or log.version > FIRST_VERSION
        program = program_of(units_of(request.inputs, request.flags), compiler, request.options.jobs)
        return cls(link(program.parts), request.options, not request.partial)

    @property
    def code(self) -> str:
        """Debug information is left out, since it names folders."""
        return self.text.partition("\n!0 = ")[0].partition("target triple")[2]

    @cached_property
    def fingerprint(self) -> bytes:
        """Of the code, and of the user's function models, whose lengths a run checks. No release has a part in it."""
        models = [table for file in self.options.models for table in tables_in(file, "function")]
        described = self.code + json.dumps(models, sort_keys=True)
        return hashlib.blake2b(described.encode(errors="surrogateescape"), digest_size=16).digest()

    def sites_in(self, function: Function) -> list[Site]:
        if function.name in self.failures.functions:
            return []
        bodies = [block.instructions for block in function.blocks]
        analysed = self._analysed_sites.get(self.twin(function), [])
        reached = {(site.instruction, site.callee) for site in analysed}
        sites = [
            site
            for site in self._pinner.pin(function)
            if site.callee is None or (self.twin(site.instruction), self.twin(site.callee)) in reached
        ]
        for block, body in zip(function.blocks, bodies, strict=True):
            block.instructions = body
        for site, twin in zip(sites, analysed, strict=True):
            site.number = twin.number
        return sites

    @cached_property
    def _analysed_sites(self) -> dict[Function, list[Site]]:
        sites: dict[Function, list[Site]] = {}
        for site in self.prepared.sites:
            sites.setdefault(site.instruction.block.function, []).append(site)
        return sites


def _values(module: Module) -> Iterator[Value]:
    yield from module.variables.values()
    for function in module.functions.values():
        yield function
        yield from function.arguments
        yield from function.instructions()
