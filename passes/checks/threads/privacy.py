"""Tells the conditions that no schedule can change, such as those of parsing a command line.

They are most of a real program's conditions, and seldom what rules a bug out. So Z3 sees a large one only
as a name, until a run is found that depends on it.
"""

from __future__ import annotations

from passes.analysis.graph import postorder
from passes.checks.threads.objects import Unknown
from solver.terms import Op, Term, Variable

MIN_HIDDEN_SIZE = 12


class Privacy:
    def __init__(self) -> None:
        self._sizes: dict[Term, int | None] = {}
        """Up to `MIN_HIDDEN_SIZE`; None for a term that depends on the schedule."""

    def is_private_test(self, term: Term) -> bool:
        """A conjunction is never one, since guards share their conjuncts."""
        return term.op is not Op.AND and term.op is not Op.NOT and self._size(term) == MIN_HIDDEN_SIZE

    def _size(self, root: Term) -> int | None:
        sizes = self._sizes
        if root not in sizes:
            for term in postorder([root], lambda term: [part for part in term.parts if part not in sizes]):
                parts = [size for part in term.parts if (size := sizes[part]) is not None]
                shared = len(parts) < len(term.parts) or (
                    isinstance(term, Variable) and not isinstance(term, Unknown)
                )
                sizes[term] = None if shared else min(1 + sum(parts), MIN_HIDDEN_SIZE)
        return sizes[root]
