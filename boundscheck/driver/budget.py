"""How much work the costly steps may take, in the units of `solver.effort`.

A small program can afford to try everything. A large one has about the time of its compile, and spends it
first on the accesses that look like bugs.
"""

from __future__ import annotations

from dataclasses import dataclass

from passes.checks.bounds.outlook import Outlook
from passes.transform.clone import COPY_EFFORT

SMALL_PROGRAM = 64
"""Open checks. Up to so many, each gets `MOST_PER_CHECK`; twice as many get an eighth of that, and so on."""
MOST_PER_CHECK = 1 << 17
LEAST_PER_CHECK = 1 << 11
LEAST_PER_SUSPECT = 1 << 16
LEAST_FOR_Z3 = 1 << 14
"""With less it would hardly get started."""
MOST_SUSPECTS = 4
"""In one function. More of them share the budget of so many."""
CHECK_EFFORT = 1000
_HEAD_START = {Outlook.PROVABLE: 0, Outlook.DOUBTFUL: 2, Outlook.SUSPECT: 4}


def cost_of_copy(instructions: int, checks: int) -> int:
    """An estimate for slicing and inlining so much code, and for a quick look at its checks."""
    return COPY_EFFORT * instructions + CHECK_EFFORT * checks


@dataclass(frozen=True)
class Budget:
    per_check: int
    effort: int

    @classmethod
    def of(cls, open_checks: int, effort: int) -> Budget:
        """It moves in large steps, so that a small edit seldom changes it."""
        share = MOST_PER_CHECK >> 3 * (open_checks // SMALL_PROGRAM).bit_length()
        return cls(effort * max(share, LEAST_PER_CHECK), effort)

    @property
    def is_ample(self) -> bool:
        """There is room for what is unlikely to help."""
        return self.per_check > 2 * LEAST_PER_CHECK

    def for_invariants(self, open_checks: int) -> int:
        return self.per_check * (SMALL_PROGRAM + open_checks // 12)

    def for_callers(self, open_checks: int) -> int:
        return self.per_check * (2 * SMALL_PROGRAM + open_checks // 4)

    def for_suppliers(self, checks: int) -> int:
        return self.per_check * (4 + checks)

    def for_solving(self, outlook: Outlook, checks: int) -> int:
        if self.is_ample:
            return self.per_check * (checks + _HEAD_START[outlook])
        if outlook is Outlook.SUSPECT:
            return self.effort * LEAST_PER_SUSPECT * min(checks, MOST_SUSPECTS)
        allowance = self.per_check * checks * (4 if outlook is Outlook.DOUBTFUL else 2)
        return min(allowance, self.effort * MOST_PER_CHECK) if allowance >= LEAST_FOR_Z3 else 0
