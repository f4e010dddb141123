"""The way into the package: one analysis of one program, with trust and without."""

from __future__ import annotations

from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.findings import Verdict
from passes.ranges.accesses import Accesses
from passes.ranges.intervals.network import Network
from passes.ranges.intervals.writes import WriteIndex
from passes.ranges.relations.scope import Scopes


class RangeAnalysis:
    def __init__(self, program: Program) -> None:
        writes = WriteIndex(program)
        self._trusting, self._strict = (Scopes(Network(program, writes, each)) for each in (True, False))
        self._on_trust, self._for_certain = Accesses(self._trusting), Accesses(self._strict)

    def verdict(self, site: Site, whole: int) -> Verdict | None:
        """Trust comes first, since what fails even then fails anyway."""
        check = site.check
        if check is None or not self._on_trust.is_inside(check, whole):
            return None
        return Verdict.SAFE if self._for_certain.is_inside(check, whole) else Verdict.ASSUMED
