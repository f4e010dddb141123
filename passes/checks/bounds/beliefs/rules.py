"""What the rules about beliefs have in common."""

from __future__ import annotations

from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.checks.bounds.counterexamples import Counterexample, Search
from passes.checks.bounds.provenance import Provenance
from solver.arithmetic import closure
from solver.formula import Formula, all_of, is_zero
from solver.symbols import Modulo

ORDINARY = (2, 4096)
GENEROUS = 1 << 14


class Rules:
    """Each public method of a subclass takes some counterexample, and looks for one that its belief backs."""

    def __init__(self, search: Search, provenance: Provenance) -> None:
        self._search = search
        self._goal = search.goal
        self._provenance = provenance
        size = search.goal.bounds.high - search.goal.bounds.low
        self._size = size
        self._sizing = [symbol for symbol in closure([size]) if isinstance(symbol, Unknown)]

    def _foreign(self, example: Counterexample) -> list[Unknown]:
        return [symbol for symbol in example.causes.free if not self._provenance.is_real(symbol)]

    def _no_wraps(self) -> Formula:
        wraps = [s for s in closure(self._search.shown) if isinstance(s, Modulo) and s.wraps]
        return all_of(is_zero(wrap.form - wrap.raw) for wrap in wraps)
