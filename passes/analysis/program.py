"""The module after its passes, with the analyses of the whole of it. Every check is handed this one object."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from passes.analysis.alias.build import build_oracle
from passes.analysis.alias.oracle import AliasOracle
from passes.analysis.calls import CallGraph
from passes.analysis.contracts.infer import Contracts
from passes.analysis.contracts.stated import Stated, stated_spans
from passes.analysis.declared import Declared
from passes.analysis.effects import returns_by_assembly
from passes.analysis.enumerations import Enumerations
from passes.analysis.extents import Extent, Extents
from passes.analysis.field_names import FieldNames
from passes.analysis.fields import Fields
from passes.analysis.flow import Flow
from passes.analysis.holdings import Holdings
from passes.analysis.invariants import Invariants
from passes.analysis.known_ranges import KnownRanges
from passes.analysis.linkage import address_taken, entry_points
from passes.analysis.naming import Names
from passes.analysis.summary_cache import SummaryCache
from passes.analysis.texts import Texts
from passes.analysis.writers import Writers
from passes.ir.instructions import Call
from passes.ir.module import Function, Module
from passes.ir.values import Value
from passes.models.library import Library


@dataclass(eq=False)
class Program:
    """The module does not change once this is built; passes work on copies of its functions."""

    module: Module
    library: Library
    oracle: AliasOracle
    calls: CallGraph
    flow: Flow
    writers: Writers
    fields: Fields
    extents: Extents
    invariants: Invariants = field(default_factory=Invariants)
    ranges: KnownRanges = field(default_factory=KnownRanges)
    summaries: SummaryCache = field(default_factory=SummaryCache)
    _sizes: dict[Function, int] = field(default_factory=dict)

    @classmethod
    def of(
        cls, module: Module, library: Library, alias: Literal["basic", "dsa"], strict_aliasing: bool
    ) -> Program:
        oracle = build_oracle(module, library, alias, strict_aliasing)
        calls = CallGraph(module, oracle, library)
        names = FieldNames(module)
        flow = Flow(module, oracle, library, calls, names)
        writers = Writers(module, oracle, library, calls, names, flow)
        holdings = Holdings(module, oracle, library, names, flow, writers)
        extents = Extents(library, calls, names, flow, holdings)
        return cls(
            module, library, oracle, calls, flow, writers, Fields(calls, names, writers, flow), extents
        )

    @cached_property
    def names(self) -> Names:
        return Names(self.module)

    @cached_property
    def contracts(self) -> Contracts:
        return Contracts(self.module, self.library, self.oracle, self.stated)

    @cached_property
    def stated(self) -> Stated:
        """Raises `ModelError` if a model does not fit the program."""
        return stated_spans(self.module, self.declared, self.library.contracts)

    @cached_property
    def declared(self) -> Declared:
        return Declared(self.module)

    @cached_property
    def enumerations(self) -> Enumerations:
        return Enumerations(self.module, self.names)

    @cached_property
    def texts(self) -> Texts:
        return Texts(self.module, self.extents, self.writers, self.flow)

    @cached_property
    def starts_at_main(self) -> bool:
        """Whether `main` runs once, and before any other code of the program."""
        module, main = self.module, self.module.functions.get("main")
        if main is None or not module.whole_program:
            return False
        # The loader finds constructors and resolvers by ways that unseen code would use too.
        others = (each for each in module.definitions() if each is not main)
        if self.calls.callers[main] or any(map(self.oracle.has_unseen_callers, others)):
            return False
        return main not in address_taken(module) and entry_points(module) == [main]

    def extent(self, pointer: Value) -> Extent | None:
        """What is valid around a value of the module in every allocation that we see reach it, if that is known."""
        extent = self.extents.of(pointer)
        return extent if extent.known else None

    def size_of(self, function: Function) -> int:
        if function not in self._sizes:
            self._sizes[function] = function.instruction_count()
        return self._sizes[function]

    def may_stop(self, function: Function) -> bool:
        """Whether the function is small and may end the program, as one that checks its arguments does."""
        return function in self.calls.stopping

    def body_called_by(self, call: Call) -> Function | None:
        """The definition that a direct call certainly runs, if it fits the call and has no model."""
        callee = call.callee
        if not isinstance(callee, Function) or callee.replaceable or self.library.lookup(call):
            return None
        return callee if fits(call, callee) and not returns_by_assembly(callee) else None


def fits(call: Call, callee: Function) -> bool:
    """Old-style declarations and casts let a call disagree with the definition."""
    arguments = call.arguments
    return (
        bool(callee.blocks)
        and len(arguments) >= len(callee.arguments)
        and all(given.type is taken.type for given, taken in zip(arguments, callee.arguments, strict=False))
    )
