"""How much work the costly steps may take, in the units of `solver.effort`.

A small program can afford to try everything. A large one has about the time of its compile, and spends it
first on the accesses that look like bugs.
"""

from __future__ import annotations

from dataclasses import dataclass

from passes.checks.bounds.outlook import Outlook
from passes.transform.clone import COPY_EFFORT

FOR_PROOFS = 1 << 19
"""Shared by the open checks of a program, though each gets at least `LEAST_PER_CHECK`."""
LEAST_PER_CHECK = 1 << 11
MOST_PER_FUNCTION = 1 << 16
LEAST_FOR_Z3 = 1 << 14
"""With less it would hardly get started."""
PER_SUSPECT = 1 << 16
PER_GLARING_SUSPECT = 1 << 19
MOST_SUSPECTS = 4
"""In one function. More of them share the budget of so many."""
CHECK_EFFORT = 1000


def cost_of_copy(instructions: int, checks: int) -> int:
    """An estimate for slicing and inlining so much code, and for a quick look at its checks."""
    return COPY_EFFORT * instructions + CHECK_EFFORT * checks


@dataclass(frozen=True)
class Budget:
    open_checks: int
    effort: int
    """The user's factor."""

    @property
    def per_check(self) -> int:
        return self.effort * max(FOR_PROOFS >> max(self.open_checks, 4).bit_length() - 1, LEAST_PER_CHECK)

    @property
    def is_ample(self) -> bool:
        """There is room for what is unlikely to help."""
        return self.per_check > 4 * LEAST_PER_CHECK

    def for_invariants(self) -> int:
        return self.effort * (FOR_PROOFS if self.is_ample else FOR_PROOFS // 4 + 100 * self.open_checks)

    def for_callers(self) -> int:
        return self.effort * (2 * FOR_PROOFS if self.is_ample else FOR_PROOFS // 2 + 300 * self.open_checks)

    def for_suppliers(self, checks: int) -> int:
        return self.per_check * (4 + checks) if self.is_ample else self.per_check * (4 + min(checks, 64))

    def for_solving(self, outlook: Outlook, checks: int, lifted: bool = False) -> int:
        """`lifted` says that the checks have had their turn in a callee."""
        if outlook >= Outlook.SUSPECT:
            each = PER_GLARING_SUSPECT if outlook is Outlook.GLARING else PER_SUSPECT
            return max(self.effort * each * min(checks, MOST_SUSPECTS), self.per_check * (checks + 4))
        if self.is_ample:
            return self.per_check * min(checks + 2 * (outlook is Outlook.DOUBTFUL), 8)
        share = min(
            self.per_check * checks * (3 if outlook is Outlook.DOUBTFUL else 2),
            self.effort * MOST_PER_FUNCTION,
        )
        share >>= 2 * lifted
        return share if share >= LEAST_FOR_Z3 else 0
