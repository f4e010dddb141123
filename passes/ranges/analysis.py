"""The way into the package: one analysis of one program, with trust and without."""

from __future__ import annotations

from collections.abc import Iterable

from passes.analysis.addresses import root_of
from passes.analysis.known_ranges import KnownRanges
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.findings import Verdict
from passes.ir.instructions import Call, Phi, Select
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument
from passes.ranges.accesses import Accesses
from passes.ranges.intervals.network import Network
from passes.ranges.intervals.writes import WriteIndex
from passes.ranges.relations.scope import Scopes


class RangeAnalysis:
    def __init__(self, program: Program) -> None:
        self._program = program
        writes = WriteIndex(program)
        self._trusting, self._strict = (Scopes(Network(program, writes, each)) for each in (True, False))
        self._on_trust, self._for_certain = Accesses(self._trusting), Accesses(self._strict)

    def verdict(self, site: Site, whole: int) -> Verdict | None:
        """Trust comes first, since what fails even then fails anyway."""
        check = site.check
        if check is None or not self._on_trust.is_inside(check, whole):
            return None
        return Verdict.SAFE if self._for_certain.is_inside(check, whole) else Verdict.ASSUMED

    def known(self, functions: Iterable[Function]) -> KnownRanges:
        """Of these functions' parameters, and of all that the proofs so far have had to work out."""
        for parameter in (each for function in functions for each in function.arguments):
            if isinstance(parameter.type, IntType):
                for scopes in (self._trusting, self._strict):
                    scopes.network.body(parameter.function).defined(parameter).range()
        certain, trusted = (
            {subject: (found.unsigned, found.signed) for subject, found in scopes.network.solved()}
            for scopes in (self._strict, self._trusting)
        )
        return KnownRanges(certain, trusted)

    def is_in_sight(self, site: Site) -> bool:
        """Whether its pointer need not come from unseen code, so that a closer look might do without trust."""
        oracle, function = self._program.oracle, site.instruction.block.function
        is_private = function.name == "main" or not oracle.has_unseen_callers(function)
        return site.check is not None and (is_private or not oracle.sites(site.check.pointer).outside)

    def is_out_of_sight(self, site: Site) -> bool:
        """Whether it lies at a fixed place in an object that is not known here, and that no caller shows too small."""
        if site.check is None or site.indexed or not isinstance(site.length, int):
            return False
        scope, program = self._trusting.of(site.check.block.function), self._program
        address = scope.addresses.of(site.check.pointer)
        base, end = address.base.value, address.offset.constant + site.length
        if (
            address.windows
            or address.offset.terms
            or address.base.sizes
            or isinstance(base, Call | Phi | Select)
        ):
            return False
        if isinstance(base, Argument):
            given = (each.arguments[base.index :][:1] for each in program.calls.callers[base.function])
            extents = [program.extent(value) for values in given for value in values]
            if any(each and each.after < end for each in extents):
                return False
        return program.extent(root_of(site.check.pointer)) is None
