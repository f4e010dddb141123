"""How much work the costly steps may take, in the units of `solver.effort`.

A small program can afford to try everything. A large one has about the time of its compile, and spends it
first on the accesses that look like bugs.
"""

from __future__ import annotations

from dataclasses import dataclass

from passes.checks.bounds.outlook import Outlook

PER_PROGRAM = 1 << 21
LEAST_PER_CHECK = 1 << 11
MOST_PER_CHECK = 1 << 18
LEAST_PER_SUSPECT = 1 << 17
MOST_SUSPECTS = 4
"""In one function. More of them share the budget of so many."""


@dataclass(frozen=True)
class Budget:
    per_check: int
    per_suspect: int

    @classmethod
    def of(cls, open_checks: int, effort: int) -> Budget:
        """In powers of two, so that a small edit seldom changes it."""
        share = PER_PROGRAM >> max(open_checks // 4, 1).bit_length()
        share = min(max(share * share // (1 << 15), LEAST_PER_CHECK), MOST_PER_CHECK)
        return cls(effort * share, effort * max(4 * share, LEAST_PER_SUSPECT))

    def for_suppliers(self, checks: int) -> int:
        return self.per_check * (2 + checks)

    def for_solving(self, outlook: Outlook, checks: int) -> int:
        if outlook is Outlook.SUSPECT:
            return self.per_suspect * min(checks, MOST_SUSPECTS)
        return self.per_check * checks
